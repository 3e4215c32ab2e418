//! Number literals.

use ruint::aliases::U256;
use winnow::combinator::opt;
use winnow::prelude::*;

use super::cursor::{Cursor, Input, Parsed};
use super::terminals::{Name, expect_kind, token};
use crate::lex::Kind;
use crate::text::code;
use crate::{Diagnostic, Span};

/// An integer type that literals are read into.
pub trait Integer: TryFrom<i128> + std::fmt::Display + Default {
    const RANGE: (Self, Self);
}

macro_rules! integers {
    ($($type:ty),*) => { $(impl Integer for $type { const RANGE: (Self, Self) = (Self::MIN, Self::MAX); })* };
}
integers!(u8, u16, u32, i32, i64);

/// integer = '-'? digit+
///
/// A bad or over-large number is reported and read as 0, since the parse can go on.
pub fn integer<T: Integer>(input: &mut Input) -> Parsed<T> {
    let minus = opt(token("-")).parse_next(input)?;
    let digits = expect_kind(Kind::Number, "a number").parse_next(input)?;
    let span = minus.unwrap_or(digits.span).to(digits.span);
    if let Ok(magnitude) = digits.text.parse::<i128>() {
        let value = if minus.is_some() { -magnitude } else { magnitude };
        if let Ok(value) = T::try_from(value) {
            return Ok(value);
        }
    }
    let written = input.file().slice(span);
    input.report(bad_integer::<T>(written, digits.text, span));
    Ok(T::default())
}

/// The error for a number that is no `T`. `digits` is what is `written`, without its sign.
fn bad_integer<T: Integer>(written: &str, digits: &str, span: Span) -> Diagnostic {
    let written = code(written);
    if digits.bytes().all(|byte| byte.is_ascii_digit()) {
        let (least, most) = T::RANGE;
        Diagnostic::error(span, format!("{written} is out of range"))
            .help(format!("a number here goes from {least} to {most}"))
    } else if digits.contains('.') {
        Diagnostic::error(span, format!("{written} is not an integer"))
            .help("a number here has no fraction")
    } else {
        Diagnostic::error(span, format!("{written} is not a number"))
            .help("numbers are written in decimal digits, and names start with a letter")
    }
}

/// word = digit+ | '0x' hex+, of up to 256 bits
///
/// A bad or over-large number is reported and read as 0, since the parse can go on.
pub fn word(input: &mut Input) -> Parsed<U256> {
    let Name { text, span } = expect_kind(Kind::Number, "a number").parse_next(input)?;
    match word_value(text) {
        Ok(value) => Ok(value),
        Err(why) => {
            input.report(Diagnostic::error(span, format!("{} {why}", code(text))));
            Ok(U256::ZERO)
        }
    }
}

/// The value of a number in decimal or hex, or what is wrong with it.
pub fn word_value(text: &str) -> Result<U256, &'static str> {
    let (digits, radix) = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(hex_digits) => (hex_digits, 16),
        None => (text, 10),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Err("is not a number in decimal or hex");
    }
    U256::from_str_radix(digits, radix.into()).map_err(|_| "does not fit in 256 bits")
}
