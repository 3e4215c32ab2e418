//! What the editor has said that it can do. The protocol takes silence for no.

use serde_json::Value;

use crate::positions::Unit;

#[derive(Clone, Copy)]
pub struct Abilities {
    pub unit: Unit,
    /// Without this, a symbol's kind must be one of the first version of the protocol.
    pub takes_any_symbol_kind: bool,
    /// The same for the kind of a completion.
    pub takes_any_completion_kind: bool,
    /// Whether a code action may carry its own edit.
    pub takes_action_literals: bool,
    pub takes_preferred_actions: bool,
    pub takes_related_information: bool,
    /// Whether a parameter of a signature may be given by its place rather than by its text.
    pub takes_label_offsets: bool,
    pub prepares_renaming: bool,
    pub nests_symbols: bool,
    pub prefers_markdown: bool,
    pub watches_files: bool,
}

impl Abilities {
    /// The capabilities are read one by one, so that an odd one does not cost the whole session.
    pub fn new(capabilities: &Value) -> Self {
        let at = |path| capabilities.pointer(path).unwrap_or(&Value::Null);
        let is_true = |path| at(path) == true;
        let words = |path| at(path).as_array().into_iter().flatten().filter_map(Value::as_str);
        let unit = words("/general/positionEncodings").find_map(Unit::named);
        let hover_format = words("/textDocument/hover/contentFormat")
            .find(|format| matches!(*format, "markdown" | "plaintext"));
        Self {
            unit: unit.unwrap_or(Unit::Utf16),
            // An editor that lists its kinds promises to cope with any others.
            takes_any_symbol_kind: at("/textDocument/documentSymbol/symbolKind/valueSet")
                .is_array(),
            takes_any_completion_kind: at("/textDocument/completion/completionItemKind/valueSet")
                .is_array(),
            takes_action_literals: at("/textDocument/codeAction/codeActionLiteralSupport")
                .is_object(),
            takes_preferred_actions: is_true("/textDocument/codeAction/isPreferredSupport"),
            takes_related_information: is_true(
                "/textDocument/publishDiagnostics/relatedInformation",
            ),
            takes_label_offsets: is_true(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            prepares_renaming: is_true("/textDocument/rename/prepareSupport"),
            nests_symbols: is_true(
                "/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport",
            ),
            prefers_markdown: hover_format == Some("markdown"),
            watches_files: is_true("/workspace/didChangeWatchedFiles/dynamicRegistration"),
        }
    }
}
