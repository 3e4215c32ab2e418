//! Scalars in storage, several of which may share a slot. The first lies on the right of the word.

use ct_ir::{Binary, Emit, U256, Value};

use super::Slot;
use crate::lower::code::Code;
use crate::types::Type;

impl Code<'_, '_> {
    /// Takes a scalar out of the word of its slot.
    pub(super) fn unpack(&mut self, ty: &Type, word: Value, shift: Option<Value>) -> Value {
        let bits = self.unit.layout.size(ty).bits();
        let lowered = match shift {
            Some(shift) => self.compute(Binary::UShr, word, shift),
            None => word,
        };
        match ty {
            &Type::Int(int) => self.wrap(int, lowered),
            Type::FixedBytes(_) => self.compute(Binary::Shl, lowered, 256 - bits),
            Type::Bool if shift.is_none() => self.ir.to_bool(word),
            Type::Bool => {
                let byte = self.compute(Binary::And, lowered, low_bits(bits));
                self.ir.to_bool(byte)
            }
            _ => self.compute(Binary::And, lowered, low_bits(bits)),
        }
    }

    /// A word that has a scalar at its place, and zeros elsewhere.
    pub(super) fn pack(&mut self, ty: &Type, value: Value, shift: Option<Value>) -> Value {
        let bits = self.unit.layout.size(ty).bits();
        let lowered = match ty {
            Type::FixedBytes(_) => self.compute(Binary::UShr, value, 256 - bits),
            Type::Int(int) if int.is_signed => self.compute(Binary::And, value, low_bits(bits)),
            _ => self.widen_to_word(value),
        };
        match shift {
            Some(shift) => self.compute(Binary::Shl, lowered, shift),
            None => lowered,
        }
    }

    pub(super) fn store_scalar(&mut self, ty: &Type, slot: Slot, value: Value) {
        let mut word = self.pack(ty, value, slot.shift);
        if let Some(shift) = slot.shift {
            let own_bits = low_bits(self.unit.layout.size(ty).bits());
            let own_bits = self.word(own_bits);
            let own_bits = self.compute(Binary::Shl, own_bits, shift);
            let other_bits = self.compute(Binary::Xor, own_bits, U256::MAX);
            let old = self.load_slot(slot.key);
            let neighbours = self.compute(Binary::And, old, other_bits);
            word = self.compute(Binary::Or, neighbours, word);
        }
        self.store_slot(slot.key, word);
    }
}

fn low_bits(count: u64) -> U256 {
    U256::MAX >> (256 - count)
}
