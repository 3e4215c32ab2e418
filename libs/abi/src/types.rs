//! The types of the ABI.

use std::fmt;
use std::rc::Rc;

/// The size of a word, to which everything in the ABI is padded.
pub(crate) const WORD: u64 = 32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum AbiType {
    Bool,
    /// A signed integer of this many bits.
    Int(u16),
    String,
    /// `T[]`
    Array(Rc<AbiType>),
}

/// A parameter or a result.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Param {
    /// May be empty.
    pub name: String,
    pub ty: AbiType,
}

/// The canonical name, as it stands in a signature.
impl fmt::Display for AbiType {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool => write!(f, "bool"),
            Self::Int(bits) => write!(f, "int{bits}"),
            Self::String => write!(f, "string"),
            Self::Array(element) => write!(f, "{element}[]"),
        }
    }
}
