//! Resolves names, and finds what is wrong with a program whose syntax is right.

use ct_ir::U256;
use ct_source::parse::Name;
use ct_source::symbols::{Reach, SymbolId, SymbolIndex, SymbolKind};
use ct_source::text::{code, count};
use ct_source::{Diagnostic, Diagnostics, Span};
use rustc_hash::FxHashMap;

use crate::ast::*;
use crate::parse::hints;

/// All variables together take at most 2 to the power of this many words. That keeps every address
/// within 64 bits; or within 32, where assembly makes each a fixed one.
const WORDS_LOG2: u32 = 48;
const WORDS_LOG2_WITH_ASSEMBLY: u32 = 26;

pub fn check(program: &Program, diagnostics: &mut Diagnostics) -> SymbolIndex {
    let survey = Survey::of(program);
    check_total_size(&survey, diagnostics);
    let first_declarations = survey.declarations.iter().rev();
    let anywhere = first_declarations.map(|first| (first.name.text, first.name.span)).collect();
    let (index, declared) = Default::default();
    let mut checker = Checker { diagnostics, index, declared, anywhere };
    checker.statements(&program.body);
    checker.index
}

fn check_total_size(survey: &Survey, diagnostics: &mut Diagnostics) {
    let (limit, whose) = match survey.has_assembly {
        true => (WORDS_LOG2_WITH_ASSEMBLY, "a program with an `asm` block"),
        false => (WORDS_LOG2, "a program"),
    };
    let mut total = 0_u64;
    let too_much = survey.declarations.iter().find(|declaration| {
        total = total.saturating_add(declaration.words());
        total > 1 << limit
    });
    if let Some(declaration) = too_much {
        let message = format!("there is no room for {}", code(declaration.name.text));
        let help = format!("the variables of {whose} may take 2^{limit} words in all");
        diagnostics.push(Diagnostic::error(declaration.span, message).help(help));
    }
}

struct Checker<'a, 'd> {
    diagnostics: &'d mut Diagnostics,
    index: SymbolIndex,
    /// What has been declared so far.
    declared: FxHashMap<&'a str, (SymbolId, Declaration<'a>)>,
    /// Where each name of the whole program is first declared.
    anywhere: FxHashMap<&'a str, Span>,
}

impl<'a> Checker<'a, '_> {
    fn statements(&mut self, statements: &[Statement<'a>]) {
        statements.iter().for_each(|statement| self.statement(statement));
    }

    fn statement(&mut self, statement: &Statement<'a>) {
        match statement {
            Statement::Declare(declaration, value) => {
                value.iter().for_each(|value| self.stored(value, Some(*declaration)));
                self.declare(*declaration);
            }
            Statement::Assign(place, value) => {
                let target = self.place(place);
                self.stored(value, target);
            }
            Statement::Step(place, ..) => _ = self.place(place),
            Statement::Expression(value) => {
                self.expression(value);
                self.warn_if_idle(value);
            }
            Statement::Block(body) => self.statements(body),
            Statement::If { arms, otherwise } => {
                for Arm { setup, condition, body } in arms {
                    self.statements(setup.as_slice());
                    self.expression(condition);
                    self.statements(body);
                }
                self.statements(otherwise);
            }
            Statement::For(repeated) => {
                self.statements(repeated.setup.as_slice());
                repeated.condition.iter().for_each(|condition| self.expression(condition));
                self.statements(repeated.step.as_slice());
                self.statements(&repeated.body);
            }
            Statement::Return(value) => self.expression(value),
            Statement::Exit(_) => {}
            Statement::Asm(block) => block.check(self.diagnostics),
        }
    }

    fn declare(&mut self, declaration: Declaration<'a>) {
        let Declaration { name, span, length, .. } = declaration;
        if length == Some(0) {
            self.diagnostics.push(Diagnostic::error(span, "an array needs at least one element"));
        }
        if let Some((_, first)) = self.declared.get(name.text) {
            let error = Diagnostic::defined_twice(code(name.text), name.span, first.name.span);
            let help = "all variables are global: choose another name, or assign without the type";
            return self.diagnostics.push(error.help(help));
        }
        let id = self.index.define(name, SymbolKind::Variable, span, None, declaration.to_string());
        self.index.limit(id, Reach::Onwards);
        self.declared.insert(name.text, (id, declaration));
    }

    /// Checks a value that goes into a variable or an element of `target`, or else into storage.
    fn stored(&mut self, value: &Expression<'a>, target: Option<Declaration>) {
        self.expression(value);
        if let (ExpressionKind::Literal(number, written), Some(Declaration { ty, span, .. })) =
            (&value.kind, target)
            && *number > ty.largest()
        {
            let message = format!("{} does not fit in {}", code(written), code(ty.name));
            let help = format!("{} goes from 0 to {}", code(ty.name), ty.largest());
            let error = Diagnostic::error(value.span, message).related(span, "declared here");
            self.diagnostics.push(error.help(help));
        }
    }

    /// Gives the declaration of the variable or the array, if the place is in one.
    fn place(&mut self, place: &Place<'a>) -> Option<Declaration<'a>> {
        let (name, index) = match place {
            Place::Variable(name) => (*name, None),
            Place::Element(name, index) => (*name, Some(index)),
            Place::Storage(key) => {
                self.expression(key);
                return None;
            }
        };
        index.iter().for_each(|index| self.expression(index));
        let (declaration, shown) = (self.resolve(name)?, || code(name.text));
        let problem = match (declaration.length, index.map(|index| (&index.kind, index.span))) {
            (Some(_), None) => Diagnostic::error(name.span, format!("{} is an array", shown()))
                .help(format!("name one element, as in {}", code(&format!("{}[0]", name.text)))),
            (None, Some(_)) => Diagnostic::error(name.span, format!("{} is no array", shown())),
            (Some(length @ 1..), Some((&ExpressionKind::Literal(index, _), span)))
                if index >= U256::from(length) =>
            {
                let elements = count(length as usize, "element");
                Diagnostic::warning(span, "this index is out of range, so the run will revert here")
                    .help(format!("{} has {elements}, counted from 0", shown()))
            }
            _ => return Some(declaration),
        };
        self.diagnostics.push(problem.related(declaration.span, "declared here"));
        Some(declaration)
    }

    fn expression(&mut self, expression: &Expression<'a>) {
        match &expression.kind {
            ExpressionKind::Literal(..) | ExpressionKind::Method(_) => {}
            ExpressionKind::Read(place) => _ = self.place(place),
            ExpressionKind::SizeOf(name) => _ = self.resolve(*name),
            ExpressionKind::Data(operand) | ExpressionKind::Not(_, operand) => {
                self.expression(operand)
            }
            ExpressionKind::Power(operands) | ExpressionKind::Junction(_, operands) => {
                operands.iter().for_each(|operand| self.expression(operand))
            }
            ExpressionKind::Chain(first, links) => {
                self.expression(first);
                links.iter().for_each(|link| self.expression(&link.operand));
            }
            ExpressionKind::Call(call) => {
                let Call { to, value, gas, input, output } = &**call;
                [to, value].into_iter().chain(gas).for_each(|argument| self.expression(argument));
                input.iter().chain(output).for_each(|name| _ = self.resolve(*name));
            }
            ExpressionKind::Create(value, script) => {
                self.expression(value);
                if let Script::Value(script) = script {
                    self.expression(script);
                }
            }
        }
    }

    /// A comparison as a statement is most likely a slip for an assignment.
    fn warn_if_idle(&mut self, statement: &Expression) {
        if let ExpressionKind::Chain(first, links) = &statement.kind
            && let (ExpressionKind::Read(_), [link]) = (&first.kind, &links[..])
            && link.operator.spelling == "=="
        {
            let warning =
                Diagnostic::warning(link.span, "the result of this comparison is not used");
            self.diagnostics.push(warning.help("to assign, write `=`"));
        }
    }

    fn resolve(&mut self, name: Name) -> Option<Declaration<'a>> {
        let Some(&(id, declaration)) = self.declared.get(name.text) else {
            let (declared, later) = (&self.declared, self.anywhere.get(name.text).copied());
            self.diagnostics.push_with(|| undeclared(name, later, declared.keys().copied()));
            return None;
        };
        self.index.refer(name.span, id);
        Some(declaration)
    }
}

fn undeclared<'a>(
    Name { text, span }: Name,
    later: Option<Span>,
    known: impl Iterator<Item = &'a str>,
) -> Diagnostic {
    if let Some(declaration) = later {
        return Diagnostic::error(span, format!("{} is used before it is declared", code(text)))
            .related(declaration, "declared here");
    }
    if Type::named(text).is_some() {
        return Diagnostic::error(
            span,
            format!("the type `{text}` has no variable's name after it"),
        )
        .help(format!("name the variable, as in `{text} i = 0`"));
    }
    let help = hints::member_of_this(text)
        .or(hints::foreign_word(text).map(String::from))
        .unwrap_or(format!("declare it first, as in {}", code(&format!("big {text}"))));
    Diagnostic::error(span, format!("{} is not declared", code(text)))
        .help(help)
        .suggest(text, known)
}
