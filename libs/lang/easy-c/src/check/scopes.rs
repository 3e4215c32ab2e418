//! The variables of one routine. A name means one variable throughout, but is readable only from an
//! assignment that brings it to life to the end of that block.

use ct_source::Span;
use ct_source::symbols::SymbolId;
use rustc_hash::FxHashMap;

use crate::program::LocalId;
use crate::types::TypeId;

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub id: LocalId,
    pub ty: TypeId,
    /// Where it last came to life.
    pub span: Span,
    pub symbol: Option<SymbolId>,
    pub is_live: bool,
}

#[derive(Default)]
pub(super) struct Scopes<'a> {
    locals: FxHashMap<&'a str, Local>,
    /// The live names, oldest first.
    live: Vec<&'a str>,
}

/// Where a block started.
pub(super) struct ScopeStart(usize);

impl<'a> Scopes<'a> {
    pub fn open(&self) -> ScopeStart {
        ScopeStart(self.live.len())
    }

    pub fn close(&mut self, ScopeStart(start): ScopeStart) {
        for name in self.live.drain(start..) {
            self.locals.entry(name).and_modify(|local| local.is_live = false);
        }
    }

    pub fn get(&self, name: &str) -> Option<Local> {
        self.locals.get(name).copied()
    }

    /// Brings a new or an ended variable to life in the innermost block.
    pub fn enliven(
        &mut self,
        name: &'a str,
        ty: TypeId,
        span: Span,
        symbol: Option<SymbolId>,
    ) -> LocalId {
        let id = self.get(name).map_or(LocalId::new(self.locals.len()), |ended| ended.id);
        self.locals.insert(name, Local { id, ty, span, symbol, is_live: true });
        self.live.push(name);
        id
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.live.iter().copied()
    }
}
