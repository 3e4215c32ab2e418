//! The types of one program.

use std::rc::Rc;

use super::Generator;
use crate::contract_2::types::Type;
use crate::contract_2::value::Value;

/// The most words that the zero of an array or a struct may have.
const HEAVIEST_ZERO: usize = 24;
/// Where the ways of holding and checking an integer change.
const NOTABLE_WIDTHS: [usize; 9] = [8, 16, 32, 56, 64, 72, 128, 248, 256];

#[derive(Default)]
pub struct Palette {
    integers: Vec<Type>,
    /// With the integers.
    scalars: Vec<Type>,
    /// Arrays and structs. Each may hold those before it.
    aggregates: Vec<Type>,
}

impl Generator {
    pub(super) fn fill_palette(&mut self) {
        self.palette.integers = self.several(2, 3, Self::new_integer_type);
        self.palette.scalars = self.several(1, 2, Self::new_scalar_type);
        self.palette.scalars.extend(self.palette.integers.clone());
        let count = self.random.usize(2..=3);
        while self.palette.aggregates.len() < count {
            let ty = self.new_aggregate_type();
            if Value::zero(&ty).weight() <= HEAVIEST_ZERO {
                self.palette.aggregates.push(ty);
            }
        }
    }

    pub(super) fn new_integer_type(&mut self) -> Type {
        let bits = if self.chance(50) {
            self.pick(&NOTABLE_WIDTHS)
        } else {
            8 * self.random.usize(1..=32)
        };
        if self.random.bool() { Type::Signed(bits) } else { Type::Unsigned(bits) }
    }

    fn new_scalar_type(&mut self) -> Type {
        match self.random.u8(..6) {
            0 | 1 => Type::Bool,
            2 => Type::Address,
            3 => Type::Enum(self.name("Kind"), self.random.usize(1..=5)),
            4 => Type::FixedBytes(self.pick(&[1, 4, 20, 31, 32])),
            _ => Type::FixedBytes(self.random.usize(1..=32)),
        }
    }

    fn new_aggregate_type(&mut self) -> Type {
        match self.random.u8(..10) {
            0..4 => Type::Array(Rc::new(self.value_type())),
            4 | 5 => Type::FixedArray(Rc::new(self.value_type()), self.pick(&[1, 2, 2, 3, 5])),
            _ => Type::Struct(self.name("Record"), self.several(1, 4, Self::value_type).into()),
        }
    }

    pub(super) fn integer_type(&mut self) -> Type {
        self.pick(&self.palette.integers.clone())
    }

    pub(super) fn scalar_type(&mut self) -> Type {
        self.pick(&self.palette.scalars.clone())
    }

    pub(super) fn byte_string_type(&mut self) -> Type {
        if self.chance(65) { Type::String } else { Type::Bytes }
    }

    pub(super) fn printable_type(&mut self) -> Type {
        if self.chance(70) { self.scalar_type() } else { self.byte_string_type() }
    }

    pub(super) fn value_type(&mut self) -> Type {
        match self.pick_any(&self.palette.aggregates.clone()) {
            Some(aggregate) if !self.frame.is_constant && self.chance(50) => aggregate,
            _ => self.printable_type(),
        }
    }

    /// An array or a struct. Of two that are drawn, it is the one that may nest more deeply.
    pub(super) fn aggregate_type(&mut self) -> Type {
        let count = self.palette.aggregates.len();
        let position = self.random.usize(..count).max(self.random.usize(..count));
        self.palette.aggregates[position].clone()
    }

    /// One that lives in memory.
    pub(super) fn allocated_type(&mut self) -> Type {
        if self.chance(70) { self.aggregate_type() } else { self.byte_string_type() }
    }

    pub(super) fn field_type(&mut self) -> Type {
        match self.random.u8(..20) {
            0..6 => self.scalar_type(),
            6..13 => self.allocated_type(),
            13..16 => Type::Array(Rc::new(self.value_type())),
            16..19 => self.dict_type(),
            _ => {
                let members = [self.scalar_type(), self.dict_type(), self.value_type()];
                Type::Struct(self.name("Ledger"), members.into())
            }
        }
    }

    fn dict_type(&mut self) -> Type {
        let entry = if self.chance(20) { self.dict_type() } else { self.value_type() };
        Type::Dict(Rc::new(self.printable_type()), Rc::new(entry))
    }
}
