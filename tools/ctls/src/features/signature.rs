//! The parameters of the call that the cursor is in.

use ct_source::editing::{Call, Callee};
use ct_source::lex::Kind;
use ct_source::symbols::{Symbol, SymbolKind};
use lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, Position, SignatureHelp,
    SignatureInformation,
};

use crate::abilities::Abilities;
use crate::comments::documentation;
use crate::program::Program;
use crate::suggestions::Suggestions;
use crate::view::View;
use crate::workspace::Workspace;

/// How many calls around the cursor are tried, since each may cost an analysis of the program.
const MOST_CALLS: usize = 4;

struct Signature {
    label: String,
    about: String,
}

pub fn help(
    workspace: &Workspace,
    view: View,
    position: Position,
    editor: Abilities,
) -> Option<SignatureHelp> {
    let calls = (view.program.editing.calls)(view.gap_at(view.cursor(position)));
    let built_ins = (view.program.editing.built_ins)();
    // The parentheses after `if` or `return` only look like a call.
    let is_call = |call: &&Call| {
        let name = call.callee.name;
        view.tokens()[name].kind != Kind::Keyword || view.built_in(name, &built_ins).is_some()
    };
    for call in calls.iter().filter(is_call).take(MOST_CALLS) {
        let signatures = signatures(workspace, view, &call.callee);
        if !signatures.is_empty() {
            return Some(present(signatures, call.argument, editor));
        }
    }
    None
}

/// There are several if a built-in has several forms, or if it is not yet clear what is called.
fn signatures(workspace: &Workspace, view: View, callee: &Callee) -> Vec<Signature> {
    let name = view.tokens()[callee.name].span;
    if let Some(id) = view.program.index.meaning(name) {
        let symbol = &view.program.index[id];
        if symbol.span == name {
            return Vec::new();
        }
        return Vec::from_iter(of_symbol(view.program, symbol, callee));
    }

    // The name is a built-in, or its statement is broken. Completion can cope with both.
    let suggestions = Suggestions::for_token(workspace, view, callee.name);
    let mut signatures = Vec::new();
    for offer in &suggestions.offers {
        if !is_spelled(&offer.text, view.file.slice(name), callee.owner) {
            continue;
        }
        match suggestions.definition(offer) {
            Some((program, symbol)) => signatures.extend(of_symbol(program, symbol, callee)),
            None if offer.kind == SymbolKind::Function && offer.detail.contains('(') => {
                signatures
                    .push(Signature { label: offer.detail.clone(), about: offer.about.clone() });
            }
            None => {}
        }
    }
    signatures
}

/// Whether an offer, which may be written `name@Owner`, is for this name and any given owner.
fn is_spelled(offered: &str, name: &str, owner: Option<&str>) -> bool {
    match offered.split_once('@') {
        Some((offered_name, offered_owner)) => {
            offered_name == name && owner.is_none_or(|owner| owner == offered_owner)
        }
        None => offered == name && owner.is_none(),
    }
}

fn of_symbol(program: &Program, symbol: &Symbol, callee: &Callee) -> Option<Signature> {
    let label = match symbol.kind {
        SymbolKind::Function => &symbol.detail,
        SymbolKind::Type | SymbolKind::Namespace if !callee.is_creation => return None,
        _ => symbol.signature.as_ref()?,
    };
    Some(Signature { label: label.clone(), about: documentation(program, symbol) })
}

fn present(signatures: Vec<Signature>, argument: usize, editor: Abilities) -> SignatureHelp {
    let mut active = None;
    let mut presented = Vec::new();
    for (number, Signature { label, about }) in signatures.into_iter().enumerate() {
        let ranges = parameters(&label);
        let takes_any_number = ranges.last().is_some_and(|last| label[last.clone()].ends_with('…'));
        if active.is_none() && argument < ranges.len() {
            active = Some((number, argument));
        } else if active.is_none() && takes_any_number {
            active = Some((number, ranges.len() - 1));
        }
        let parameters = ranges.into_iter().map(|range| parameter(&label, range, editor)).collect();
        presented.push(SignatureInformation {
            label,
            documentation: (!about.is_empty()).then_some(Documentation::String(about)),
            parameters: Some(parameters),
            active_parameter: None,
        });
    }
    let (signature, parameter) = active.unwrap_or((0, argument));
    SignatureHelp {
        signatures: presented,
        active_signature: Some(signature as u32),
        active_parameter: Some(parameter as u32),
    }
}

type Bytes = std::ops::Range<usize>;

/// Where the parameters are in a signature: in its first parentheses, between the commas.
fn parameters(label: &str) -> Vec<Bytes> {
    let Some(opening) = label.find('(') else { return Vec::new() };
    let mut ranges = Vec::new();
    let mut start = opening + 1;
    let mut depth = 0;
    for (offset, byte) in label.bytes().enumerate().skip(start) {
        match byte {
            b'(' | b'[' => depth += 1,
            b')' | b']' if depth > 0 => depth -= 1,
            b' ' if offset == start => start += 1,
            b',' | b')' if depth == 0 => {
                if start < offset {
                    ranges.push(start..offset);
                }
                if byte == b')' {
                    break;
                }
                start = offset + 1;
            }
            _ => {}
        }
    }
    ranges
}

fn parameter(signature: &str, range: Bytes, editor: Abilities) -> ParameterInformation {
    let units_before = |offset: usize| signature[..offset].encode_utf16().count() as u32;
    let label = if editor.takes_label_offsets {
        ParameterLabel::LabelOffsets([units_before(range.start), units_before(range.end)])
    } else {
        ParameterLabel::Simple(signature[range].into())
    };
    ParameterInformation { label, documentation: None }
}
