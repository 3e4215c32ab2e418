//! Expressions and types.

use ct_source::Diagnostic;
use ct_source::lex::Kind;
use ct_source::parse::{
    Cursor, Input, Link, Operators, Parsed, at_end_of_line, bracketed, climb, expect, name, nested,
    token,
};
use winnow::combinator::separated;
use winnow::prelude::*;

use super::word;
use crate::ast::*;
use crate::literal;

/// type = name ('[' type (',' type)* ']')? | '[' types? '<=' types? ']'
pub(super) fn type_<'a>(input: &mut Input<'a, '_>) -> Parsed<Type<'a>> {
    let start = input.next().span;
    let types = |input: &mut Input<'a, '_>| separated(1.., type_, token(",")).parse_next(input);
    let kind = if input.at("[") {
        bracketed(input, ["[", "]"], |input| {
            let results = if input.at("<=") { Vec::new() } else { types(input)? };
            expect("<=").parse_next(input)?;
            let takes = if input.at("]") { Vec::new() } else { types(input)? };
            Ok(TypeKind::Routine { results, takes })
        })?
    } else {
        let name = name("a type").parse_next(input)?;
        let arguments = if input.at("[") { bracketed(input, ["[", "]"], types)? } else { vec![] };
        TypeKind::Named(name, arguments)
    };
    Ok(Type { kind, span: start.to(input.previous()) })
}

/// A type that another may follow: in `global hook@Easy_C [<= String]` the brackets are that one's.
pub(super) fn owner_type<'a>(input: &mut Input<'a, '_>) -> Parsed<Type<'a>> {
    if input.next().kind == Kind::Word && opens_routine_type(input, 1) {
        let name = word(input);
        return Ok(Type { kind: TypeKind::Named(name, Vec::new()), span: name.span });
    }
    type_(input)
}

/// Whether there is a `[` at `start` with a `<=` directly inside it.
fn opens_routine_type(input: &Input, start: usize) -> bool {
    let mut depth = 0;
    for distance in start..input.input.len() {
        match input.text_ahead(distance) {
            "[" => depth += 1,
            "]" => depth -= 1,
            "<=" if depth == 1 => return true,
            "\n" => break,
            _ => {}
        }
        if depth <= 0 {
            break;
        }
    }
    false
}

/// expression = unary (operator unary)*
pub(super) fn expression<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    climb::<Binary>(input, 0)
}

impl<'a> Operators<'a> for Binary {
    type Operator = Self;
    type Expression = Expression<'a>;

    fn operator(text: &str) -> Option<(Self, u8)> {
        Self::spelled(text)
    }

    fn operand(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
        unary(input, false)
    }

    fn chain(first: Expression<'a>, links: Vec<Link<Self, Expression<'a>>>) -> Expression<'a> {
        let span = links.last().map_or(first.span, |last| first.span.to(last.operand.span));
        Expression { kind: ExpressionKind::Chain(first.into(), links), span }
    }
}

/// unary = ('-' | '!' | '+' | '~') unary | primary suffix*
fn unary<'a>(input: &mut Input<'a, '_>, is_negated: bool) -> Parsed<Expression<'a>> {
    let start = input.next().span;
    let kind = match Unary::ALL.into_iter().find(|operator| input.at(operator.spelling())) {
        Some(operator) => nested(input, |input| {
            input.bump();
            Ok(ExpressionKind::Unary(operator, unary(input, operator == Unary::Negate)?.into()))
        })?,
        None => {
            let kind = primary(input, is_negated)?;
            let first = Expression { kind, span: start.to(input.previous()) };
            let mut suffixes = Vec::new();
            while let Some(suffix) = suffix(input)? {
                suffixes.push(suffix);
            }
            if suffixes.is_empty() {
                return Ok(first);
            }
            ExpressionKind::Postfix(first.into(), suffixes)
        }
    };
    Ok(Expression { kind, span: start.to(input.previous()) })
}

/// suffix = '.' name | '[' expressions ']' | arguments
fn suffix<'a>(input: &mut Input<'a, '_>) -> Parsed<Option<Suffix<'a>>> {
    let start = input.next().span;
    let kind = match input.text() {
        "." => SuffixKind::Field((token("."), name("the name of a field")).parse_next(input)?.1),
        "[" => SuffixKind::Index(bracketed(input, ["[", "]"], expressions)?),
        "(" => SuffixKind::Call(arguments(input)?),
        _ => return Ok(None),
    };
    Ok(Some(Suffix { kind, span: start.to(input.previous()) }))
}

/// arguments = '(' expressions? ')'
fn arguments<'a>(input: &mut Input<'a, '_>) -> Parsed<Vec<Expression<'a>>> {
    bracketed(
        input,
        ["(", ")"],
        |input| if input.at(")") { Ok(vec![]) } else { expressions(input) },
    )
}

/// expressions = expression (',' expression)*, which a bracket must follow
fn expressions<'a>(input: &mut Input<'a, '_>) -> Parsed<Vec<Expression<'a>>> {
    let list = separated(1.., expression, token(",")).parse_next(input)?;
    if at_end_of_line(input) {
        let help = "an open bracket does not continue a line; a final `,` or operator does";
        return Err(input.fail(input.expected("`,` or a closing bracket").help(help)));
    }
    Ok(list)
}

/// primary = literal | name | name '@' type | name '@' arguments | '(' expression ')'
fn primary<'a>(input: &mut Input<'a, '_>, is_negated: bool) -> Parsed<ExpressionKind<'a>> {
    let read = match input.next().kind {
        Kind::Word => return named(input),
        Kind::Number => literal::number(word(input), is_negated)
            .map(|(scalar, number)| ExpressionKind::Scalar(scalar, number)),
        Kind::String if input.text().starts_with('"') => {
            literal::codes(input.bump().span, input.file()).map(ExpressionKind::Text)
        }
        Kind::String => literal::character(input.bump().span, input.file())
            .map(|code| ExpressionKind::Scalar(Scalar::Character, Number::Whole(code.into()))),
        _ if input.at("(") => return Ok(bracketed(input, ["(", ")"], expression)?.kind),
        _ => return Err(input.unexpected("a value")),
    };
    Ok(read.unwrap_or_else(|error| {
        input.report(*error);
        ExpressionKind::Error
    }))
}

fn named<'a>(input: &mut Input<'a, '_>) -> Parsed<ExpressionKind<'a>> {
    let name = word(input);
    if !input.eat("@") {
        return Ok(ExpressionKind::Variable(name));
    }
    if input.at("(") {
        return Ok(ExpressionKind::InferredCall(name, arguments(input)?));
    }
    if input.text_ahead(1) == "[" && input.ahead(2).kind == Kind::Number {
        let error = Diagnostic::error(input.ahead(2).span, "expected a type, found a number");
        return Err(input.fail(error.help(indexing_help(name.text, input.text()))));
    }
    Ok(ExpressionKind::Member(name, type_(input)?.into()))
}

pub(crate) fn indexing_help(name: &str, owner: &str) -> String {
    format!("brackets after a type hold its parameters; to index, write `({name}@{owner})[…]`")
}
