//! Lines and indentation. A line is also the unit of recovery from an error.

use ct_source::Diagnostic;
use ct_source::indentation::{Alignment, margin, margin_of};
use ct_source::lex::Kind;
use ct_source::parse::{Cursor, Input, Parsed, end_of_line, skip_line};

const TAB_STOP: usize = 8;

/// The column of the next token, which starts a line. The end of the file is at 0.
pub(super) fn column(input: &Input) -> usize {
    if input.at_end() { 0 } else { width(margin(input)) }
}

fn width(margin: &str) -> usize {
    margin.bytes().fold(0, |column, blank| match blank {
        b'\t' => (column / TAB_STOP + 1) * TAB_STOP,
        b' ' => column + 1,
        _ => column,
    })
}

/// The word that says what the next line is: its first, or `:=` if it holds an assignment.
pub(super) fn keyword<'a>(input: &Input<'a, '_>) -> &'a str {
    let line = input.input.iter().take_while(|token| token.kind != Kind::LineBreak);
    let mut symbols = line.filter(|token| token.kind == Kind::Symbol);
    let assigns = symbols.any(|token| input.file().slice(token.span).starts_with(':'));
    if assigns { ":=" } else { input.text() }
}

/// Parses the rest of a line and moves to the next. `None` means that an error was reported.
pub(super) fn line<'a, 'b, T>(
    input: &mut Input<'a, 'b>,
    parser: impl FnOnce(&mut Input<'a, 'b>) -> Parsed<T>,
) -> Option<T> {
    let parsed = parser(input).ok();
    if parsed.is_some() {
        _ = end_of_line(input);
    }
    skip_line(input);
    parsed
}

/// Reports an error in the next line, and skips it with all that it holds.
pub(super) fn refuse(input: &mut Input, error: Diagnostic) {
    let own = column(input);
    input.fail(error);
    skip_line(input);
    skip_block(input, own);
}

pub(super) fn skip_block(input: &mut Input, parent: usize) {
    while column(input) > parent {
        skip_line(input);
    }
}

/// Parses each line that is deeper than `parent`, where none can open a block.
pub(super) fn lines<'a, 'b, T>(
    input: &mut Input<'a, 'b>,
    parent: usize,
    mut parser: impl FnMut(&mut Input<'a, 'b>) -> Parsed<T>,
) -> Vec<T> {
    let mut parsed = Vec::new();
    while column(input) > parent {
        parsed.extend(line(input, &mut parser));
    }
    parsed
}

/// Calls `parser` at the start of each line of a block, which must all be in one column.
pub(super) fn aligned<'a, 'b>(
    input: &mut Input<'a, 'b>,
    parent: usize,
    mut parser: impl FnMut(&mut Input<'a, 'b>),
) {
    let mut alignment = Alignment::new(input, column(input));
    while let found = column(input)
        && found > parent
    {
        alignment.check(input, found, |span, own| {
            let message = format!("this line is indented by {found}, but its block by {own}");
            Diagnostic::error(span, message)
                .help(format!("line them up; a tab goes to the next multiple of {TAB_STOP}"))
        });
        parser(input);
    }
}

/// Whether a comment that is deeper than `parent` lies between the last line and the next.
pub(super) fn has_comment_under(input: &Input, parent: usize) -> bool {
    let file = input.file();
    let start = file.range(input.previous()).end;
    let end = if input.at_end() { file.text().len() } else { file.range(input.next().span).start };
    let mut between = file.text()[start..end].lines();
    between.any(|line| line.trim_start().starts_with('#') && width(margin_of(line)) > parent)
}
