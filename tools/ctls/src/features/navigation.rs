//! From a name to its definition, and to its other uses.

use lsp_types::*;

use crate::view::View;

pub fn definition(view: View, at: TextDocumentPositionParams) -> Option<Location> {
    view.location(view.program.index[view.symbol_at(at.position)?].span)
}

/// In all the files of the program.
pub fn references(view: View, params: ReferenceParams) -> Option<Vec<Location>> {
    let (index, id) =
        (&view.program.index, view.symbol_at(params.text_document_position.position)?);
    let mut spans = index.occurrences(id);
    spans.retain(|&span| params.context.include_declaration || span != index[id].span);
    Some(spans.into_iter().filter_map(|span| view.location(span)).collect())
}

/// In this file.
pub fn highlights(view: View, at: TextDocumentPositionParams) -> Option<Vec<DocumentHighlight>> {
    let spans = view.program.index.occurrences(view.symbol_at(at.position)?).into_iter();
    let highlight = |span| DocumentHighlight { range: view.range(span), kind: None };
    Some(spans.filter(|&span| view.holds(span)).map(highlight).collect())
}
