//! The variables. They are plain values, and if an index might reach them, they also have cells in
//! memory. A loop brings those up to date only on its slow paths and at its end.

use ct_ir::{Builder, ChainOp, Emit, U256, Value, Variable};
use ct_source::Span;

use super::{Lowering, WORD};
use crate::bounds::{Bounds, Exposure};

/// Where the cells start in the memory of the EVM.
const CELLS_START: usize = 224;
/// Each slow path may save and restore each variable, so this bounds the product of their numbers.
const MOST_COPIES: usize = 400;

/// The newest array, and then the variables.
pub(super) struct Cells {
    /// None, if they are only in memory.
    values: Vec<Variable>,
    /// Those that the loop being lowered assigns.
    unsaved: Vec<usize>,
}

impl Cells {
    pub fn new(ir: &mut Builder, count: usize, bounds: &Bounds) -> Self {
        let are_values = bounds.exposure == Exposure::None
            || count.saturating_mul(bounds.accesses) <= MOST_COPIES;
        let values = (0..count).filter(|_| are_values).map(|_| ir.new_variable(WORD)).collect();
        Self { values, unsaved: Vec::new() }
    }
}

/// The address of a cell, or the end of that many.
pub(super) fn cell_start(cell: usize) -> u32 {
    u32::try_from(CELLS_START + 32 * cell).expect("no source file names 2^27 variables")
}

impl Lowering<'_> {
    pub(super) fn read_cell(&mut self, cell: usize) -> Value {
        match self.cells.values.get(cell) {
            Some(&variable) => self.ir.get(variable),
            None => self.load_cell(cell),
        }
    }

    pub(super) fn write_cell(&mut self, cell: usize, value: Value) {
        if let Some(&variable) = self.cells.values.get(cell) {
            self.ir.set(variable, value);
        }
        if self.bounds.exposure != Exposure::None && !self.cells.unsaved.contains(&cell) {
            self.store_cell(cell, value);
        }
    }

    /// Lowers the loop that has this condition.
    pub(super) fn in_loop(&mut self, condition: Span, lower: impl FnOnce(&mut Self)) {
        let is_cached = self.bounds.exposure != Exposure::None && !self.cells.values.is_empty();
        let assigned = self.bounds.assigned_in_loops.get(&condition).filter(|_| is_cached);
        let Some(assigned) = assigned else { return lower(self) };
        self.cells.unsaved = assigned.iter().map(|variable| variable + 1).collect();
        lower(self);
        self.save_cells();
        self.cells.unsaved.clear();
    }

    /// For before anything that might read a variable through an index.
    pub(super) fn save_cells(&mut self) {
        for cell in self.cells.unsaved.clone() {
            let value = self.read_cell(cell);
            self.store_cell(cell, value);
        }
    }

    /// For after anything that might have written one.
    pub(super) fn restore_cells(&mut self) {
        for (cell, variable) in self.cells.values.clone().into_iter().enumerate() {
            let value = self.load_cell(cell);
            self.ir.set(variable, value);
        }
    }

    fn load_cell(&mut self, cell: usize) -> Value {
        let address = self.ir.word(U256::from(cell_start(cell)));
        self.ir.apply(ChainOp::MemoryLoad, &[address])
    }

    fn store_cell(&mut self, cell: usize, value: Value) {
        let address = self.ir.word(U256::from(cell_start(cell)));
        self.ir.apply(ChainOp::MemoryStore, &[address, value]);
    }
}
