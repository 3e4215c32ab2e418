//! The syntax tree as S-expressions.

use ct_source::text::Quoted;
use ct_source::tree::Tree;

use crate::ast::*;

impl Program<'_> {
    pub fn tree(&self) -> Tree {
        Tree::block("program", self.items.iter().map(item))
    }
}

fn item(declared: &Item) -> Tree {
    match declared {
        Item::Contract { name, items, .. } => {
            Tree::block(format!("Contract {}", name.text), items.iter().map(item))
        }
        Item::Function(Function { name, params, body, .. }) => {
            let params = Tree::list("params", params.iter().map(binding));
            block(format!("fn {}", name.text), Some(params), body)
        }
    }
}

fn binding(Binding { name, annotation }: &Binding) -> Tree {
    annotation.map_or(Tree::atom(name.text), |ty| Tree::list(name.text, [Tree::atom(ty.text)]))
}

fn block(head: impl std::fmt::Display, first: Option<Tree>, body: &Block) -> Tree {
    Tree::block(head, first.into_iter().chain(body.iter().map(statement)))
}

fn statement(statement: &Statement) -> Tree {
    let guarded = |head, Guarded { condition, body }: &Guarded| {
        block(head, Some(expression(condition)), body)
    };
    let otherwise = |body: &Block| (!body.is_empty()).then(|| block("else", None, body));
    match statement {
        Statement::Expression(value) => expression(value),
        Statement::Var(name, value) => {
            Tree::list("var", [binding(name)].into_iter().chain(value.iter().map(expression)))
        }
        Statement::Return(_, value) => Tree::list("return", value.iter().map(expression)),
        Statement::While(repeated) => guarded("while", repeated),
        Statement::If { arms, otherwise: rest } => {
            Tree::block("if", arms.iter().map(|arm| guarded("when", arm)).chain(otherwise(rest)))
        }
        Statement::Switch { subject, cases, default } => {
            let cases =
                cases.iter().map(|case| block(format!("case {}", case.value), None, &case.body));
            Tree::block(
                "switch",
                [expression(subject)].into_iter().chain(cases).chain(otherwise(default)),
            )
        }
    }
}

fn expression(value: &Expression) -> Tree {
    match &value.kind {
        ExpressionKind::Int(int) => Tree::atom(int),
        ExpressionKind::String(text) => Tree::atom(Quoted(text)),
        ExpressionKind::Variable(name) => Tree::atom(name.text),
        ExpressionKind::Call { contracts, function, args } => {
            let path: Vec<&str> =
                contracts.iter().chain([function]).map(|name| name.text).collect();
            Tree::list(format!("call {}", path.join(".")), args.iter().map(expression))
        }
        ExpressionKind::Prefixed(prefixes, operand) => {
            let spelling =
                |(prefix, _): &(Prefix, _)| if *prefix == Prefix::Minus { '-' } else { '!' };
            Tree::list(prefixes.iter().map(spelling).collect::<String>(), [expression(operand)])
        }
        ExpressionKind::Chain(first, links) => {
            let links = links
                .iter()
                .map(|link| Tree::list(link.operator.spelling(), [expression(&link.operand)]));
            Tree::list("chain", [expression(first)].into_iter().chain(links))
        }
        ExpressionKind::All(operands) => Tree::list("&&", operands.iter().map(expression)),
        ExpressionKind::Any(operands) => Tree::list("||", operands.iter().map(expression)),
        ExpressionKind::Assign(targets, value) => Tree::list(
            "=",
            targets.iter().map(|name| Tree::atom(name.text)).chain([expression(value)]),
        ),
    }
}
