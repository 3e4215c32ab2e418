//! The fixed part of memory. It starts with what the program has reserved, and goes on with a word for
//! each global and each spilled value, in the order in which they are asked for. The heap follows it.

use ct_ir::{ChainOp, Function, GlobalId, Module, Op};
use rustc_hash::FxHashMap;

pub(crate) const WORD_BYTES: u64 = 32;

/// The global of `prepare/runtime.ir` that says how many bytes of the heap are in use.
const HEAP_TOP_GLOBAL: &str = "evm:top";

/// The global that holds the address of the innermost saved frame. A module has it only if what a
/// function allocates may outlive its call.
pub(crate) const FRAME_GLOBAL: &str = "evm:frame";

/// A word of memory at a fixed address.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Cell(u64);

impl Cell {
    pub fn address(self) -> u64 {
        self.0
    }
}

pub(crate) struct Memory {
    /// The first address that has not been handed out.
    end: u64,
    globals: FxHashMap<GlobalId, Cell>,
    /// The global named [`HEAP_TOP_GLOBAL`], if the module includes the runtime.
    heap_top_global: Option<GlobalId>,
    heap_top: Option<Cell>,
    frame_global: Option<GlobalId>,
}

impl Memory {
    pub fn new(module: &Module) -> Self {
        let reserved = u64::from(module.reserved_memory).next_multiple_of(WORD_BYTES);
        let work_area =
            if module.functions.iter().any(uses_work_area) { ChainOp::WORK_BYTES } else { 0 };
        Self {
            end: reserved.max(work_area),
            globals: FxHashMap::default(),
            heap_top_global: module.globals.position(|global| global.name == HEAP_TOP_GLOBAL),
            heap_top: None,
            frame_global: module.globals.position(|global| global.name == FRAME_GLOBAL),
        }
    }

    pub fn new_cell(&mut self) -> Cell {
        let cell = Cell(self.end);
        self.end += WORD_BYTES;
        cell
    }

    pub fn global(&mut self, global: GlobalId) -> Cell {
        if let Some(&cell) = self.globals.get(&global) {
            return cell;
        }
        let cell = self.new_cell();
        self.globals.insert(global, cell);
        cell
    }

    /// The cell that says how many bytes of the heap are in use. Saved frames share it with the
    /// runtime's allocations, if there is a runtime.
    pub fn heap_top(&mut self) -> Cell {
        let cell = match (self.heap_top, self.heap_top_global) {
            (Some(cell), _) => cell,
            (None, Some(global)) => self.global(global),
            (None, None) => self.new_cell(),
        };
        self.heap_top = Some(cell);
        cell
    }

    /// The cell of [`FRAME_GLOBAL`], if the module has that.
    pub fn frame_pointer(&mut self) -> Option<Cell> {
        self.frame_global.map(|global| self.global(global))
    }

    /// Where the heap starts. This is final only when all functions have been compiled.
    pub fn heap_start(&self) -> u64 {
        self.end
    }
}

fn uses_work_area(function: &Function) -> bool {
    function
        .instructions()
        .any(|it| matches!(function[it].op, Op::Chain(op) if op.uses_work_area()))
}
