//! Fields in storage. [`crate::layout`] says where each part lies, and this module computes the slots,
//! and loads and stores what is in them.
//!
//! One invariant holds throughout, as it does in Solidity: what no value uses is zero. So a shorter
//! array or string clears what the longer one had, and `push` finds empty slots.

mod aggregates;
mod copies;
mod scalars;
mod strings;

use ct_abi::AbiType;
use ct_ir::{Binary, ChainOp, Comparison, Emit, Value};

use self::copies::Source;
use super::code::{Code, Panic};
use crate::layout::{Position, Size};
use crate::program::FieldId;
use crate::types::Type;

/// Where a value starts in storage.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    key: Value,
    /// For a scalar that may have neighbours: how many bits of the slot are to its right.
    shift: Option<Value>,
}

impl Slot {
    /// A slot that the value has to itself.
    fn whole(key: Value) -> Self {
        Self { key, shift: None }
    }
}

impl Code<'_, '_> {
    pub fn load(&mut self, ty: &Type, slot: Slot) -> Value {
        if ty.is_scalar() {
            let word = self.load_slot(slot.key);
            self.unpack(ty, word, slot.shift)
        } else if ty.is_byte_string() {
            self.load_string(slot.key)
        } else {
            self.load_aggregate(ty, slot.key)
        }
    }

    pub fn store(&mut self, ty: &Type, slot: Slot, value: Value) {
        if ty.is_scalar() {
            self.store_scalar(ty, slot, value);
        } else if ty.is_byte_string() {
            self.store_string(slot.key, value);
        } else {
            self.store_aggregate(ty, slot.key, value);
        }
    }

    /// Zeroes a value, but leaves any `Dict` in it alone.
    pub fn clear(&mut self, ty: &Type, slot: Slot) {
        if ty.is_scalar() {
            let zero = self.zero(ty);
            self.store_scalar(ty, slot, zero);
        } else if ty.is_byte_string() {
            self.clear_string(slot.key);
        } else if ty.is_aggregate() {
            self.clear_aggregate(ty, slot.key);
        }
    }

    pub fn field_slot(&mut self, field: FieldId) -> Slot {
        let start = self.word(0);
        let position = self.unit.layout.field(field);
        self.slot_at(&self.program.fields[field].ty, start, position)
    }

    pub fn member_slot(&mut self, ty: &Type, whole: Slot, member: usize) -> Slot {
        let position = self.unit.layout.members(ty)[member];
        self.slot_at(&self.program.members(ty)[member].ty, whole.key, position)
    }

    /// The entry for a key lies at the hash of the key and the slot of the `Dict`.
    pub fn entry_slot(&mut self, dict: Slot, key_type: &Type, key: Value) -> Slot {
        if key_type.is_scalar() {
            let key = self.widen_to_word(key);
            return Slot::whole(self.chain(ChainOp::HashPair, &[key, dict.key]));
        }
        let parts = [(AbiType::Bytes, key), (AbiType::Uint(256), dict.key)];
        let input = self.unit.coder.pack(&mut self.ir, &parts);
        Slot::whole(self.chain(ChainOp::Keccak, &[input.address, input.size]))
    }

    /// The length of an array or a byte string.
    pub fn stored_length(&mut self, ty: &Type, slot: Slot) -> Value {
        match ty {
            Type::FixedArray(_, length) => self.word(*length),
            Type::Array(_) => self.load_slot(slot.key),
            _ => {
                let word = self.load_slot(slot.key);
                self.string_length(word)
            }
        }
    }

    /// A `T[]` has its length in its own slot, and its elements from the hash of that slot on.
    pub fn first_element_slot(&mut self, ty: &Type, array: Slot) -> Value {
        match ty {
            Type::Array(_) => self.chain(ChainOp::Hash, &[array.key]),
            _ => array.key,
        }
    }

    pub fn element_slot(&mut self, element: &Type, first: Value, index: Value) -> Slot {
        let size = self.unit.layout.size(element);
        if let Some(per_slot) = size.per_slot() {
            let distance = self.compute(Binary::UDiv, index, per_slot);
            let place_in_slot = self.compute(Binary::URem, index, per_slot);
            let shift = self.compute(Binary::Mul, place_in_slot, size.bits());
            return Slot { key: self.add(first, distance), shift: Some(shift) };
        }
        let distance = self.compute(Binary::Mul, index, size.slots());
        Slot::whole(self.add(first, distance))
    }

    pub fn push_stored(&mut self, ty: &Type, array: Slot, source: Source) {
        let element = ty.element().expect("it is an array");
        let length = self.load_slot(array.key);
        let longer = self.add(length, 1);
        self.store_slot(array.key, longer);
        let first = self.first_element_slot(ty, array);
        let slot = self.element_slot(element, first, length);
        self.store_from(element, slot, source);
    }

    pub fn pop_stored(&mut self, ty: &Type, array: Slot, is_wanted: bool) -> Option<Value> {
        let element = ty.element().expect("it is an array");
        let length = self.load_slot(array.key);
        let is_empty = self.test(Comparison::Eq, length, 0);
        self.panic_if(is_empty, Panic::EmptyArray);
        let shorter = self.sub(length, 1);
        self.store_slot(array.key, shorter);
        let first = self.first_element_slot(ty, array);
        let slot = self.element_slot(element, first, shorter);
        let value = is_wanted.then(|| self.load(element, slot));
        self.clear(element, slot);
        value
    }

    fn slot_at(&mut self, ty: &Type, start: Value, position: Position) -> Slot {
        let key = self.add(start, position.slot);
        let may_share = matches!(self.unit.layout.size(ty), Size::Bytes(..32));
        Slot { key, shift: may_share.then(|| self.word(8 * u64::from(position.offset))) }
    }

    fn load_slot(&mut self, key: Value) -> Value {
        self.chain(ChainOp::StorageLoad, &[key])
    }

    fn store_slot(&mut self, key: Value, word: impl ct_ir::Operand) {
        let word = self.word(word);
        self.chain(ChainOp::StorageStore, &[key, word]);
    }

    /// Zeroes the slots `first + from` up to `first + to`.
    fn clear_slots(&mut self, first: Value, from: Value, to: Value) {
        self.repeat(from, to, |code, distance| {
            let key = code.add(first, distance);
            code.store_slot(key, 0);
        });
    }

    /// How many slots it takes to hold `count` things, of which `per_slot` fit in one.
    fn slots_for(&mut self, count: Value, per_slot: u64) -> Value {
        let rounded_up = self.add(count, per_slot - 1);
        self.compute(Binary::UDiv, rounded_up, per_slot)
    }
}
