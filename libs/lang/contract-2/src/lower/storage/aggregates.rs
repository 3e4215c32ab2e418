//! Whole arrays and structs in storage. A slot that several scalars share is loaded or stored once.

use ct_abi::Elements;
use ct_ir::{self as ir, Binary, Comparison, Emit, Value};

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
        let vector = match ty {
            // A `T[N]` may be far too long for memory, since its zeros cost nothing in storage.
            &Type::FixedArray(_, length) if length > u32::MAX.into() => {
                let length = self.word(length);
                self.new_vector(ty, length)
            }
            _ => self.unfilled_vector(ty, length),
        };
        let elements = self.elements(vector);
        if self.unit.layout.size(element).per_slot().is_none() {
            self.each_whole_element(element, first, elements, length, |code, slot, position| {
                let value = code.load(element, slot);
                elements.set(&mut code.ir, position, value);
            });
            return vector;
        }
        let bits = self.unit.layout.size(element).bits();
        self.each_packed_slot(element, first, elements, length, |code, key, from, to| {
            let word = code.load_slot(key);
            let rest = code.ir.variable_with(word);
            let cursor = code.ir.variable_with(from);
            code.repeat_until(|code| {
                let word = code.ir.get(rest);
                let no_shift = code.word(0);
                let value = code.unpack(element, word, Some(no_shift));
                let position = code.ir.get(cursor);
                elements.set(&mut code.ir, position, value);
                code.update_variable(rest, Binary::UShr, bits);
                let next = code.update_variable(cursor, Binary::Add, elements.step());
                code.test(Comparison::UGe, next, to)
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
        let elements = self.elements(vector);
        if self.unit.layout.size(element).per_slot().is_none() {
            return self.each_whole_element(
                element,
                first,
                elements,
                length,
                |code, slot, position| {
                    let value = elements.get(&mut code.ir, position);
                    code.store(element, slot, value);
                },
            );
        }
        let bits = self.unit.layout.size(element).bits();
        self.each_packed_slot(element, first, elements, length, |code, key, from, to| {
            // The last element comes first, and each further one pushes the others to the left.
            let zero = code.word(0);
            let word = code.ir.variable_with(zero);
            let cursor = code.ir.variable_with(to);
            code.repeat_until(|code| {
                let position = code.update_variable(cursor, Binary::Sub, elements.step());
                let value = elements.get(&mut code.ir, position);
                let packed = code.pack(element, value, None);
                code.update_variable(word, Binary::Shl, bits);
                code.update_variable(word, Binary::Or, packed);
                code.test(Comparison::ULe, position, from)
            });
            let word = code.ir.get(word);
            code.store_slot(key, word);
        });
    }

    /// Clears the elements from `length` on, and makes that the length of a `T[]`. Of a packed array it
    /// clears only whole slots, since the caller rewrites the others.
    pub(super) fn shorten(&mut self, ty: &Type, element: &Type, array: Slot, length: Value) {
        let old_length = self.stored_length(ty, array);
        if let Type::Array(_) = ty {
            self.store_slot(array.key, length);
        }
        if matches!(element, Type::Dict(..)) {
            return;
        }
        let is_shorter = self.test(Comparison::ULt, length, old_length);
        self.when(is_shorter, |code| {
            let first = code.first_element_slot(ty, array);
            let Some(per_slot) = code.unit.layout.size(element).per_slot() else {
                return code.repeat(length, old_length, |code, index| {
                    let slot = code.element_slot(element, first, index);
                    code.clear(element, slot);
                });
            };
            let kept = code.slots_for(length, per_slot);
            let used = code.slots_for(old_length, per_slot);
            code.clear_slots(first, kept, used);
        });
    }

    /// Runs `body` for each element that shares no slot, with its slot and its position in memory.
    fn each_whole_element(
        &mut self,
        element: &Type,
        first: Value,
        elements: Elements,
        length: Value,
        body: impl FnOnce(&mut Self, Slot, Value),
    ) {
        let slots = self.unit.layout.size(element).slots();
        let key = self.ir.variable_with(first);
        elements.each(self, length, |code, position| {
            let present = code.ir.get(key);
            body(code, Slot::whole(present), position);
            code.update_variable(key, Binary::Add, slots);
        });
    }

    /// Runs `body` for each slot of a packed array, with its key and the range of the positions of its
    /// elements in memory. That range is never empty.
    fn each_packed_slot(
        &mut self,
        element: &Type,
        first: Value,
        elements: Elements,
        length: Value,
        body: impl FnOnce(&mut Self, Value, Value, Value),
    ) {
        let per_slot = self.unit.layout.size(element).per_slot().expect("the array is packed");
        let stride = per_slot * elements.step();
        let key = self.ir.variable_with(first);
        let end = elements.position(&mut self.ir, length);
        self.repeat_by(elements.first, end, stride, |code, from| {
            let full = code.add(from, stride);
            let to = code.smaller(false, full, end);
            let present = code.ir.get(key);
            body(code, present, from, to);
            code.update_variable(key, Binary::Add, 1);
        });
    }
}
