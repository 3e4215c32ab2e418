//! What can be written at the cursor. The editor narrows the list by what has been typed.

use std::cmp::Reverse;

use ct_source::Span;
use ct_source::editing::{BuiltIn, Expected, Gap};
use ct_source::lex::{Kind, Token};
use ct_source::symbols::{Offer, Reach, Symbol, SymbolKind};
use lsp_types::{
    CompletionItem, CompletionItemKind, Documentation, Position, TextDocumentPositionParams,
    TextEdit,
};

use super::distinct;
use crate::abilities::Abilities;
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
    let (offers, built_ins, keywords) = match (view.program.language.editing.expected)(gap) {
        Expected::Name(keywords) => {
            let offers = in_scope(view, gap).into_iter().map(|it| it.offered_as(&it.name));
            (offers.collect(), built_ins(view, &[]), keywords)
        }
        Expected::Member(path) => (members(view, gap, &path), built_ins(view, &path), vec![]),
        Expected::Keyword(keywords) => (Vec::new(), Vec::new(), keywords),
        Expected::Probed { text, keywords } => {
            let mut offers = workspace.draft(view, &text).map_or(Vec::new(), |it| it.index.offers);
            offers.sort_by_cached_key(|offer| (!is_variable(offer.kind), offer.text.clone()));
            (offers, Vec::new(), keywords)
        }
    };

    let keywords = keywords.into_iter().map(|word| CompletionItem {
        label: word.into(),
        kind: Some(CompletionItemKind::KEYWORD),
        ..CompletionItem::default()
    });
    let built_ins =
        built_ins.into_iter().map(|BuiltIn { name, kind, detail, about }| CompletionItem {
            documentation: Some(Documentation::String(about)),
            ..item(Offer { text: name, kind, detail }, editor)
        });
    // Where a `.` is part of a word, what is before it has been settled.
    let typed = view.file.slice(gap.word);
    let settled = &typed[..typed.rfind('.').map_or(0, |dot| dot + 1)];
    let range = view.range(gap.word);
    (offers.into_iter().map(|offer| item(offer, editor)).chain(built_ins).chain(keywords))
        .filter(|item| item.label.starts_with(settled))
        .map(|item| CompletionItem {
            text_edit: Some(TextEdit::new(range, item.label.clone()).into()),
            ..item
        })
        .collect()
}

/// `None` in a comment or a literal.
fn gap(view: View<'_>, cursor: Span) -> Option<Gap<'_>> {
    let is_inside = |span: Span| span.contains(cursor) && span.before() != cursor;
    if view.comments().any(is_inside) {
        return None;
    }
    let started = view.tokens().partition_point(|token| token.span.before() < cursor);
    let (before, word) = match &view.tokens()[..started] {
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

/// The symbols that can be named alone, the nearest first.
fn in_scope<'a>(view: View<'a>, gap: Gap) -> Vec<&'a Symbol> {
    let index = &view.program.index;
    // A block that is not closed yet ends with its last token, so that decides and not the cursor.
    let last = gap.before.last().map_or(gap.word, |token| token.span);
    let is_open = |block: Span| {
        block.contains(last) && !(block.after() == last.after() && view.file.slice(last) == "}")
    };
    let is_visible = |symbol: &&Symbol| {
        let is_reached = match symbol.reach {
            Reach::Throughout => true,
            Reach::Onwards => symbol.span <= last,
            Reach::Until(end) => is_open(symbol.span.to(end)),
        };
        is_reached
            && !symbol.span.contains(gap.word)
            && symbol.parent.is_none_or(|parent| is_open(index[parent].extent))
    };
    let mut visible: Vec<_> = index.iter().map(|(_, symbol)| symbol).filter(is_visible).collect();
    visible.sort_by_key(|it| (Reverse(it.parent.map(|parent| index[parent].span)), &it.name));
    visible
}

/// What is in the namespace that a path leads to.
fn members(view: View, gap: Gap, path: &[&str]) -> Vec<Offer> {
    let index = &view.program.index;
    let inside = |outer: &Symbol| {
        let id = index.meaning(outer.span);
        Vec::from_iter(index.iter().map(|(_, symbol)| symbol).filter(|symbol| symbol.parent == id))
    };
    let symbols = path.iter().fold(in_scope(view, gap), |symbols, name| {
        let named =
            symbols.into_iter().filter(|it| it.kind == SymbolKind::Namespace && it.name == *name);
        named.flat_map(inside).collect()
    });
    symbols.into_iter().map(|symbol| symbol.offered_as(&symbol.name)).collect()
}

/// Those that can follow a path, by the rest of their names.
fn built_ins(view: View, path: &[&str]) -> Vec<BuiltIn> {
    let prefix: String = path.iter().flat_map(|name| [name, "."]).collect();
    let shortened = |built_in: BuiltIn| {
        Some(BuiltIn { name: built_in.name.strip_prefix(&prefix)?.into(), ..built_in })
    };
    (view.program.language.editing.built_ins)().into_iter().filter_map(shortened).collect()
}

fn is_variable(kind: SymbolKind) -> bool {
    matches!(kind, SymbolKind::Variable | SymbolKind::Parameter)
}

fn item(Offer { text, kind, detail }: Offer, editor: Abilities) -> CompletionItem {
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
    CompletionItem { label: text, kind: Some(kind), detail, ..CompletionItem::default() }
}
