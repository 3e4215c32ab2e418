//! Errors and warnings, and the edits that mend them.

use std::collections::BTreeMap;

use ct_source::{Fix, Label, Severity};
use lsp_types::*;

use crate::view::View;
use crate::workspace::Workspace;

/// What the editor was last told of each file, by its URI.
#[derive(Default)]
pub struct Published(BTreeMap<String, PublishDiagnosticsParams>);

impl Published {
    /// What the editor must be told now. That takes in libraries that are not open, since an error
    /// in one keeps the rest of its program from being checked.
    pub fn update(&mut self, workspace: &Workspace) -> Vec<PublishDiagnosticsParams> {
        let mut current = BTreeMap::new();
        for view in workspace.programs().iter().flat_map(|program| program.views()) {
            let Some(uri) = &view.page.uri else { continue };
            let diagnostics: Vec<_> = own(view).map(|found| convert(view, found)).collect();
            let version = workspace.document(uri).map(|document| document.version);
            if version.is_some() || !diagnostics.is_empty() {
                let params = PublishDiagnosticsParams::new(uri.clone(), diagnostics, version);
                current.entry(uri.as_str().to_string()).or_insert(params);
            }
        }
        let mut earlier = std::mem::replace(&mut self.0, current);
        let changed = self.0.iter().filter(|&(uri, now)| earlier.remove(uri).as_ref() != Some(now));
        let mut changes: Vec<_> = changed.map(|(_, now)| now.clone()).collect();
        let clear =
            |gone: PublishDiagnosticsParams| PublishDiagnosticsParams::new(gone.uri, vec![], None);
        changes.extend(earlier.into_values().map(clear));
        changes
    }
}

/// Those of one file. The root has the ones without a place.
fn own(view: View<'_>) -> impl Iterator<Item = &ct_source::Diagnostic> {
    let is_root = view.page.uri.as_ref() == Some(&view.program.root);
    let all = view.program.diagnostics.sorted().into_iter();
    all.filter(move |found| found.primary.as_ref().map_or(is_root, |at| view.holds(at.span)))
}

fn convert(view: View, found: &ct_source::Diagnostic) -> Diagnostic {
    let mut message = found.message.clone();
    let label = found.primary.as_ref().map(|at| &at.message).filter(|label| !label.is_empty());
    message.extend(label.map(|label| format!("\n{label}")));
    message.extend(found.help.as_ref().map(|help| format!("\nhelp: {help}")));
    let related = found.related.iter().filter_map(|Label { span, message }| {
        Some(DiagnosticRelatedInformation {
            location: view.location(*span)?,
            message: message.clone(),
        })
    });
    Diagnostic {
        range: found.primary.as_ref().map_or_else(Range::default, |at| view.range(at.span)),
        severity: Some(match found.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        }),
        source: Some("ct".into()),
        message,
        related_information: Some(Vec::from_iter(related)).filter(|list| !list.is_empty()),
        ..Diagnostic::default()
    }
}

/// The fixes for the diagnostics that touch a range.
pub fn fixes(view: View, params: CodeActionParams) -> Vec<CodeAction> {
    let action = |found: &ct_source::Diagnostic| {
        let Fix { span, replacement } = found.fix.as_ref().filter(|fix| view.holds(fix.span))?;
        let diagnostic = convert(view, found);
        if diagnostic.range.end < params.range.start || params.range.end < diagnostic.range.start {
            return None;
        }
        let quoted = ct_source::text::code;
        let title = match (view.file.slice(*span), replacement.as_str()) {
            ("", new) => format!("Insert {}", quoted(new)),
            (old, "") => format!("Remove {}", quoted(old)),
            (old, new) => format!("Change {} to {}", quoted(old), quoted(new)),
        };
        let edit = TextEdit::new(view.range(*span), replacement.clone());
        Some(CodeAction {
            title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![diagnostic]),
            edit: Some(WorkspaceEdit::new([(params.text_document.uri.clone(), vec![edit])].into())),
            is_preferred: Some(true),
            ..CodeAction::default()
        })
    };
    let only = params.context.only.as_ref();
    let is_wanted = only.is_none_or(|kinds| kinds.contains(&CodeActionKind::QUICKFIX));
    own(view).filter(|_| is_wanted).filter_map(action).collect()
}
