//! The forms that several languages write alike.

use std::fmt::{self, Display};

use crate::language::Language;
use crate::program::{Binary, Block, Expression, Operation, Statement, Unary, Variable};
use crate::types::Type;

/// An `if` as a chain of `else if`. The `else`, if there is one, has no condition.
pub(super) fn arms(mut statement: &Statement) -> Vec<(Option<&Expression>, &Block)> {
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
pub(super) fn infix(
    language: Language,
    expression: &Expression,
    print: fn(&Expression) -> String,
) -> String {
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

pub(super) fn prefix(operator: Unary) -> char {
    match operator {
        Unary::Negate => '-',
        Unary::Not => '!',
        Unary::Complement => '~',
    }
}

pub(super) fn list<T>(items: &[T], print: impl Fn(&T) -> String) -> String {
    Vec::from_iter(items.iter().map(print)).join(", ")
}

/// The operator and its right operand, if an assignment has the form `x = x + y`.
pub(super) fn update<'e>(
    target: &Expression,
    value: &'e Expression,
) -> Option<(Binary, &'e Expression)> {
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
