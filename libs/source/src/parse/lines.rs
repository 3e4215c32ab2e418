//! Helpers for texts in which a line break is a token, such as assembly.

use super::cursor::{Cursor, Input, Parsed};
use crate::lex::Kind;
use crate::{Diagnostic, Span};

/// The error for assembly that lacks its last line, as when the tool that wrote it failed.
pub fn cut_short(end: Span) -> Diagnostic {
    Diagnostic::error(end, "the assembly stops before its `.end`")
        .help("it may have been cut short; if it is whole, add `.end` as its last line")
}

/// Skips line breaks.
#[inline]
pub fn blank_lines(input: &mut Input) {
    while !input.input.is_empty() && input.next().kind == Kind::LineBreak {
        input.bump();
    }
}

#[inline]
pub fn at_end_of_line(input: &Input) -> bool {
    matches!(input.next().kind, Kind::LineBreak | Kind::End)
}

/// Skips what is left of this line, and the blank lines after it.
pub fn skip_line(input: &mut Input) {
    while !at_end_of_line(input) {
        input.bump();
    }
    blank_lines(input);
}

/// Checks that the line ends here.
#[inline]
pub fn end_of_line(input: &mut Input) -> Parsed<()> {
    if at_end_of_line(input) { Ok(()) } else { Err(input.unexpected("the end of the line")) }
}
