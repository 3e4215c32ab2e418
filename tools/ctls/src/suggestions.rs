//! The names and keywords that could be written at a place. Completion lists them. Hover and
//! signature help look among them for a name that the checker has not recorded.

use std::cmp::Reverse;

use ct_source::Span;
use ct_source::editing::{Expected, Gap};
use ct_source::symbols::{Offer, Reach, Symbol, SymbolKind};

use crate::program::Program;
use crate::view::View;
use crate::workspace::{Draft, Workspace};

pub struct Suggestions<'a> {
    /// The likeliest first.
    pub offers: Vec<Offer>,
    pub keywords: Vec<&'static str>,
    program: &'a Program,
    /// The program with a probe in it, if the offers come from that.
    probed: Option<Program>,
}

impl<'a> Suggestions<'a> {
    pub fn for_gap(workspace: &Workspace, view: View<'a>, gap: Gap) -> Self {
        let mut found =
            Self { offers: Vec::new(), keywords: Vec::new(), program: view.program, probed: None };
        match (view.program.editing.expected)(gap) {
            Expected::Name(keywords) => {
                found.offers = offers(in_scope(view, gap));
                found.offers.extend(built_ins(view, &[]));
                found.keywords = keywords;
            }
            Expected::Member(path) => {
                found.offers = offers(members(view, gap, &path));
                found.offers.extend(built_ins(view, &path));
            }
            Expected::Keyword(keywords) => found.keywords = keywords,
            Expected::Probed { text, keywords } => {
                let drafts = Vec::from_iter(Draft::of(view, text));
                found.probed = workspace.redraft(view.program, &drafts);
                if let Some(probed) = &mut found.probed {
                    found.offers = std::mem::take(&mut probed.index.offers);
                }
                found.offers.sort_by_cached_key(|offer| {
                    let is_built_in = !offer.about.is_empty();
                    (!is_variable(offer.kind), is_built_in, offer.text.clone())
                });
                found.keywords = keywords;
            }
        }
        found
    }

    /// What could be written in place of the token of this number.
    pub fn for_token(workspace: &Workspace, view: View<'a>, number: usize) -> Self {
        let tokens = view.tokens();
        let gap = Gap { file: view.file, before: &tokens[..number], word: tokens[number].span };
        Self::for_gap(workspace, view, gap)
    }

    /// The symbol that one of the offers stands for, with the program that has it.
    pub fn definition(&self, offer: &Offer) -> Option<(&Program, &Symbol)> {
        let program = self.probed.as_ref().unwrap_or(self.program);
        let id = program.index.meaning(offer.definition?)?;
        Some((program, &program.index[id]))
    }
}

fn offers(symbols: Vec<&Symbol>) -> Vec<Offer> {
    symbols.into_iter().map(|symbol| symbol.offered_as(&symbol.name)).collect()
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
fn members<'a>(view: View<'a>, gap: Gap, path: &[&str]) -> Vec<&'a Symbol> {
    let index = &view.program.index;
    let mut symbols = in_scope(view, gap);
    for name in path {
        symbols.retain(|symbol| symbol.kind == SymbolKind::Namespace && symbol.name == *name);
        let parents: Vec<_> = symbols.iter().map(|symbol| index.meaning(symbol.span)).collect();
        let all = index.iter().map(|(_, symbol)| symbol);
        symbols = all.filter(|symbol| parents.contains(&symbol.parent)).collect();
    }
    symbols
}

/// Those that can follow a path, by the rest of their names.
fn built_ins(view: View, path: &[&str]) -> Vec<Offer> {
    let prefix: String = path.iter().flat_map(|name| [name, "."]).collect();
    let mut offers = Vec::new();
    for built_in in (view.program.editing.built_ins)() {
        if let Some(rest) = built_in.name.strip_prefix(&prefix) {
            offers.push(built_in.offered_as(rest));
        }
    }
    offers
}

fn is_variable(kind: SymbolKind) -> bool {
    matches!(kind, SymbolKind::Variable | SymbolKind::Parameter)
}
