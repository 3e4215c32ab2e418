//! The scalar types, and their arithmetic as constants need it.

use std::cmp::Ordering;
use std::fmt;

use crate::operator::{Binary, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Logical,
    Byte,
    Short,
    Character,
    Unsigned,
    Integer,
    LongUnsigned,
    LongInteger,
    Float,
    Double,
}

/// The value of a scalar or of an item, within the range and precision of its type.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Number {
    Whole(i128),
    Real(f64),
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Whole(whole) => write!(f, "{whole}"),
            Self::Real(real) => write!(f, "{real:?}"),
        }
    }
}

impl Scalar {
    /// Each type with its name, its width in bits and the suffix of its whole literals.
    pub(crate) const ALL: [(Self, &str, u32, Option<&str>); 10] = [
        (Self::Logical, "Logical", 1, None),
        (Self::Byte, "Byte", 8, Some("b")),
        (Self::Short, "Short", 16, Some("s")),
        (Self::Character, "Character", 32, None),
        (Self::Unsigned, "Unsigned", 32, Some("u")),
        (Self::Integer, "Integer", 32, Some("i")),
        (Self::LongUnsigned, "Long_Unsigned", 64, Some("lu")),
        (Self::LongInteger, "Long_Integer", 64, Some("li")),
        (Self::Float, "Float", 32, None),
        (Self::Double, "Double", 64, None),
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub(crate) fn is_named(name: &str) -> bool {
        Self::ALL.iter().any(|row| row.1 == name)
    }

    pub(crate) fn bits(self) -> u32 {
        Self::ALL[self as usize].2
    }

    pub(crate) fn suffix(self) -> Option<&'static str> {
        Self::ALL[self as usize].3
    }

    pub(crate) fn is_real(self) -> bool {
        matches!(self, Self::Float | Self::Double)
    }

    pub(crate) fn is_signed(self) -> bool {
        matches!(self, Self::Short | Self::Integer | Self::LongInteger)
    }

    /// The greatest value of a whole type.
    pub(crate) fn maximum(self) -> i128 {
        (1 << (self.bits() - u32::from(self.is_signed()))) - 1
    }

    pub(crate) fn has_binary(self, operator: Binary) -> bool {
        use Binary::*;
        match operator {
            Multiply | Divide | Remainder | Add | Subtract => self != Self::Logical,
            ShiftLeft | ShiftRight => self != Self::Logical && !self.is_real(),
            And | Xor | Or => !self.is_real(),
            AndThen | OrElse => self == Self::Logical,
            _ => true,
        }
    }

    pub(crate) fn has_unary(self, operator: Unary) -> bool {
        match operator {
            Unary::Negate | Unary::Plus => self != Self::Logical,
            Unary::Not => self == Self::Logical,
            Unary::Complement => !self.is_real(),
        }
    }

    /// Keeps the low bits that fit.
    pub(crate) fn wrap(self, whole: i128) -> Number {
        let low = whole & ((1 << self.bits()) - 1);
        Number::Whole(if low > self.maximum() { low - (1 << self.bits()) } else { low })
    }

    pub(crate) fn zero(self) -> Number {
        if self.is_real() { Number::Real(0.0) } else { Number::Whole(0) }
    }

    pub(crate) fn unary(self, operator: Unary, operand: Number) -> Number {
        match (operator, operand) {
            (Unary::Negate, Number::Real(real)) => Number::Real(-real),
            (Unary::Negate, Number::Whole(whole)) => self.wrap(-whole),
            (Unary::Not | Unary::Complement, Number::Whole(whole)) => self.wrap(!whole),
            _ => operand,
        }
    }

    /// The run-time result of an operator that the type has; `None` for a division by zero.
    pub(crate) fn binary(self, operator: Binary, left: Number, right: Number) -> Option<Number> {
        use Binary::*;
        use Ordering::{Equal as Same, Greater as Above, Less as Below};
        let order = left.partial_cmp(&right);
        let truth = |truth: bool| Some(Number::Whole(truth.into()));
        match (operator, left, right) {
            (Equal | Identical, ..) => truth(order == Some(Same)),
            (NotEqual | NotIdentical, ..) => truth(order != Some(Same)),
            (Less, ..) => truth(order == Some(Below)),
            (Greater, ..) => truth(order == Some(Above)),
            (LessOrEqual, ..) => truth(matches!(order, Some(Below | Same))),
            (GreaterOrEqual, ..) => truth(matches!(order, Some(Above | Same))),
            (_, Number::Whole(a), Number::Whole(b)) => self.whole(operator, a, b),
            (_, Number::Real(a), Number::Real(b)) => self.real(operator, a, b),
            _ => None,
        }
    }

    fn whole(self, operator: Binary, a: i128, b: i128) -> Option<Number> {
        use Binary::*;
        // A negative count reads as a huge one, which shifts every bit out.
        let count = (b as u128).min(self.bits().into());
        Some(self.wrap(match operator {
            Multiply => a.wrapping_mul(b),
            Divide => a.checked_div(b)?,
            Remainder => a.checked_rem(b)?,
            Add => a + b,
            Subtract => a - b,
            ShiftLeft => a << count,
            ShiftRight => a >> count,
            And | AndThen => a & b,
            Or | OrElse => a | b,
            Xor => a ^ b,
            _ => return None,
        }))
    }

    /// A Double has enough digits that rounding its result gives the exact Float one.
    fn real(self, operator: Binary, a: f64, b: f64) -> Option<Number> {
        let real = match operator {
            Binary::Multiply => a * b,
            Binary::Divide => a / b,
            Binary::Remainder => a % b,
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            _ => return None,
        };
        Some(Number::Real(if self == Self::Float { (real as f32).into() } else { real }))
    }
}
