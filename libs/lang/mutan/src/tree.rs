//! The syntax tree as S-expressions.

use std::iter::once;

use ct_ir::{Binary, Junction};
use ct_source::parse::Name;
use ct_source::text::{Quoted, printable};
use ct_source::tree::Tree;

use crate::ast::*;

impl Program<'_> {
    pub fn tree(&self) -> Tree {
        block("program", [], &self.body)
    }
}

fn block<const N: usize>(head: &str, header: [Option<Tree>; N], body: &Block) -> Tree {
    Tree::block(head, header.into_iter().flatten().chain(body.iter().map(statement)))
}

fn clause(head: &str, clause: &Option<Statement>) -> Option<Tree> {
    clause.as_ref().map(|clause| Tree::list(head, [statement(clause)]))
}

fn statement(statement: &Statement) -> Tree {
    match statement {
        Statement::Declare(declaration, value) => {
            Tree::list(declaration, value.iter().map(expression))
        }
        Statement::Assign(target, value) => Tree::list("=", [place(target), expression(value)]),
        Statement::Step(target, Binary::Add, _) => Tree::list("++", [place(target)]),
        Statement::Step(target, ..) => Tree::list("--", [place(target)]),
        Statement::Expression(value) => expression(value),
        Statement::Block(body) => block("block", [], body),
        Statement::If { arms, otherwise } => {
            let arms = arms.iter().map(|Arm { setup, condition, body }| {
                block("when", [clause("setup", setup), Some(expression(condition))], body)
            });
            let otherwise = (!otherwise.is_empty()).then(|| block("else", [], otherwise));
            Tree::block("if", arms.chain(otherwise))
        }
        Statement::For(repeated) => {
            let Loop { setup, condition, step, body, .. } = &**repeated;
            let test = condition.as_ref().map(|test| Tree::list("while", [expression(test)]));
            block("for", [clause("setup", setup), test, clause("step", step)], body)
        }
        Statement::Return(value) => Tree::list("return", [expression(value)]),
        Statement::Exit(_) => Tree::list("exit", []),
        Statement::Asm(block) => Tree::list("asm", [Tree::atom(Quoted(block.code().trim()))]),
    }
}

fn place(place: &Place) -> Tree {
    match place {
        Place::Variable(name) => Tree::atom(name.text),
        Place::Element(array, at) => Tree::list("index", [Tree::atom(array.text), expression(at)]),
        Place::Storage(key) => Tree::list("this.store", [expression(key)]),
    }
}

fn expression(value: &Expression) -> Tree {
    let all = |head, operands: &[Expression]| Tree::list(head, operands.iter().map(expression));
    match &value.kind {
        ExpressionKind::Literal(_, written) => Tree::atom(printable(written)),
        ExpressionKind::Read(source) => place(source),
        ExpressionKind::Data(index) => Tree::list("this.data", [expression(index)]),
        ExpressionKind::Method(method) => Tree::list(format!("this.{}", method.name), []),
        ExpressionKind::SizeOf(name) => Tree::list("sizeof", [Tree::atom(name.text)]),
        ExpressionKind::Not(signs, operand) => {
            Tree::list("!".repeat(*signs), [expression(operand)])
        }
        ExpressionKind::Power(operands) => all("^", operands),
        ExpressionKind::Junction(Junction::All, operands) => all("&&", operands),
        ExpressionKind::Junction(Junction::Any, operands) => all("||", operands),
        ExpressionKind::Chain(first, links) => {
            let link =
                |link: &Link| Tree::list(link.operator.spelling, [expression(&link.operand)]);
            Tree::list("chain", once(expression(first)).chain(links.iter().map(link)))
        }
        ExpressionKind::Call(call) => {
            let buffer = |name: Option<Name>| Tree::atom(name.map_or("nil", |name| name.text));
            let (to, value, input) =
                (expression(&call.to), expression(&call.value), buffer(call.input));
            match &call.gas {
                Some(gas) => {
                    Tree::list("call", [to, value, expression(gas), input, buffer(call.output)])
                }
                None => Tree::list("transact", [to, value, input]),
            }
        }
        ExpressionKind::Create(value, script) => {
            let script = match script {
                Script::Bytes(bytes) => Tree::atom(format!("0x{}", hex::encode(bytes))),
                Script::Value(script) => expression(script),
            };
            Tree::list("create", [expression(value), script])
        }
    }
}
