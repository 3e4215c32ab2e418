//! Gives a symbol another name, in every open program that has it.
//!
//! No rule of scope is repeated here. The edits are tried on copies of the files, and [`trial`]
//! has the front end confirm that every name still means what it did.

mod trial;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use ct_source::lex::{Kind, Token};
use ct_source::symbols::{Symbol, SymbolKind};
use ct_source::text::code;
use ct_source::{Sources, Span};
use lsp_types::{
    Position, PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit,
    WorkspaceEdit,
};

use crate::program::Program;
use crate::supplied;
use crate::view::View;
use crate::workspace::Workspace;

/// Why a name cannot be changed, as the user is told.
pub type Refusal = String;

/// The name at the cursor, if it can be changed. `None` if there is no name.
pub fn prepare(
    workspace: &Workspace,
    views: &[View],
    at: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, Refusal> {
    let Some(target) = Target::at(workspace, views, at.position)? else { return Ok(None) };
    Ok(Some(PrepareRenameResponse::Range(views[0].range(target.at_cursor))))
}

#[expect(clippy::mutable_key_type, reason = "the protocol's type has URIs as its keys")]
pub fn rename(
    workspace: &Workspace,
    views: &[View],
    params: RenameParams,
) -> Result<WorkspaceEdit, Refusal> {
    let position = params.text_document_position.position;
    let new_name = params.new_name.as_str();
    let target = Target::at(workspace, views, position)?.ok_or("there is no name here")?;
    let mut changes = HashMap::new();
    if new_name == target.name {
        return Ok(WorkspaceEdit::new(changes));
    }
    for uses in &target.uses {
        check_spelling(uses, new_name)?;
        trial::run(workspace, uses, target.name, new_name)?;
        for (view, spans) in uses.by_file() {
            let Some(uri) = view.info.uri.clone() else { continue };
            let edit = |span| TextEdit::new(view.range(span), new_name.into());
            changes.insert(uri, spans.into_iter().map(edit).collect());
        }
    }
    Ok(WorkspaceEdit::new(changes))
}

/// What is to be renamed.
struct Target<'a> {
    name: &'a str,
    at_cursor: Span,
    /// One for each program that has it.
    uses: Vec<Uses<'a>>,
}

/// Where one program has the name that is to change.
struct Uses<'a> {
    program: &'a Program,
    spans: BTreeSet<Span>,
}

/// A place in terms that all programs share: the identity of a file, and a range of its text.
type SharedPlace<'a> = (&'a Path, std::ops::Range<usize>);

impl<'a> Target<'a> {
    fn at(
        workspace: &'a Workspace,
        views: &[View<'a>],
        position: Position,
    ) -> Result<Option<Self>, Refusal> {
        let view = views[0];
        let Some(number) = view.word_at(view.cursor(position)) else { return Ok(None) };
        let Token { kind, span } = view.tokens()[number];
        let name = view.file.slice(span);
        if views.iter().all(|view| view.symbol_at(position).is_none()) {
            let built_ins = (view.program.editing.built_ins)();
            return match kind {
                _ if view.built_in(number, &built_ins).is_some() => Err(built_in(name)),
                Kind::Word => Err(format!("{} has no definition in this program", code(name))),
                _ => Ok(None),
            };
        }
        let Some(place) = shared_place(view, span) else { return Ok(None) };
        let uses = find_uses(workspace, place);
        for uses in &uses {
            uses.check(name)?;
        }
        Ok(Some(Self { name, at_cursor: span, uses }))
    }
}

fn shared_place(view: View<'_>, span: Span) -> Option<SharedPlace<'_>> {
    Some((view.info.identity.as_deref()?, view.file.range(span)))
}

/// A name in a library may mean another definition in each program that loads it. All of those
/// change together, so the search goes on until no program adds a place.
fn find_uses<'a>(workspace: &'a Workspace, start: SharedPlace<'a>) -> Vec<Uses<'a>> {
    let no_uses = |program| Uses { program, spans: BTreeSet::new() };
    let mut all: Vec<Uses> = workspace.programs().iter().map(no_uses).collect();
    let mut seen = HashSet::from([start.clone()]);
    let mut pending = vec![start];
    while let Some((identity, range)) = pending.pop() {
        for uses in &mut all {
            let is_the_file = |view: &View| view.info.identity.as_deref() == Some(identity);
            let Some(view) = uses.program.views().find(is_the_file) else { continue };
            for span in uses.add(view.file.span(range.clone())) {
                let Some(place) = shared_place(uses.program.view_of(span), span) else { continue };
                if seen.insert(place.clone()) {
                    pending.push(place);
                }
            }
        }
    }
    all.retain(|uses| !uses.spans.is_empty());
    all
}

impl<'a> Uses<'a> {
    /// Adds a span, and all others that have its meaning. Gives those others.
    fn add(&mut self, span: Span) -> Vec<Span> {
        let index = &self.program.index;
        let mut others = Vec::new();
        if self.spans.insert(span)
            && let Some(id) = index.meaning(span)
        {
            for namesake in index.namesakes(id) {
                others.extend(index.occurrences(namesake));
            }
        }
        self.spans.extend(&others);
        others
    }

    fn symbols(&self) -> impl Iterator<Item = &'a Symbol> {
        let symbols = self.program.index.iter().map(|(_, symbol)| symbol);
        symbols.filter(|symbol| self.spans.contains(&symbol.span))
    }

    /// The spans of each file that has any, in order.
    fn by_file(&self) -> Vec<(View<'a>, Vec<Span>)> {
        let mut files = Vec::new();
        for view in self.program.views() {
            let spans: Vec<Span> =
                self.spans.iter().copied().filter(|&it| view.holds(it)).collect();
            if !spans.is_empty() {
                files.push((view, spans));
            }
        }
        files
    }

    /// Refuses what no new name would suit.
    fn check(&self, name: &str) -> Result<(), Refusal> {
        for symbol in self.symbols() {
            let file = self.program.view_of(symbol.span).file;
            if file.slice(symbol.span).is_empty() {
                return Err(format!("{} names a file; rename the file itself", code(name)));
            }
            if supplied::is_supplied(file) {
                return Err(built_in(name));
            }
            if self.is_special(symbol, &symbol.name) {
                return Err(special(&symbol.name));
            }
        }
        for &span in &self.spans {
            let view = self.program.view_of(span);
            if supplied::is_supplied(view.file) {
                return Err(format!("{} is used by a library that is built in", code(name)));
            }
            if view.file.slice(span) != name {
                let other = code(view.file.slice(span));
                let place = view.place(span);
                return Err(format!("{} is also written {other}, at {place}", code(name)));
            }
        }
        Ok(())
    }

    /// Whether the language would call the symbol unasked, if it had this name.
    fn is_special(&self, symbol: &Symbol, name: &str) -> bool {
        symbol.kind == SymbolKind::Function
            && self.program.editing.special_functions.contains(&name)
    }
}

fn check_spelling(uses: &Uses, new_name: &str) -> Result<(), Refusal> {
    let no_name = || format!("{} is not a name", code(new_name));
    let file = Sources::default().add("", new_name.into()).map_err(|_| no_name())?;
    let tokens = (uses.program.editing.tokens)(&file);
    let whole = tokens.iter().find(|token| file.slice(token.span) == new_name);
    match whole.map(|token| token.kind) {
        Some(Kind::Word) if uses.symbols().any(|symbol| uses.is_special(symbol, new_name)) => {
            Err(special(new_name))
        }
        Some(Kind::Word) => Ok(()),
        Some(Kind::Keyword) => Err(format!("{} is a keyword", code(new_name))),
        _ => Err(no_name()),
    }
}

fn built_in(name: &str) -> Refusal {
    format!("{} is built in, so it cannot be renamed", code(name))
}

fn special(name: &str) -> Refusal {
    format!("the language gives a function named {} a meaning of its own", code(name))
}
