//! Where the code of each method is. Native code reads these tables to make its calls.

use std::cell::Cell;

use ct_cil::MethodId;
use ct_ir::GlobalId;
use rustc_hash::FxHashMap;

/// How native code calls a method.
pub(super) enum Callee {
    /// The method is compiled, and its code is at this address.
    Compiled(usize),
    /// Its address must be loaded from this slot, which holds that of a stub until it is compiled.
    InSlot(usize),
}

/// The tables are boxed and never grow, since native code holds their addresses.
pub(super) struct CodeTable {
    /// For direct calls, by method: its code, or a stub, or 0 while no compiled code calls it.
    slots: Box<[Cell<usize>]>,
    /// For indirect calls, by function value: its code, or 0 if it is null or not yet compiled. A
    /// function value is the number of its method plus 1.
    functions: Box<[Cell<usize>]>,
    /// The address of each global through which a compiled loop gets or gives a value.
    transfer_cells: FxHashMap<GlobalId, usize>,
}

impl CodeTable {
    pub fn new(method_count: usize) -> Self {
        Self {
            slots: vec![Cell::new(0); method_count].into(),
            functions: vec![Cell::new(0); method_count + 1].into(),
            transfer_cells: FxHashMap::default(),
        }
    }

    /// The address of the table for indirect calls.
    pub fn functions_address(&self) -> usize {
        self.functions.as_ptr() as usize
    }

    pub fn callee(&self, method: MethodId) -> Callee {
        match self.functions[method + 1].get() {
            0 => Callee::InSlot(self.slots[method].as_ptr() as usize),
            address => Callee::Compiled(address),
        }
    }

    /// Whether a direct call would find code or a stub.
    pub fn is_callable(&self, method: MethodId) -> bool {
        self.slots[method].get() != 0
    }

    /// Gives `None` for a global of the program itself.
    pub fn transfer_cell(&self, global: GlobalId) -> Option<usize> {
        self.transfer_cells.get(&global).copied()
    }

    pub fn set_transfer_cell(&mut self, global: GlobalId, address: usize) {
        self.transfer_cells.insert(global, address);
    }

    pub fn set_stub(&self, method: MethodId, address: usize) {
        self.slots[method].set(address);
    }

    pub fn set_code(&self, method: MethodId, address: usize) {
        self.slots[method].set(address);
        self.functions[method + 1].set(address);
    }
}
