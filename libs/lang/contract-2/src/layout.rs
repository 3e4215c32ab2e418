//! Where fields lie in storage. The rules are Solidity's, so a contract can replace its Solidity
//! counterpart behind a proxy, and tools that read storage find what they expect.
//!
//! Values are laid out in order. A scalar joins the ones before it in their slot if it fits there, from
//! the right of the word. Anything else starts a new slot, and whatever follows it does too.

use std::rc::Rc;

use ct_ir::U256;
use rustc_hash::FxHashMap;

use crate::program::{FieldId, Program};
use crate::types::{StructId, Type};

const SLOT_BYTES: u8 = 32;

/// How much storage a value takes at its own place. A `T[]`, a string and a `Dict` take one slot there.
#[derive(Clone, Copy)]
pub(crate) enum Size {
    /// A scalar.
    Bytes(u8),
    Slots(U256),
}

/// Where a value starts, counted from the start of its contract or struct.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub slot: U256,
    /// How many bytes of the slot are to its right.
    pub offset: u8,
}

pub(crate) struct Layout<'p> {
    program: &'p Program,
    fields: FxHashMap<FieldId, Position>,
    /// The `let` fields, in the order in which they follow the code, a word each.
    immutables: Vec<FieldId>,
    immutable_positions: FxHashMap<FieldId, usize>,
    /// The positions of the members of each struct that has been asked for, and its size in slots.
    structs: FxHashMap<StructId, (Rc<[Position]>, U256)>,
}

impl Size {
    /// The number of whole slots, for a value that shares none.
    pub fn slots(self) -> U256 {
        match self {
            Self::Bytes(_) => U256::ONE,
            Self::Slots(count) => count,
        }
    }

    /// The width of a scalar.
    pub fn bits(self) -> u64 {
        let Self::Bytes(count) = self else { unreachable!("only a scalar has a width") };
        8 * u64::from(count)
    }

    /// How many elements of this size an array has in each slot, if that is more than one.
    pub fn per_slot(self) -> Option<u64> {
        match self {
            Self::Bytes(count) if count <= SLOT_BYTES / 2 => Some(u64::from(SLOT_BYTES / count)),
            _ => None,
        }
    }
}

impl<'p> Layout<'p> {
    /// The layout of a contract with these fields.
    pub fn new(program: &'p Program, fields: &[FieldId]) -> Self {
        let (immutables, stored): (Vec<FieldId>, Vec<FieldId>) =
            fields.iter().partition(|&&field| program.fields[field].is_immutable);
        let mut layout = Self {
            program,
            fields: FxHashMap::default(),
            immutable_positions: immutables.iter().copied().zip(0..).collect(),
            immutables,
            structs: FxHashMap::default(),
        };
        let (positions, _) = layout.lay_out(stored.iter().map(|&field| &program.fields[field].ty));
        layout.fields = stored.into_iter().zip(positions).collect();
        layout
    }

    pub fn field(&self, field: FieldId) -> Position {
        self.fields[&field]
    }

    pub fn immutables(&self) -> &[FieldId] {
        &self.immutables
    }

    /// How many bytes after the end of the code a `let` field is.
    pub fn immutable_offset(&self, field: FieldId) -> usize {
        usize::from(SLOT_BYTES) * self.immutable_positions[&field]
    }

    /// The positions of the members of a struct.
    pub fn members(&mut self, ty: &Type) -> Rc<[Position]> {
        let Type::Struct(id) = ty else { unreachable!("only a struct has members") };
        self.of_struct(*id).0
    }

    pub fn size(&mut self, ty: &Type) -> Size {
        match ty {
            Type::Bool | Type::Enum(_) => Size::Bytes(1),
            Type::Int(int) => Size::Bytes((int.bits / 8) as u8),
            Type::Address | Type::Contract(_) => Size::Bytes(20),
            Type::FixedBytes(count) => Size::Bytes(*count),
            Type::Bytes | Type::String | Type::Array(_) | Type::Dict(..) => Size::Slots(U256::ONE),
            Type::FixedArray(element, length) => {
                let element = self.size(element);
                Size::Slots(match element.per_slot() {
                    Some(per_slot) => U256::from(length.div_ceil(per_slot)),
                    None => element.slots().saturating_mul(U256::from(*length)),
                })
            }
            Type::Struct(id) => Size::Slots(self.of_struct(*id).1),
            Type::Tuple(_) => unreachable!("a tuple is never stored"),
        }
    }

    fn of_struct(&mut self, id: StructId) -> (Rc<[Position]>, U256) {
        if let Some(known) = self.structs.get(&id) {
            return known.clone();
        }
        let members = &self.program.structs[id].members;
        let (positions, slots) = self.lay_out(members.iter().map(|member| &member.ty));
        self.structs.entry(id).or_insert((positions.into(), slots)).clone()
    }

    /// The position of each value, and the number of slots that all take.
    fn lay_out<'t>(&mut self, types: impl Iterator<Item = &'t Type>) -> (Vec<Position>, U256) {
        let mut positions = Vec::new();
        let mut next = Position { slot: U256::ZERO, offset: 0 };
        for ty in types {
            let size = self.size(ty);
            if !matches!(size, Size::Bytes(count) if next.offset + count <= SLOT_BYTES) {
                next = next.aligned();
            }
            positions.push(next);
            match size {
                Size::Bytes(count) => next.offset += count,
                Size::Slots(count) => next.slot = next.slot.saturating_add(count),
            }
        }
        (positions, next.aligned().slot)
    }
}

impl Position {
    /// The first start of a slot at or after this position.
    fn aligned(self) -> Self {
        let skipped = U256::from(self.offset > 0);
        Self { slot: self.slot.saturating_add(skipped), offset: 0 }
    }
}
