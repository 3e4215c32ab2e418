//! The types of Contract 2.

use std::sync::Arc;

use ct_ir::U256;

index_vec::define_index_type! { pub struct ContractId = u32; }
index_vec::define_index_type! { pub struct EnumId = u32; }
index_vec::define_index_type! { pub struct StructId = u32; }

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Bool,
    Int(IntType),
    Address,
    /// `bytes1` to `bytes32`.
    FixedBytes(u8),
    Enum(EnumId),
    Contract(ContractId),
    Bytes,
    String,
    /// `T[]`
    Array(Arc<Type>),
    /// `T[N]`, where `N` is at least 1.
    FixedArray(Arc<Type>, u64),
    Struct(StructId),
    /// The key and the value. Only a place in a field has this type; no value does.
    Dict(Arc<Type>, Arc<Type>),
    /// Two or more results, or none at all. A tuple holds no tuple.
    Tuple(Arc<[Type]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntType {
    /// 8 to 256, in steps of 8.
    pub bits: u16,
    pub is_signed: bool,
}

impl IntType {
    pub const U8: Self = Self::unsigned(8);
    pub const U256: Self = Self::unsigned(256);

    pub const fn unsigned(bits: u16) -> Self {
        Self { bits, is_signed: false }
    }

    /// The greatest value.
    pub fn max(self) -> U256 {
        U256::MAX >> (256 - usize::from(self.bits) + usize::from(self.is_signed))
    }

    /// The least value, in two's complement.
    pub fn min(self) -> U256 {
        if self.is_signed { !self.max() } else { U256::ZERO }
    }
}

impl Type {
    pub const U8: Self = Self::Int(IntType::U8);
    pub const U64: Self = Self::Int(IntType::unsigned(64));
    pub const U256: Self = Self::Int(IntType::U256);
    /// `int`, which is also the type of a literal that nothing else gives one.
    pub const INT: Self = Self::Int(IntType { bits: 32, is_signed: true });

    /// The type that has these [parts](Self::parts).
    pub fn of_parts(mut parts: Vec<Type>) -> Self {
        if parts.len() == 1 { parts.remove(0) } else { Self::Tuple(parts.into()) }
    }

    /// What the checker has found to be an integer type.
    pub fn integer(&self) -> IntType {
        let Self::Int(int) = self else { unreachable!("{self:?} is no integer type") };
        *int
    }

    /// For a dictionary or an array, the type of what goes between brackets, and of what that gives.
    pub fn key_and_part(&self) -> Option<(Type, Type)> {
        match self {
            Self::Dict(key, entry) => Some((Type::clone(key), Type::clone(entry))),
            _ => Some((Self::U256, self.element()?.clone())),
        }
    }

    /// The type of a call that has no result.
    pub fn nothing() -> Self {
        Self::Tuple(Arc::from([]))
    }

    /// Whether a value fits in one word.
    pub fn is_scalar(&self) -> bool {
        use Type::*;
        matches!(self, Bool | Int(_) | Address | FixedBytes(_) | Enum(_) | Contract(_))
    }

    pub fn is_signed(&self) -> bool {
        matches!(self, Self::Int(int) if int.is_signed)
    }

    /// Whether this is `bytes` or `string`.
    pub fn is_byte_string(&self) -> bool {
        matches!(self, Self::Bytes | Self::String)
    }

    /// Whether this is an array or a struct, whose parts can be assigned to.
    pub fn is_aggregate(&self) -> bool {
        matches!(self, Self::Array(_) | Self::FixedArray(..) | Self::Struct(_))
    }

    /// The type of the elements of an array.
    pub fn element(&self) -> Option<&Type> {
        match self {
            Self::Array(element) | Self::FixedArray(element, _) => Some(element),
            _ => None,
        }
    }

    /// The parts of a tuple. Any other type is its own only part.
    pub fn parts(&self) -> &[Type] {
        match self {
            Self::Tuple(parts) => parts,
            _ => std::slice::from_ref(self),
        }
    }
}
