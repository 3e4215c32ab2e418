//! Reading and writing variables, elements and storage.

use ct_ir::{Binary, ChainOp, Comparison, Emit, GlobalId, Op, Terminator, Value};

use super::Lowering;
use super::layout::VariableLocation;
use crate::ast::{Type, WORD_BITS, WORD_BYTES};
use crate::program::{Lvalue, Variable, VariableId};

/// Solidity's panic code for an index out of range.
const OUT_OF_RANGE: u64 = 0x32;

/// An lvalue whose index or key has been evaluated and checked.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    Value(ct_ir::Variable, Type),
    Global(GlobalId, Type),
    Memory(Value, Type),
    Storage(Value),
}

impl<'l> Lowering<'l> {
    pub(super) fn variable(&self, id: VariableId) -> Variable<'l> {
        self.shared.program.variables[id]
    }

    /// The slot of a variable, or of the first element of an array.
    pub(super) fn first_slot(&mut self, id: VariableId) -> Slot {
        let ty = self.variable(id).ty;
        match self.layout.homes[id] {
            VariableLocation::Value => Slot::Value(self.values[&id], ty),
            VariableLocation::Global(global) => Slot::Global(global, ty),
            VariableLocation::Fixed(address) => Slot::Memory(self.number(address), ty),
            VariableLocation::Heap(offset) => {
                let heap = self.ir.apply(ChainOp::Heap, &[]);
                Slot::Memory(self.with_number(Binary::Add, heap, offset), ty)
            }
            VariableLocation::Frame(offset) => {
                let frame = self.frame.expect("a function with arrays has a frame");
                Slot::Memory(self.with_number(Binary::Add, frame, offset), ty)
            }
        }
    }

    /// The address of an array.
    pub(super) fn start_of(&mut self, array: VariableId) -> Value {
        let Slot::Memory(start, _) = self.first_slot(array) else {
            unreachable!("an array lives in memory")
        };
        start
    }

    pub(super) fn slot(&mut self, lvalue: &Lvalue) -> Slot {
        match lvalue {
            Lvalue::Variable(id) => self.first_slot(*id),
            Lvalue::Storage(key) => Slot::Storage(self.word(key)),
            Lvalue::Element(id, index) => {
                let array = self.variable(*id);
                let index = self.word(index);
                self.check_below(index, array.words());
                let offset = self.with_number(Binary::Mul, index, WORD_BYTES);
                let start = self.start_of(*id);
                Slot::Memory(self.ir.binary(Binary::Add, offset, start), array.ty)
            }
        }
    }

    /// Reverts unless `value` is less than `limit`.
    pub(super) fn check_below(&mut self, value: Value, limit: u64) {
        let limit = self.number(limit);
        let is_outside = self.ir.compare(Comparison::UGe, value, limit);
        let outside = self.ir.new_block();
        let within = self.ir.new_block();
        self.ir.branch(is_outside, outside, within);
        self.ir.enter(outside);
        let code = self.number(OUT_OF_RANGE);
        self.ir.apply(ChainOp::Panic, &[code]);
        self.ir.terminate(Terminator::Abort);
        self.ir.enter(within);
    }

    pub(super) fn load(&mut self, slot: Slot) -> Value {
        match slot {
            Slot::Value(variable, _) => self.ir.get(variable),
            Slot::Global(global, _) => self.ir.push(Op::GlobalGet(global), &[], ct_ir::Type::I256),
            Slot::Storage(key) => self.ir.apply(ChainOp::StorageLoad, &[key]),
            Slot::Memory(address, ty) => {
                let word = self.ir.apply(ChainOp::MemoryLoad, &[address]);
                // Assembly may have put any word there.
                if self.shared.program.has_assembly { self.narrowed(word, ty) } else { word }
            }
        }
    }

    pub(super) fn store(&mut self, slot: Slot, value: Value) {
        match slot {
            Slot::Value(variable, ty) => {
                let value = self.narrowed(value, ty);
                self.ir.set(variable, value);
            }
            Slot::Global(global, ty) => {
                let value = self.narrowed(value, ty);
                self.ir.push(Op::GlobalSet(global), &[value], ct_ir::Type::Void);
            }
            Slot::Memory(address, ty) => {
                let value = self.narrowed(value, ty);
                self.ir.apply(ChainOp::MemoryStore, &[address, value]);
            }
            Slot::Storage(key) => _ = self.ir.apply(ChainOp::StorageStore, &[key, value]),
        }
    }

    pub(super) fn narrowed(&mut self, value: Value, ty: Type) -> Value {
        if ty.bits == WORD_BITS {
            return value;
        }
        let mask = self.ir.word(ty.largest());
        self.ir.binary(Binary::And, value, mask)
    }

    /// Keeps the low bits of each word that starts within `size` bytes of `start`.
    pub(super) fn narrow_in_place(&mut self, start: Value, size: Value, ty: Type) {
        if ty.bits == WORD_BITS {
            return;
        }
        let end = self.ir.binary(Binary::Add, start, size);
        let cursor = self.ir.new_variable(ct_ir::Type::I256);
        self.ir.set(cursor, start);
        self.repeat(
            |this, again, done| {
                let address = this.ir.get(cursor);
                let has_more = this.ir.compare(Comparison::ULt, address, end);
                this.ir.branch(has_more, again, done);
            },
            |this| {
                let address = this.ir.get(cursor);
                let word = this.ir.apply(ChainOp::MemoryLoad, &[address]);
                this.store(Slot::Memory(address, ty), word);
                let next = this.with_number(Binary::Add, address, WORD_BYTES);
                this.ir.set(cursor, next);
            },
        );
    }
}
