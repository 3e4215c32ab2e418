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
        let id =
            self.symbols.push(Symbol { name: text.into(), kind, span, extent, parent, detail });
        self.refer(span, id);
        id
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

    /// The symbol whose name is under a cursor.
    pub fn at(&self, cursor: Span) -> Option<&Symbol> {
        let under_cursor = self.meanings.iter().flatten().filter(|(span, _)| span.contains(cursor));
        under_cursor.max().map(|(_, &id)| &self.symbols[id])
    }

    /// The symbols in the order of their definition by the checker.
    pub fn iter(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        self.symbols.iter_enumerated()
    }
}

impl std::ops::Index<SymbolId> for SymbolIndex {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id]
    }
}
