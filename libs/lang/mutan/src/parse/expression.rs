//! The grammar of expressions.

use ct_ir::{Junction, U256};
use ct_source::Diagnostic;
use ct_source::lex::Kind;
use ct_source::parse::{self, Cursor, Input, Name, Operators, Parsed, bracketed, expect};
use ct_source::text::count;
use winnow::prelude::*;

use super::{block, hints};
use crate::ast::*;
use crate::builtins::{Meaning, OBJECTS};

type Rule<'a> = fn(&mut Input<'a, '_>) -> Parsed<Expression<'a>>;

/// output = code | expression
pub(super) fn output<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    if at_code(input) { code(input) } else { expression(input) }
}

/// script = code | hex | expression
fn script<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    if at_code(input) { code(input) } else { hex_or_expression(input) }
}

/// The `{` must be on the same line. On the next, it opens a bare block after a variable's name.
fn at_code(input: &Input) -> bool {
    matches!(input.text(), "compile" | "lambda") && input.text_ahead(1) == "{"
}

/// code = ('compile' | 'lambda') block
fn code<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let span = input.bump().span;
    Ok(Expression { kind: ExpressionKind::Code(block(input)?), span })
}

/// A hex literal that stands alone may have any length.
pub(super) fn hex_or_expression<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let text = input.text();
    let is_alone = matches!(input.text_ahead(1), ")" | "," | ";" | "}" | "\n" | "");
    if let Some(digits) = text.strip_prefix("0x").or(text.strip_prefix("0X"))
        && !digits.is_empty()
        && is_alone
        && let Ok(bytes) = hex::decode("0".repeat(digits.len() % 2) + digits)
    {
        return Ok(Expression { kind: ExpressionKind::Hex(bytes, text), span: input.bump().span });
    }
    expression(input)
}

/// expression = conjunction ('||' conjunction)*
pub(super) fn expression<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    junction(input, Junction::Any, "||", conjunction)
}

/// conjunction = chain ('&&' chain)*, where chain = power (operator power)*
fn conjunction<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    junction(input, Junction::All, "&&", |input| parse::climb::<Grammar>(input, 0))
}

/// One operand, or several with `sign` between them.
fn junction<'a>(
    input: &mut Input<'a, '_>,
    junction: Junction,
    sign: &str,
    operand: Rule<'a>,
) -> Parsed<Expression<'a>> {
    let first = operand(input)?;
    if !input.at(sign) {
        return Ok(first);
    }
    let start = first.span;
    let mut operands = vec![first];
    while input.eat(sign) {
        operands.push(operand(input)?);
    }
    let kind = ExpressionKind::Junction(junction, operands);
    Ok(Expression { kind, span: start.to(input.previous()) })
}

/// power = negation (('^' | '**') negation)*
fn power<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let first = negation(input)?;
    if !matches!(input.text(), "^" | "**") {
        return Ok(first);
    }
    let start = first.span;
    let mut operands = vec![first];
    let mut first_caret = None;
    while matches!(input.text(), "^" | "**") {
        if input.at("^") {
            first_caret.get_or_insert(input.next().span);
        }
        input.bump();
        operands.push(negation(input)?);
    }
    let kind = ExpressionKind::Power(operands, first_caret);
    Ok(Expression { kind, span: start.to(input.previous()) })
}

struct Grammar;

impl<'a> Operators<'a> for Grammar {
    type Operator = Operator;
    type Expression = Expression<'a>;

    fn operator(text: &str) -> Option<(Operator, u8)> {
        Operator::spelled(text).map(|operator| (operator, operator.precedence))
    }

    fn operand(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
        power(input)
    }

    fn chain(first: Expression<'a>, links: Vec<Link<'a>>) -> Expression<'a> {
        let span = links.last().map_or(first.span, |last| first.span.to(last.operand.span));
        Expression { kind: ExpressionKind::Chain(first.into(), links), span }
    }
}

/// negation = '!'* primary
fn negation<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let start = input.next().span;
    let signs = std::iter::from_fn(|| input.eat("!").then_some(())).count();
    let operand = primary(input)?;
    if signs == 0 {
        return Ok(operand);
    }
    Ok(Expression {
        span: start.to(operand.span),
        kind: ExpressionKind::Not(signs, operand.into()),
    })
}

/// primary = literal | '(' expression ')' | member | call | name index?
fn primary<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let (start, text) = (input.next().span, input.text());
    let kind = match (input.next().kind, text) {
        (Kind::Number, _) => ExpressionKind::Literal(parse::word(input)?, text),
        (Kind::String, _) => ExpressionKind::Literal(string(input)?, text),
        (_, "true" | "false" | "nil") => {
            input.bump();
            ExpressionKind::Literal(U256::from(text == "true"), text)
        }
        (_, "(") => bracketed(input, ["(", ")"], expression)?.kind,
        (_, "this") => member(input)?,
        (Kind::Word, _) if input.text_ahead(1) == "." => member(input)?,
        (_, "call" | "transact" | "create") => call(input)?,
        (Kind::Word, _) if input.text_ahead(1) == "(" => call(input)?,
        (Kind::Word, _) => {
            input.bump();
            let name = ExpressionKind::Name(Name { text, span: start });
            indexed(input, Expression { kind: name, span: start })?
        }
        _ => return Err(input.fail(hints::missing_operand(input))),
    };
    Ok(Expression { kind, span: start.to(input.previous()) })
}

/// The big-endian number that a string spells.
fn string(input: &mut Input) -> Parsed<U256> {
    let text = parse::string(input)?;
    if text.len() as u64 <= WORD_BYTES {
        return Ok(U256::from_be_slice(text.as_bytes()));
    }
    let message = format!("this string takes {}", count(text.len(), "byte"));
    let help = format!("a string must fit a word, which has {WORD_BYTES}");
    input.report(Diagnostic::error(input.previous(), message).help(help));
    Ok(U256::ZERO)
}

/// `base`, with the index that follows it, if one does. index = '[' expression ']'
fn indexed<'a>(input: &mut Input<'a, '_>, base: Expression<'a>) -> Parsed<ExpressionKind<'a>> {
    if !input.at("[") {
        return Ok(base.kind);
    }
    let index = bracketed(input, ["[", "]"], expression)?;
    Ok(ExpressionKind::Index(base.into(), index.into()))
}

/// member = object '.' name (index | arguments)?
fn member<'a>(input: &mut Input<'a, '_>) -> Parsed<ExpressionKind<'a>> {
    let object = input.text();
    if !OBJECTS.contains(&object) {
        return Err(input.fail(hints::unknown_object(input)));
    }
    let start = input.bump().span;
    expect(".").parse_next(input)?;
    if input.next().kind != Kind::Word {
        return Err(input.unexpected("the name of a method"));
    }
    let Some(member) = Member::all_named(input.text()).find(|it| it.object == object) else {
        return Err(input.fail(hints::unknown_member(input, start)));
    };
    let name = input.bump().span;
    let base = Expression { kind: ExpressionKind::Member(member), span: start.to(name) };
    let usage = || format!("write `{}`", member.usage());

    let takes = match (member.meaning, input.text()) {
        (Meaning::Storage, "(") => return Err(input.fail(input.expected("`[`").help(usage()))),
        (Meaning::ContextValue(_), "(") => 0,
        (Meaning::Data, "(") => 1,
        (Meaning::Storage | Meaning::Data, _) if !member.is_data_load() => {
            return indexed(input, base);
        }
        // The later dialect's grammar lets the parentheses be left out.
        (Meaning::ContextValue(_), next) if member.is_later() && next != "[" => {
            return Ok(base.kind);
        }
        _ => return Err(input.fail(input.expected("`(`").help(usage()))),
    };
    let mut args = arguments(input, expression)?;
    if args.len() != takes {
        let error = Diagnostic::wrong_argument_count(name, member.name, takes, args.len());
        return Err(input.fail(error.help(usage())));
    }
    Ok(match args.pop() {
        Some(index) => ExpressionKind::Index(base.into(), index.into()),
        None => base.kind,
    })
}

/// call = name arguments
fn call<'a>(input: &mut Input<'a, '_>) -> Parsed<ExpressionKind<'a>> {
    let callee = Name { text: input.text(), span: input.bump().span };
    if !input.at("(") {
        return Err(input.fail(input.expected("`(`").help(hints::usage(callee.text))));
    }
    let second = if callee.text == "create" { script } else { expression };
    Ok(ExpressionKind::Call(callee, arguments(input, second)?))
}

/// arguments = '(' (expression ','?)* ')', where the second has a rule of its own
fn arguments<'a>(input: &mut Input<'a, '_>, second: Rule<'a>) -> Parsed<Vec<Expression<'a>>> {
    bracketed(input, ["(", ")"], |input| {
        let mut args = Vec::new();
        let mut has_more = !input.at(")");
        while has_more {
            args.push(if args.len() == 1 { second(input)? } else { expression(input)? });
            has_more = if input.eat(",") { !input.at(")") } else { at_operand(input) };
        }
        Ok(args)
    })
}

fn at_operand(input: &Input) -> bool {
    matches!(input.next().kind, Kind::Word | Kind::Keyword | Kind::Number | Kind::String)
        || matches!(input.text(), "(" | "!")
}
