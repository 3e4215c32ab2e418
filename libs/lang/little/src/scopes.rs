//! The variables in scope. Nothing may be shadowed, so one table serves for all open blocks.

use ct_source::symbols::SymbolId;
use rustc_hash::FxHashMap;

use crate::ast::Type;

#[derive(Clone, Copy)]
pub(crate) struct Local {
    pub id: SymbolId,
    /// `None` if an error leaves it in doubt.
    pub ty: Option<Type>,
}

#[derive(Default)]
pub(crate) struct Scopes<'a> {
    visible: FxHashMap<&'a str, Local>,
    /// The visible names, oldest first.
    order: Vec<&'a str>,
    /// The latest variable of each name whose block has ended.
    ended: FxHashMap<&'a str, Local>,
}

/// Where a block started.
pub(crate) struct ScopeStart(usize);

impl<'a> Scopes<'a> {
    pub fn open(&self) -> ScopeStart {
        ScopeStart(self.order.len())
    }

    /// Calls `end` with each variable of the block.
    pub fn close(&mut self, ScopeStart(start): ScopeStart, mut end: impl FnMut(Local)) {
        let locals = self.order.drain(start..).filter_map(|name| self.visible.remove_entry(name));
        self.ended.extend(locals.inspect(|&(_, local)| end(local)));
    }

    /// Declares a variable, or gives the one that has its name already.
    pub fn declare(&mut self, name: &'a str, local: Local) -> Result<(), Local> {
        if let Some(earlier) = self.visible.get_mut(name) {
            // A later use may mean either.
            earlier.ty = earlier.ty.filter(|_| earlier.ty == local.ty);
            return Err(*earlier);
        }
        self.visible.insert(name, local);
        self.order.push(name);
        Ok(())
    }

    pub fn get(&self, name: &str) -> Option<Local> {
        self.visible.get(name).copied()
    }

    pub fn ended(&self, name: &str) -> Option<Local> {
        self.ended.get(name).copied()
    }

    pub fn names(&self) -> impl Iterator<Item = &'a str> {
        self.order.iter().copied()
    }
}
