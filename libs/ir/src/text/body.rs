//! Reading IR text: the parameters and blocks of one function.

use std::sync::LazyLock;

use ct_source::parse::{self, Cursor, Input, Parsed, REPORTED, expect, parenthesised_list};
use ct_source::text::code;
use ct_source::{Diagnostic, Span};
use index_vec::IndexVec;
use winnow::combinator::separated;
use winnow::prelude::*;

use super::declarations::Declarations;
use super::literal::literal;
use super::local_names::LocalNames;
use super::location::{LocationMode, location, own_line};
use crate::{
    Block, Edge, Function, FunctionId, Linkage, Location, Node, Op, Site, Terminator, Type, Value,
};

static OPERATIONS: LazyLock<Vec<Op>> = LazyLock::new(Op::all);

/// body = '(' definitions ')' result '{' (line '\n')* '}'
pub(super) fn read_body(
    input: &mut Input,
    declarations: &mut Declarations,
    id: FunctionId,
    linkage: Linkage,
) -> Parsed<()> {
    let mut reader = BodyReader::new(declarations, id, linkage);
    reader.function.signature.params = reader.params(input, Block::ENTRY)?;
    reader.function.signature.result = reader.declarations.result(input)?;
    let opening = expect("{").parse_next(input)?;
    let is_complete = reader.lines(input);
    if !input.at("}") {
        return Err(parse::unclosed(input, opening, "}"));
    }
    // A line that could not be read may be just what would now seem to be missing.
    if is_complete {
        reader.require_terminator(input);
        reader.values.report_undefined(input);
        reader.blocks.report_undefined(input);
        reader.finish();
    }
    input.bump();
    Ok(())
}

struct BodyReader<'a, 'd> {
    declarations: &'d mut Declarations,
    id: FunctionId,
    /// Its blocks are numbered in the order in which they are first mentioned.
    function: Function,
    values: LocalNames<'a, Value>,
    blocks: LocalNames<'a, Block>,
    /// The blocks in the order of their labels. The last is the one being read.
    written: Vec<WrittenBlock>,
}

struct WrittenBlock {
    block: Block,
    /// Set once the terminator has been read.
    terminator_span: Option<Span>,
}

impl<'a, 'd> BodyReader<'a, 'd> {
    fn new(declarations: &'d mut Declarations, id: FunctionId, linkage: Linkage) -> Self {
        let placeholder = &declarations.module.functions[id];
        let mut function =
            Function::new(placeholder.name.clone(), placeholder.signature.clone(), linkage);
        let entry = WrittenBlock { block: function.new_block(), terminator_span: None };
        Self {
            declarations,
            id,
            function,
            values: LocalNames::new("value"),
            blocks: LocalNames::new("block"),
            written: vec![entry],
        }
    }

    /// Stores the function in the module. Its blocks keep the order in which they were written, if
    /// that order is allowed.
    fn finish(mut self) {
        self.number_blocks_as_written();
        let written_numbers = match self.function.first_misplaced_block() {
            Some(_) => self.function.order_blocks(),
            None => self.function.blocks.indices().collect(),
        };
        for (block, written_number) in written_numbers.into_iter_enumerated() {
            if let Some(span) = self.written[written_number.index()].terminator_span {
                self.declarations.spans.insert((self.id, Site::Terminator(block)), span);
            }
        }
        self.declarations.module.functions[self.id] = self.function;
    }

    fn number_blocks_as_written(&mut self) {
        let mut new_numbers = self.function.per_block(Block::ENTRY);
        let mut blocks = IndexVec::with_capacity(self.written.len());
        for written in &self.written {
            let data = std::mem::take(&mut self.function[written.block]);
            new_numbers[written.block] = blocks.push(data);
        }
        for data in &mut blocks {
            for edge in data.terminator.edges_mut() {
                edge.target = new_numbers[edge.target];
            }
        }
        self.function.blocks = blocks;
    }

    fn current(&mut self) -> &mut WrittenBlock {
        self.written.last_mut().expect("the entry is there from the start")
    }

    /// Reads up to the closing brace, and says whether every line could be read.
    fn lines(&mut self, input: &mut Input<'a, '_>) -> bool {
        let mut is_complete = true;
        loop {
            parse::blank_lines(input);
            if input.at("}") || input.at_end() {
                return is_complete;
            }
            if self.line(input).is_err() || parse::end_of_line(input).is_err() {
                is_complete = false;
                parse::skip_until(input, parse::at_end_of_line);
            }
        }
    }

    /// line = block_header | (instruction | terminator) location
    fn line(&mut self, input: &mut Input<'a, '_>) -> Parsed<()> {
        if !at_value(input) && matches!(input.text_ahead(1), ":" | "(") {
            return self.block_header(input);
        }
        if self.current().terminator_span.is_some() {
            let error = input.expected("a label or `}`").help("the block above has ended");
            return Err(input.fail(error));
        }
        let block = self.current().block;
        let start = input.next().span;
        if let Some(terminator) = self.terminator(input)? {
            self.current().terminator_span = Some(start.to(input.previous()));
            self.function[block].terminator = terminator;
            self.function[block].location = self.location(input, start)?;
        } else {
            let value = self.instruction(input)?;
            let span = start.to(input.previous());
            self.declarations.spans.insert((self.id, Site::Definition(value)), span);
            self.function[block].instructions.push(value);
            self.function[value].location = self.location(input, start)?;
        }
        Ok(())
    }

    /// The location of the line that begins at `start`.
    fn location(&mut self, input: &mut Input, start: Span) -> Parsed<Location> {
        let module = &mut self.declarations.module;
        let as_written = location(input, module)?;
        match self.declarations.location_mode {
            LocationMode::AsWritten => Ok(as_written),
            LocationMode::OwnLines => Ok(own_line(module, input.file(), start)),
        }
    }

    /// block_header = label ('(' definitions ')')? ':'
    fn block_header(&mut self, input: &mut Input<'a, '_>) -> Parsed<()> {
        self.require_terminator(input);
        let label = parse::name("a label").parse_next(input)?;
        let block = self.blocks.define(input, label, || self.function.new_block())?;
        self.written.push(WrittenBlock { block, terminator_span: None });
        if input.at("(") {
            self.params(input, block)?;
        }
        expect(":").parse_next(input)?;
        Ok(())
    }

    /// Reports an error unless the block being read has ended.
    fn require_terminator(&mut self, input: &mut Input) {
        if self.current().terminator_span.is_none() {
            let help = "a block ends with `jump`, `branch`, `return`, `halt` or `abort`";
            input.fail(input.expected("a terminator").help(help));
        }
    }

    /// instruction = (definition '=')? ('call' name '(' operands ')' | operation immediate? operands)
    fn instruction(&mut self, input: &mut Input<'a, '_>) -> Parsed<Value> {
        let value = if at_value(input) {
            let value = self.definition(input)?;
            expect("=").parse_next(input)?;
            value
        } else {
            new_value(&mut self.function)
        };
        let name_span = input.next().span;
        let op = self.operation(input)?;
        let has_immediate = input.previous() != name_span;
        let has_operands = if has_immediate { input.eat(",") } else { at_operand(input) };
        let args = if let Op::Call(_) = op {
            self.arguments(input)?
        } else if has_operands {
            let operand = |input: &mut Input<'a, '_>| self.operand(input);
            separated(1.., operand, parse::token(",")).parse_next(input)?
        } else {
            Vec::new()
        };
        self.function[value].rewrite(op, &args);
        Ok(value)
    }

    /// Reads the name of an operation, and its immediate if it has one.
    fn operation(&mut self, input: &mut Input) -> Parsed<Op> {
        let name = parse::name("an operation").parse_next(input)?;
        let Some(&op) = OPERATIONS.iter().find(|op| op.name() == name.text) else {
            let message = format!("there is no operation {}", code(name.text));
            let known = OPERATIONS.iter().map(|op| op.name());
            input.report(Diagnostic::error(name.span, message).suggest(name.text, known));
            return Err(REPORTED);
        };
        let declarations = &mut self.declarations;
        Ok(match op {
            Op::Call(_) => Op::Call(declarations.function(input)?),
            Op::FunctionRef(_) => Op::FunctionRef(declarations.function(input)?),
            Op::GlobalGet(_) => Op::GlobalGet(declarations.global(input)?),
            Op::GlobalSet(_) => Op::GlobalSet(declarations.global(input)?),
            Op::RecordGet(_) => Op::RecordGet(parse::integer(input)?),
            Op::RecordSet(_) => Op::RecordSet(parse::integer(input)?),
            Op::ModuleOffset(_) => Op::ModuleOffset(declarations.nested_module(input)?),
            Op::ModuleSize(_) => Op::ModuleSize(declarations.nested_module(input)?),
            Op::Asm(_) => Op::Asm(declarations.module.intern(&parse::string(input)?)),
            _ => op,
        })
    }

    /// terminator = 'jump' edge | 'branch' operand ',' edge ',' edge
    ///            | 'return' operand? | 'halt' operand? | 'abort'
    fn terminator(&mut self, input: &mut Input<'a, '_>) -> Parsed<Option<Terminator>> {
        let terminator = if input.eat("jump") {
            Terminator::Jump(self.edge(input)?)
        } else if input.eat("branch") {
            let condition = self.operand(input)?;
            expect(",").parse_next(input)?;
            let if_true = self.edge(input)?;
            expect(",").parse_next(input)?;
            let if_false = self.edge(input)?;
            Terminator::Branch(condition, [if_true, if_false])
        } else if input.eat("switch") {
            let index = self.operand(input)?;
            let mut edges = Vec::new();
            while input.eat(",") {
                edges.push(self.edge(input)?);
            }
            Terminator::Switch(index, edges)
        } else if input.eat("return") {
            Terminator::Return(self.optional_operand(input)?)
        } else if input.eat("halt") {
            Terminator::Halt(self.optional_operand(input)?)
        } else if input.eat("abort") {
            Terminator::Abort
        } else {
            return Ok(None);
        };
        Ok(Some(terminator))
    }

    /// edge = label ('(' operands ')')?
    fn edge(&mut self, input: &mut Input<'a, '_>) -> Parsed<Edge> {
        let label = parse::name("a label").parse_next(input)?;
        let target = self.blocks.mention(label, || self.function.new_block());
        let args = if input.at("(") { self.arguments(input)? } else { Vec::new() };
        Ok(Edge { target, args: args.into() })
    }

    /// Reads the parameters of a block, and gives their types.
    fn params(&mut self, input: &mut Input<'a, '_>, block: Block) -> Parsed<Vec<Type>> {
        let params = parenthesised_list(input, |input: &mut Input<'a, '_>| self.definition(input))?;
        let types = params.iter().map(|&param| self.function[param].ty).collect();
        self.function[block].params = params;
        Ok(types)
    }

    /// definition = '%' word ':' type
    fn definition(&mut self, input: &mut Input<'a, '_>) -> Parsed<Value> {
        if !at_value(input) {
            return Err(input.unexpected("a value such as `%0`"));
        }
        let name = parse::name("a value").parse_next(input)?;
        let value = self.values.define(input, name, || new_value(&mut self.function))?;
        expect(":").parse_next(input)?;
        self.function[value].ty = self.declarations.ty(input)?;
        self.declarations.spans.insert((self.id, Site::Definition(value)), name.span);
        Ok(value)
    }

    fn arguments(&mut self, input: &mut Input<'a, '_>) -> Parsed<Vec<Value>> {
        parenthesised_list(input, |input: &mut Input<'a, '_>| self.operand(input))
    }

    fn optional_operand(&mut self, input: &mut Input<'a, '_>) -> Parsed<Option<Value>> {
        if at_operand(input) { self.operand(input).map(Some) } else { Ok(None) }
    }

    /// operand = '%' word | literal
    fn operand(&mut self, input: &mut Input<'a, '_>) -> Parsed<Value> {
        if !at_value(input) {
            let constant = literal(input, self.declarations)?;
            return Ok(self.function.constant(constant));
        }
        let name = parse::name("a value").parse_next(input)?;
        Ok(self.values.mention(name, || new_value(&mut self.function)))
    }
}

/// A value whose type and operation are filled in when its definition is read.
fn new_value(function: &mut Function) -> Value {
    function.add(Node::param(Type::Void))
}

fn at_value(input: &Input) -> bool {
    input.text().starts_with('%')
}

fn at_operand(input: &Input) -> bool {
    !input.at("at") && !parse::at_end_of_line(input)
}
