//! Types and parameters.

use ct_source::Diagnostic;
use ct_source::lex::Kind;
use ct_source::parse::{self, Cursor, Input, Parsed, REPORTED};
use ct_source::text::code;

use super::expression::expression;
use super::{expect, list, name, span_from, unexpected};
use crate::ast::{BaseType, Param, TypeExpr};
use crate::solidity;

/// The lexer takes the `>>` that ends `Dict<A, Dict<B, C>>` as one token. This is set between its halves.
#[derive(Default)]
struct Angles {
    is_half_taken: bool,
}

pub(super) fn type_expr<'a>(input: &mut Input<'a, '_>) -> Parsed<TypeExpr<'a>> {
    let mut angles = Angles::default();
    let ty = type_within(input, &mut angles)?;
    if angles.is_half_taken {
        input.report(Diagnostic::error(input.previous(), "there is one `>` too many"));
        return Err(REPORTED);
    }
    Ok(ty)
}

/// result = type | '(' type (',' type)* ')'
pub(super) fn result<'a>(input: &mut Input<'a, '_>) -> Parsed<Vec<TypeExpr<'a>>> {
    if input.at("(") && input.text_ahead(1) == ")" {
        return Err(
            input.fail(input.expected("a type").help("a function without a result has no `->`"))
        );
    }
    if input.at("(") { list(input, ["(", ")"], type_expr) } else { Ok(vec![type_expr(input)?]) }
}

/// type = (name ('.' name)? | 'Dict' '<' type ',' type '>') ('[' expression? ']')*
fn type_within<'a>(input: &mut Input<'a, '_>, angles: &mut Angles) -> Parsed<TypeExpr<'a>> {
    if input.at("mapping") {
        return Err(unexpected(input, "a type"));
    }
    let first = name(input, "a type")?;
    let base = if first.text == "Dict" {
        parse::nested(input, |input| dict(input, angles))?
    } else if input.eat(".") {
        BaseType::Named(Some(first), name(input, "a type")?)
    } else {
        BaseType::Named(None, first)
    };
    let mut dimensions = Vec::new();
    while !angles.is_half_taken && input.eat("[") {
        let length = if input.at("]") { None } else { Some(parse::nested(input, expression)?) };
        expect(input, "]")?;
        dimensions.push(length);
    }
    Ok(TypeExpr { base, dimensions, span: span_from(input, first.span) })
}

fn dict<'a>(input: &mut Input<'a, '_>, angles: &mut Angles) -> Parsed<BaseType<'a>> {
    expect(input, "<")?;
    let key = type_expr(input)?;
    expect(input, ",")?;
    let entry = type_within(input, angles)?;
    if angles.is_half_taken {
        angles.is_half_taken = false;
    } else if input.eat(">>") {
        angles.is_half_taken = true;
    } else {
        expect(input, ">")?;
    }
    Ok(BaseType::Dict(Box::new([key, entry])))
}

/// params = '(' (param (',' param)* ','?)? ')'
pub(super) fn params<'a>(input: &mut Input<'a, '_>) -> Parsed<Vec<Param<'a>>> {
    list(input, ["(", ")"], param)
}

/// param = 'indexed'? name ':' type
pub(super) fn param<'a>(input: &mut Input<'a, '_>) -> Parsed<Param<'a>> {
    let is_indexed = input.at("indexed") && input.text_ahead(1) != ":";
    let indexed = is_indexed.then(|| input.bump().span);
    refuse_type_first(input, "")?;
    let name = name(input, "a name")?;
    expect(input, ":")?;
    Ok(Param { name, ty: type_expr(input)?, indexed })
}

/// Reports a declaration in the order of C and Solidity, such as `uint256 total`. What we write starts
/// with `prefix`.
pub(super) fn refuse_type_first(input: &mut Input, prefix: &str) -> Parsed<()> {
    let is_word = |distance| input.ahead(distance).kind == Kind::Word;
    let is_array = input.text_ahead(1) == "[" && input.text_ahead(2) == "]";
    let mut position = if is_array { 3 } else { 1 };
    let is_modifier = |word| matches!(word, "public" | "indexed") || solidity::has_hint(word);
    while is_modifier(input.text_ahead(position))
        && matches!(input.ahead(position + 1).kind, Kind::Word | Kind::Keyword)
    {
        position += 1;
    }
    let has_own_hint =
        solidity::has_hint(input.text()) && solidity::integer_type(input.text()).is_none();
    if !is_word(0) || !is_word(position) || has_own_hint {
        return Ok(());
    }
    let ty = solidity::integer_type(input.text()).unwrap_or(input.text().into());
    let modifiers: Vec<&str> = (1..position).map(|distance| input.text_ahead(distance)).collect();
    let prefix = solidity::words_before_name(&modifiers).unwrap_or(prefix.into());
    let ours =
        format!("{prefix}{}: {ty}{}", input.text_ahead(position), if is_array { "[]" } else { "" });
    let span = input.next().span.to(input.ahead(position).span);
    let mut error = Diagnostic::error(span, "the name comes first, and then its type");
    error = error.help(format!("write {}", code(&ours)));
    if !prefix.is_empty() && modifiers.contains(&"storage") {
        error = solidity::with_hint(error, "storage", span);
    }
    if position == if is_array { 3 } else { 1 } {
        error = error.fix(span, ours);
    }
    Err(input.fail(error))
}
