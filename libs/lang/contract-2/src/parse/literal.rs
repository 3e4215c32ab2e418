//! Numbers and strings.

use ct_source::lex::Kind;
use ct_source::parse::{Cursor, Input, Parsed};
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Span};
use dashu_int::{IBig, UBig};

use super::unexpected;
use crate::ast::Number;

pub(crate) const UNITS: [(&str, u64); 8] = [
    ("wei", 1),
    ("gwei", 1_000_000_000),
    ("ether", 1_000_000_000_000_000_000),
    ("seconds", 1),
    ("minutes", 60),
    ("hours", 3_600),
    ("days", 86_400),
    ("weeks", 604_800),
];

/// The most digits of a number, and its greatest exponent. No type needs a tenth of this.
const MOST_DIGITS: usize = 1_000;

/// number = ('0x' hex+ | digit+ ('.' digit+)? ('e' digit+)?) unit?, where `_` may part the digits
///
/// A bad number is reported and read as 0, since the parse can go on.
pub(super) fn number(input: &mut Input) -> Number {
    let written = input.text();
    let start = input.bump().span;
    let unit = UNITS.iter().find(|(unit, _)| input.eat(unit)).map(|(_, factor)| *factor);
    if unit.is_none()
        && input.next().kind == Kind::Word
        && input.ahead(1).kind == Kind::Symbol
        && !input.at_new_line()
    {
        unknown_unit(input);
    }
    let digits = written.replace('_', "");
    let hex_digits = digits.strip_prefix("0x");
    let value = match hex_digits {
        _ if digits.len() > MOST_DIGITS => Err("is too long"),
        Some(hex) => integer(hex, 16).map(|value| value * unit.unwrap_or(1)),
        None => decimal(&digits, unit.unwrap_or(1)),
    };
    let value = value.unwrap_or_else(|why| {
        let span = start.to(input.previous());
        input.report(Diagnostic::error(span, format!("{} {why}", code(input.file().slice(span)))));
        UBig::ZERO
    });
    let whole_bytes = hex_digits.filter(|hex| hex.len() % 2 == 0 && unit.is_none());
    Number { value: IBig::from(value), hex_bytes: whole_bytes.map(|hex| hex.len() / 2) }
}

fn unknown_unit(input: &mut Input) {
    let word = input.text();
    let units = UNITS.map(|(unit, _)| unit);
    let error = Diagnostic::error(input.bump().span, format!("there is no unit {}", code(word)));
    let help = format!("the units are {}", joined(units.map(code)));
    input.report(error.help(help).suggest(word, units));
}

fn decimal(text: &str, unit: u64) -> Result<UBig, &'static str> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent = usize::try_from(integer(exponent, 10)?).unwrap_or(usize::MAX);
    if exponent > MOST_DIGITS {
        return Err("is too large");
    }
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let ten = UBig::from(10_u8);
    let scaled = integer(&format!("{whole}{fraction}"), 10)? * ten.pow(exponent) * unit;
    let divisor = ten.pow(fraction.len());
    if !(&scaled % &divisor).is_zero() {
        return Err("is not a whole number, and there are no fractions");
    }
    Ok(scaled / divisor)
}

fn integer(digits: &str, radix: u32) -> Result<UBig, &'static str> {
    UBig::from_str_radix(digits, radix).map_err(|_| "is not a number")
}

/// string = '"' (character | '\' ('n' | 'r' | 't' | '"' | '\' | 'x' hex hex))* '"'
pub(super) fn string(input: &mut Input) -> Vec<u8> {
    let token = input.bump().span;
    let file = input.file();
    let range = file.range(token);
    let closing_quote = range.end - 1;
    let mut rest = &file.text()[range.start + 1..closing_quote];
    if file.is_lossy() && rest.contains(char::REPLACEMENT_CHARACTER) {
        input.report(
            Diagnostic::error(token, "these bytes are not valid UTF-8")
                .help("save the file as UTF-8"),
        );
    }
    let mut bytes = Vec::new();
    while let Some((plain, escaped)) = rest.split_once('\\') {
        bytes.extend(plain.as_bytes());
        let (byte, length) = escape(escaped);
        let backslash = closing_quote - escaped.len() - 1;
        match byte {
            Some(byte) => bytes.push(byte),
            None => unknown_escape(input, file.span(backslash..backslash + 1 + length)),
        }
        rest = &escaped[length..];
    }
    bytes.extend(rest.as_bytes());
    bytes
}

/// The byte that the text after a backslash stands for, and how much of the text that takes.
fn escape(text: &str) -> (Option<u8>, usize) {
    let letter = text.chars().next().expect("the lexer has seen a character after the backslash");
    match letter {
        'n' => (Some(b'\n'), 1),
        'r' => (Some(b'\r'), 1),
        't' => (Some(b'\t'), 1),
        '"' | '\\' => (Some(letter as u8), 1),
        'x' if let Some(Ok(byte)) = text.get(1..3).map(hex::decode) => (Some(byte[0]), 3),
        _ => (None, letter.len_utf8()),
    }
}

fn unknown_escape(input: &mut Input, span: Span) {
    let message = format!("unknown escape {}", code(input.file().slice(span)));
    let help = r#"the escapes are `\n`, `\r`, `\t`, `\"`, `\\`, and `\x` with two hex digits"#;
    input.report(Diagnostic::error(span, message).help(help));
}

/// A string that is a name or a path.
pub(super) fn text(input: &mut Input) -> Parsed<String> {
    if input.next().kind != Kind::String {
        return Err(unexpected(input, "a string"));
    }
    Ok(String::from_utf8_lossy(&string(input)).into_owned())
}

/// hex = 'hex' '"' (hex hex)* '"', where `_` may part the digits
pub(super) fn hex_string(input: &mut Input) -> Vec<u8> {
    let digits = input.text().trim_matches('"').replace('_', "");
    let span = input.bump().span;
    hex::decode(digits).unwrap_or_else(|_| {
        let help = "each byte is two hex digits, with no `0x`, as in `hex\"00ff\"`";
        input.report(Diagnostic::error(span, "these are not bytes in hex").help(help));
        Vec::new()
    })
}
