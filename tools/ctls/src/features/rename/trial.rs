//! Tries a new name on a copy of a program.
//!
//! Renaming swaps one token for another, so the copy has the same tokens by number. It is sound if
//! each token leads to the same definition as before, and no error is new. That catches a clash, a
//! use that a nearer definition captures, and a built-in that the new name hides.

use ct_source::lex::Kind;
use ct_source::text::code;
use ct_source::{Diagnostic, Severity, Span};

use super::{Refusal, Uses};
use crate::program::Program;
use crate::supplied;
use crate::view::View;
use crate::workspace::{Draft, Workspace};

pub(super) fn run(
    workspace: &Workspace,
    uses: &Uses,
    old_name: &str,
    new_name: &str,
) -> Result<(), Refusal> {
    let before = uses.program;
    if before.diagnostics.has_errors() {
        check_despite_errors(uses, old_name, new_name)?;
    }
    let mut drafts = Vec::new();
    for (view, spans) in uses.by_file() {
        drafts.extend(Draft::of(view, replaced(view, &spans, new_name)));
    }
    let after = workspace.redraft(before, &drafts).ok_or("the program is no longer open")?;
    compare_errors(before, &after, new_name)?;
    compare_meanings(before, &after, new_name)
}

/// An error may keep the checker from seeing a use of the old name, or from reporting a clash.
fn check_despite_errors(uses: &Uses, old_name: &str, new_name: &str) -> Result<(), Refusal> {
    let program = uses.program;
    for view in program.views().filter(|view| !supplied::is_supplied(view.file)) {
        for token in view.tokens() {
            let is_old_name = token.kind == Kind::Word && view.file.slice(token.span) == old_name;
            if is_old_name && program.index.meaning(token.span).is_none() {
                let place = view.place(token.span);
                let name = code(old_name);
                return Err(format!(
                    "mend the errors first: they hide what {name} means at {place}"
                ));
            }
        }
    }
    for (_, other) in program.index.iter().filter(|(_, other)| other.name == new_name) {
        if uses.symbols().any(|symbol| symbol.parent == other.parent) {
            let place = program.view_of(other.span).place(other.span);
            return Err(format!("{} is defined already, at {place}", code(new_name)));
        }
    }
    Ok(())
}

/// The text of a file, with a name in place of each span.
fn replaced(view: View, spans: &[Span], name: &str) -> String {
    let mut text = String::new();
    let mut copied = 0;
    for &span in spans {
        let range = view.file.range(span);
        text += &view.file.text()[copied..range.start];
        text += name;
        copied = range.end;
    }
    text + &view.file.text()[copied..]
}

fn compare_errors(before: &Program, after: &Program, new_name: &str) -> Result<(), Refusal> {
    let known: Vec<_> = errors(before).map(|error| place_of(before, error)).collect();
    for error in errors(after) {
        if known.contains(&place_of(after, error)) {
            continue;
        }
        let mut refusal = format!("{} would cause an error", code(new_name));
        if let Some(label) = &error.primary {
            refusal += &format!(" at {}", after.view_of(label.span).place(label.span));
        }
        return Err(format!("{refusal}: {}", error.message));
    }
    Ok(())
}

fn errors(program: &Program) -> impl Iterator<Item = &Diagnostic> {
    program.diagnostics.sorted().into_iter().filter(|found| found.severity == Severity::Error)
}

fn place_of(program: &Program, error: &Diagnostic) -> Option<TokenPlace> {
    Some(TokenPlace::of(program, error.primary.as_ref()?.span))
}

fn compare_meanings(before: &Program, after: &Program, new_name: &str) -> Result<(), Refusal> {
    for (old, new) in before.views().zip(after.views()) {
        for (number, old_token) in old.tokens().iter().enumerate() {
            let meant = definition(before, old_token.span);
            let is_unchanged = new.tokens().get(number).is_some_and(|new_token| {
                // A name that has a definition may merely have looked like a keyword.
                let is_same_kind = meant.is_some() || new_token.kind == old_token.kind;
                is_same_kind && definition(after, new_token.span) == meant
            });
            if !is_unchanged {
                let new_name = code(new_name);
                let word = code(old.file.slice(old_token.span));
                let place = old.place(old_token.span);
                return Err(format!("{new_name} would change what {word} means at {place}"));
            }
        }
    }
    // A word that has several meanings leads to only one of them. The others show as ties.
    if before.index.ties() != after.index.ties() {
        return Err(format!("{} would change what another use of that name means", code(new_name)));
    }
    Ok(())
}

fn definition(program: &Program, name: Span) -> Option<TokenPlace> {
    let id = program.index.meaning(name)?;
    Some(TokenPlace::of(program, program.index[id].span))
}

/// A place in terms that renaming leaves alone.
#[derive(PartialEq)]
struct TokenPlace {
    file: usize,
    token: usize,
}

impl TokenPlace {
    fn of(program: &Program, span: Span) -> Self {
        let file = program.views().take_while(|view| !view.holds(span)).count();
        let tokens = program.view_of(span).tokens();
        Self { file, token: tokens.partition_point(|token| token.span.before() < span.before()) }
    }
}
