//! Errors and warnings, and the edits that mend them.

use std::collections::BTreeMap;

use ct_source::{Fix, Label, Severity};
use lsp_types::*;

use super::distinct;
use crate::abilities::Abilities;
use crate::view::View;
use crate::workspace::Workspace;

/// What the editor was last told of each file, by its URI.
#[derive(Default)]
pub struct Published(BTreeMap<String, PublishDiagnosticsParams>);

impl Published {
    /// What the editor must be told now. That takes in libraries that are not open, since an error
    /// in one keeps the rest of its program from being checked.
    pub fn update(
        &mut self,
        workspace: &Workspace,
        editor: Abilities,
    ) -> Vec<PublishDiagnosticsParams> {
        let mut current = BTreeMap::new();
        for view in workspace.programs().iter().flat_map(|program| program.views()) {
            let Some(uri) = &view.info.uri else { continue };
            let mut diagnostics: Vec<_> =
                own(view).map(|found| convert(view, found, editor)).collect();
            let version = workspace.document(uri).map(|document| document.version);
            if version.is_none() && diagnostics.is_empty() {
                continue;
            }
            // A library of several programs has the errors that any of them finds in it.
            let none_yet = || PublishDiagnosticsParams::new(uri.clone(), Vec::new(), version);
            let params = current.entry(uri.as_str().to_string()).or_insert_with(none_yet);
            let is_same = |a: &Diagnostic, b: &Diagnostic| {
                a.range == b.range && a.severity == b.severity && headline(a) == headline(b)
            };
            diagnostics.retain(|new| !params.diagnostics.iter().any(|old| is_same(old, new)));
            params.diagnostics.extend(diagnostics);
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
    let is_root = view.info.uri.as_ref() == Some(&view.program.root);
    let all = view.program.diagnostics.sorted().into_iter();
    all.filter(move |found| found.primary.as_ref().map_or(is_root, |at| view.holds(at.span)))
}

/// The message without its help, which may differ from one program to the next.
fn headline(diagnostic: &Diagnostic) -> Option<&str> {
    diagnostic.message.lines().next()
}

fn convert(view: View, found: &ct_source::Diagnostic, editor: Abilities) -> Diagnostic {
    let mut message = found.message.clone();
    let label = found.primary.as_ref().map(|at| &at.message).filter(|label| !label.is_empty());
    message.extend(label.map(|label| format!("\n{label}")));
    message.extend(found.help.as_ref().map(|help| format!("\nhelp: {help}")));
    let mut related = Vec::new();
    for Label { span, message: label } in &found.related {
        if !editor.takes_related_information {
            let place = view.program.view_of(*span).place(*span);
            message += &format!("\n{place}: {label}");
        } else if let Some(location) = view.location(*span) {
            related.push(DiagnosticRelatedInformation { location, message: label.clone() });
        }
    }
    Diagnostic {
        range: found.primary.as_ref().map_or_else(Range::default, |at| view.range(at.span)),
        severity: Some(match found.severity {
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
        }),
        source: Some("ct".into()),
        message,
        related_information: Some(related).filter(|list| !list.is_empty()),
        ..Diagnostic::default()
    }
}

/// The fixes for the diagnostics that touch a range.
pub fn fixes(views: &[View], params: CodeActionParams, editor: Abilities) -> Vec<CodeAction> {
    let only = params.context.only.as_ref();
    let is_wanted = only.is_none_or(|kinds| kinds.contains(&CodeActionKind::QUICKFIX));
    if !is_wanted || !editor.takes_action_literals {
        return Vec::new();
    }
    let mut actions = Vec::new();
    for &view in views {
        actions.extend(own(view).filter_map(|found| fix(view, found, &params, editor)));
    }
    let distinct = distinct(actions, |(range, action)| (*range, action.title.clone()));
    distinct.into_iter().map(|(_, action)| action).collect()
}

/// The action, with the range that it edits.
fn fix(
    view: View,
    found: &ct_source::Diagnostic,
    params: &CodeActionParams,
    editor: Abilities,
) -> Option<(Range, CodeAction)> {
    let Fix { span, replacement } = found.fix.as_ref().filter(|fix| view.holds(fix.span))?;
    let diagnostic = convert(view, found, editor);
    if diagnostic.range.end < params.range.start || params.range.end < diagnostic.range.start {
        return None;
    }
    let quoted = ct_source::text::code;
    let title = match (view.file.slice(*span), replacement.as_str()) {
        ("", new) => format!("Insert {}", quoted(new)),
        (old, "") => format!("Remove {}", quoted(old)),
        (old, new) => format!("Change {} to {}", quoted(old), quoted(new)),
    };
    let range = view.range(*span);
    let edit = TextEdit::new(range, replacement.clone());
    let action = CodeAction {
        title,
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![diagnostic]),
        edit: Some(WorkspaceEdit::new([(params.text_document.uri.clone(), vec![edit])].into())),
        is_preferred: editor.takes_preferred_actions.then_some(true),
        ..CodeAction::default()
    };
    Some((range, action))
}
