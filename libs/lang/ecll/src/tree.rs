//! The syntax tree as S-expressions.

use std::iter::once;

use ct_source::tree::Tree;

use crate::ast::*;

impl Program<'_> {
    pub fn tree(&self) -> Tree {
        block("program", None, &self.body)
    }
}

fn block(head: &str, condition: Option<&Expression>, body: &Block) -> Tree {
    Tree::block(head, condition.map(expression).into_iter().chain(body.iter().map(statement)))
}

fn statement(statement: &Statement) -> Tree {
    match statement {
        Statement::Assign { targets, value } => {
            Tree::list("=", targets.iter().chain([value]).map(expression))
        }
        Statement::Update { target, operator, value } => {
            Tree::list(format!("{}=", operator.spelling()), [target, value].map(expression))
        }
        Statement::Call(called) => call(called),
        Statement::If { arms, otherwise } => {
            let arms = arms.iter().map(|arm| block("when", Some(&arm.condition), &arm.body));
            let last = (!otherwise.is_empty()).then(|| block("else", None, otherwise));
            Tree::block("if", arms.chain(last))
        }
        Statement::While(Guarded { condition, body }) => block("while", Some(condition), body),
        Statement::Exit(_, None) => Tree::list("exit", []),
        Statement::Exit(_, Some(value)) => Tree::list("return", [expression(value)]),
    }
}

fn call(Call { callee, args }: &Call) -> Tree {
    Tree::list(format!("call {}", callee.text), args.iter().map(expression))
}

fn expression(value: &Expression) -> Tree {
    match &value.kind {
        ExpressionKind::Number(number) => Tree::atom(number),
        ExpressionKind::Name(name) => Tree::atom(name.text),
        ExpressionKind::Call(called) => call(called),
        ExpressionKind::Index(base, indexes) => {
            Tree::list("index", once(&**base).chain(indexes).map(expression))
        }
        ExpressionKind::Negate(operand) => Tree::list("-", [expression(operand)]),
        ExpressionKind::Not(operand) => Tree::list("!", [expression(operand)]),
        ExpressionKind::Chain(first, links) => {
            let link =
                |link: &Link| Tree::list(link.operator.spelling(), [expression(&link.operand)]);
            Tree::list("chain", once(expression(first)).chain(links.iter().map(link)))
        }
        ExpressionKind::Power(operands) => Tree::list("^", operands.iter().map(expression)),
        ExpressionKind::NoData => Tree::atom("[]"),
    }
}
