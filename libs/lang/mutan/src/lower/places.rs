//! Reading and writing variables, elements and storage.

use ct_ir::{Binary, Builtin, Comparison, Terminator, Value, Variable};
use ct_source::parse::Name;

use super::Lowering;
use super::layout::Home;
use crate::ast::{Declaration, Place, Type, WORD_BITS, WORD_BYTES};

/// Solidity's panic code for an index out of range.
const OUT_OF_RANGE: u64 = 0x32;

/// A place whose index or key has been evaluated and checked.
#[derive(Clone, Copy)]
pub(super) enum Slot {
    Value(Variable, Type),
    Memory(Value, Type),
    Storage(Value),
}

impl<'l> Lowering<'l> {
    pub(super) fn variable(&self, name: Name) -> (Declaration<'l>, Home) {
        let symbol = self.index.meaning(name.span).expect("every variable was resolved");
        self.layout.variables[&self.index[symbol].span]
    }

    /// The slot of a variable, or of the first element of an array.
    pub(super) fn first_slot(&mut self, name: Name) -> Slot {
        let (Declaration { ty, .. }, home) = self.variable(name);
        match home {
            Home::Value(variable) => Slot::Value(variable, ty),
            Home::Fixed(address) => Slot::Memory(self.number(address), ty),
            Home::Heap(offset) => {
                let heap = self.ir.builtin(Builtin::Heap, &[]);
                Slot::Memory(self.with_number(Binary::Add, heap, offset), ty)
            }
        }
    }

    /// The address of an array.
    pub(super) fn start_of(&mut self, array: Name) -> Value {
        let Slot::Memory(start, _) = self.first_slot(array) else {
            unreachable!("an array lives in memory")
        };
        start
    }

    pub(super) fn slot(&mut self, place: &Place) -> Slot {
        match place {
            Place::Variable(name) => self.first_slot(*name),
            Place::Storage(key) => Slot::Storage(self.word(key)),
            Place::Element(name, index) => {
                let (index, (array, _)) = (self.word(index), self.variable(*name));
                self.check_index(index, array.words());
                let offset = self.with_number(Binary::Mul, index, WORD_BYTES);
                let start = self.start_of(*name);
                Slot::Memory(self.ir.binary(Binary::Add, offset, start), array.ty)
            }
        }
    }

    fn check_index(&mut self, index: Value, length: u64) {
        let length = self.number(length);
        let is_outside = self.ir.compare(Comparison::UGe, index, length);
        let (outside, within) = (self.ir.new_block(), self.ir.new_block());
        self.ir.branch(is_outside, outside, within);
        self.ir.enter(outside);
        let code = self.number(OUT_OF_RANGE);
        self.ir.builtin(Builtin::Panic, &[code]);
        self.ir.terminate(Terminator::Abort);
        self.ir.enter(within);
    }

    pub(super) fn load(&mut self, slot: Slot) -> Value {
        match slot {
            Slot::Value(variable, _) => self.ir.get(variable),
            Slot::Storage(key) => self.ir.builtin(Builtin::StorageLoad, &[key]),
            Slot::Memory(address, ty) => {
                let word = self.ir.builtin(Builtin::MemoryLoad, &[address]);
                if self.layout.is_exposed { self.narrowed(word, ty) } else { word }
            }
        }
    }

    pub(super) fn store(&mut self, slot: Slot, value: Value) {
        match slot {
            Slot::Value(variable, ty) => {
                let value = self.narrowed(value, ty);
                self.ir.set(variable, value);
            }
            Slot::Memory(address, ty) => {
                let value = self.narrowed(value, ty);
                self.ir.builtin(Builtin::MemoryStore, &[address, value]);
            }
            Slot::Storage(key) => _ = self.ir.builtin(Builtin::StorageStore, &[key, value]),
        }
    }

    fn narrowed(&mut self, value: Value, ty: Type) -> Value {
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
                let word = this.ir.builtin(Builtin::MemoryLoad, &[address]);
                this.store(Slot::Memory(address, ty), word);
                let next = this.with_number(Binary::Add, address, WORD_BYTES);
                this.ir.set(cursor, next);
            },
        );
    }
}
