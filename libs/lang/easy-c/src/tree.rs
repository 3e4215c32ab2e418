//! The syntax tree as S-expressions.

use std::fmt::{self, Display};

use ct_source::latin9;
use ct_source::parse::Name;
use ct_source::text::{Quoted, joined};
use ct_source::tree::Tree;

use crate::ast::*;

impl File<'_> {
    pub fn tree(&self) -> Tree {
        Tree::block("file", self.declarations.iter().map(declaration))
    }
}

impl Display for Type<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.kind {
            TypeKind::Named(name, arguments) if arguments.is_empty() => f.write_str(name.text),
            TypeKind::Named(name, arguments) => write!(f, "{}[{}]", name.text, joined(arguments)),
            TypeKind::Routine { results, takes } => {
                write!(f, "[{}]", format!("{} <= {}", joined(results), joined(takes)).trim())
            }
        }
    }
}

impl Display for TypeHead<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.name.text)?;
        if self.parameters.is_empty() {
            return Ok(());
        }
        write!(f, "[{}]", joined(self.parameters.iter().map(|parameter| parameter.text)))
    }
}

impl Display for TypedName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {}", self.name.text, self.ty)
    }
}

fn declaration(declaration: &Declaration) -> Tree {
    match declaration {
        Declaration::Directive(keyword, operand) => {
            Tree::list(keyword.text, [Tree::atom(Quoted(operand.text))])
        }
        Declaration::Define(Define { head, clauses, generate, .. }) => {
            let generate = (!generate.is_empty()).then(|| Tree::list("generate", names(generate)));
            Tree::block(format!("define {head}"), clauses.iter().map(clause).chain(generate))
        }
        Declaration::Object(Object { name, owner, ty, kind, .. }) => {
            let (keyword, value) = match kind {
                ObjectKind::Global => ("global", None),
                ObjectKind::Constant(value) => ("constant", Some(expression(value))),
                ObjectKind::External => ("external", None),
            };
            let ty = ty.as_ref().unwrap_or(owner);
            Tree::list(format!("{keyword} {}@{owner} {ty}", name.text), value)
        }
        Declaration::DefinesPrefix(DefinesPrefix { prefix, macro_prefix, owner }) => {
            Tree::list(format!("defines_prefix {} {} {owner}", prefix.text, macro_prefix.text), [])
        }
        Declaration::Routine(Routine { name, owner, takes, returns, body, .. }) => {
            let takes = takes.iter().map(|argument| Tree::list("takes", [Tree::atom(argument)]));
            let returns = returns.iter().map(|ty| Tree::list("returns", [Tree::atom(ty)]));
            let body = match body {
                Body::Statements(body) => body.iter().map(statement).collect(),
                Body::External(name) => vec![Tree::list("external", names(&[*name]))],
                Body::ScalarCast(ty) => vec![Tree::list("scalar_cast", [Tree::atom(ty)])],
            };
            Tree::block(format!("routine {}@{owner}", name.text), takes.chain(returns).chain(body))
        }
    }
}

fn names(names: &[Name]) -> Vec<Tree> {
    names.iter().map(|name| Tree::atom(name.text)).collect()
}

fn clause(Clause { keyword, kind }: &Clause) -> Tree {
    let field = |field| Tree::list(field, []);
    match kind {
        ClauseKind::Enumeration(items) => Tree::list(keyword.text, names(items)),
        ClauseKind::Record(fields) => Tree::list(keyword.text, fields.iter().map(field)),
        ClauseKind::Variant { selector, selector_type, members } => Tree::list(
            format!("variant {} {}", selector.text, selector_type.text),
            members.iter().map(field),
        ),
        ClauseKind::External => Tree::list(keyword.text, []),
    }
}

fn block(head: &str, first: Option<Tree>, body: &Block) -> Tree {
    Tree::block(head, first.into_iter().chain(body.iter().map(statement)))
}

fn guarded(head: &str, Guarded { condition, body }: &Guarded) -> Tree {
    block(head, Some(expression(condition)), body)
}

fn statement(statement: &Statement) -> Tree {
    match &statement.kind {
        StatementKind::Declare(name, value) => {
            Tree::list(":@=", [Tree::atom(name.text), expression(value)])
        }
        StatementKind::Assign(target, _, value) => {
            Tree::list(":=", [target, value].map(expression))
        }
        StatementKind::Assert(condition) => Tree::list("assert", [expression(condition)]),
        StatementKind::Break(level) => Tree::list("break", [Tree::atom(level)]),
        StatementKind::Call(value) => Tree::list("call", [expression(value)]),
        StatementKind::Continue(level) => Tree::list("continue", [Tree::atom(level)]),
        StatementKind::DoNothing => Tree::list("do_nothing", []),
        StatementKind::If { arms, otherwise } => {
            let arms = arms.iter().map(|arm| guarded("when", arm));
            Tree::block("if", arms.chain(otherwise.iter().map(|body| block("else", None, body))))
        }
        StatementKind::Return(value) => Tree::list("return", value.iter().map(expression)),
        StatementKind::Switch(Switch { value, all_cases_required, cases, default }) => {
            let required = all_cases_required.map(|_| Tree::list("all_cases_required", []));
            let cases = cases
                .iter()
                .map(|Case { labels, body }| block("case", Some(list("labels", labels)), body));
            let default = default.iter().map(|(_, body)| block("default", None, body));
            let first = [expression(value)].into_iter().chain(required);
            Tree::block("switch", first.chain(cases).chain(default))
        }
        StatementKind::While(looped) => guarded("while", looped),
    }
}

fn list(head: impl Display, values: &[Expression]) -> Tree {
    Tree::list(head, values.iter().map(expression))
}

fn expression(value: &Expression) -> Tree {
    match &value.kind {
        ExpressionKind::Scalar(Scalar::Unsigned, number) => Tree::atom(number),
        ExpressionKind::Scalar(scalar, number) => Tree::list(scalar.name(), [Tree::atom(number)]),
        ExpressionKind::Text(codes) => {
            let shown = |&code| latin9::character(code).unwrap_or(char::REPLACEMENT_CHARACTER);
            Tree::atom(Quoted(&codes.iter().map(shown).collect::<String>()))
        }
        ExpressionKind::Variable(name) => Tree::atom(name.text),
        ExpressionKind::Member(name, owner) => Tree::atom(format!("{}@{owner}", name.text)),
        ExpressionKind::InferredCall(name, arguments) => list(format!("{}@", name.text), arguments),
        ExpressionKind::Unary(operator, operand) => {
            Tree::list(operator.spelling(), [expression(operand)])
        }
        ExpressionKind::Postfix(first, suffixes) => {
            let suffixes = suffixes.iter().map(|suffix| match &suffix.kind {
                SuffixKind::Field(name) => Tree::atom(format!(".{}", name.text)),
                SuffixKind::Index(indexes) => list("index", indexes),
                SuffixKind::Call(arguments) => list("arguments", arguments),
            });
            Tree::list("postfix", [expression(first)].into_iter().chain(suffixes))
        }
        ExpressionKind::Chain(first, links) => {
            let links = (links.iter())
                .flat_map(|link| [Tree::atom(link.operator.spelling()), expression(&link.operand)]);
            Tree::list("chain", [expression(first)].into_iter().chain(links))
        }
        ExpressionKind::Error => Tree::list("error", []),
    }
}
