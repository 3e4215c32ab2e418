//! What the parser does about a broken statement: guess what was meant, and find where it ends.

use ct_source::lex::{Kind, Token};
use ct_source::parse::{self, Cursor, Input, blank_lines, skip_until};
use ct_source::text::{code, nearest};
use ct_source::{Diagnostic, Span, limits};
use winnow::prelude::*;

pub(super) const CONTINUATION: &str = "to continue on the next line, end this one with `\\`";

/// The error for a statement that starts with `first` and goes on where its line should end.
pub(super) fn overlong_statement(input: &Input, first: Token) -> Diagnostic {
    let (error, word) = (input.expected("the end of the line"), input.file().slice(first.span));
    let is_used_as_keyword = input.previous() == first.span || input.at("{");
    if first.kind != Kind::Word || !is_used_as_keyword {
        return error;
    }
    match nearest(word, super::LEXICON.keywords.iter().copied()) {
        Some(keyword) => error.help(format!("did you mean `{keyword}` for {}?", code(word))),
        None if input.next().kind == Kind::Word => {
            error.help("a declaration starts with `int`, `bool` or `array`")
        }
        None => error,
    }
}

/// The error for a block whose `}` is missing.
pub(super) fn unclosed_block(input: &Input, opening: Span) -> Diagnostic {
    let error = input.expected("`}`").related(opening, "to close this");
    let line = input.file().line(input.file().line_number(opening));
    let shown = line.filter(|line| line.len() <= limits::ECHOED_LINE_BYTES);
    match shown.and_then(|line| line.rsplit_once(';')) {
        Some((_, comment)) if comment.trim_end().ends_with('}') => {
            error.help("`;` starts a comment, so the `}` after it does not count")
        }
        _ => error,
    }
}

/// Skips to the end of the line or of the blocks that start on it, and likewise over each line
/// that seems to carry on from the one before.
pub(super) fn skip_statement(input: &mut Input) {
    loop {
        skip_until(input, parse::at_end_of_line);
        let is_unfinished = matches!(input.file().slice(input.previous()), "," | "(" | "else")
            || super::expression::is_operator(input.file().slice(input.previous()));
        let end = input.checkpoint();
        blank_lines(input);
        let starts_statement = matches!(input.next().kind, Kind::Word | Kind::Keyword);
        if input.at("}")
            || input.at_end()
            || starts_statement && !is_unfinished && !input.at("else")
        {
            return input.reset(&end);
        }
    }
}
