//! Parsers of one token: a given symbol or keyword, a name, or a string.

use winnow::error::{EmptyError, ErrMode};
use winnow::prelude::*;

use super::cursor::{Context, Cursor, Failure, Input, Parsed};
use crate::Span;
use crate::lex::{self, Kind, Token};
use crate::text::code;

/// A name as written.
#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// The token `text`, if it is next.
#[inline]
pub fn token<'a: 'b, 'b>(text: &'static str) -> impl Parser<Input<'a, 'b>, Span, Failure> {
    move |input: &mut Input| {
        if input.at(text) { Ok(input.bump().span) } else { Err(ErrMode::Backtrack(EmptyError)) }
    }
}

/// The token `text`, which must be next.
#[inline]
pub fn expect<'a: 'b, 'b>(text: &'static str) -> impl Parser<Input<'a, 'b>, Span, Failure> {
    move |input: &mut Input| {
        if input.at(text) { Ok(input.bump().span) } else { Err(input.unexpected(&code(text))) }
    }
}

/// A token of one kind, which must be next; `what` names it in the error.
#[inline]
pub fn expect_kind<'a: 'b, 'b>(
    kind: Kind,
    what: &'static str,
) -> impl Parser<Input<'a, 'b>, Name<'a>, Failure> {
    #[inline(always)]
    move |input: &mut Input<'a, 'b>| {
        if input.next().kind != kind {
            return Err(wrong_kind(input, kind, what));
        }
        let span = input.bump().span;
        Ok(Name { text: input.file().slice(span), span })
    }
}

fn wrong_kind(input: &mut Input, wanted: Kind, what: &str) -> Failure {
    if wanted == Kind::Word && input.next().kind == Kind::Keyword {
        return input.fail(input.expected(what).help("a keyword cannot be used as a name"));
    }
    input.unexpected(what)
}

/// A word that is no keyword.
#[inline]
pub fn name<'a: 'b, 'b>(what: &'static str) -> impl Parser<Input<'a, 'b>, Name<'a>, Failure> {
    expect_kind(Kind::Word, what)
}

/// A string literal, with its escapes replaced.
pub fn string(input: &mut Input) -> Parsed<String> {
    let span = expect_kind(Kind::String, "a string").parse_next(input)?.span;
    let Context { file, lexicon, diagnostics, .. } = &mut input.state;
    Ok(lex::string_value(span, file, lexicon.escapes, diagnostics))
}

/// A name written either as a word or as a string.
pub fn bare_or_quoted(input: &mut Input, what: &'static str) -> Parsed<(String, Span)> {
    let Token { kind, span } = input.next();
    let text = match kind {
        Kind::String => string(input)?,
        _ => name(what).parse_next(input)?.text.into(),
    };
    Ok((text, span))
}
