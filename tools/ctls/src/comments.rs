//! The comments of a file, and which of them describe a definition.

use ct_source::symbols::{Symbol, SymbolKind};
use ct_source::{SourceFile, Span};

use crate::program::Program;
use crate::view::View;

/// What the comments of all the languages start with.
const SIGNS: [char; 3] = ['#', '/', ';'];

/// All the comments, in order. They are what lies between the tokens.
pub fn all(view: View) -> Vec<Span> {
    let mut comments = Vec::new();
    let mut start = 0;
    for token in view.tokens() {
        let range = view.file.range(token.span);
        append_between(view.file, start, range.start, &mut comments);
        start = range.end;
    }
    append_between(view.file, start, view.file.text().len(), &mut comments);
    comments
}

fn append_between(file: &SourceFile, start: usize, end: usize, comments: &mut Vec<Span>) {
    let mut rest = file.text()[start..end].trim_start();
    while !rest.is_empty() {
        let length = match rest.strip_prefix("/*") {
            Some(inside) => inside.find("*/").map(|offset| offset + "/**/".len()),
            None => rest.find('\n'),
        };
        let length = length.unwrap_or(rest.len());
        if rest.starts_with(SIGNS) {
            let first = end - rest.len();
            comments.push(file.span(first..first + length));
        }
        rest = rest[length..].trim_start();
    }
}

/// Whether what is typed at the cursor would be part of a comment.
pub fn hold(view: View, cursor: Span) -> bool {
    all(view).into_iter().any(|comment| {
        let text = view.file.slice(comment);
        let is_closed = text.starts_with("/*") && text.ends_with("*/");
        let is_after = is_closed && comment.after() == cursor;
        comment.contains(cursor) && comment.before() != cursor && !is_after
    })
}

/// The comments right above a definition, or else the comment after its name. A parameter that
/// shares a line with its function has none.
pub fn documentation(program: &Program, symbol: &Symbol) -> String {
    let view = program.view_of(symbol.span);
    let file = view.file;
    let line = file.line_number(symbol.span);
    let shares_line = symbol.parent.is_some_and(|parent| {
        let parent = program.index[parent].span;
        view.holds(parent) && file.line_number(parent) == line
    });
    // A namespace that is no more than its name has no definition for a comment to describe.
    let is_implied = symbol.kind == SymbolKind::Namespace && symbol.extent == symbol.span;
    if shares_line || is_implied {
        return String::new();
    }

    let comments = all(view);
    let mut chosen = above(file, &comments, symbol.extent);
    if chosen.is_empty() {
        let is_beside = |it: &&Span| **it > symbol.span && file.line_number(**it) == line;
        chosen.extend(comments.iter().rfind(is_beside));
    }
    let texts: Vec<String> = chosen.into_iter().map(|it| without_signs(file.slice(it))).collect();
    texts.join("\n")
}

/// The unbroken run of comments that ends on the line before a definition.
fn above(file: &SourceFile, comments: &[Span], definition: Span) -> Vec<Span> {
    let mut next_line = file.line_number(definition);
    let earlier = comments.partition_point(|it| file.line_number(it.after()) < next_line);
    let mut run = Vec::new();
    for &comment in comments[..earlier].iter().rev() {
        let first_line = file.line_number(comment);
        let before = &file.text()[file.line_range(first_line).start..file.range(comment).start];
        if file.line_number(comment.after()) + 1 != next_line || !before.trim().is_empty() {
            break;
        }
        run.push(comment);
        next_line = first_line;
    }
    run.reverse();
    run
}

fn without_signs(comment: &str) -> String {
    let Some(inside) = comment.strip_prefix("/*") else {
        return comment.trim_start_matches(SIGNS).trim().into();
    };
    let inside = inside.strip_suffix("*/").unwrap_or(inside);
    let lines: Vec<&str> =
        inside.lines().map(|line| line.trim().trim_start_matches('*').trim_start()).collect();
    lines.join("\n").trim().into()
}
