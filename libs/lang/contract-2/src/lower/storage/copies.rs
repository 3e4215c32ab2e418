//! Copies from one place in storage to another. They move whole slots, and use no memory.
//!
//! A value cannot hold another of its own type, unless that type is recursive. So the two places are
//! either the same or apart, and no part of the source is overwritten before it has been read.

use ct_ir::{self as ir, Binary, Comparison, Emit, U256, Value};

use super::Slot;
use crate::lower::code::Code;
use crate::program::{Expr, ExprKind};
use crate::types::Type;

/// What is to be put into storage.
#[derive(Clone, Copy)]
pub(in crate::lower) enum Source {
    Value(Value),
    /// A string, an array or a struct that lies in storage itself.
    Stored(Slot),
}

impl Code<'_, '_> {
    /// Evaluates an expression for [`Self::store_from`]. Storage must not change between the two.
    pub fn source(&mut self, expression: &Expr) -> Source {
        if let ExprKind::Read(place) = &expression.kind
            && self.is_in_storage(place)
            && !expression.ty.is_scalar()
            && !self.program.is_recursive(&expression.ty)
        {
            return Source::Stored(self.slot_of(place));
        }
        Source::Value(self.value(expression))
    }

    pub fn store_from(&mut self, ty: &Type, slot: Slot, source: Source) {
        match source {
            Source::Value(value) => self.store(ty, slot, value),
            Source::Stored(from) => self.copy_stored(ty, slot, from),
        }
    }

    /// Copying a scalar copies its neighbours in the slot too.
    fn copy_stored(&mut self, ty: &Type, to: Slot, from: Slot) {
        if ty.is_scalar() {
            let word = self.load_slot(from.key);
            return self.store_slot(to.key, word);
        }
        if ty.is_byte_string() {
            return self.copy_string(to.key, from.key);
        }
        let name = self.helper_name("copy a stored", ty);
        self.call_helper(name, &[to.key, from.key], ir::Type::Void, |code, params| {
            let to = Slot::whole(params[0]);
            let from = Slot::whole(params[1]);
            match ty.element() {
                Some(element) => code.copy_array(ty, element, to, from),
                None => code.copy_struct(ty, to, from),
            }
            None
        });
    }

    /// Copies `count` slots, and gives the keys that follow them: that in `to`, and that in `from`.
    pub(super) fn copy_slots(&mut self, to: Value, from: Value, count: Value) -> (Value, Value) {
        self.repeat(0, count, |code, distance| {
            let source = code.add(from, distance);
            let word = code.load_slot(source);
            let destination = code.add(to, distance);
            code.store_slot(destination, word);
        });
        (self.add(to, count), self.add(from, count))
    }

    fn copy_struct(&mut self, ty: &Type, to: Slot, from: Slot) {
        let positions = self.unit.layout.members(ty);
        for (index, member) in self.program.members(ty).iter().enumerate() {
            if positions[index].offset == 0 {
                let destination = self.member_slot(ty, to, index);
                let source = self.member_slot(ty, from, index);
                self.copy_stored(&member.ty, destination, source);
            }
        }
    }

    fn copy_array(&mut self, ty: &Type, element: &Type, to: Slot, from: Slot) {
        let length = self.stored_length(ty, from);
        if let Type::Array(_) = ty {
            self.shorten(ty, element, to, length);
        }
        let to_first = self.first_element_slot(ty, to);
        let from_first = self.first_element_slot(ty, from);
        let size = self.unit.layout.size(element);
        let Some(per_slot) = size.per_slot() else {
            return self.repeat(0, length, |code, index| {
                let destination = code.element_slot(element, to_first, index);
                let source = code.element_slot(element, from_first, index);
                code.copy_stored(element, destination, source);
            });
        };
        let full_slots = self.compute(Binary::UDiv, length, per_slot);
        let (to_last, from_last) = self.copy_slots(to_first, from_first, full_slots);
        let rest = self.compute(Binary::URem, length, per_slot);
        let has_rest = self.test(Comparison::Ne, rest, 0);
        self.when(has_rest, |code| {
            // A `ref` to an element that has been popped may have left bits past the end.
            let used_bits = code.compute(Binary::Mul, rest, size.bits());
            let all_ones = code.word(U256::MAX);
            let unused = code.compute(Binary::Shl, all_ones, used_bits);
            let used = code.compute(Binary::Xor, unused, U256::MAX);
            let word = code.load_slot(from_last);
            let word = code.compute(Binary::And, word, used);
            code.store_slot(to_last, word);
        });
    }
}
