//! Whole arrays and structs in storage. A slot that several scalars share is loaded or stored once.

use ct_ir::{self as ir, Binary, Emit, Value};

use super::Slot;
use crate::lower::code::Code;
use crate::types::Type;

impl Code<'_, '_> {
    pub(super) fn load_aggregate(&mut self, ty: &Type, key: Value) -> Value {
        let result = self.ir_type(ty);
        self.call_helper(self.helper_name("load", ty), &[key], result, |code, params| {
            let slot = Slot::whole(params[0]);
            if let Some(element) = ty.element() {
                return Some(code.load_array(ty, element, slot));
            }
            let members = code.load_members(ty, slot, |_| true);
            Some(code.new_record(ty, &members))
        })
    }

    pub(super) fn store_aggregate(&mut self, ty: &Type, key: Value, value: Value) {
        self.call_helper(
            self.helper_name("store", ty),
            &[key, value],
            ir::Type::Void,
            |code, params| {
                let slot = Slot::whole(params[0]);
                match ty.element() {
                    Some(element) => code.store_array(ty, element, slot, params[1]),
                    None => code.store_struct(ty, slot, params[1]),
                }
                None
            },
        );
    }

    pub(super) fn clear_aggregate(&mut self, ty: &Type, key: Value) {
        self.call_helper(self.helper_name("clear", ty), &[key], ir::Type::Void, |code, params| {
            let slot = Slot::whole(params[0]);
            match ty.element() {
                Some(element) => {
                    let none = code.word(0);
                    code.shorten(ty, element, slot, none);
                }
                None => code.clear_struct(ty, slot),
            }
            None
        });
    }

    /// Loads those members of a struct whose names are wanted.
    pub fn load_members(
        &mut self,
        ty: &Type,
        whole: Slot,
        is_wanted: impl Fn(&str) -> bool,
    ) -> Vec<Value> {
        let positions = self.unit.layout.members(ty);
        let mut values = Vec::new();
        // The latest slot of scalars that has been loaded, with its word.
        let mut loaded = None;
        for (index, member) in self.program.members(ty).iter().enumerate() {
            if !is_wanted(&member.name) {
                continue;
            }
            let slot = self.member_slot(ty, whole, index);
            if !member.ty.is_scalar() {
                values.push(self.load(&member.ty, slot));
                continue;
            }
            let word = match loaded {
                Some((number, word)) if number == positions[index].slot => word,
                _ => self.load_slot(slot.key),
            };
            loaded = Some((positions[index].slot, word));
            values.push(self.unpack(&member.ty, word, slot.shift));
        }
        values
    }

    fn store_struct(&mut self, ty: &Type, whole: Slot, record: Value) {
        let positions = self.unit.layout.members(ty);
        let mut word = self.word(0);
        for (index, member) in self.program.members(ty).iter().enumerate() {
            let slot = self.member_slot(ty, whole, index);
            let value = self.ir.record_get(record, index);
            if !member.ty.is_scalar() {
                self.store(&member.ty, slot, value);
                continue;
            }
            let packed = self.pack(&member.ty, value, slot.shift);
            word = self.compute(Binary::Or, word, packed);
            let ends_its_slot = positions.get(index + 1).is_none_or(|next| next.offset == 0);
            if ends_its_slot {
                self.store_slot(slot.key, word);
                word = self.word(0);
            }
        }
    }

    fn clear_struct(&mut self, ty: &Type, whole: Slot) {
        let positions = self.unit.layout.members(ty);
        for (index, member) in self.program.members(ty).iter().enumerate() {
            // Clearing the first scalar of a slot as if it were alone clears the others too.
            if positions[index].offset == 0 {
                let slot = self.member_slot(ty, whole, index);
                self.clear(&member.ty, Slot::whole(slot.key));
            }
        }
    }

    fn load_array(&mut self, ty: &Type, element: &Type, array: Slot) -> Value {
        let length = self.stored_length(ty, array);
        let first = self.first_element_slot(ty, array);
        let vector = self.new_vector(ty, length);
        if self.unit.layout.size(element).per_slot().is_none() {
            self.repeat(0, length, |code, index| {
                let slot = code.element_slot(element, first, index);
                let value = code.load(element, slot);
                code.ir.vector_set(vector, index, value);
            });
            return vector;
        }
        let bits = self.unit.layout.size(element).bits();
        self.each_packed_slot(element, first, length, |code, key, from, to| {
            let word = code.load_slot(key);
            let rest = code.ir.variable_with(word);
            code.repeat(from, to, |code, index| {
                let word = code.ir.get(rest);
                let value = code.unpack(element, word, None);
                code.ir.vector_set(vector, index, value);
                code.update_variable(rest, Binary::UShr, bits);
            });
        });
        vector
    }

    fn store_array(&mut self, ty: &Type, element: &Type, array: Slot, vector: Value) {
        let length = self.vector_length(ty, vector);
        if let Type::Array(_) = ty {
            self.shorten(ty, element, array, length);
        }
        let first = self.first_element_slot(ty, array);
        if self.unit.layout.size(element).per_slot().is_none() {
            return self.repeat(0, length, |code, index| {
                let slot = code.element_slot(element, first, index);
                let value = code.ir.vector_get(vector, index);
                code.store(element, slot, value);
            });
        }
        let bits = self.unit.layout.size(element).bits();
        self.each_packed_slot(element, first, length, |code, key, from, to| {
            let zero = code.word(0);
            let word = code.ir.variable_with(zero);
            let shift = code.ir.variable_with(zero);
            code.repeat(from, to, |code, index| {
                let value = code.ir.vector_get(vector, index);
                let present_shift = code.ir.get(shift);
                let packed = code.pack(element, value, Some(present_shift));
                code.update_variable(word, Binary::Or, packed);
                code.update_variable(shift, Binary::Add, bits);
            });
            let word = code.ir.get(word);
            code.store_slot(key, word);
        });
    }

    /// Clears the elements from `length` on, and makes that the length of a `T[]`. Of a packed array it
    /// clears only whole slots, since the caller rewrites the others.
    fn shorten(&mut self, ty: &Type, element: &Type, array: Slot, length: Value) {
        let old_length = self.stored_length(ty, array);
        if let Type::Array(_) = ty {
            self.store_slot(array.key, length);
        }
        let first = self.first_element_slot(ty, array);
        match self.unit.layout.size(element).per_slot() {
            Some(per_slot) => {
                let kept = self.slots_for(length, per_slot);
                let used = self.slots_for(old_length, per_slot);
                self.clear_slots(first, kept, used);
            }
            None if matches!(element, Type::Dict(..)) => {}
            None => self.repeat(length, old_length, |code, index| {
                let slot = code.element_slot(element, first, index);
                code.clear(element, slot);
            }),
        }
    }

    /// Runs `body` for each slot of a packed array, with its key and the range of its indexes.
    fn each_packed_slot(
        &mut self,
        element: &Type,
        first: Value,
        length: Value,
        body: impl FnOnce(&mut Self, Value, Value, Value),
    ) {
        let per_slot = self.unit.layout.size(element).per_slot().expect("the array is packed");
        let key = self.ir.variable_with(first);
        self.repeat_by(0, length, per_slot, |code, from| {
            let full = code.add(from, per_slot);
            let to = code.smaller(false, full, length);
            let present = code.ir.get(key);
            body(code, present, from, to);
            code.update_variable(key, Binary::Add, 1);
        });
    }
}
