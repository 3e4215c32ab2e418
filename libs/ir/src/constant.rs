//! Values that are known before the program runs.

pub use ruint::aliases::U256;

use crate::{StringId, Type};

/// Two constants are equal exactly when they are the same bits of the same type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Int(Int),
    F32 {
        bits: u32,
    },
    F64 {
        bits: u64,
    },
    Str(StringId),
    AnyInt(i32),
    AnyStr(StringId),
    /// A small value of the type `big`. Others are computed when the program runs.
    Big(i32),
    /// The null of a reference type, or the empty `array`.
    Null(Type),
}

impl Constant {
    /// What a variable or a field of type `ty` holds at first.
    pub fn zero(ty: Type) -> Self {
        match ty {
            Type::F32 => Self::F32 { bits: 0 },
            Type::F64 => Self::F64 { bits: 0 },
            Type::Str => Self::Str(StringId::EMPTY),
            Type::Any => Self::AnyInt(0),
            Type::Big => Self::Big(0),
            Type::Void | Type::Array | Type::Bytes | Type::Ref(_) => Self::Null(ty),
            _ => Self::int(ty, 0),
        }
    }

    pub fn int(ty: Type, value: i64) -> Self {
        Self::Int(Int::new(ty, value))
    }

    /// An `i256`.
    pub fn word(bits: U256) -> Self {
        Self::Int(Int::wrap(Type::I256, bits))
    }

    pub fn bool(value: bool) -> Self {
        Self::int(Type::Bool, value.into())
    }

    pub fn ty(self) -> Type {
        match self {
            Self::Int(int) => int.ty,
            Self::F32 { .. } => Type::F32,
            Self::F64 { .. } => Type::F64,
            Self::Str(_) => Type::Str,
            Self::AnyInt(_) | Self::AnyStr(_) => Type::Any,
            Self::Big(_) => Type::Big,
            Self::Null(ty) => ty,
        }
    }
}

/// An integer or a `bool`. The bits above the width of its type are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Int {
    ty: Type,
    bits: U256,
}

impl Int {
    /// Keeps the low bits that fit `ty`, which must have a [`Type::width`].
    pub fn wrap(ty: Type, bits: U256) -> Self {
        let width = ty.width().expect("an integer type");
        Self { ty, bits: bits & (U256::MAX >> (256 - width)) }
    }

    pub fn new(ty: Type, value: i64) -> Self {
        let sign = (value >> 63) as u64;
        Self::wrap(ty, U256::from_limbs([value as u64, sign, sign, sign]))
    }

    pub fn ty(self) -> Type {
        self.ty
    }

    pub fn width(self) -> usize {
        self.ty.width().expect("checked on construction")
    }

    pub fn unsigned(self) -> U256 {
        self.bits
    }

    /// The value in two's complement, with its sign extended to 256 bits.
    pub fn signed(self) -> U256 {
        let unused = 256 - self.width();
        (self.bits << unused).arithmetic_shr(unused)
    }

    /// Whether the sign bit is set. A `bool` has none.
    pub fn is_negative(self) -> bool {
        self.ty != Type::Bool && self.bits.bit(self.width() - 1)
    }

    /// The distance from zero, read as signed.
    pub fn magnitude(self) -> U256 {
        if self.is_negative() { self.signed().wrapping_neg() } else { self.bits }
    }

    pub fn is_zero(self) -> bool {
        self.bits.is_zero()
    }

    pub fn is_one(self) -> bool {
        self.bits == U256::ONE
    }

    /// Whether every bit is set.
    pub fn is_all_ones(self) -> bool {
        self.signed() == U256::MAX
    }

    /// The low 64 bits of the signed value. `true` is 1.
    pub fn as_i64(self) -> i64 {
        let extended = if self.is_negative() { self.signed() } else { self.bits };
        extended.as_limbs()[0] as i64
    }
}
