//! The stack, and the single steps that change it.

use ct_evm::Opcode;

use crate::code::{Code, code};
use crate::listing::{Note, NoteEntry};
use crate::memory::Cell;
use crate::operand::Operand;

#[derive(Clone, Default)]
pub(crate) struct Stack {
    /// The top is last.
    pub(super) slots: Vec<StackSlot>,
    /// What has been emitted since the last [`Self::take_code`].
    pub(super) code: Vec<Code>,
    /// Whether the run will end with the dead slots still there, so that they cost nothing.
    pub is_left_untidy: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct StackSlot {
    pub holds: Operand,
    /// How many uses are still to come. At 0 the slot is dead.
    pub uses_left: u32,
}

impl StackSlot {
    pub(super) const TEMPORARY: Self = Self { holds: Operand::Temporary, uses_left: 1 };

    pub(super) fn is_dead(&self) -> bool {
        self.uses_left == 0
    }
}

/// Questions about the stack.
impl Stack {
    pub fn height(&self) -> usize {
        self.slots.len()
    }

    /// What each slot holds, from the bottom up.
    pub fn operands(&self) -> Vec<Operand> {
        self.slots.iter().map(|slot| slot.holds).collect()
    }

    pub fn note(&self) -> Note {
        let entry = |slot: &StackSlot| match slot.holds {
            Operand::Value(value) => NoteEntry::Value(value),
            Operand::Temporary => NoteEntry::Result,
            Operand::Cell(_) | Operand::Immediate(_) => NoteEntry::Unnamed,
        };
        self.slots.iter().map(entry).collect()
    }

    /// The cost of the code that has not been taken yet.
    pub fn gas(&self) -> u32 {
        self.code.iter().map(|code| code.gas()).sum()
    }

    /// The depth of an operand. Of several copies, it is the live one, or else the highest.
    pub fn depth_of(&self, operand: Operand) -> usize {
        let from_top = || self.slots.iter().rev();
        from_top()
            .position(|slot| slot.holds == operand && !slot.is_dead())
            .or_else(|| from_top().position(|slot| slot.holds == operand))
            .expect("a live value is on the stack")
    }
}

/// Changes to the model alone, which emit nothing.
impl Stack {
    pub fn new(slots: Vec<StackSlot>) -> Self {
        Self { slots, code: Vec::new(), is_left_untidy: false }
    }

    /// A stack for shuffling, in which no slot counts its uses.
    pub fn holding(operands: &[Operand]) -> Self {
        Self::new(operands.iter().map(|&holds| StackSlot { holds, uses_left: 0 }).collect())
    }

    pub fn slot_mut(&mut self, depth: usize) -> &mut StackSlot {
        let index = self.slots.len() - 1 - depth;
        &mut self.slots[index]
    }

    /// Makes every slot live for good, so that evaluation copies values and never moves them.
    pub fn pin_all(&mut self) {
        for slot in &mut self.slots {
            slot.uses_left = u32::MAX;
        }
    }

    pub fn take_code(&mut self) -> impl ExactSizeIterator<Item = Code> {
        self.code.drain(..)
    }
}

/// Steps that emit code.
impl Stack {
    /// Emits code that leaves the stack as it is, or after which the stack no longer matters.
    pub fn emit(&mut self, code: &[Code]) {
        self.code.extend(code);
    }

    /// Emits code that takes `operand_count` words from the top, and leaves nothing.
    pub fn consume(&mut self, code: &[Code], operand_count: usize) {
        self.emit(code);
        self.slots.truncate(self.slots.len() - operand_count);
    }

    /// Emits code that takes `operand_count` words from the top, and leaves a temporary.
    pub fn produce(&mut self, code: &[Code], operand_count: usize) {
        self.consume(code, operand_count);
        self.slots.push(StackSlot::TEMPORARY);
    }

    /// Pushes a copy of an operand. The copy counts as dead, since later uses are those of the original.
    pub fn push(&mut self, operand: Operand) {
        match operand {
            Operand::Cell(cell) => self.emit(&code![cell, Opcode::MLOAD]),
            Operand::Immediate(immediate) => self.code.push(immediate.into()),
            Operand::Value(_) | Operand::Temporary => {
                let dup = Opcode::dup(self.depth_of(operand) + 1);
                self.code.push(dup.into());
            }
        }
        self.slots.push(StackSlot { holds: operand, uses_left: 0 });
    }

    pub fn pop(&mut self) {
        self.consume(&[Opcode::POP.into()], 1);
    }

    /// Moves the top into a cell of memory.
    pub fn pop_into(&mut self, cell: Cell) {
        self.consume(&code![cell, Opcode::MSTORE], 1);
    }

    /// Copies an operand into a cell of memory.
    pub fn store(&mut self, operand: Operand, cell: Cell) {
        self.push(operand);
        self.pop_into(cell);
    }

    /// Exchanges the top with the slot at `depth`.
    pub fn swap(&mut self, depth: usize) {
        if depth == 0 {
            return;
        }
        let top = self.slots.len() - 1;
        self.slots.swap(top, top - depth);

        let swap = Code::Op(Opcode::swap(depth));
        let previous = self.code.last().copied();
        // After `DUPn`, the two words that `SWAPn` would exchange are equal.
        let words_are_equal = previous == Some(Code::Op(Opcode::dup(depth)));
        if previous == Some(swap) {
            // Two equal swaps cancel.
            self.code.pop();
        } else if !words_are_equal {
            self.code.push(swap);
        }
    }

    /// Removes the slot at `depth`. The top takes its place.
    pub fn remove(&mut self, depth: usize) {
        self.swap(depth);
        self.pop();
    }

    /// Removes dead slots, the highest first, until the stack is no higher than this.
    pub fn remove_dead_down_to(&mut self, height: usize) {
        while self.height() > height
            && let Some(depth) = self.slots.iter().rev().position(StackSlot::is_dead)
        {
            self.remove(depth);
        }
    }

    /// Removes all dead slots. Since the top takes the place of each, the new value of a variable tends
    /// to land where the old one was, and a loop then needs no shuffle.
    pub fn remove_dead(&mut self) {
        self.remove_dead_down_to(0);
    }
}
