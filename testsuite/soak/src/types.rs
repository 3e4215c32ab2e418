//! The types of all the languages together.

use num_bigint::{BigInt, Sign};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Void,
    Bool,
    Signed(u16),
    Unsigned(u16),
    Unbounded,
    Float,
    Double,
    Array(&'static Type),
    /// Easy-C's record with a variant, which has the [`FIELDS`].
    Node,
}

pub const LONG: Type = Type::Signed(64);
pub const WORD: Type = Type::Unsigned(256);

#[derive(Debug, PartialEq, Eq)]
pub struct Field {
    pub name: &'static str,
    pub ty: Type,
    /// Whether it belongs to the variant.
    pub is_member: bool,
}

pub static FIELDS: [Field; 9] = [
    Field { name: "tag", ty: Type::Unsigned(8), is_member: false },
    Field { name: "next", ty: Type::Node, is_member: false },
    Field { name: "count", ty: Type::Unsigned(32), is_member: false },
    Field { name: "total", ty: LONG, is_member: false },
    Field { name: "items", ty: Type::Array(&LONG), is_member: false },
    Field { name: "number", ty: LONG, is_member: true },
    Field { name: "link", ty: Type::Node, is_member: true },
    Field { name: "small", ty: Type::Signed(16), is_member: true },
    Field { name: "real", ty: Type::Double, is_member: true },
];

/// Where representations and fast paths change: widths, small `big`s, the guards of loops, accounts.
const NOTABLE_POWERS: [u16; 14] = [7, 8, 15, 16, 30, 31, 32, 61, 62, 63, 64, 128, 160, 255];

pub const NOTABLE_REALS: [f64; 10] =
    [0.0, -0.0, 1.0, -1.0, 0.1, -2.5, 3.0, 16777217.0, 3e38, 1e-40];

impl Type {
    pub fn is_whole(self) -> bool {
        matches!(self, Self::Signed(_) | Self::Unsigned(_) | Self::Unbounded)
    }

    pub fn is_real(self) -> bool {
        matches!(self, Self::Float | Self::Double)
    }

    pub fn is_number(self) -> bool {
        self.is_whole() || self.is_real()
    }

    pub fn bits(self) -> Option<u16> {
        if let Self::Signed(bits) | Self::Unsigned(bits) = self { Some(bits) } else { None }
    }

    pub fn element(self) -> Option<Self> {
        if let Self::Array(element) = self { Some(*element) } else { None }
    }

    /// The value of this type that has the same low bits.
    pub fn wrap(self, int: BigInt) -> BigInt {
        let Some(bits) = self.bits().map(u64::from) else { return int };
        let is_signed = matches!(self, Self::Signed(_));
        if int.bits() < bits && (is_signed || int.sign() != Sign::Minus) {
            return int;
        }
        let modulus = BigInt::from(1) << bits;
        let low: BigInt = int & (&modulus - 1);
        if is_signed && low.bit(bits - 1) { low - modulus } else { low }
    }

    /// The nearest value of this type.
    pub fn round(self, real: f64) -> f64 {
        if self == Self::Float { f64::from(real as f32) } else { real }
    }

    /// The exponents of the powers of two that deserve a visit.
    pub(crate) fn notable_powers(self) -> &'static [u16] {
        let count = NOTABLE_POWERS.partition_point(|&power| power < self.bits().unwrap_or(129));
        &NOTABLE_POWERS[..count.max(1)]
    }
}
