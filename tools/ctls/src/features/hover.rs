//! The type or signature of a name, with the comment at its definition.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use crate::abilities::Abilities;
use crate::comments::documentation;
use crate::suggestions::Suggestions;
use crate::view::View;
use crate::workspace::Workspace;

pub fn describe(
    workspace: &Workspace,
    view: View,
    position: Position,
    editor: Abilities,
) -> Option<Hover> {
    let number = view.word_at(view.cursor(position))?;
    let (detail, about) = detail_and_about(workspace, view, number)?;
    let (kind, text) = if editor.prefers_markdown {
        let language = view.program.language.name;
        (MarkupKind::Markdown, format!("```{language}\n{detail}\n```\n\n{about}"))
    } else {
        (MarkupKind::PlainText, format!("{detail}\n\n{about}"))
    };
    let contents = HoverContents::Markup(MarkupContent { kind, value: text.trim_end().into() });
    Some(Hover { contents, range: Some(view.range(view.tokens()[number].span)) })
}

fn detail_and_about(workspace: &Workspace, view: View, number: usize) -> Option<(String, String)> {
    let program = view.program;
    let span = view.tokens()[number].span;
    if let Some(id) = program.index.meaning(span) {
        let symbol = &program.index[id];
        return Some((symbol.detail.clone(), documentation(program, symbol)));
    }
    let built_ins = (program.editing.built_ins)();
    if let Some(built_in) = view.built_in(number, &built_ins) {
        return Some((built_in.detail.clone(), built_in.about.clone()));
    }
    if !view.follows_dot(number) {
        return None;
    }
    // A member such as `length` depends on the type before the dot, which only the checker knows.
    let suggestions = Suggestions::for_token(workspace, view, number);
    let offer = suggestions.offers.iter().find(|offer| offer.text == view.file.slice(span))?;
    let about = match suggestions.definition(offer) {
        Some((program, symbol)) => documentation(program, symbol),
        None => offer.about.clone(),
    };
    Some((offer.detail.clone(), about))
}
