//! The type or signature of a name, with the comment at its definition.

use ct_source::Span;
use ct_source::symbols::{Symbol, SymbolKind};
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use crate::view::{COMMENT_SIGNS, View};

pub fn describe(view: View, position: Position, is_markdown: bool) -> Option<Hover> {
    let (index, language) = (&view.program.index, view.program.language);
    let number = view.word_at(view.cursor(position))?;
    let span = view.tokens()[number].span;
    let (detail, about) = match index.meaning(span).map(|id| &index[id]) {
        Some(symbol) => (symbol.detail.clone(), comment(view.program.view_of(symbol.span), symbol)),
        None => {
            let built_ins = (language.editing.built_ins)();
            let built_in = view.built_in(number, &built_ins)?;
            (built_in.detail.clone(), built_in.about.clone())
        }
    };
    let (kind, text) = match is_markdown {
        true => (MarkupKind::Markdown, format!("```{}\n{detail}\n```\n\n{about}", language.name)),
        false => (MarkupKind::PlainText, format!("{detail}\n\n{about}")),
    };
    let contents = HoverContents::Markup(MarkupContent { kind, value: text.trim_end().into() });
    Some(Hover { contents, range: Some(view.range(span)) })
}

/// The lines of comment right above a definition, or else the comment after its name. A parameter
/// that shares a line with its function has none.
fn comment(view: View, symbol: &Symbol) -> String {
    let (file, line) = (view.file, |span| view.file.line_number(span));
    let parent = symbol.parent.map(|parent| &view.program.index[parent]);
    let shares_line = parent.is_some_and(|parent| line(parent.span) == line(symbol.span));
    // A namespace that is no more than its name has no definition for a comment to describe.
    let is_implied = symbol.kind == SymbolKind::Namespace && symbol.extent == symbol.span;
    if shares_line || is_implied {
        return String::new();
    }
    let is_alone = |comment: Span| {
        file.text()[file.line_range(line(comment)).start..file.range(comment).start]
            .trim()
            .is_empty()
    };
    let mut comments: Vec<_> =
        view.comments().take_while(|&it| line(it) <= line(symbol.span)).collect();
    let trailing = comments.pop_if(|last| line(*last) == line(symbol.span));
    let above = comments.iter().rev().zip((1..line(symbol.extent)).rev());
    let count = above.take_while(|&(&it, wanted)| line(it) == wanted && is_alone(it)).count();
    let chosen = if count > 0 { &comments[comments.len() - count..] } else { trailing.as_slice() };
    let words = |&comment| file.slice(comment).trim_start_matches(COMMENT_SIGNS).trim();
    Vec::from_iter(chosen.iter().map(words)).join("\n")
}
