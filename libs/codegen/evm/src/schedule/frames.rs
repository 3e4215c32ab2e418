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
}

impl SavedFrame {
    /// Code that pushes the address of a saved value, while the frame lies just above the heap's top.
    fn address(&self, index: usize) -> Vec<Code> {
        let offset = WORD_BYTES * index as u64;
        code![self.heap_top, Opcode::MLOAD, Immediate::Heap(offset), Opcode::ADD]
    }

    /// Code that moves the heap's top by the size of the frame, with `ADD` or `SUB`.
    fn move_heap_top(&self, opcode: Opcode) -> Vec<Code> {
        if self.values.is_empty() {
            return code![];
        }
        let size = WORD_BYTES * self.values.len() as u64;
        code![size, self.heap_top, Opcode::MLOAD, opcode, self.heap_top, Opcode::MSTORE]
    }
}

impl Scheduler<'_> {
    pub(super) fn call_saving_frame(&mut self, call: &CallSite) {
        let frame = SavedFrame { values: self.live_values(), heap_top: self.memory.heap_top() };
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
        for (index, &value) in frame.values.iter().enumerate() {
            self.stack.push(self.analyses.spills.locate(Leaf::Value(value)));
            self.stack.produce(&frame.address(index), 0);
            self.stack.consume(&code![Opcode::MSTORE], 2);
            self.end_line();
        }
        self.stack.emit(&frame.move_heap_top(Opcode::ADD));
        self.end_line();
    }

    fn restore_frame(&mut self, frame: &SavedFrame) {
        self.stack.emit(&frame.move_heap_top(Opcode::SUB));
        for (index, &value) in frame.values.iter().enumerate() {
            self.end_line();
            self.stack.produce(&frame.address(index), 0);
            self.stack.produce(&code![Opcode::MLOAD], 1);
            match self.analyses.spills.cell(value) {
                Some(cell) => self.stack.pop_into(cell),
                None => *self.stack.slot_mut(0) = self.slot_for(value),
            }
        }
    }
}
