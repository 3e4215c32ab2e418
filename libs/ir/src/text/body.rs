//! Reading IR text: the parameters and blocks of one function.

use ct_source::lex::Kind;
use ct_source::parse::{self, Cursor, Input, Name, Parsed, REPORTED, expect, parenthesised_list};
use ct_source::text::code;
use ct_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;
use winnow::combinator::separated;
use winnow::prelude::*;

use super::literal::literal;
use super::parse::Declarations;
use crate::{
    Block, BlockData, Edge, FileId, Function, FunctionId, InlinedCall, Linkage, Location, Node, Op,
    Site, SourcePosition, Terminator, Type, Value,
};

pub(super) struct Body<'a, 'd> {
    declarations: &'d mut Declarations,
    id: FunctionId,
    function: Function,
    values: Names<'a, Value>,
    blocks: Names<'a, Block>,
    /// The blocks in the order of their labels, each with the span of its terminator.
    written: Vec<(Block, Option<Span>)>,
}

impl<'a, 'd> Body<'a, 'd> {
    /// body = '(' definitions ')' result '{' (line '\n')* '}'
    pub fn read(
        input: &mut Input<'a, '_>,
        declarations: &'d mut Declarations,
        id: FunctionId,
        linkage: Linkage,
    ) -> Parsed<()> {
        let Function { name, signature, .. } = &declarations.module.functions[id];
        let mut function = Function::new(name.clone(), signature.clone(), linkage);
        function.blocks.push(BlockData::default());
        let (values, blocks) = (Names(FxHashMap::default()), Names(FxHashMap::default()));
        let written = vec![(Block::ENTRY, None)];
        let mut body = Self { declarations, id, function, values, blocks, written };
        let params = body.params(input, Block::ENTRY)?;
        body.function.signature.params = params;
        body.function.signature.result = body.declarations.result(input)?;
        let opening = expect("{").parse_next(input)?;
        let mut is_whole = true;
        loop {
            parse::blank_lines(input);
            if input.at("}") || input.at_end() {
                break;
            }
            if body.line(input).and_then(|()| parse::end_of_line(input)).is_err() {
                is_whole = false;
                parse::skip_until(input, parse::at_end_of_line);
            }
        }
        if !input.at("}") {
            return Err(parse::unclosed(input, opening, "}"));
        }
        if is_whole {
            body.check_closed(input);
            body.values.report_undefined(input, "value");
            body.blocks.report_undefined(input, "block");
            body.finish();
        }
        input.bump();
        Ok(())
    }

    /// Puts the blocks in the order in which they were written, if that order is allowed.
    fn finish(mut self) {
        let mut numbers = self.function.per_block(Block::ENTRY);
        for (number, &(block, _)) in self.written.iter().enumerate() {
            numbers[block] = Block::new(number);
        }
        let blocks =
            self.written.iter().map(|&(block, _)| std::mem::take(&mut self.function[block]));
        self.function.blocks = blocks.collect();
        for edge in self.function.blocks.iter_mut().flat_map(|data| data.terminator.edges_mut()) {
            edge.target = numbers[edge.target];
        }
        let old_numbers = match self.function.first_misplaced_block() {
            Some(_) => self.function.order_blocks(),
            None => self.function.blocks.indices().collect(),
        };
        for (block, old) in old_numbers.into_iter_enumerated() {
            let site = (self.id, Site::Terminator(block));
            self.declarations.spans.extend(self.written[old.index()].1.map(|span| (site, span)));
        }
        self.declarations.module.functions[self.id] = self.function;
    }

    /// line = label ('(' definitions ')')? ':' | (instruction | terminator) location
    fn line(&mut self, input: &mut Input<'a, '_>) -> Parsed<()> {
        let start = input.next().span;
        if !input.text().starts_with('%') && matches!(input.text_ahead(1), ":" | "(") {
            self.check_closed(input);
            let label = parse::name("a label").parse_next(input)?;
            let block = self
                .blocks
                .define(input, label, || self.function.blocks.push(BlockData::default()))?;
            self.written.push((block, None));
            if input.at("(") {
                self.params(input, block)?;
            }
            return expect(":").void().parse_next(input);
        }
        let &(block, ending) = self.written.last().expect("the entry is there from the start");
        if ending.is_some() {
            return Err(
                input.fail(input.expected("a label or `}`").help("the block above has ended"))
            );
        }
        if let Some(terminator) = self.terminator(input)? {
            *self.written.last_mut().expect("as above") = (block, Some(start.to(input.previous())));
            self.function[block].terminator = terminator;
            self.function[block].location = self.location(input)?;
        } else {
            let value = self.instruction(input)?;
            let span = start.to(input.previous());
            self.declarations.spans.insert((self.id, Site::Definition(value)), span);
            self.function[block].instructions.push(value);
            self.function[value].location = self.location(input)?;
        }
        Ok(())
    }

    fn check_closed(&self, input: &mut Input) {
        if let Some((_, None)) = self.written.last() {
            let help = "a block ends with `jump`, `branch`, `return`, `halt` or `abort`";
            input.fail(input.expected("a terminator").help(help));
        }
    }

    /// instruction = (definition '=')? ('call' name '(' operands ')' | operation immediate? operands)
    fn instruction(&mut self, input: &mut Input<'a, '_>) -> Parsed<Value> {
        let value = if input.text().starts_with('%') {
            let value = self.definition(input)?;
            expect("=").parse_next(input)?;
            value
        } else {
            self.function.add(Node::param(Type::Void))
        };
        let name = parse::name("an operation").parse_next(input)?;
        let Some(plain) = Op::all().into_iter().find(|op| op.name() == name.text) else {
            let error =
                Diagnostic::error(name.span, format!("there is no operation {}", code(name.text)));
            input.report(error.suggest(name.text, Op::all().into_iter().map(Op::name)));
            return Err(REPORTED);
        };
        let op = match plain {
            Op::Call(_) => Op::Call(self.declarations.function(input)?),
            Op::FunctionRef(_) => Op::FunctionRef(self.declarations.function(input)?),
            Op::GlobalGet(_) => Op::GlobalGet(self.declarations.global(input)?),
            Op::GlobalSet(_) => Op::GlobalSet(self.declarations.global(input)?),
            Op::RecordGet(_) => Op::RecordGet(parse::integer(input)?),
            Op::RecordSet(_) => Op::RecordSet(parse::integer(input)?),
            Op::ModuleOffset(_) => Op::ModuleOffset(self.declarations.nested_module(input)?),
            Op::ModuleSize(_) => Op::ModuleSize(self.declarations.nested_module(input)?),
            Op::Asm(_) => Op::Asm(self.declarations.module.intern(&parse::string(input)?)),
            _ => plain,
        };
        let has_immediate = input.previous() != name.span;
        let has_operands = if has_immediate { input.eat(",") } else { has_operand(input) };
        let args = if let Op::Call(_) = op {
            self.arguments(input)?
        } else if has_operands {
            let operand = |input: &mut Input<'a, '_>| self.operand(input);
            separated(1.., operand, parse::token(",")).parse_next(input)?
        } else {
            Vec::new()
        };
        (self.function[value].op, self.function[value].args) = (op, args.into());
        Ok(value)
    }

    /// terminator = 'jump' edge | 'branch' operand ',' edge ',' edge
    ///            | 'return' operand? | 'halt' operand? | 'abort'
    fn terminator(&mut self, input: &mut Input<'a, '_>) -> Parsed<Option<Terminator>> {
        Ok(Some(if input.eat("jump") {
            Terminator::Jump(self.edge(input)?)
        } else if input.eat("branch") {
            let condition = self.operand(input)?;
            let mut edge = || expect(",").parse_next(input).and_then(|_| self.edge(input));
            Terminator::Branch(condition, [edge()?, edge()?])
        } else if input.eat("return") {
            Terminator::Return(has_operand(input).then(|| self.operand(input)).transpose()?)
        } else if input.eat("halt") {
            Terminator::Halt(has_operand(input).then(|| self.operand(input)).transpose()?)
        } else if input.eat("abort") {
            Terminator::Abort
        } else {
            return Ok(None);
        }))
    }

    /// edge = label ('(' operands ')')?
    fn edge(&mut self, input: &mut Input<'a, '_>) -> Parsed<Edge> {
        let label = parse::name("a label").parse_next(input)?;
        let target = self.blocks.mention(label, || self.function.blocks.push(BlockData::default()));
        let args = if input.at("(") { self.arguments(input)? } else { Vec::new() };
        Ok(Edge { target, args: args.into() })
    }

    /// location = ('at' (string ':')? line ('in' name)?)*
    fn location(&mut self, input: &mut Input) -> Parsed<Location> {
        let module = &mut self.declarations.module;
        let mut frames = Vec::new();
        while frames.last().is_none_or(|&(_, _, callee)| Option::is_some(&callee))
            && input.eat("at")
        {
            let file = if input.next().kind == Kind::String {
                let (name, _) = (parse::string, expect(":")).parse_next(input)?;
                module.locations.add_file(&name)
            } else if module.locations.files().next().is_some() {
                FileId::new(0)
            } else {
                let help = "a bare line number needs a `source \"FILE\"` declaration above it";
                return Err(input.fail(input.expected("a file name").help(help)));
            };
            let line = parse::integer(input)?;
            let callee =
                input.eat("in").then(|| parse::bare_or_quoted(input, "a function")).transpose()?;
            frames.push((file, line, callee.map(|(name, _)| module.intern(&name))));
        }
        Ok(frames.into_iter().rev().fold(Location::UNKNOWN, |call, (file, line, callee)| {
            let inlined = callee.map(|callee| InlinedCall { callee, call });
            module.locations.add(SourcePosition { file, line, inlined })
        }))
    }

    fn params(&mut self, input: &mut Input<'a, '_>, block: Block) -> Parsed<Vec<Type>> {
        let params = parenthesised_list(input, |input: &mut Input<'a, '_>| self.definition(input))?;
        let types = params.iter().map(|&param| self.function[param].ty).collect();
        self.function[block].params = params;
        Ok(types)
    }

    /// definition = '%' word ':' type
    fn definition(&mut self, input: &mut Input<'a, '_>) -> Parsed<Value> {
        if !input.text().starts_with('%') {
            return Err(input.unexpected("a value such as `%0`"));
        }
        let name = parse::name("a value").parse_next(input)?;
        let value =
            self.values.define(input, name, || self.function.add(Node::param(Type::Void)))?;
        expect(":").parse_next(input)?;
        self.function[value].ty = self.declarations.ty(input)?;
        self.declarations.spans.insert((self.id, Site::Definition(value)), name.span);
        Ok(value)
    }

    fn arguments(&mut self, input: &mut Input<'a, '_>) -> Parsed<Vec<Value>> {
        parenthesised_list(input, |input: &mut Input<'a, '_>| self.operand(input))
    }

    /// operand = '%' word | literal
    fn operand(&mut self, input: &mut Input<'a, '_>) -> Parsed<Value> {
        if !input.text().starts_with('%') {
            return Ok(self.function.constant(literal(input, self.declarations)?));
        }
        let name = parse::name("a value").parse_next(input)?;
        Ok(self.values.mention(name, || self.function.add(Node::param(Type::Void))))
    }
}

fn has_operand(input: &Input) -> bool {
    !input.at("at") && !parse::at_end_of_line(input)
}

/// Names that may be used before they are defined.
struct Names<'a, T>(FxHashMap<&'a str, Named<T>>);

struct Named<T> {
    meaning: T,
    /// The definition, or the first use while there is none.
    span: Span,
    is_defined: bool,
}

impl<'a, T: Copy> Names<'a, T> {
    fn mention(&mut self, name: Name<'a>, make: impl FnOnce() -> T) -> T {
        let fresh = || Named { meaning: make(), span: name.span, is_defined: false };
        self.0.entry(name.text).or_insert_with(fresh).meaning
    }

    fn define(&mut self, input: &mut Input, name: Name<'a>, make: impl FnOnce() -> T) -> Parsed<T> {
        if let Some(first) = self.0.get(name.text).filter(|first| first.is_defined) {
            input.report(Diagnostic::defined_twice(code(name.text), name.span, first.span));
            return Err(REPORTED);
        }
        let meaning = self.mention(name, make);
        self.0.insert(name.text, Named { meaning, span: name.span, is_defined: true });
        Ok(meaning)
    }

    fn report_undefined(&self, input: &mut Input, what: &str) {
        for (name, named) in self.0.iter().filter(|(_, named)| !named.is_defined) {
            input.report(Diagnostic::error(
                named.span,
                format!("there is no {what} {}", code(name)),
            ));
        }
    }
}
