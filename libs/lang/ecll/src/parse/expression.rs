//! Infix expressions, for the indented and the braced syntax.

use ct_ir::U256;
use ct_source::Diagnostic;
use ct_source::lex::Kind;
use ct_source::parse::{
    self, Cursor, Input, Operators, Parsed, bracketed, climb, name, nested, parenthesised_list,
    word_value,
};
use ct_source::text::code;
use winnow::prelude::*;

use crate::ast::*;

/// expression = unary (operator unary)*
pub(super) fn expression<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    climb::<Infix>(input, 0)
}

struct Infix;

impl<'a> Operators<'a> for Infix {
    type Operator = Operator;
    type Expression = Expression<'a>;

    fn operator(text: &str) -> Option<(Operator, u8)> {
        Operator::spelled(text)
    }

    fn operand(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
        unary(input)
    }

    fn chain(first: Expression<'a>, links: Vec<Link<'a>>) -> Expression<'a> {
        Expression::chain(first, links)
    }
}

/// unary = (indexed '^')* (indexed | prefixed)
fn unary<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let mut bases = Vec::new();
    loop {
        let is_prefixed = matches!(input.text(), "-" | "!" | "not");
        let operand = if is_prefixed { nested(input, prefixed)? } else { indexed(input)? };
        if !input.eat("^") {
            return Ok(Expression::power(bases, operand));
        }
        bases.push(operand);
    }
}

/// prefixed = ('-' | '!' | 'not') unary
fn prefixed<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let (sign, start) = (input.text(), input.bump().span);
    let operand = Box::new(unary(input)?);
    let span = start.to(operand.span);
    if sign == "not" && Operator::spelled(input.text()).is_some_and(|(next, _)| next.compares()) {
        let warning =
            Diagnostic::warning(span, "`not` applies to this operand, not the comparison");
        input.report(warning.help("put parentheses around the part that is meant"));
    }
    let kind = if sign == "-" { ExpressionKind::Negate } else { ExpressionKind::Not };
    Ok(Expression { kind: kind(operand), span })
}

/// indexed = primary ('[' expression ']')*
fn indexed<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let mut value = primary(input)?;
    while input.at("[") {
        let index = bracketed(input, ["[", "]"], expression)?;
        let span = value.span.to(input.previous());
        value = value.indexed(index, span);
    }
    Ok(value)
}

/// primary = literal | name ('(' (expression (',' expression)*)? ')')? | '(' expression ')'
fn primary<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let start = input.next().span;
    let kind = if input.at("(") {
        bracketed(input, ["(", ")"], expression)?.kind
    } else if input.next().kind == Kind::Word {
        let callee = name("a name").parse_next(input)?;
        if input.at("(") {
            ExpressionKind::Call(Call { callee, args: parenthesised_list(input, expression)? })
        } else {
            ExpressionKind::Name(callee)
        }
    } else {
        literal(input)?
    };
    Ok(Expression { kind, span: start.to(input.previous()) })
}

/// literal = number | string | '[' ']'
pub(super) fn literal<'a>(input: &mut Input<'a, '_>) -> Parsed<ExpressionKind<'a>> {
    match input.next().kind {
        Kind::Number => parse::word(input).map(ExpressionKind::Number),
        Kind::String => Ok(ExpressionKind::Number(hex_string(input))),
        _ if input.eat("[") => {
            if input.eat("]") {
                return Ok(ExpressionKind::NoData);
            }
            let help = "there are no lists; write `a = array()`, and then set `a[0]` and so on";
            Err(input.fail(input.expected("`]`").help(help)))
        }
        _ => {
            let foreign = parse::foreign_operator(input, "x = x + 1");
            Err(input.fail(foreign.unwrap_or_else(|| input.expected("an expression"))))
        }
    }
}

/// A bad string is reported and read as 0, since the parse can go on.
fn hex_string(input: &mut Input) -> U256 {
    let (written, span) = (input.text(), input.bump().span);
    let digits = &written[1..written.len() - 1];
    let digits = digits.strip_prefix("0x").unwrap_or(digits);
    let is_hex = !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_hexdigit());
    word_value(&format!("0x{digits}")).unwrap_or_else(|why| {
        let why = if is_hex { why } else { "is not a number in hex" };
        let help = "quotes hold up to 64 hex digits, as in `\"c0ffee\"`; ECLL has no text";
        input.report(Diagnostic::error(span, format!("{} {why}", code(written))).help(help));
        U256::ZERO
    })
}
