//! What can be written at the cursor. The editor narrows the list by what has been typed.

use ct_source::Span;
use ct_source::editing::Gap;
use ct_source::lex::{Kind, Token};
use ct_source::symbols::{Offer, SymbolKind};
use lsp_types::{
    CompletionItem, CompletionItemKind, Documentation, Position, TextDocumentPositionParams,
    TextEdit,
};

use super::distinct;
use crate::abilities::Abilities;
use crate::comments;
use crate::suggestions::Suggestions;
use crate::view::View;
use crate::workspace::Workspace;

pub fn complete(
    workspace: &Workspace,
    views: &[View],
    at: TextDocumentPositionParams,
    editor: Abilities,
) -> Vec<CompletionItem> {
    let all = views.iter().flat_map(|&view| candidates(workspace, view, at.position, editor));
    let mut items = distinct(all, |item| item.label.clone());
    for (rank, item) in items.iter_mut().enumerate() {
        item.sort_text = Some(format!("{rank:06}"));
    }
    items
}

/// What one program offers, the likeliest first.
fn candidates(
    workspace: &Workspace,
    view: View,
    position: Position,
    editor: Abilities,
) -> Vec<CompletionItem> {
    let Some(gap) = gap(view, view.cursor(position)) else { return Vec::new() };
    let Suggestions { offers, keywords, .. } = Suggestions::for_gap(workspace, view, gap);
    let mut items: Vec<_> = offers.into_iter().map(|offer| item(offer, editor)).collect();
    for keyword in keywords {
        let kind = Some(CompletionItemKind::KEYWORD);
        items.push(CompletionItem { label: keyword.into(), kind, ..CompletionItem::default() });
    }

    // Where a `.` is part of a word, what is before it has been settled.
    let typed = view.file.slice(gap.word);
    let settled = &typed[..typed.rfind('.').map_or(0, |dot| dot + 1)];
    items.retain(|item| item.label.starts_with(settled));
    for item in &mut items {
        item.text_edit = Some(TextEdit::new(view.range(gap.word), item.label.clone()).into());
    }
    items
}

/// `None` in a comment or a literal.
fn gap(view: View<'_>, cursor: Span) -> Option<Gap<'_>> {
    let is_inside = |span: Span| span.contains(cursor) && span.before() != cursor;
    if comments::hold(view, cursor) {
        return None;
    }
    let (before, word) = match view.gap_at(cursor).before {
        [before @ .., Token { kind: Kind::Word | Kind::Keyword, span }] if is_inside(*span) => {
            (before, span.to(cursor))
        }
        [.., Token { kind: Kind::Number | Kind::String | Kind::Invalid, span }]
            if is_inside(*span) =>
        {
            return None;
        }
        before => (before, cursor),
    };
    Some(Gap { file: view.file, before, word })
}

fn item(Offer { text, kind, detail, about, .. }: Offer, editor: Abilities) -> CompletionItem {
    let has_later_kinds = editor.takes_any_completion_kind;
    let kind = match kind {
        SymbolKind::Namespace => CompletionItemKind::MODULE,
        SymbolKind::Function => CompletionItemKind::FUNCTION,
        SymbolKind::Parameter | SymbolKind::Variable => CompletionItemKind::VARIABLE,
        SymbolKind::Field => CompletionItemKind::FIELD,
        SymbolKind::Constant if has_later_kinds => CompletionItemKind::CONSTANT,
        SymbolKind::Item if has_later_kinds => CompletionItemKind::ENUM_MEMBER,
        SymbolKind::Type if has_later_kinds => CompletionItemKind::STRUCT,
        SymbolKind::Constant | SymbolKind::Item => CompletionItemKind::VALUE,
        SymbolKind::Type => CompletionItemKind::CLASS,
    };
    let detail = Some(detail).filter(|detail| !detail.is_empty());
    let documentation = (!about.is_empty()).then_some(Documentation::String(about));
    CompletionItem {
        label: text,
        kind: Some(kind),
        detail,
        documentation,
        ..CompletionItem::default()
    }
}
