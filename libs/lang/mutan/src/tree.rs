//! The syntax tree as S-expressions.

use std::iter::once;

use ct_ir::{Binary, Junction};
use ct_source::text::{Quoted, printable};
use ct_source::tree::Tree;

use crate::ast::*;
use crate::builtins::Meaning;

impl File<'_> {
    pub fn tree(&self) -> Tree {
        self.block("program", [], &self.body)
    }

    fn block<const N: usize>(&self, head: &str, header: [Option<Tree>; N], body: &Block) -> Tree {
        let body = body.iter().map(|statement| self.statement(statement));
        Tree::block(head, header.into_iter().flatten().chain(body))
    }

    fn clause(&self, head: &str, clause: &Option<Statement>) -> Option<Tree> {
        clause.as_ref().map(|clause| Tree::list(head, [self.statement(clause)]))
    }

    fn statement(&self, statement: &Statement) -> Tree {
        match statement {
            Statement::Declare(declaration, initialiser) => {
                let value = initialiser.as_ref().map(|initialiser| match initialiser {
                    Initialiser::Value(value) => self.expression(value),
                    Initialiser::List(elements, _) => self.list("list", elements),
                });
                Tree::list(self.declaration(declaration), value)
            }
            Statement::Constant(constant) => {
                self.list(&format!("const {}", constant.name.text), [&constant.value])
            }
            Statement::Function(function) => {
                let params = function.params.iter().map(|it| Tree::list(self.declaration(it), []));
                let params = Some(Tree::list("params", params));
                let result = function.result.map(|ty| Tree::list("result", [Tree::atom(ty.name)]));
                let head = format!("func {}", function.name.text);
                self.block(&head, [params, result], &function.body.statements)
            }
            Statement::Assign(target, value) => self.list("=", [target, value]),
            Statement::Step(target, Binary::Add, _) => self.list("++", [target]),
            Statement::Step(target, ..) => self.list("--", [target]),
            Statement::Expression(value) => self.expression(value),
            Statement::Block(scoped) => self.block("block", [], &scoped.statements),
            Statement::If { arms, otherwise } => {
                let arms = arms.iter().map(|Arm { setup, condition, body }| {
                    let header = [self.clause("setup", setup), Some(self.expression(condition))];
                    self.block("when", header, body)
                });
                let otherwise = (!otherwise.is_empty()).then(|| self.block("else", [], otherwise));
                Tree::block("if", arms.chain(otherwise))
            }
            Statement::For(repeated) => {
                let Loop { setup, condition, step, body, .. } = &**repeated;
                let test = condition.as_ref().map(|test| self.list("while", [test]));
                let header = [self.clause("setup", setup), test, self.clause("step", step)];
                self.block("for", header, body)
            }
            Statement::Return(value) => self.list("return", [value]),
            Statement::Exit(_, output) => self.list("exit", output),
            Statement::Asm(span) => {
                Tree::list("asm", [Tree::atom(Quoted(self.asm_blocks[span].code().trim()))])
            }
        }
    }

    fn declaration(&self, Declaration { name, ty, length, .. }: &Declaration) -> String {
        let length = match length {
            None => String::new(),
            Some(Expression { kind: ExpressionKind::Literal(number, _), .. }) => {
                format!("[{number}]")
            }
            Some(constant) => format!("[{}]", self.source.slice(constant.span)),
        };
        format!("{}{length} {}", ty.name, name.text)
    }

    fn list<'e>(&self, head: &str, items: impl IntoIterator<Item = &'e Expression<'e>>) -> Tree {
        Tree::list(head, items.into_iter().map(|item| self.expression(item)))
    }

    fn expression(&self, value: &Expression) -> Tree {
        match &value.kind {
            ExpressionKind::Literal(_, written) => Tree::atom(printable(written)),
            ExpressionKind::Hex(bytes, _) => Tree::atom(format!("0x{}", hex::encode(bytes))),
            ExpressionKind::Name(name) => Tree::atom(name.text),
            ExpressionKind::Member(member) => Tree::list(member.path(), []),
            ExpressionKind::Index(base, index) => match base.kind {
                ExpressionKind::Member(member) if member.meaning == Meaning::Data => {
                    self.list(&format!("{}.data", member.object), [&**index])
                }
                ExpressionKind::Member(member) => self.list(&member.path(), [&**index]),
                _ => self.list("index", [&**base, index]),
            },
            ExpressionKind::Not(signs, operand) => self.list(&"!".repeat(*signs), [&**operand]),
            ExpressionKind::Power(operands, _) => self.list("^", operands),
            ExpressionKind::Junction(Junction::All, operands) => self.list("&&", operands),
            ExpressionKind::Junction(Junction::Any, operands) => self.list("||", operands),
            ExpressionKind::Chain(first, links) => {
                let links = links.iter().map(|it| self.list(it.operator.spelling, [&it.operand]));
                Tree::list("chain", once(self.expression(first)).chain(links))
            }
            ExpressionKind::Call(callee, args) => self.list(callee.text, args),
            ExpressionKind::Code(scoped) => self.block("compile", [], &scoped.statements),
        }
    }
}
