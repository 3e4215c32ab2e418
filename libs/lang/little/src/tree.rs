//! The syntax tree as S-expressions.

use std::fmt::Display;

use ct_source::text::Quoted;
use ct_source::tree::Tree;

use crate::ast::*;

impl Program<'_> {
    pub fn tree(&self) -> Tree {
        Tree::block("program", self.functions.iter().map(function))
    }
}

fn function(Function { result, name, params, body, .. }: &Function) -> Tree {
    let params = params.iter().map(|param| Tree::list(param.ty, [Tree::atom(param.name.text)]));
    block(format!("function {result} {}", name.text), Some(Tree::list("params", params)), body)
}

fn block(head: impl Display, first: Option<Tree>, body: &Block) -> Tree {
    Tree::block(head, first.into_iter().chain(body.statements.iter().map(statement)))
}

fn statement(statement: &Statement) -> Tree {
    match statement {
        Statement::Block(body) => block("block", None, body),
        Statement::Declare(ty, names) => {
            Tree::list(ty, names.iter().map(|name| Tree::atom(name.text)))
        }
        Statement::DeclareArrays(arrays) => Tree::list(
            "array",
            arrays.iter().map(|(name, size)| Tree::list(name.text, [expression(size)])),
        ),
        Statement::Print(items) => Tree::list("print", items.iter().map(item)),
        Statement::Abort(_, items) => Tree::list("abort", items.iter().map(item)),
        Statement::If { arms, otherwise } => {
            let arms =
                arms.iter().map(|arm| block("when", Some(expression(&arm.condition)), &arm.body));
            Tree::block("if", arms.chain(otherwise.iter().map(|body| block("else", None, body))))
        }
        Statement::While(Guarded { condition, body }) => {
            block("while", Some(expression(condition)), body)
        }
        Statement::For { variable, over, body } => {
            block(format!("for {}", variable.text), Some(expression(over)), body)
        }
        Statement::Assign { target, index, value } => {
            let target =
                index.as_ref().map_or(Tree::atom(target.text), |index| element(target.text, index));
            Tree::list(":=", [target, expression(value)])
        }
        Statement::Expression(value) => expression(value),
        Statement::Return(_, value) => Tree::list("return", value.iter().map(expression)),
    }
}

fn item(item: &PrintItem) -> Tree {
    match item {
        PrintItem::Text(text, _) => Tree::atom(Quoted(text)),
        PrintItem::Value(value) => expression(value),
    }
}

fn element(array: &str, index: &Expression) -> Tree {
    Tree::list("element", [Tree::atom(array), expression(index)])
}

fn expression(value: &Expression) -> Tree {
    match &value.kind {
        ExpressionKind::Bool(truth) => Tree::atom(truth),
        ExpressionKind::Int(int) => Tree::atom(int),
        ExpressionKind::HugeInt(digits) => Tree::atom(digits),
        ExpressionKind::Variable(name) => Tree::atom(name.text),
        ExpressionKind::Element(array, index) => element(array.text, index),
        ExpressionKind::SizeOf(array) => Tree::list("sizeof", [Tree::atom(array.text)]),
        ExpressionKind::Input => Tree::list("input", []),
        ExpressionKind::Call(name, args) => {
            Tree::list(format!("call {}", name.text), args.iter().map(expression))
        }
        ExpressionKind::Negate(operand) => Tree::list("-", [expression(operand)]),
        ExpressionKind::Not(operand) => Tree::list("!", [expression(operand)]),
        ExpressionKind::Binary(operator, _, operands) => {
            Tree::list(operator.spelling(), operands.iter().map(expression))
        }
        ExpressionKind::Choice(parts) => Tree::list("?", parts.iter().map(expression)),
        ExpressionKind::Error => Tree::list("error", []),
    }
}
