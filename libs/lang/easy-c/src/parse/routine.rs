//! A routine, whose clauses share a block with its statements.

use ct_source::Diagnostic;
use ct_source::lex::Kind;
use ct_source::parse::{Cursor, Input, Name, Parsed, expect, name};
use ct_source::text::code;
use winnow::prelude::*;

use super::expression::type_;
use super::layout::{aligned, keyword, line};
use super::statement::statement;
use super::{extent, head, quoted, typed, word};
use crate::ast::*;

pub(crate) const CLAUSES: &[&str] = &[
    "takes",
    "takes_nothing",
    "takes_import",
    "returns",
    "returns_nothing",
    "external",
    "scalar_cast",
];

/// routine = 'routine' name '@' head NEWLINE (clause | statement)*
pub(super) fn routine<'a>(input: &mut Input<'a, '_>) -> Option<Routine<'a>> {
    let start = input.bump().span;
    let (name, owner) = line(input, |input| {
        let name = name("the name of a routine").parse_next(input)?;
        if !input.eat("@") {
            let help = format!("a routine belongs to a type, as in `{}@Easy_C`", name.text);
            return Err(input.fail(input.expected("`@`").help(help)));
        }
        Ok((name, head(input)?))
    })?;
    let (mut clauses, mut statements) = (Clauses::default(), Vec::new());
    aligned(input, 0, |input| match CLAUSES.contains(&keyword(input)) {
        true => _ = line(input, |input| clauses.clause(input)),
        false => statements.extend(statement(input)),
    });
    if let (Some(ignored), Some(winner)) = (clauses.returns_nothing, clauses.first_returns) {
        let warning = Diagnostic::warning(ignored.span, "this `returns_nothing` is ignored");
        input.report(warning.related(winner.span, "the routine has this result").help("remove it"));
    }
    let Clauses { takes, returns, body, first_for_body, .. } = clauses;
    if let (Some(clause), Some(first)) = (first_for_body, statements.first()) {
        let warning = Diagnostic::warning(first.span, "the statements of this routine never run");
        input.report(warning.related(clause.span, "this gives it its body"));
    }
    let body = body.unwrap_or(Body::Statements(statements));
    Some(Routine { name, owner, takes, returns, body, extent: extent(input, start) })
}

#[derive(Default)]
struct Clauses<'a> {
    takes: Vec<TypedName<'a>>,
    returns: Option<Type<'a>>,
    body: Option<Body<'a>>,
    first_for_arguments: Option<Name<'a>>,
    first_returns: Option<Name<'a>>,
    returns_nothing: Option<Name<'a>>,
    first_for_body: Option<Name<'a>>,
}

impl<'a> Clauses<'a> {
    /// clause = 'takes' typed | 'takes_import' typed '=' string | 'takes_nothing'
    ///        | 'returns' type | 'returns_nothing' | 'external' name | 'scalar_cast' type
    fn clause(&mut self, input: &mut Input<'a, '_>) -> Parsed<()> {
        let keyword = word(input);
        self.check_agrees(keyword, input);
        match keyword.text {
            "takes" => self.takes.push(typed(input)?),
            "takes_import" => {
                self.takes.push(typed(input)?);
                expect("=").parse_next(input)?;
                quoted(input, "the type in C, as a string")?;
            }
            "returns" => {
                self.returns = Some(type_(input)?);
                if input.at(",") {
                    let message = "a routine has at most one result";
                    let error = Diagnostic::error(input.next().span, message);
                    return Err(input.fail(error.help("return a record")));
                }
            }
            "external" => {
                const WHAT: &str = "the name of a host function";
                self.body = Some(Body::External(match input.next().kind {
                    Kind::String => quoted(input, WHAT)?,
                    _ => name(WHAT).parse_next(input)?,
                }));
            }
            "scalar_cast" => self.body = Some(Body::ScalarCast(type_(input)?)),
            _ => {}
        }
        Ok(())
    }

    fn check_agrees(&mut self, keyword: Name<'a>, input: &mut Input) {
        let (first, help) = match keyword.text {
            "external" | "scalar_cast" => (&mut self.first_for_body, "a routine has one body"),
            "returns" => (&mut self.first_returns, "a routine has at most one result"),
            "returns_nothing" => (&mut self.returns_nothing, "remove one of them"),
            _ => (&mut self.first_for_arguments, "remove `takes_nothing`"),
        };
        let is_argument = |word: Name| matches!(word.text, "takes" | "takes_import");
        let first = *first.get_or_insert(keyword);
        if first.span != keyword.span && !(is_argument(first) && is_argument(keyword)) {
            let message = format!("{} cannot follow {}", code(keyword.text), code(first.text));
            let error = Diagnostic::error(keyword.span, message);
            input.report(error.related(first.span, "the earlier clause").help(help));
        }
    }
}
