//! When an array or a struct is copied.
//!
//! In the language, every assignment copies. In the IR, such a value is a tree of vectors and records,
//! and a copy is needed only where a change in place could be noticed. Only a local variable is ever
//! changed in place, and the checker knows how deep: `rows[i][j] = 0` changes the second level of `rows`.
//!
//! So there is one invariant. **A local owns as many levels of its tree as it may change: nothing else
//! points to those.** All deeper levels, and all values that no local changes, are shared freely.
//!
//! ```text
//! var later = who;       // `later` owns one level, so this copies the record but not its members.
//! later.age += 1;
//! let before = later;    // This copies too, or the next line would change `before`.
//! later.age += 1;
//! return later;          // This does not, since `later` ends here.
//! ```

use ct_ir::{ChainOp, Constant, Emit, Value};

use super::code::Code;
use crate::program::{Place, Root};
use crate::types::Type;

/// What is going to happen to a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    /// It is done with before any local can change. Only a statement can change one.
    Borrow,
    /// It is kept, and this many of its levels may be changed in place.
    Own(usize),
}

impl Use {
    /// It is kept, but never changed.
    pub const SHARE: Self = Self::Own(0);

    /// The use of the parts that a value is built from.
    pub fn of_parts(self) -> Self {
        match self {
            Self::Borrow => Self::Borrow,
            Self::Own(levels) => Self::Own(levels.saturating_sub(1)),
        }
    }
}

impl Code<'_, '_> {
    /// What a value must be to be stored in a place.
    pub fn use_for_storing_in(&self, place: &Place) -> Use {
        match place.root {
            Root::Local(_) => Use::Own(self.owned_levels(place)),
            _ => Use::Borrow,
        }
    }

    /// How many levels of the value in a place belong to its local.
    pub fn owned_levels(&self, place: &Place) -> usize {
        let Root::Local(local) = place.root else { return 0 };
        self.frame.local(local).changed_depth.saturating_sub(place.steps.len())
    }

    /// Makes a value fit for a use, if others share all of it and may change `foreign_levels` of it.
    pub fn adapt(&mut self, ty: &Type, value: Value, foreign_levels: usize, wanted: Use) -> Value {
        match wanted {
            Use::Borrow => value,
            Use::Own(levels) => self.copy_levels(ty, value, levels.max(foreign_levels)),
        }
    }

    fn copy_levels(&mut self, ty: &Type, value: Value, levels: usize) -> Value {
        if levels == 0 || !ty.is_aggregate() {
            return value;
        }
        let name = format!("{} to level {levels}", self.helper_name("copy", ty));
        self.call_helper(name, &[value], self.ir.type_of(value), |code, params| {
            if levels == 1 && ty.element().is_some() && code.is_on_chain() {
                return Some(code.copy_words(ty, params[0]));
            }
            let copy_part =
                |code: &mut Code, ty: &Type, part| code.copy_levels(ty, part, levels - 1);
            Some(code.rebuild(ty, params[0], copy_part))
        })
    }

    /// A copy that shares no memory at all with the original, not even its strings.
    pub fn copy_whole(&mut self, ty: &Type, value: Value) -> Value {
        if ty.is_scalar() {
            return value;
        }
        if ty.is_byte_string() {
            return self.concat(&[value]);
        }
        self.call_helper(
            self.helper_name("copy", ty),
            &[value],
            self.ir.type_of(value),
            |code, params| {
                Some(code.rebuild(ty, params[0], |code, ty, part| code.copy_whole(ty, part)))
            },
        )
    }

    /// A new array or struct, with what `copy_part` makes of each part of `original`.
    fn rebuild(
        &mut self,
        ty: &Type,
        original: Value,
        copy_part: impl Fn(&mut Code, &Type, Value) -> Value,
    ) -> Value {
        let Some(element) = ty.element() else {
            let mut members = Vec::new();
            for (position, member) in self.program.members(ty).iter().enumerate() {
                let part = self.ir.record_get(original, position);
                members.push(copy_part(self, &member.ty, part));
            }
            return self.new_record(ty, &members);
        };
        if element.is_scalar() && self.is_on_chain() {
            return self.copy_words(ty, original);
        }
        let length = self.vector_length(ty, original);
        let copy = self.unfilled_vector(ty, length);
        let sources = self.elements(original);
        let destinations = self.elements(copy);
        let distance = self.sub(destinations.first, sources.first);
        sources.each(self, length, |code, source| {
            let part = sources.get(&mut code.ir, source);
            let part = copy_part(code, element, part);
            let destination = code.add(source, distance);
            destinations.set(&mut code.ir, destination, part);
        });
        copy
    }

    /// On a chain, a new array with the same elements.
    fn copy_words(&mut self, ty: &Type, original: Value) -> Value {
        let length = self.vector_length(ty, original);
        let copy = self.unfilled_vector(ty, length);
        let sources = self.elements(original);
        let end = sources.position(&mut self.ir, length);
        let size = self.sub(end, sources.first);
        let destination = self.elements(copy).first;
        self.chain(ChainOp::MemoryCopy, &[destination, sources.first, size]);
        copy
    }

    /// The value with which everything of a type starts. None of its arrays and structs is shared.
    pub fn zero(&mut self, ty: &Type) -> Value {
        match ty {
            Type::Bytes | Type::String => self.literal(b""),
            Type::Array(_) => {
                let length = self.size(0);
                self.unfilled_vector(ty, length)
            }
            Type::FixedArray(_, length) => {
                let length = self.size(*length);
                self.zeros(ty, length)
            }
            Type::Struct(_) => {
                let result = self.ir_type(ty);
                self.call_helper(self.helper_name("zero", ty), &[], result, |code, _| {
                    let members = code.program.members(ty).iter();
                    let zeros: Vec<Value> = members.map(|member| code.zero(&member.ty)).collect();
                    Some(code.new_record(ty, &zeros))
                })
            }
            _ => {
                let ty = self.ir_type(ty);
                self.ir.constant(Constant::zero(ty))
            }
        }
    }

    /// An array of type `ty` that has `length` zeros.
    pub fn zeros(&mut self, ty: &Type, length: Value) -> Value {
        let vector = self.new_vector(ty, length);
        let element = ty.element().expect("it is an array");
        if element.is_scalar() {
            return vector;
        }
        // A string is never changed in place, so one serves for all.
        let shared = element.is_byte_string().then(|| self.zero(element));
        let elements = self.elements(vector);
        elements.each(self, length, |code, position| {
            let zero = shared.unwrap_or_else(|| code.zero(element));
            elements.set(&mut code.ir, position, zero);
        });
        vector
    }
}
