//! Values. They are immutable trees, so no two variables can ever alias.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigInt;

use super::types::Type;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    /// Any scalar. A `bytesN` is the big-endian number that its bytes spell.
    Number(BigInt),
    Bytes(Rc<[u8]>),
    /// An array, a struct or a tuple.
    List(Rc<Vec<Value>>),
    Dict(Rc<BTreeMap<Value, Value>>),
}

impl Value {
    pub fn from_number(number: impl Into<BigInt>) -> Self {
        Self::Number(number.into())
    }

    pub fn from_bytes(bytes: impl Into<Rc<[u8]>>) -> Self {
        Self::Bytes(bytes.into())
    }

    pub fn from_list(items: Vec<Self>) -> Self {
        Self::List(Rc::new(items))
    }

    /// What a function with these results returns: one value, or else a tuple.
    pub fn of_results(mut values: Vec<Self>) -> Self {
        if values.len() == 1 { values.remove(0) } else { Self::from_list(values) }
    }

    /// The inverse of [`Self::of_results`], for a value of type `ty`.
    pub fn results(&self, ty: &Type) -> &[Self] {
        if matches!(ty, Type::Tuple(_)) { self.list() } else { std::slice::from_ref(self) }
    }

    pub fn zero(ty: &Type) -> Self {
        match ty {
            Type::Bytes | Type::String => Self::from_bytes([]),
            Type::Array(_) => Self::from_list(Vec::new()),
            Type::FixedArray(element, length) => {
                Self::from_list(vec![Self::zero(element); *length])
            }
            Type::Struct(_, parts) | Type::Tuple(parts) => {
                Self::from_list(parts.iter().map(Self::zero).collect())
            }
            Type::Dict(..) => Self::Dict(Rc::default()),
            _ => Self::from_number(0),
        }
    }

    pub fn number(&self) -> &BigInt {
        let Self::Number(number) = self else { panic!("{self:?} is no scalar") };
        number
    }

    pub fn is_true(&self) -> bool {
        *self.number() != BigInt::ZERO
    }

    pub fn bytes(&self) -> &[u8] {
        let Self::Bytes(bytes) = self else { panic!("{self:?} is no byte string") };
        bytes
    }

    pub fn list(&self) -> &[Self] {
        let Self::List(items) = self else { panic!("{self:?} is no list") };
        items
    }

    pub fn list_mut(&mut self) -> &mut Vec<Self> {
        let Self::List(items) = self else { panic!("{self:?} is no list") };
        Rc::make_mut(items)
    }

    pub fn entries(&self) -> &BTreeMap<Self, Self> {
        let Self::Dict(entries) = self else { panic!("{self:?} is no Dict") };
        entries
    }

    pub fn entries_mut(&mut self) -> &mut BTreeMap<Self, Self> {
        let Self::Dict(entries) = self else { panic!("{self:?} is no Dict") };
        Rc::make_mut(entries)
    }

    /// The length of an array or a byte string.
    pub fn length(&self) -> usize {
        match self {
            Self::Bytes(bytes) => bytes.len(),
            _ => self.list().len(),
        }
    }

    /// About how many words a copy of it takes.
    pub fn weight(&self) -> usize {
        match self {
            Self::Number(_) | Self::Dict(_) => 1,
            Self::Bytes(bytes) => 1 + bytes.len() / 32,
            Self::List(items) => 1 + items.iter().map(Self::weight).sum::<usize>(),
        }
    }
}

/// The low `count` bytes of a number in two's complement, the highest first.
pub fn big_endian(number: &BigInt, count: usize) -> Vec<u8> {
    let padding = if *number < BigInt::ZERO { 0xff } else { 0 };
    let mut bytes = number.to_signed_bytes_le();
    bytes.resize(count, padding);
    bytes.reverse();
    bytes
}

pub fn from_big_endian(bytes: &[u8]) -> BigInt {
    BigInt::from_bytes_be(num_bigint::Sign::Plus, bytes)
}
