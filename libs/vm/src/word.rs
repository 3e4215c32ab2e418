//! How values are held: every one is 64 bits, in both engines.
//!
//! | Type | Bits |
//! |---|---|
//! | `i64` | itself |
//! | `bool`, integer `any` | the 32 bits of the integer, then zeros |
//! | string `any` | the string's number, then [`STRING_TAG`]; equal texts share a number |
//! | `array` | the index of its first element in the arena, then its length |
//!
//! So 0 is the zero of every type, and two values are equal exactly when their bits are.

use std::fmt;

pub(crate) type Word = u64;

pub(crate) const STRING_TAG: Word = 1 << 32;

pub(crate) fn from_i32(int: i32) -> Word {
    (int as u32).into()
}

/// `None` for a string.
pub(crate) fn to_i32(any: Word) -> Option<i32> {
    u32::try_from(any).ok().map(|bits| bits as i32)
}

/// What a method returned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Int(i64),
    Bool(bool),
    String(String),
    Array { length: usize },
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Int(int) => int.fmt(f),
            Self::Bool(truth) => u8::from(*truth).fmt(f),
            Self::String(text) => text.fmt(f),
            Self::Array { length } => write!(f, "array[{length}]"),
        }
    }
}
