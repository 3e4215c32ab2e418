//! From a name to its definition, and to its other uses.

use ct_source::symbols::SymbolId;
use lsp_types::*;

use super::distinct;
use crate::program::Program;
use crate::view::View;
use crate::workspace::Workspace;

/// A name in a library has several if each of its programs defines it.
pub fn definition(
    views: &[View],
    at: TextDocumentPositionParams,
) -> Option<GotoDefinitionResponse> {
    let mut locations = definitions(views, at.position);
    match locations.len() {
        0 | 1 => locations.pop().map(GotoDefinitionResponse::Scalar),
        _ => Some(GotoDefinitionResponse::Array(locations)),
    }
}

fn definitions(views: &[View], position: Position) -> Vec<Location> {
    let definition =
        |view: &View| view.location(view.program.index[view.symbol_at(position)?].span);
    distinct(views.iter().filter_map(definition), Location::clone)
}

/// In all the files of every open program that has the definition.
pub fn references(
    workspace: &Workspace,
    views: &[View],
    params: ReferenceParams,
) -> Option<Vec<Location>> {
    let position = params.text_document_position.position;
    let mut found = Vec::new();
    let mut add_uses = |program: &Program, id: SymbolId| {
        for namesake in program.index.namesakes(id) {
            for span in program.index.occurrences(namesake) {
                if params.context.include_declaration || span != program.index[namesake].span {
                    found.extend(program.view_of(span).location(span));
                }
            }
        }
    };
    let mut is_known = false;
    for view in views {
        let Some(id) = view.symbol_at(position) else { continue };
        is_known = true;
        add_uses(view.program, id);
    }
    for definition in definitions(views, position) {
        for program in workspace.programs() {
            let is_searched = views.iter().any(|view| std::ptr::eq(view.program, program));
            if !is_searched && let Some(id) = symbol_named_at(program, &definition) {
                add_uses(program, id);
            }
        }
    }
    is_known.then(|| distinct(found, Location::clone))
}

/// Each program numbers its symbols and spans itself, so only a location means the same to two.
fn symbol_named_at(program: &Program, location: &Location) -> Option<SymbolId> {
    let view = program.view(&location.uri)?;
    let span = view.cursor(location.range.start).to(view.cursor(location.range.end));
    program.index.meaning(span)
}

/// In this file.
pub fn highlights(
    views: &[View],
    at: TextDocumentPositionParams,
) -> Option<Vec<DocumentHighlight>> {
    views.iter().find_map(|&view| {
        let spans = view.program.index.occurrences(view.symbol_at(at.position)?).into_iter();
        let highlight = |span| DocumentHighlight { range: view.range(span), kind: None };
        Some(spans.filter(|&span| view.holds(span)).map(highlight).collect())
    })
}
