//! Panic-mode recovery: after an error, tokens are skipped up to one where parsing can go on.

use super::cursor::{Cursor, Failure, Input, REPORTED};
use crate::Diagnostic;
use crate::lex::{Kind, Token};

/// Skips what is left of a broken construct: up to a token outside braces that `stops`, or the
/// `}` of the enclosing block.
pub fn skip_until<'a, 'b>(input: &mut Input<'a, 'b>, stops: impl Fn(&Input<'a, 'b>) -> bool) {
    let mut depth = 0_usize;
    while !input.input.is_empty() {
        if depth == 0 && (stops(input) || input.at("}")) {
            break;
        }
        match input.text() {
            "{" => depth += 1,
            "}" => depth -= 1,
            _ => {}
        }
        input.state.braces_may_be_mismatched |= hides_brace(input);
        input.bump();
    }
    input.state.braces_may_be_mismatched |= hides_brace(input);
    // Whatever is left open at the end of the file follows from the error just reported.
    if input.at_end() {
        input.state.last_error_token = Some(input.next());
    }
}

/// Whether an unclosed string at the next token, or a comment before it, has swallowed a brace.
fn hides_brace(input: &Input) -> bool {
    let Token { kind, span } = input.next();
    matches!(kind, Kind::Invalid | Kind::LineBreak)
        && input.file().slice(input.previous().after().to(span)).contains(['{', '}'])
}

/// Reports an error that a missing or surplus brace would explain. Later braces pair up wrongly
/// too, so only the first such error of a file is shown.
pub fn misplaced(input: &mut Input, error: Diagnostic) -> Failure {
    if input.state.braces_may_be_mismatched {
        return REPORTED;
    }
    input.state.braces_may_be_mismatched = true;
    input.fail(error)
}
