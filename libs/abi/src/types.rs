//! The types of the ABI.

use std::fmt;
use std::rc::Rc;

/// The size of a word, to which everything in the ABI is padded.
pub(crate) const WORD: u64 = 32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum AbiType {
    Bool,
    /// An unsigned integer of this many bits.
    Uint(u16),
    /// A signed one.
    Int(u16),
    Address,
    /// `bytes1` to `bytes32`.
    FixedBytes(u8),
    /// A `uint8` that is less than this.
    Enum(u16),
    Bytes,
    String,
    /// `T[]`
    Array(Rc<AbiType>),
    /// `T[N]`
    FixedArray(Rc<AbiType>, u64),
    Tuple(Rc<[Param]>),
}

/// A parameter, a result, or a component of a tuple.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Param {
    /// May be empty.
    pub name: String,
    pub ty: AbiType,
    /// What Solidity would call the type, such as `struct Point`.
    pub internal_type: Option<String>,
}

impl AbiType {
    /// Whether a value is one word.
    pub(crate) fn is_scalar(&self) -> bool {
        self.packed_size().is_some()
    }

    /// How many bytes a scalar takes in a packed encoding.
    pub(crate) fn packed_size(&self) -> Option<u64> {
        match self {
            Self::Bool | Self::Enum(_) => Some(1),
            Self::Uint(bits) | Self::Int(bits) => Some(u64::from(bits / 8)),
            Self::Address => Some(20),
            Self::FixedBytes(count) => Some(u64::from(*count)),
            _ => None,
        }
    }

    /// The size of the encoding, if it is the same for all values. Such a type is *static*.
    pub fn static_size(&self) -> Option<u64> {
        match self {
            Self::Bytes | Self::String | Self::Array(_) => None,
            Self::FixedArray(element, length) => {
                Some(element.static_size()?.saturating_mul(*length))
            }
            Self::Tuple(components) => static_size(components.iter().map(|it| &it.ty)),
            _ => Some(WORD),
        }
    }

    /// What a value takes in the head of an encoding: all of it if it is static, or else an offset.
    pub(crate) fn head_size(&self) -> u64 {
        self.static_size().unwrap_or(WORD)
    }
}

/// The size of the encoding of several values, if all are static.
pub(crate) fn static_size<'t>(types: impl IntoIterator<Item = &'t AbiType>) -> Option<u64> {
    types.into_iter().try_fold(0_u64, |sum, ty| Some(sum.saturating_add(ty.static_size()?)))
}

pub(crate) fn head_size<'t>(types: impl IntoIterator<Item = &'t AbiType>) -> u64 {
    types.into_iter().fold(0, |sum, ty| sum.saturating_add(ty.head_size()))
}

/// Such as `(address,uint256)`.
pub(crate) fn tuple_name<'t>(types: impl IntoIterator<Item = &'t AbiType>) -> String {
    let names: Vec<String> = types.into_iter().map(AbiType::to_string).collect();
    format!("({})", names.join(","))
}

/// The canonical name, as it stands in a signature.
impl fmt::Display for AbiType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool => write!(f, "bool"),
            Self::Uint(bits) => write!(f, "uint{bits}"),
            Self::Int(bits) => write!(f, "int{bits}"),
            Self::Address => write!(f, "address"),
            Self::FixedBytes(count) => write!(f, "bytes{count}"),
            Self::Enum(_) => write!(f, "uint8"),
            Self::Bytes => write!(f, "bytes"),
            Self::String => write!(f, "string"),
            Self::Array(element) => write!(f, "{element}[]"),
            Self::FixedArray(element, length) => write!(f, "{element}[{length}]"),
            Self::Tuple(components) => f.write_str(&tuple_name(components.iter().map(|it| &it.ty))),
        }
    }
}
