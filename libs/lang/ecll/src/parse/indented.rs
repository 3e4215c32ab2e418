//! The syntax of lines and indentation. Indentation is compared as text, so a tab needs no width.

use ct_source::indentation::{self, Alignment};
use ct_source::lex::{Kind, Token};
use ct_source::parse::{
    Cursor, Input, Parsed, at_end_of_line, blank_lines, end_of_line, nested, skip_line,
};
use ct_source::{Diagnostic, SourceFile};

use super::statement::{Layout, simple, statement};
use crate::ast::Block;

/// Drops the line breaks between brackets. One that is never closed leaves its lines apart.
pub(super) fn join_bracketed_lines(tokens: &mut Vec<Token>, file: &SourceFile) {
    let (mut openings, mut breaks) = (Vec::new(), Vec::new());
    for (at, token) in tokens.iter().enumerate() {
        match file.slice(token.span) {
            "(" | "[" => openings.push(breaks.len()),
            ")" | "]" => breaks.truncate(openings.pop().unwrap_or(breaks.len())),
            // No bracket holds these, so those that are open have been left so by mistake.
            ":" | "=" => openings.clear(),
            "\n" => breaks.push(at),
            _ => {}
        }
    }
    let kept = |(at, token): (usize, &Token)| {
        (token.kind != Kind::LineBreak || breaks.binary_search(&at).is_ok()).then_some(*token)
    };
    *tokens = tokens.iter().enumerate().filter_map(kept).collect();
}

/// program = lines. The whole of it may be indented.
pub(super) fn program<'a>(input: &mut Input<'a, '_>) -> Block<'a> {
    blank_lines(input);
    lines(input, None)
}

/// lines = statement*, all indented like the first, and further than `outer`
fn lines<'a>(input: &mut Input<'a, '_>, outer: Option<Margin>) -> Block<'a> {
    let (mut alignment, mut body) = (Alignment::new(input, Margin::of(input)), Vec::new());
    while !input.at_end() {
        let margin = Margin::of(input);
        if outer.is_some_and(|outer| outer.0.starts_with(margin.0)) {
            break;
        }
        alignment.check(input, margin, |span, Margin(own)| {
            let help = if margin.0.contains('\t') == own.contains('\t') || own.is_empty() {
                "line it up with its block; only `if`, `elif`, `else` and `while` start a new one"
            } else {
                "one of the two has tabs where the other has spaces"
            };
            Diagnostic::error(span, "this line is not indented like its block").help(help)
        });
        if at_end_marker(input) {
            let error = Diagnostic::error(input.next().span, "this `end` closes no block");
            input
                .fail(error.help("it goes right after a block, level with the line that opens it"));
            skip_line(input);
            continue;
        }
        match statement(input, margin) {
            Ok(statement) => body.push(statement),
            Err(_) => skip_statement(input, margin),
        }
    }
    body
}

/// Skips the rest of a line, and the lines that belong to it.
fn skip_statement(input: &mut Input, margin: Margin) {
    loop {
        skip_line(input);
        let found = Margin::of(input);
        let continues =
            found == margin && (matches!(input.text(), "elif" | "else") || at_end_marker(input));
        if input.at_end() || !(continues || found.is_within(margin)) {
            return;
        }
    }
}

/// Whether the next line is just `end`. With anything more on its line, `end` is a name.
fn at_end_marker(input: &Input) -> bool {
    input.at("end") && matches!(input.ahead(1).kind, Kind::LineBreak | Kind::End)
}

/// The blanks at the start of a line.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Margin<'a>(&'a str);

impl<'a> Margin<'a> {
    /// Of the line of the next token.
    fn of(input: &Input<'a, '_>) -> Self {
        Self(indentation::margin(input).trim_start_matches('\x0c'))
    }

    fn is_within(self, outer: Margin) -> bool {
        self.0.len() > outer.0.len() && self.0.starts_with(outer.0)
    }

    /// block = ':' (simple end | '\n' lines)
    fn block<'s>(self, input: &mut Input<'s, '_>) -> Parsed<Block<'s>> {
        if !input.eat(":") {
            let error = input.expected("`:`");
            let is_missing = at_end_of_line(input);
            return Err(input.fail(if is_missing {
                error.fix(input.previous().after(), ":")
            } else {
                error
            }));
        }
        if !at_end_of_line(input) {
            let only = simple(input)?;
            return self.end(input).map(|()| vec![only]);
        }
        let colon = input.previous();
        blank_lines(input);
        let found = Margin::of(input);
        if input.at_end() || !found.is_within(self) {
            let help = if input.at_end() || self.0.starts_with(found.0) {
                "indent the statements that belong to it"
            } else {
                "the next line has tabs where this one has spaces, or the other way round"
            };
            input.fail(Diagnostic::error(colon, "no indented block follows this `:`").help(help));
            return Ok(Vec::new());
        }
        nested(input, |input| Ok(lines(input, Some(self))))
    }
}

impl Layout for Margin<'_> {
    /// body = block ('end' '\n')?
    fn body<'a>(self, input: &mut Input<'a, '_>) -> Parsed<Block<'a>> {
        let block = self.block(input)?;
        if at_end_marker(input) && Margin::of(input) == self {
            skip_line(input);
        }
        Ok(block)
    }

    fn may_continue(self, input: &Input) -> bool {
        Margin::of(input) == self
    }

    fn end(self, input: &mut Input) -> Parsed<()> {
        end_of_line(input).map(|()| blank_lines(input))
    }
}
