//! The fixed part of memory: what the program has reserved, then a word for each global and each
//! spilled value. The heap starts after it.

use ct_ir::{GlobalId, Module};
use rustc_hash::FxHashMap;

/// The address of a word.
pub(crate) type Cell = u64;

/// The global of the runtime that says how much of the heap is in use.
const TOP: &str = "evm:top";

pub(crate) struct Memory {
    end: u64,
    globals: FxHashMap<Option<GlobalId>, Cell>,
    top: Option<GlobalId>,
}

impl Memory {
    pub fn new(module: &Module) -> Self {
        let top = module.globals.position(|global| global.name == TOP);
        Self {
            end: u64::from(module.reserved_memory).next_multiple_of(32),
            globals: FxHashMap::default(),
            top,
        }
    }

    pub fn new_cell(&mut self) -> Cell {
        self.end += 32;
        self.end - 32
    }

    pub fn global(&mut self, global: GlobalId) -> Cell {
        self.cell_for(Some(global))
    }

    /// Saved frames share the runtime's stack in the heap, if there is a runtime.
    pub fn top(&mut self) -> Cell {
        self.cell_for(self.top)
    }

    pub fn end(&self) -> u64 {
        self.end
    }

    fn cell_for(&mut self, global: Option<GlobalId>) -> Cell {
        let cell = self.globals.get(&global).copied().unwrap_or_else(|| self.new_cell());
        *self.globals.entry(global).or_insert(cell)
    }
}
