//! The grammar of expressions.

use ct_ir::{Junction, U256};
use ct_source::Diagnostic;
use ct_source::lex::Kind;
use ct_source::parse::{self, Cursor, Input, Name, Operators, Parsed, bracketed, expect, name};
use ct_source::text::count;
use winnow::prelude::*;

use super::hints;
use crate::ast::*;

/// expression = conjunction ('||' conjunction)*
pub(super) fn expression<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    run(input, &["||"], conjunction, |operands| ExpressionKind::Junction(Junction::Any, operands))
}

/// conjunction = chain ('&&' chain)*, where chain = power (operator power)*
fn conjunction<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let chain = |input: &mut Input<'a, '_>| parse::climb::<Grammar>(input, 0);
    run(input, &["&&"], chain, |operands| ExpressionKind::Junction(Junction::All, operands))
}

/// One operand, or several with any of `signs` between them.
fn run<'a>(
    input: &mut Input<'a, '_>,
    signs: &[&str],
    operand: fn(&mut Input<'a, '_>) -> Parsed<Expression<'a>>,
    join: fn(Vec<Expression<'a>>) -> ExpressionKind<'a>,
) -> Parsed<Expression<'a>> {
    let first = operand(input)?;
    if !signs.contains(&input.text()) {
        return Ok(first);
    }
    let (start, mut operands) = (first.span, vec![first]);
    while signs.iter().any(|sign| input.eat(sign)) {
        operands.push(operand(input)?);
    }
    Ok(Expression { kind: join(operands), span: start.to(input.previous()) })
}

struct Grammar;

impl<'a> Operators<'a> for Grammar {
    type Operator = Operator;
    type Expression = Expression<'a>;

    fn operator(text: &str) -> Option<(Operator, u8)> {
        Operator::spelled(text).map(|operator| (operator, operator.precedence))
    }

    /// power = negation (('^' | '**') negation)*
    fn operand(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
        run(input, &["^", "**"], negation, ExpressionKind::Power)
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

/// primary = literal | '(' expression ')' | name index? | 'sizeof' '(' name ')' | member
///         | call | transact | create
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
        (_, "call") => call(input)?,
        (_, "transact") => transact(input)?,
        (_, "create") => create(input)?,
        (Kind::Word, "sizeof") if input.text_ahead(1) == "(" => {
            let variable = |input: &mut Input<'a, '_>| name("a variable").parse_next(input);
            ExpressionKind::SizeOf(arguments(input, &["variable"], variable)?)
        }
        (Kind::Word, _) if matches!(input.text_ahead(1), "(" | ".") => {
            return Err(input.fail(hints::unknown_function(input)));
        }
        (Kind::Word, _) => {
            let variable = Name { text, span: input.bump().span };
            ExpressionKind::Read(if input.at("[") {
                Place::Element(variable, index(input)?)
            } else {
                Place::Variable(variable)
            })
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

/// index = '[' expression ']'
fn index<'a>(input: &mut Input<'a, '_>) -> Parsed<Box<Expression<'a>>> {
    bracketed(input, ["[", "]"], expression).map(Box::new)
}

/// member = 'this' '.' (('store' | 'data') index | ('data' | 'dataLoad') '(' expression ')'
///        | method '(' ')')
fn member<'a>(input: &mut Input<'a, '_>) -> Parsed<ExpressionKind<'a>> {
    (expect("this"), expect(".")).parse_next(input)?;
    if input.next().kind != Kind::Word {
        return Err(input.unexpected("the name of a method"));
    }
    let has_index = input.text_ahead(1) == "[";
    match input.text().to_ascii_lowercase().as_str() {
        "store" => {
            input.bump();
            if !has_index {
                return Err(input.fail(input.expected("`[`").help("write `this.store[key]`")));
            }
            Ok(ExpressionKind::Read(Place::Storage(index(input)?)))
        }
        "data" if has_index => {
            input.bump();
            index(input).map(ExpressionKind::Data)
        }
        "data" | "dataload" => {
            Ok(ExpressionKind::Data(arguments(input, &["index"], expression)?.into()))
        }
        other => match Method::named(other) {
            Some(method) => arguments(input, &[], |_| Ok(ExpressionKind::Method(method))),
            None => Err(input.fail(hints::unknown_method(input))),
        },
    }
}

/// call = 'call' '(' expression ',' expression ',' expression ',' buffer ',' buffer ')'
fn call<'a>(input: &mut Input<'a, '_>) -> Parsed<ExpressionKind<'a>> {
    arguments(input, &["address", "value", "gas", "input", "output"], |input| {
        let (to, value) = (expression(input)?, after_comma(input, expression)?);
        let gas = Some(after_comma(input, expression)?);
        let (sent, output) = (after_comma(input, buffer)?, after_comma(input, buffer)?);
        Ok(ExpressionKind::Call(Call { to, value, gas, input: sent, output }.into()))
    })
}

/// transact = 'transact' '(' expression ',' expression ',' buffer ')'
fn transact<'a>(input: &mut Input<'a, '_>) -> Parsed<ExpressionKind<'a>> {
    arguments(input, &["address", "value", "data"], |input| {
        let (to, value) = (expression(input)?, after_comma(input, expression)?);
        let sent = after_comma(input, buffer)?;
        Ok(ExpressionKind::Call(Call { to, value, gas: None, input: sent, output: None }.into()))
    })
}

/// create = 'create' '(' expression ',' script ')'
fn create<'a>(input: &mut Input<'a, '_>) -> Parsed<ExpressionKind<'a>> {
    arguments(input, &["value", "script"], |input| {
        Ok(ExpressionKind::Create(expression(input)?.into(), after_comma(input, script)?))
    })
}

/// script = hex | expression
fn script<'a>(input: &mut Input<'a, '_>) -> Parsed<Script<'a>> {
    let text = input.text();
    if let Some(digits) = text.strip_prefix("0x").or(text.strip_prefix("0X"))
        && !digits.is_empty()
        && input.text_ahead(1) == ")"
        && let Ok(bytes) = hex::decode("0".repeat(digits.len() % 2) + digits)
    {
        input.bump();
        return Ok(Script::Bytes(bytes));
    }
    Ok(Script::Value(expression(input)?.into()))
}

/// buffer = 'nil' | name
fn buffer<'a>(input: &mut Input<'a, '_>) -> Parsed<Option<Name<'a>>> {
    match expression(input)? {
        Expression { kind: ExpressionKind::Literal(_, "nil"), .. } => Ok(None),
        Expression { kind: ExpressionKind::Read(Place::Variable(name)), .. } => Ok(Some(name)),
        Expression { span, .. } => {
            let error =
                Diagnostic::error(span, "expected a whole variable, a whole array or `nil`");
            input.report(error.help("declare a variable for it, and name that here"));
            Ok(None)
        }
    }
}

fn after_comma<'a, 'b, T>(
    input: &mut Input<'a, 'b>,
    argument: fn(&mut Input<'a, 'b>) -> Parsed<T>,
) -> Parsed<T> {
    expect(",").parse_next(input)?;
    argument(input)
}

/// The name of a built-in function that has `params`, and then what `inner` takes, in parentheses.
pub(super) fn arguments<'a, 'b, T>(
    input: &mut Input<'a, 'b>,
    params: &[&str],
    inner: impl FnOnce(&mut Input<'a, 'b>) -> Parsed<T>,
) -> Parsed<T> {
    let owner = if input.file().slice(input.previous()) == "." { "this." } else { "" };
    let (callee, span) = (input.text(), input.bump().span);
    let usage = || format!("write `{owner}{callee}({})`", params.join(", "));
    if !input.at("(") {
        return Err(input.fail(input.expected("`(`").help(usage())));
    }
    match hints::argument_count(input) {
        Some(given) if given != params.len() => {
            let error = Diagnostic::wrong_argument_count(span, callee, params.len(), given);
            Err(input.fail(error.help(usage())))
        }
        _ => bracketed(input, ["(", ")"], inner),
    }
}
