//! Calls that save the caller's frame to memory, so that recursion is limited by gas alone. `calls.rs`
//! decides which calls those are.
//!
//! The caller stores every value that it needs after the call at the top of the heap, and clears its part
//! of the stack. Afterwards it loads them back. This is `n * f(m)`, where `return` is the caller's own
//! return address:
//!
//! ```text
//!                                      Stack                  Heap
//!                                      [return, n, m]         …
//! store the frame, raise the top       [return, n, m]         … n, return
//! shuffle                              [label, m]             … n, return
//! JUMP f, which comes back to label    [result]               … n, return
//! lower the top, load the frame        [result, n, return]    …
//! ```
//!
//! Spilled values are saved too, because the callee may be the same function, with the same cells.
//!
//! This is sound because the heap is itself a stack. Whatever the callee saves or allocates lies above the
//! frame, and it must give all that back before it returns. So the caller finds the top where it left it.
//!
//! That does not hold in a module with objects in memory, since a callee may return one. There each frame
//! starts with a link to the frame before it, and a frame pointer finds the innermost. The caller gives
//! the frame back only if nothing has been left above it.

use ct_evm::Opcode;
use ct_ir::Value;

use super::scheduler::{CallSite, Scheduler};
use crate::code::{Code, Immediate, code};
use crate::memory::{Cell, WORD_BYTES};
use crate::operand::Operand;
use crate::trees::Leaf;

/// The values that wait in memory during a call.
struct SavedFrame {
    /// One word each, in the order of their addresses.
    values: Vec<Value>,
    /// The cell that says how many bytes of the heap are in use.
    heap_top: Cell,
    /// If frames are linked, the cell that says how far into the heap the innermost one starts.
    pointer: Option<Cell>,
}

impl SavedFrame {
    /// The bytes before the first value.
    fn link_size(&self) -> u64 {
        if self.pointer.is_some() { WORD_BYTES } else { 0 }
    }

    fn size(&self) -> u64 {
        self.link_size() + WORD_BYTES * self.values.len() as u64
    }

    /// Code that pushes the address of a saved value. A frame without a link lies just above the top.
    fn address(&self, index: usize) -> Vec<Code> {
        let start = self.pointer.unwrap_or(self.heap_top);
        let offset = self.link_size() + WORD_BYTES * index as u64;
        code![start, Opcode::MLOAD, Immediate::Heap(offset), Opcode::ADD]
    }

    /// Code that starts a linked frame at the heap's top.
    fn link(&self) -> Vec<Code> {
        use Opcode as O;
        let Some(pointer) = self.pointer else { return code![] };
        let mut code = code![pointer, O::MLOAD, self.heap_top, O::MLOAD];
        code.extend(code![O::dup(1), pointer, O::MSTORE, Immediate::Heap(0), O::ADD, O::MSTORE]);
        code
    }

    fn unlink(&self) -> Vec<Code> {
        use Opcode as O;
        let Some(pointer) = self.pointer else { return code![] };
        code![pointer, O::MLOAD, Immediate::Heap(0), O::ADD, O::MLOAD, pointer, O::MSTORE]
    }

    fn raise_heap_top(&self) -> Vec<Code> {
        self.move_heap_top(code![self.size()], Opcode::ADD)
    }

    fn lower_heap_top(&self) -> Vec<Code> {
        use Opcode as O;
        let mut distance = code![self.size()];
        if let Some(pointer) = self.pointer {
            // The size is multiplied by whether the frame still ends at the top.
            distance.extend(code![O::dup(1), pointer, O::MLOAD, O::ADD]);
            distance.extend(code![self.heap_top, O::MLOAD, O::EQ, O::MUL]);
        }
        self.move_heap_top(distance, O::SUB)
    }

    /// Code that moves the heap's top, with `ADD` or `SUB`, by what `distance` pushes.
    fn move_heap_top(&self, distance: Vec<Code>, opcode: Opcode) -> Vec<Code> {
        if self.size() == 0 {
            return code![];
        }
        let update = code![self.heap_top, Opcode::MLOAD, opcode, self.heap_top, Opcode::MSTORE];
        [distance, update].concat()
    }
}

impl Scheduler<'_> {
    pub(super) fn call_saving_frame(&mut self, call: &CallSite) {
        let frame = SavedFrame {
            values: self.live_values(),
            heap_top: self.memory.heap_top(),
            pointer: self.memory.frame_pointer(),
        };
        self.save_frame(&frame);

        let return_label = self.new_label();
        let mut wanted = vec![Operand::Immediate(Immediate::Label(return_label))];
        for &arg in call.args {
            wanted.push(self.analyses.spills.locate(arg));
        }
        self.stack.shuffle(&wanted);
        self.jump_to_callee(call, return_label);

        self.restore_frame(&frame);
    }

    /// The values that exist already and have uses after the present statement, in order.
    fn live_values(&self) -> Vec<Value> {
        let mut values = Vec::new();
        for (&value, &uses) in &self.remaining_uses {
            if uses > 0 && !self.is_defined_later[value] {
                values.push(value);
            }
        }
        values.sort_unstable();
        values
    }

    fn save_frame(&mut self, frame: &SavedFrame) {
        self.stack.emit(&frame.link());
        for (index, &value) in frame.values.iter().enumerate() {
            self.stack.push(self.analyses.spills.locate(Leaf::Value(value)));
            self.stack.produce(&frame.address(index), 0);
            self.stack.consume(&code![Opcode::MSTORE], 2);
            self.end_line();
        }
        self.stack.emit(&frame.raise_heap_top());
        self.end_line();
    }

    fn restore_frame(&mut self, frame: &SavedFrame) {
        self.stack.emit(&frame.lower_heap_top());
        for (index, &value) in frame.values.iter().enumerate() {
            self.end_line();
            self.stack.produce(&frame.address(index), 0);
            self.stack.produce(&code![Opcode::MLOAD], 1);
            match self.analyses.spills.cell(value) {
                Some(cell) => self.stack.pop_into(cell),
                None => *self.stack.slot_mut(0) = self.slot_for(value),
            }
        }
        self.stack.emit(&frame.unlink());
    }
}
