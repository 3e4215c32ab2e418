//! Calls that take the caller's values off the stack, so that recursion is limited by gas alone.

use ct_evm::Opcode;
use ct_ir::{FunctionId, Value};

use super::{Scheduler, resolve};
use crate::code::{Code, Immediate, Operand, code};
use crate::stack::Place;
use crate::trees::Leaf;

impl Scheduler<'_> {
    /// Saves all that is needed after the call on the stack in the heap, and then brings it back.
    /// Spilled values go too, since the callee may use the same cells.
    pub(super) fn call_saving_frame(
        &mut self,
        callee: FunctionId,
        args: &[Leaf],
        result: Option<Value>,
    ) {
        let saved = self.needed_after(args);
        let (top, size) = (self.memory.top(), 32 * saved.len() as u64);
        let address = |index: usize| {
            code![top, Opcode::MLOAD, Immediate::Heap(32 * index as u64), Opcode::ADD]
        };
        let move_top = |by: Opcode| {
            if size > 0 {
                code![size, top, Opcode::MLOAD, by, top, Opcode::MSTORE]
            } else {
                code![]
            }
        };

        for (index, &(value, _)) in saved.iter().enumerate() {
            self.stack.push(resolve(self.cells, Leaf::Value(value)));
            self.stack.apply(&[address(index), code![Opcode::MSTORE]].concat(), 1, false);
            self.end_line(false);
        }
        self.stack.code.extend(move_top(Opcode::ADD));
        self.end_line(false);
        let back = self.new_label();
        let operands = args.iter().map(|&arg| resolve(self.cells, arg));
        self.stack.shuffle(&Vec::from_iter(
            [Operand::Immediate(Immediate::Label(back))].into_iter().chain(operands),
        ));
        self.call(callee, back, args.len(), result.is_some());

        self.stack.code.extend(move_top(Opcode::SUB));
        for (index, &(value, uses_left)) in saved.iter().enumerate() {
            self.end_line(false);
            self.stack.code.extend(address(index).into_iter().chain([Code::Op(Opcode::MLOAD)]));
            match self.cells[value] {
                Some(cell) => self.stack.code.extend(code![cell, Opcode::MSTORE]),
                None => self.stack.places.push(Place { holds: Operand::Value(value), uses_left }),
            }
        }
    }

    /// The values that exist now and have uses after the call, each with the number of those.
    fn needed_after(&self, args: &[Leaf]) -> Vec<(Value, u32)> {
        let in_call =
            |value: Value| args.iter().filter(|arg| arg.value() == Some(value)).count() as u32;
        let left = self.uses.iter().map(|(&value, &uses)| (value, uses - in_call(value)));
        let mut needed =
            Vec::from_iter(left.filter(|&(value, uses)| uses > 0 && !self.is_ahead[value]));
        needed.sort_unstable();
        needed
    }
}
