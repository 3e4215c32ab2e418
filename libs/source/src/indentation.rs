//! Blocks that are laid out by indentation. How two margins compare is for the language to say.

use crate::parse::{Cursor, Input};
use crate::{Diagnostic, Span};

/// The blanks that a line starts with.
pub fn margin_of(line: &str) -> &str {
    &line[..line.len() - line.trim_start().len()]
}

/// The margin of the line that holds the next token.
pub fn margin<'a>(input: &Input<'a, '_>) -> &'a str {
    let file = input.file();
    margin_of(file.line(file.line_number(input.next().span)).unwrap_or_default())
}

/// Holds the lines of one block to the margin of its first.
pub struct Alignment<Margin> {
    first: Margin,
    start: Span,
    previous: Margin,
}

impl<Margin: Copy + Eq> Alignment<Margin> {
    /// For the block that starts at the next token, whose margin is `first`.
    pub fn new(input: &Input, first: Margin) -> Self {
        Self { first, start: input.next().span, previous: first }
    }

    /// Checks the next line, whose margin is `found`. Of several lines that stray alike, only the
    /// first is reported. `error` is given its place and the margin of the block.
    pub fn check(
        &mut self,
        input: &mut Input,
        found: Margin,
        error: impl FnOnce(Span, Margin) -> Diagnostic,
    ) {
        if found != self.first && found != self.previous {
            let error = error(input.next().span, self.first);
            input.fail(error.related(self.start, "the block starts here"));
        }
        self.previous = found;
    }
}
