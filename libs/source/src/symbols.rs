//! What each name in a program means. A checker fills it in; lowering and editors read it.

use std::collections::BTreeSet;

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
    /// Pairs of symbols that must have one name, each in both orders.
    ties: BTreeSet<(SymbolId, SymbolId)>,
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
        self.ties.extend([(first, second), (second, first)]);
    }

    pub fn ties(&self) -> &BTreeSet<(SymbolId, SymbolId)> {
        &self.ties
    }

    /// A symbol, and all that are [tied](Self::tie) to it, however indirectly.
    pub fn namesakes(&self, symbol: SymbolId) -> BTreeSet<SymbolId> {
        let mut found = BTreeSet::from([symbol]);
        let mut pending = vec![symbol];
        while let Some(current) = pending.pop() {
            let from_current = self.ties.range((current, SymbolId::new(0))..);
            for &(_, other) in from_current.take_while(|(first, _)| *first == current) {
                if found.insert(other) {
                    pending.push(other);
                }
            }
        }
        found
    }

    /// Records that the name at `span` means `symbol`. A name may have several meanings, as in a
    /// constant that is expanded in several scopes. The last is kept, and all are tied together.
    pub fn refer(&mut self, span: Span, symbol: SymbolId) {
        let page = span.offset() / PAGE_BYTES;
        if self.meanings.len() <= page {
            self.meanings.resize_with(page + 1, || {
                FxHashMap::with_capacity_and_hasher(NAMES_PER_PAGE, FxBuildHasher)
            });
        }
        if let Some(earlier) = self.meanings[page].insert(span, symbol)
            && earlier != symbol
        {
            self.tie(earlier, symbol);
        }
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
