//! Expressions.

use ct_source::lex::Kind;
use ct_source::parse::{self, Cursor, Input, Operators, Parsed};

use super::types::{self, type_expr};
use super::{expect, list, literal, name, span_from, take_name, unexpected};
use crate::ast::{Arguments, Expr, ExprKind, Link, OPERATORS, Operator};
use crate::program::{BinaryOp, UnaryOp};

/// expression = (binary '?' expression ':')* binary
pub(super) fn expression<'a>(input: &mut Input<'a, '_>) -> Parsed<Expr<'a>> {
    let mut last = parse::climb::<Grammar>(input, 0)?;
    let start = last.span;
    let mut arms = Vec::new();
    while input.eat("?") {
        arms.push((last, parse::nested(input, expression)?));
        expect(input, ":")?;
        last = parse::climb::<Grammar>(input, 0)?;
    }
    if arms.is_empty() {
        return Ok(last);
    }
    Ok(Expr { kind: ExprKind::Conditional(arms, Box::new(last)), span: span_from(input, start) })
}

/// The operator that `+=` or the like applies.
pub(super) fn assignment_operator(text: &str) -> Option<BinaryOp> {
    match operator(text.strip_suffix('=')?)? {
        (Operator::Binary(op), _) => Some(op),
        _ => None,
    }
}

fn operator(text: &str) -> Option<(Operator, u8)> {
    // Most tokens that follow an operand are brackets, commas and the like.
    if !text.starts_with(['|', '&', '=', '!', '<', '>', '^', '+', '-', '*', '/', '%']) {
        return None;
    }
    OPERATORS.iter().find(|row| row.0 == text).map(|&(_, op, precedence)| (op, precedence))
}

/// The operators that group to the left, which are all but `**`.
struct Grammar;

impl<'a> Operators<'a> for Grammar {
    type Operator = Operator;
    type Expression = Expr<'a>;

    fn operator(text: &str) -> Option<(Operator, u8)> {
        operator(text)
    }

    fn operand(input: &mut Input<'a, '_>) -> Parsed<Expr<'a>> {
        power(input)
    }

    fn chain(first: Expr<'a>, links: Vec<Link<'a>>) -> Expr<'a> {
        let span = first.span.to(links[links.len() - 1].operand.span);
        Expr { kind: ExprKind::Chain(Box::new(first), links), span }
    }
}

/// power = unary ('**' power)?
fn power<'a>(input: &mut Input<'a, '_>) -> Parsed<Expr<'a>> {
    let base = unary(input)?;
    if !input.at("**") {
        return Ok(base);
    }
    let span = input.bump().span;
    let operand = parse::nested(input, power)?;
    Ok(Grammar::chain(
        base,
        vec![Link { operator: Operator::Binary(BinaryOp::Pow), span, operand }],
    ))
}

/// unary = ('-' | '!' | '~') unary | primary suffix*
fn unary<'a>(input: &mut Input<'a, '_>) -> Parsed<Expr<'a>> {
    let op = match input.text() {
        "-" => UnaryOp::Negate,
        "!" => UnaryOp::Not,
        "~" => UnaryOp::Complement,
        _ => {
            let primary = primary(input)?;
            return suffixes(input, primary);
        }
    };
    let previous = input.previous();
    let start = input.bump().span;
    let follows_minus = input.file().slice(previous) == "-";
    if op == UnaryOp::Negate && follows_minus && matches!(input.text(), ";" | ")" | "]") {
        return Err(
            input.fail(input.expected("an expression").help("there is no `--`; write `-= 1`"))
        );
    }
    let operand = parse::nested(input, unary)?;
    Ok(Expr { kind: ExprKind::Unary(op, Box::new(operand)), span: span_from(input, start) })
}

/// suffix = '.' name | '[' expression ('..' expression)? ']' | arguments
///
/// Each suffix puts the tree one level deeper, so it counts as a level of nesting.
fn suffixes<'a>(input: &mut Input<'a, '_>, subject: Expr<'a>) -> Parsed<Expr<'a>> {
    if !matches!(input.text(), "." | "[") && !at_arguments(input) {
        return Ok(subject);
    }
    parse::nested(input, |input| {
        let start = subject.span;
        let kind = if input.eat(".") {
            member(input, subject)?
        } else if input.eat("[") {
            index(input, subject)?
        } else {
            ExprKind::Call(Box::new(subject), arguments_here(input)?)
        };
        let longer = Expr { kind, span: span_from(input, start) };
        suffixes(input, longer)
    })
}

fn member<'a>(input: &mut Input<'a, '_>, subject: Expr<'a>) -> Parsed<ExprKind<'a>> {
    let member = name(input, "the name of a member")?;
    let is_of_abi = matches!(subject.kind, ExprKind::Name(name) if name.text == "abi");
    if !(is_of_abi && member.text == "decode" && input.eat("<")) {
        return Ok(ExprKind::Member(Box::new(subject), member));
    }
    let parts = types::result(input)?;
    expect(input, ">")?;
    Ok(ExprKind::Decode(parts, arguments(input)?))
}

fn index<'a>(input: &mut Input<'a, '_>, subject: Expr<'a>) -> Parsed<ExprKind<'a>> {
    if input.at("..") || input.at(":") {
        return Err(missing_bound(input));
    }
    let first = expression(input)?;
    if input.at(":") {
        let span = input.next().span;
        let error = input.expected("`]`").help("a slice is written `s[from..to]`").fix(span, "..");
        return Err(input.fail(error));
    }
    let kind = match input.eat("..") {
        true if input.at("]") => return Err(missing_bound(input)),
        true => ExprKind::Slice(Box::new([subject, first, expression(input)?])),
        false => ExprKind::Index(Box::new([subject, first])),
    };
    expect(input, "]")?;
    Ok(kind)
}

fn missing_bound(input: &mut Input) -> parse::Failure {
    input.fail(input.expected("a bound").help("a slice has both bounds, as in `s[0..s.length]`"))
}

/// A `{` starts options only before `name:`, since one may also start the body of a `switch`.
fn at_arguments(input: &Input) -> bool {
    input.at("(")
        || input.at("{") && input.ahead(1).kind == Kind::Word && input.text_ahead(2) == ":"
}

fn arguments<'a>(input: &mut Input<'a, '_>) -> Parsed<Arguments<'a>> {
    parse::nested(input, arguments_here)
}

/// arguments = ('{' name ':' expression (',' name ':' expression)* '}')? '(' expressions ')'
fn arguments_here<'a>(input: &mut Input<'a, '_>) -> Parsed<Arguments<'a>> {
    let mut options = Vec::new();
    if input.at("{") {
        options = list(input, ["{", "}"], |input| {
            let option = name(input, "the name of an option")?;
            expect(input, ":")?;
            Ok((option, expression(input)?))
        })?;
    }
    Ok(Arguments { options, values: super::flat_list(input, ["(", ")"], expression)? })
}

pub(super) fn argument_list<'a>(input: &mut Input<'a, '_>) -> Parsed<Vec<Expr<'a>>> {
    list(input, ["(", ")"], expression)
}

/// primary = number | string | hex | 'true' | 'false' | 'this' | name | '(' expressions ')'
///         | '[' expressions ']' | 'new' type arguments?
fn primary<'a>(input: &mut Input<'a, '_>) -> Parsed<Expr<'a>> {
    let start = input.next().span;
    let kind = match (input.next().kind, input.text()) {
        (Kind::Number, _) => ExprKind::Number(literal::number(input)),
        (Kind::String, _) => ExprKind::String(literal::string(input)),
        (Kind::Word, "hex") if input.ahead(1).kind == Kind::String => {
            input.bump();
            ExprKind::Hex(literal::hex_string(input))
        }
        (Kind::Word, _) => ExprKind::Name(take_name(input)),
        (_, "true" | "false") => ExprKind::Bool(take_name(input).text == "true"),
        (_, "this") => {
            input.bump();
            ExprKind::This
        }
        (_, "(") if input.text_ahead(1) != ")" => {
            let is_word = |distance| input.ahead(distance).kind == Kind::Word;
            if is_word(1) && is_word(2) && input.text_ahead(3) == "," {
                let names = input.ahead(1).span.to(input.ahead(2).span);
                let error =
                    ct_source::Diagnostic::error(names, "the parts of a tuple have no types");
                return Err(input
                    .fail(error.help("write `let (ok, data) = …;`, with `_` for a part to drop")));
            }
            let mut parts = argument_list(input)?;
            if parts.len() == 1 { parts.remove(0).kind } else { ExprKind::Tuple(parts) }
        }
        (_, "[") => ExprKind::Array(list(input, ["[", "]"], expression)?),
        (_, "new") => {
            input.bump();
            let ty = Box::new(type_expr(input)?);
            ExprKind::New(ty, if at_arguments(input) { Some(arguments(input)?) } else { None })
        }
        _ => return Err(unexpected(input, "an expression")),
    };
    Ok(Expr { kind, span: span_from(input, start) })
}
