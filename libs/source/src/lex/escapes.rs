//! The value of a string literal.

use winnow::combinator::opt;
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::token::{any, take_while};

use crate::text::{code, joined};
use crate::{Diagnostic, Diagnostics, SourceFile, Span};

/// The text that a string token stands for. `escapes` has the characters that may follow a
/// backslash.
pub(crate) fn string_value(
    token: Span,
    file: &SourceFile,
    escapes: &str,
    diagnostics: &mut Diagnostics,
) -> String {
    let range = file.range(token);
    let closing_quote = range.end - 1;
    let mut rest = &file.text()[range.start + 1..closing_quote];
    if file.is_lossy() && rest.contains(char::REPLACEMENT_CHARACTER) {
        diagnostics.push(not_utf8(token));
    }
    if memchr::memchr(b'\\', rest.as_bytes()).is_none() {
        return rest.into();
    }
    let mut value = String::with_capacity(rest.len());
    while let Some((plain, after_backslash)) = rest.split_once('\\') {
        value.push_str(plain);
        rest = after_backslash;
        let backslash = closing_quote - rest.len() - 1;
        match escape(&mut rest, escapes) {
            Ok(character) => value.push(character),
            Err(EmptyError) => {
                let span = file.span(backslash..closing_quote - rest.len());
                diagnostics.push(unknown_escape(file, span, escapes));
            }
        }
    }
    value + rest
}

/// escape = 'n' | 'r' | 't' | '"' | '\' | 'u{' hex '}', as far as they are `allowed`
fn escape(input: &mut &str, allowed: &str) -> Result<char, EmptyError> {
    match any.parse_next(input)? {
        letter if !allowed.contains(letter) => Err(EmptyError),
        'n' => Ok('\n'),
        'r' => Ok('\r'),
        't' => Ok('\t'),
        'u' => {
            let digits = take_while(1..=6, |c: char| c.is_ascii_hexdigit());
            let (_, digits, _) = opt(('{', digits, '}')).parse_next(input)?.ok_or(EmptyError)?;
            u32::from_str_radix(digits, 16).ok().and_then(char::from_u32).ok_or(EmptyError)
        }
        itself => Ok(itself),
    }
}

fn unknown_escape(file: &SourceFile, span: Span, escapes: &str) -> Diagnostic {
    let show = |letter| if letter == 'u' { "`\\u{HEX}`".into() } else { format!("`\\{letter}`") };
    let known = joined(escapes.chars().map(show));
    Diagnostic::error(span, format!("unknown escape {}", code(file.slice(span))))
        .help(format!("the escapes are {known}"))
}

pub(super) fn not_utf8(span: Span) -> Diagnostic {
    Diagnostic::error(span, "these bytes are not valid UTF-8").help("save the file as UTF-8")
}
