//! The grammar of variables, constants and functions.

use ct_source::lex::Kind;
use ct_source::parse::{
    self, Cursor, Input, Name, Parsed, REPORTED, blank_lines, bracketed, expect, name,
};
use winnow::prelude::*;

use super::expression::{expression, hex_or_expression};
use super::tokens::DEFINE;
use super::{at_end_of_statement, block, hints, next_after_lines};
use crate::ast::*;

/// The names of types are not reserved, so it takes the name of the variable to tell.
pub(super) fn at_variable(input: &Input) -> bool {
    if input.text_ahead(1) == ":=" {
        return true;
    }
    let is_type = Type::named(input.text()).is_some();
    let is_name = |distance| match input.ahead(distance).kind {
        Kind::Keyword => is_type,
        kind => kind == Kind::Word,
    };
    let has_brackets = |close| input.text_ahead(1) == "[" && input.text_ahead(close) == "]";
    // Without the `=`, this may be a product.
    let is_pointer = is_type && input.text_ahead(1) == "*" && input.text_ahead(3) == "=";
    input.next().kind == Kind::Word
        && (is_name(1)
            || has_brackets(2) && is_name(3)
            || has_brackets(3) && is_name(4)
            || is_pointer)
}

/// variable = name ':=' expression | type name ('=' expression)?
///          | type '[' length ']' name ('=' list)?
pub(super) fn variable<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    if input.text_ahead(1) == ":=" {
        let name = name("the variable's name").parse_next(input)?;
        input.bump();
        let declaration = Declaration { name, ty: Type::VAR, length: None, span: name.span };
        let value = Initialiser::Value(expression(input)?);
        return Ok(Statement::Declare(declaration.into(), Some(value)));
    }
    let declaration = declaration(input)?;
    let initialiser = match &declaration.length {
        _ if !input.eat("=") => None,
        Some(_) => Some(list(input)?),
        None => Some(Initialiser::Value(expression(input)?)),
    };
    Ok(Statement::Declare(declaration.into(), initialiser))
}

/// declaration = type ('[' length ']')? name
fn declaration<'a>(input: &mut Input<'a, '_>) -> Parsed<Declaration<'a>> {
    let written = name("a type").parse_next(input)?;
    let Some(ty) = Type::named(written.text) else {
        input.report(hints::unknown_type(written));
        return Err(REPORTED);
    };
    if input.at("*") {
        return Err(input.fail(hints::pointer(input.next().span)));
    }
    let length = if input.at("[") { Some(bracketed(input, ["[", "]"], length)?) } else { None };
    let name = name("the variable's name").parse_next(input)?;
    Ok(Declaration { name, ty, length, span: written.span.to(name.span) })
}

/// length = number | name
fn length<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let span = input.next().span;
    let text = input.text();
    let kind = match input.next().kind {
        Kind::Number => ExpressionKind::Literal(parse::word(input)?, text),
        Kind::Word => ExpressionKind::Name(Name { text, span: input.bump().span }),
        _ => {
            return Err(input.fail(input.expected("a number").help("an array has a fixed length")));
        }
    };
    Ok(Expression { kind, span })
}

/// list = '{' (expression ','?)* '}', on any number of lines
fn list<'a>(input: &mut Input<'a, '_>) -> Parsed<Initialiser<'a>> {
    if !next_after_lines(input, "{") {
        let help = "an array takes a list, as in `var[3] a = { 7, 8 }`";
        return Err(input.fail(input.expected("`{`").help(help)));
    }
    let opening = input.next().span;
    let elements = bracketed(input, ["{", "}"], |input| {
        let mut elements = Vec::new();
        loop {
            blank_lines(input);
            if input.at("}") || input.at_end() {
                return Ok(elements);
            }
            match expression(input) {
                Ok(element) => elements.push(element),
                // Left in place, the `}` would be taken for the end of the enclosing block.
                Err(_) => parse::skip_until(input, |_| false),
            }
            input.eat(",");
        }
    })?;
    Ok(Initialiser::List(elements, opening.to(input.previous())))
}

/// constant = '#define' name expression | 'const' name '=' expression
pub(super) fn constant<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    let is_define = input.at(DEFINE);
    let start = input.bump().span;
    let name = name("the constant's name").parse_next(input)?;
    if !is_define {
        expect("=").parse_next(input)?;
    } else if let Some(error) = hints::misshapen_define(input) {
        return Err(input.fail(error));
    }
    let value = hex_or_expression(input)?;
    Ok(Statement::Constant(Constant { name, span: start.to(value.span), value }.into()))
}

/// function = 'func' name '(' (parameter ','?)* ')' type? block
pub(super) fn function<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    let start = input.bump().span;
    let name = name("the function's name").parse_next(input)?;
    let params = bracketed(input, ["(", ")"], |input| {
        let mut params = Vec::new();
        while !input.at(")") && !input.at("{") && !at_end_of_statement(input) {
            params.push(parameter(input)?);
            input.eat(",");
        }
        Ok(params)
    })?;
    let result = Type::named(input.text());
    if result.is_some() {
        input.bump();
    }
    if input.at("*") {
        return Err(input.fail(hints::pointer(input.next().span)));
    }
    let body = block(input)?;
    let span = start.to(body.closing);
    Ok(Statement::Function(Function { name, params, result, body, span }.into()))
}

/// parameter = type name
fn parameter<'a>(input: &mut Input<'a, '_>) -> Parsed<Declaration<'a>> {
    if input.next().kind == Kind::Word && matches!(input.text_ahead(1), "," | ")") {
        return Err(input.fail(hints::untyped_parameter(input)));
    }
    let parameter = declaration(input)?;
    if parameter.length.is_some() {
        input.report(hints::array_parameter(parameter.span));
    }
    Ok(parameter)
}
