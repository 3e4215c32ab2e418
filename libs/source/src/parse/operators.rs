//! Binary operators, parsed by precedence climbing.
//!
//! The parser reads an operand, and then each operator that binds tightly enough. It reads the
//! right operand of an operator by recursion, accepting only operators that bind more tightly
//! still. The result is a flat chain, to be evaluated from left to right:
//!
//! ```text
//! a * b + c * d - e    is    a, [* b], [+ (c, [* d])], [- e]
//! ```
//!
//! Each recursive call raises the precedence, so the depth of the tree depends on the number of
//! precedence levels and not on the length of the expression.

use super::cursor::{Cursor, Input, Parsed};
use crate::text::code;
use crate::{Diagnostic, Span};

/// The left-associative binary operators of a language, and how to build its expressions.
pub trait Operators<'a> {
    type Operator;
    type Expression;

    /// The operator that a token is, and its precedence: higher binds tighter.
    fn operator(text: &str) -> Option<(Self::Operator, u8)>;

    fn operand(input: &mut Input<'a, '_>) -> Parsed<Self::Expression>;

    fn chain(
        first: Self::Expression,
        links: Vec<Link<Self::Operator, Self::Expression>>,
    ) -> Self::Expression;

    /// A chain of one link, which a language may be able to build without a list.
    fn pair(
        first: Self::Expression,
        link: Link<Self::Operator, Self::Expression>,
    ) -> Self::Expression {
        Self::chain(first, vec![link])
    }
}

/// One step of a chain: an operator applied to the result so far and to `operand`.
#[derive(Debug)]
pub struct Link<Operator, Expression> {
    pub operator: Operator,
    pub span: Span,
    pub operand: Expression,
}

/// Parses an expression whose operators have at least the precedence `lowest`.
#[inline(always)]
pub fn climb<'a, O: Operators<'a>>(input: &mut Input<'a, '_>, lowest: u8) -> Parsed<O::Expression> {
    let first = O::operand(input);
    if first.is_ok() && next_operator::<O>(input, lowest).is_some() {
        return rest_of_chain::<O>(input, first?, lowest);
    }
    first
}

/// The operator that is next, if it binds tightly enough.
#[inline(always)]
fn next_operator<'a, O: Operators<'a>>(
    input: &Input<'a, '_>,
    lowest: u8,
) -> Option<(O::Operator, u8)> {
    O::operator(input.text()).filter(|&(_, precedence)| precedence >= lowest)
}

/// Parses the operators and operands that follow `first`.
fn rest_of_chain<'a, O: Operators<'a>>(
    input: &mut Input<'a, '_>,
    first: O::Expression,
    lowest: u8,
) -> Parsed<O::Expression> {
    let mut links = Vec::new();
    let mut next = next_operator::<O>(input, lowest);
    while let Some((found, precedence)) = next {
        let span = input.bump().span;
        let operand = climb::<O>(input, precedence + 1)?;
        let link = Link { operator: found, span, operand };
        next = next_operator::<O>(input, lowest);
        if next.is_none() && links.is_empty() {
            return Ok(O::pair(first, link));
        }
        links.push(link);
    }
    Ok(O::chain(first, links))
}

/// The error for a missing operand, if the symbols there spell an operator of other languages.
/// `increment` shows how this language adds to a variable.
pub fn foreign_operator(input: &Input, increment: &str) -> Option<Diagnostic> {
    let mut taken = input.input.previous_tokens();
    let previous = taken.next()?.span;
    let before_previous = taken.next()?.span;
    let next = input.next().span;
    let after_next = input.ahead(1).span;
    // Such an operator is lexed as two tokens. The parser may have taken one, both or neither.
    for (left, right) in [(previous, next), (before_previous, previous), (next, after_next)] {
        if !left.touches(right) {
            continue;
        }
        let span = left.to(right);
        let written = input.file().slice(span);
        let error = Diagnostic::error(span, format!("there is no operator {}", code(written)));
        match written {
            "++" | "--" | "+=" | "-=" | "*=" | "/=" | "%=" => {
                return Some(
                    error.help(format!("write the assignment in full, as in `{increment}`")),
                );
            }
            "**" | "<<" | ">>" | "<>" | "===" | "!==" => return Some(error),
            _ => {}
        }
    }
    None
}
