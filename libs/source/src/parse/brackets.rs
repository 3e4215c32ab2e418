//! Brackets, and the limit on nesting that keeps every walk over a tree within the native stack.

use winnow::prelude::*;

use super::cursor::{Cursor, Failure, Input, Parsed, REPORTED};
use super::terminals::{expect, token};
use crate::text::code;
use crate::{Diagnostic, Span, limits};

/// Runs `parser` one level deeper. Past [`limits::NESTING`] the rest of the input is given up.
#[inline]
pub fn nested<'a, 'b, T>(
    input: &mut Input<'a, 'b>,
    parser: impl FnOnce(&mut Input<'a, 'b>) -> Parsed<T>,
) -> Parsed<T> {
    check_depth(input)?;
    input.state.depth += 1;
    let result = parser(input);
    input.state.depth -= 1;
    result
}

#[inline]
fn check_depth(input: &mut Input) -> Parsed<()> {
    if input.state.depth < limits::NESTING { Ok(()) } else { Err(too_deep(input)) }
}

fn too_deep(input: &mut Input) -> Failure {
    let message = format!("this is nested more than {} levels deep", limits::NESTING);
    let help = "make it flatter, as by moving an inner part out and giving it a name";
    input.report(Diagnostic::error(input.next().span, message).help(help));
    input.finish();
    input.state.last_error_token = Some(input.next());
    REPORTED
}

/// `open`, what `parser` takes, and `close`, as one level of nesting.
#[inline(always)]
pub fn bracketed<'a, 'b, T>(
    input: &mut Input<'a, 'b>,
    [open, close]: [&'static str; 2],
    parser: impl FnOnce(&mut Input<'a, 'b>) -> Parsed<T>,
) -> Parsed<T> {
    check_depth(input)?;
    let opening = expect(open).parse_next(input)?;
    let inner = nested(input, parser)?;
    if input.eat(close) { Ok(inner) } else { Err(unclosed(input, opening, close)) }
}

/// Reports that `close` is missing for the bracket at `opening`.
pub fn unclosed(input: &mut Input, opening: Span, close: &str) -> Failure {
    input.fail(input.expected(&code(close)).related(opening, "to close this"))
}

/// list = '(' (item (',' item)*)? ')'
pub fn parenthesised_list<'a, 'b, T>(
    input: &mut Input<'a, 'b>,
    mut item: impl Parser<Input<'a, 'b>, T, Failure>,
) -> Parsed<Vec<T>> {
    bracketed(input, ["(", ")"], |input| {
        if input.at(")") {
            return Ok(Vec::new());
        }
        winnow::combinator::separated(1.., item.by_ref(), token(",")).parse_next(input)
    })
}
