//! What each name in a program means. A checker fills it in; lowering and editors read it.

use index_vec::IndexVec;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Span;
use crate::parse::Name;

index_vec::define_index_type! { pub struct SymbolId = u32; }

const PAGE_BYTES: usize = 2048;
/// Enough for most pages, so that a table seldom grows.
const NAMES_PER_PAGE: usize = 400;

/// The definitions of a program, and the uses of each.
#[derive(Debug, Default)]
pub struct SymbolIndex {
    symbols: IndexVec<SymbolId, Symbol>,
    /// Keyed by every occurrence of a name, its definition included. Each page of text has its own
    /// table, so that a walk over a large program stays in the processor's cache.
    meanings: Vec<FxHashMap<Span, SymbolId>>,
    /// What could stand at the [`PROBE`](crate::editing::PROBE), if the program has one.
    pub offers: Vec<Offer>,
    /// Pairs of symbols that must have one name.
    ties: Vec<(SymbolId, SymbolId)>,
}

#[derive(Debug)]
pub struct Symbol {
    pub name: String,
    pub kind: SymbolKind,
    /// The name in the definition.
    pub span: Span,
    /// The whole definition.
    pub extent: Span,
    pub parent: Option<SymbolId>,
    /// The type or signature, as the language writes it.
    pub detail: String,
    /// How it is called, if it is no function and yet takes arguments.
    pub signature: Option<String>,
    pub reach: Reach,
}

/// In which part of its parent, or else of the file, a symbol can be named.
#[derive(Clone, Copy, Debug)]
pub enum Reach {
    Throughout,
    /// From its definition on.
    Onwards,
    /// From its definition to this token, which ends its block.
    Until(Span),
}

/// A way to complete a word.
#[derive(Debug)]
pub struct Offer {
    pub text: String,
    pub kind: SymbolKind,
    pub detail: String,
    /// The description of a built-in.
    pub about: String,
    /// The name in the definition, if it is a symbol.
    pub definition: Option<Span>,
}

impl Offer {
    pub fn built_in(text: &str, kind: SymbolKind, detail: &str, about: &str) -> Self {
        Self {
            text: text.into(),
            kind,
            detail: detail.into(),
            about: about.into(),
            definition: None,
        }
    }
}

impl Symbol {
    pub fn offered_as(&self, text: impl Into<String>) -> Offer {
        Offer {
            text: text.into(),
            kind: self.kind,
            detail: self.detail.clone(),
            about: String::new(),
            definition: Some(self.span),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Namespace,
    Function,
    Parameter,
    Variable,
    Constant,
    Type,
    Field,
    /// Of an enumeration.
    Item,
}

impl SymbolIndex {
    pub fn define(
        &mut self,
        name: Name,
        kind: SymbolKind,
        extent: Span,
        parent: Option<SymbolId>,
        detail: String,
    ) -> SymbolId {
        let Name { text, span } = name;
        let name = text.into();
        let reach = Reach::Throughout;
        let symbol = Symbol { name, kind, span, extent, parent, detail, signature: None, reach };
        let id = self.symbols.push(symbol);
        self.refer(span, id);
        id
    }

    /// Sets the detail of a symbol whose type was not known when it was defined.
    pub fn describe(&mut self, symbol: SymbolId, detail: String) {
        self.symbols[symbol].detail = detail;
    }

    pub fn limit(&mut self, symbol: SymbolId, reach: Reach) {
        self.symbols[symbol].reach = reach;
    }

    pub fn set_signature(&mut self, symbol: SymbolId, signature: String) {
        self.symbols[symbol].signature = Some(signature);
    }

    /// Records that two symbols must have one name, as a function does with the body that another
    /// contract supplies for it.
    pub fn tie(&mut self, first: SymbolId, second: SymbolId) {
        self.ties.push((first, second));
    }

    /// A symbol, and all that must have its name: those that are [tied](Self::tie) to it, however
    /// indirectly, and those that the same word defines.
    pub fn namesakes(&self, symbol: SymbolId) -> Vec<SymbolId> {
        let mut found = vec![symbol];
        let mut done = 0;
        while let Some(&current) = found.get(done) {
            let same_word = self.iter().filter(|(_, other)| other.span == self[current].span);
            let mut neighbours: Vec<SymbolId> = same_word.map(|(id, _)| id).collect();
            for &(first, second) in &self.ties {
                if first == current || second == current {
                    neighbours.extend([first, second]);
                }
            }
            for neighbour in neighbours {
                if !found.contains(&neighbour) {
                    found.push(neighbour);
                }
            }
            done += 1;
        }
        found
    }

    /// Records that the name at `span` means `symbol`.
    pub fn refer(&mut self, span: Span, symbol: SymbolId) {
        let page = span.offset() / PAGE_BYTES;
        if self.meanings.len() <= page {
            self.meanings.resize_with(page + 1, || {
                FxHashMap::with_capacity_and_hasher(NAMES_PER_PAGE, FxBuildHasher)
            });
        }
        self.meanings[page].insert(span, symbol);
    }

    /// What the name at exactly `span` means.
    pub fn meaning(&self, span: Span) -> Option<SymbolId> {
        self.meanings.get(span.offset() / PAGE_BYTES)?.get(&span).copied()
    }

    /// Every place that names a symbol, its definition included, in order.
    pub fn occurrences(&self, symbol: SymbolId) -> Vec<Span> {
        let naming = self.meanings.iter().flatten().filter(|(_, meant)| **meant == symbol);
        let mut spans: Vec<_> = naming.map(|(span, _)| *span).collect();
        spans.sort_unstable();
        spans
    }

    /// The symbols in the order of their definition by the checker.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (SymbolId, &Symbol)> {
        self.symbols.iter_enumerated()
    }
}

impl std::ops::Index<SymbolId> for SymbolIndex {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id]
    }
}
