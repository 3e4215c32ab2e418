//! A program as source text. This file has what the syntaxes share.

mod contract;
mod easy_c;
mod ecll;
mod little;
mod mutan;

use std::fmt::{self, Display, Write};

use crate::language::Language;
use crate::program::{Binary, Block, Expression, Operation, Program, Statement, Unary, Variable};
use crate::types::Type;

/// The text starts with the comments that make it a golden case.
pub fn source(program: &Program) -> String {
    let mut page = Page { program, text: String::new(), depth: 0 };
    match program.language {
        Language::Contract => contract::program(&mut page),
        Language::Little | Language::LittleBig => little::program(&mut page),
        Language::EasyC => easy_c::program(&mut page),
        Language::Ecll => ecll::program(&mut page),
        Language::Mutan => mutan::program(&mut page),
    }
    page.text
}

struct Page<'p> {
    program: &'p Program,
    text: String,
    depth: usize,
}

type StatementPrinter = fn(&mut Page, &Statement);

impl Page<'_> {
    fn line(&mut self, line: impl Display) {
        _ = writeln!(self.text, "{:indent$}{line}", "", indent = 4 * self.depth);
    }

    /// A line, with the lines of `inside` indented below it.
    fn under(&mut self, head: impl Display, inside: impl FnOnce(&mut Self)) {
        self.line(head);
        self.depth += 1;
        inside(self);
        self.depth -= 1;
    }

    fn block(&mut self, head: impl Display, block: &[Statement], print: StatementPrinter) {
        self.under(head, |page| block.iter().for_each(|statement| print(page, statement)));
    }

    fn braced(&mut self, head: impl Display, block: &[Statement], print: StatementPrinter) {
        self.block(format_args!("{head} {{"), block, print);
        self.line("}");
    }

    fn braced_if(
        &mut self,
        statement: &Statement,
        test: impl Fn(&Expression) -> String,
        print: StatementPrinter,
    ) {
        for (position, (condition, block)) in arms(statement).into_iter().enumerate() {
            let before = if position == 0 { "" } else { "} else " };
            let test = condition.map_or(String::new(), |it| format!("if {} ", test(it)));
            self.block(format_args!("{before}{test}{{"), block, print);
        }
        self.line("}");
    }

    /// A comment for each run, with its arguments.
    fn runs(&mut self, start: &str, separator: &str) {
        for args in &self.program.runs {
            let args = Vec::from_iter(args.iter().map(ToString::to_string));
            self.line(format_args!("{start} {}", args.join(separator)));
        }
    }

    fn function_name(&self, id: usize) -> String {
        if id == self.program.main().id { "main".into() } else { format!("f{id}") }
    }
}

/// An `if` as a chain of `else if`. The `else`, if there is one, has no condition.
fn arms(mut statement: &Statement) -> Vec<(Option<&Expression>, &Block)> {
    let mut arms = Vec::new();
    while let Statement::If { condition, then, otherwise } = statement {
        arms.push((Some(condition), then));
        match &otherwise[..] {
            [] => break,
            [inner @ Statement::If { .. }] => statement = inner,
            _ => return [arms, vec![(None, otherwise)]].concat(),
        }
    }
    arms
}

/// The forms that most languages write alike, with no more parentheses than precedence needs.
/// `print` is the language's own printer, for the operands.
fn infix(language: Language, expression: &Expression, print: fn(&Expression) -> String) -> String {
    let level = |expression: &Expression| match expression.operation {
        Operation::Binary(operator) => Some(language.spelling(operator).1),
        _ => None,
    };
    let operand = |operand: &Expression, needs_parentheses: bool| {
        if needs_parentheses { format!("({})", print(operand)) } else { print(operand) }
    };
    match (&expression.operation, &expression.operands[..]) {
        (Operation::Int(int), _) => int.to_string(),
        (Operation::Variable(variable), _) => variable.to_string(),
        (Operation::Unary(operator), [inner]) => {
            format!("({} {})", prefix(*operator), operand(inner, level(inner).is_some()))
        }
        (Operation::Binary(operator), [left, right]) => {
            let (own, groups_right) = (level(expression), *operator == Binary::Pow);
            let left = operand(left, level(left) > own || level(left) == own && groups_right);
            let right = operand(right, level(right) > own || level(right) == own && !groups_right);
            format!("{left} {} {right}", language.spelling(*operator).0)
        }
        (Operation::Element, [array, index]) => format!("{}[{}]", print(array), print(index)),
        (Operation::Call(id), args) => format!("f{id}({})", list(args, print)),
        (Operation::BuiltIn(function), args) => {
            format!("{}({})", function.name(), list(args, print))
        }
        (other, _) => unreachable!("{language} has no {other:?}"),
    }
}

fn prefix(operator: Unary) -> char {
    match operator {
        Unary::Negate => '-',
        Unary::Not => '!',
        Unary::Complement => '~',
    }
}

fn list<T>(items: &[T], print: impl Fn(&T) -> String) -> String {
    Vec::from_iter(items.iter().map(print)).join(", ")
}

/// The operator and its right operand, if an assignment has the form `x = x + y`.
fn update<'e>(target: &Expression, value: &'e Expression) -> Option<(Binary, &'e Expression)> {
    match (&value.operation, &value.operands[..]) {
        (Operation::Binary(operator), [left, right]) if left == target => Some((*operator, right)),
        _ => None,
    }
}

impl Display for Variable {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let letter = match self.ty {
            Type::Array(_) => 'a',
            Type::Node => 'n',
            _ => 'v',
        };
        write!(f, "{letter}{}", self.id)
    }
}
