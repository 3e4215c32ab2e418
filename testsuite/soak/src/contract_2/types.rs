//! The types of Contract 2. Each carries its whole definition, so none can be recursive.

use std::fmt;
use std::rc::Rc;

use num_bigint::BigInt;

use super::program::Name;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Unsigned(usize),
    Signed(usize),
    Address,
    /// With its number of bytes.
    FixedBytes(usize),
    /// With its number of items.
    Enum(Name, usize),
    Bytes,
    String,
    Array(Rc<Type>),
    FixedArray(Rc<Type>, usize),
    Struct(Name, Rc<[Type]>),
    Dict(Rc<Type>, Rc<Type>),
    /// Several results, or none.
    Tuple(Rc<[Type]>),
}

pub const U8: Type = Type::Unsigned(8);
pub const U256: Type = Type::Unsigned(256);

impl Type {
    /// The type of a function's results.
    pub fn of_results(mut types: Vec<Self>) -> Self {
        if types.len() == 1 { types.remove(0) } else { Self::Tuple(types.into()) }
    }

    /// The inverse of [`Self::of_results`].
    pub fn results(&self) -> &[Self] {
        match self {
            Self::Tuple(types) => types,
            _ => std::slice::from_ref(self),
        }
    }

    /// How many bytes a scalar takes in storage. Other types have no width.
    pub fn width(&self) -> Option<usize> {
        match self {
            Self::Bool | Self::Enum(..) => Some(1),
            Self::Unsigned(bits) | Self::Signed(bits) => Some(bits / 8),
            Self::Address => Some(20),
            Self::FixedBytes(count) => Some(*count),
            _ => None,
        }
    }

    pub fn is_scalar(&self) -> bool {
        self.width().is_some()
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Self::Unsigned(_) | Self::Signed(_))
    }

    pub fn is_byte_string(&self) -> bool {
        matches!(self, Self::Bytes | Self::String)
    }

    pub fn is_printable(&self) -> bool {
        self.is_scalar() || self.is_byte_string()
    }

    pub fn element(&self) -> Option<&Self> {
        match self {
            Self::Array(element) | Self::FixedArray(element, _) => Some(element),
            _ => None,
        }
    }

    /// The types that one member access or index leads to.
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Array(part) | Self::FixedArray(part, _) | Self::Dict(_, part) => {
                std::slice::from_ref(part)
            }
            Self::Struct(_, members) => members,
            _ => &[],
        }
    }

    /// Whether this type, or a part of it at any depth, passes a test.
    pub fn holds(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.holds(test))
    }

    /// Whether it can be copied, which a type with a `Dict` cannot.
    pub fn is_value(&self) -> bool {
        !self.holds(&|ty| matches!(ty, Self::Dict(..)))
    }

    fn bits(&self) -> usize {
        8 * self.width().expect("it is a scalar")
    }

    /// The least value of a scalar.
    pub fn least(&self) -> BigInt {
        match self {
            Self::Signed(bits) => BigInt::from(-1) << (bits - 1),
            _ => BigInt::ZERO,
        }
    }

    /// The greatest value of a scalar.
    pub fn greatest(&self) -> BigInt {
        match self {
            Self::Bool => BigInt::from(1),
            Self::Enum(_, count) => BigInt::from(count - 1),
            Self::Signed(bits) => (BigInt::from(1) << (bits - 1)) - 1,
            _ => (BigInt::from(1) << self.bits()) - 1,
        }
    }

    pub fn fits(&self, number: &BigInt) -> bool {
        self.least() <= *number && *number <= self.greatest()
    }

    /// The value that has the same low bits as `number`.
    pub fn wrap(&self, number: BigInt) -> BigInt {
        let modulus = BigInt::from(1) << self.bits();
        let low_bits = number & (&modulus - 1);
        let is_negative = matches!(self, Self::Signed(_)) && low_bits > self.greatest();
        if is_negative { low_bits - modulus } else { low_bits }
    }

    /// Whether this integer type becomes `wider` with no conversion written.
    pub fn widens_to(&self, wider: &Self) -> bool {
        match (self, wider) {
            (Self::Unsigned(from), Self::Unsigned(to) | Self::Signed(to))
            | (Self::Signed(from), Self::Signed(to)) => from < to,
            _ => false,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool => write!(f, "bool"),
            Self::Unsigned(bits) => write!(f, "u{bits}"),
            Self::Signed(bits) => write!(f, "i{bits}"),
            Self::Address => write!(f, "address"),
            Self::FixedBytes(count) => write!(f, "bytes{count}"),
            Self::Enum(name, _) | Self::Struct(name, _) => write!(f, "{name}"),
            Self::Bytes => write!(f, "bytes"),
            Self::String => write!(f, "string"),
            Self::Array(element) => write!(f, "{element}[]"),
            Self::FixedArray(element, length) => write!(f, "{element}[{length}]"),
            Self::Dict(key, entry) => write!(f, "Dict<{key}, {entry}>"),
            Self::Tuple(parts) => {
                let parts: Vec<String> = parts.iter().map(Self::to_string).collect();
                write!(f, "({})", parts.join(", "))
            }
        }
    }
}
