//! The definitions of a file, without those inside functions.

use std::collections::HashMap;

use ct_source::symbols::{Symbol, SymbolId, SymbolKind as Kind};
use lsp_types::*;

use crate::abilities::Abilities;
use crate::view::View;

pub fn of(view: View, editor: Abilities) -> DocumentSymbolResponse {
    if editor.nests_symbols { nested(view, editor).into() } else { flat(view, editor).into() }
}

fn listed(view: View<'_>) -> impl DoubleEndedIterator<Item = (SymbolId, &Symbol)> {
    let index = &view.program.index;
    index.iter().filter(move |(_, symbol)| {
        let is_local = symbol.parent.is_some_and(|parent| index[parent].kind == Kind::Function);
        // A file is a symbol too, whose name is written nowhere.
        view.holds(symbol.span) && !is_local && !view.file.slice(symbol.span).is_empty()
    })
}

#[expect(deprecated, reason = "the field `deprecated` has no default")]
fn nested(view: View, editor: Abilities) -> Vec<DocumentSymbol> {
    let in_order = |mut symbols: Vec<DocumentSymbol>| {
        symbols.sort_by_key(|symbol| symbol.selection_range.start);
        symbols
    };
    // A parent is defined before its children, so going backwards meets it after them.
    let mut children: HashMap<_, Vec<_>> = HashMap::new();
    for (id, symbol) in listed(view).rev() {
        let converted = DocumentSymbol {
            name: symbol.name.clone(),
            detail: Some(symbol.detail.clone()),
            kind: kind(symbol.kind, editor),
            range: view.range(symbol.extent),
            selection_range: view.range(symbol.span),
            children: children.remove(&Some(id)).map(in_order),
            tags: None,
            deprecated: None,
        };
        children.entry(symbol.parent).or_default().push(converted);
    }
    in_order(children.remove(&None).unwrap_or_default())
}

#[expect(deprecated, reason = "the field `deprecated` has no default")]
fn flat(view: View, editor: Abilities) -> Vec<SymbolInformation> {
    let mut symbols: Vec<_> = listed(view).map(|(_, symbol)| symbol).collect();
    symbols.sort_by_key(|symbol| symbol.span);
    let convert = |symbol: &Symbol| {
        Some(SymbolInformation {
            name: symbol.name.clone(),
            kind: kind(symbol.kind, editor),
            location: Location::new(view.info.uri.clone()?, view.range(symbol.extent)),
            container_name: symbol.parent.map(|parent| view.program.index[parent].name.clone()),
            tags: None,
            deprecated: None,
        })
    };
    symbols.into_iter().filter_map(convert).collect()
}

fn kind(kind: Kind, editor: Abilities) -> SymbolKind {
    match kind {
        Kind::Namespace => SymbolKind::NAMESPACE,
        Kind::Function => SymbolKind::FUNCTION,
        Kind::Parameter | Kind::Variable => SymbolKind::VARIABLE,
        Kind::Constant => SymbolKind::CONSTANT,
        Kind::Type if editor.takes_any_symbol_kind => SymbolKind::STRUCT,
        Kind::Type => SymbolKind::CLASS,
        Kind::Field => SymbolKind::FIELD,
        Kind::Item if editor.takes_any_symbol_kind => SymbolKind::ENUM_MEMBER,
        Kind::Item => SymbolKind::CONSTANT,
    }
}
