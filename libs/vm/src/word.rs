//! How values are held. In both engines, every value is one word of 64 bits.
//!
//! | Type | Low 32 bits | High 32 bits |
//! |---|---|---|
//! | `bool`, `i32`, `f32`, an integer `any` | The value | Zero |
//! | A string `any` | The string's number, which equal texts share | [`STRING_TAG`] |
//! | `array` | The index of its first element in the arena | Its length |
//!
//! | Type | All 64 bits |
//! |---|---|
//! | `i64`, `f64` | The value |
//! | A record or a vector | Its address plus [`POINTER_TAG`] |
//! | `big` | Twice the value if that fits; otherwise a vector of digits |
//! | A function | The index of its method plus 1 |
//!
//! So 0 is the zero or null of every type, and the collector knows a pointer by its lowest bit.

use std::fmt;

use dashu_int::IBig;

pub(crate) type Word = u64;

pub(crate) const WORD_BYTES: usize = size_of::<Word>();
pub(crate) const STRING_TAG: Word = 1 << 32;
pub(crate) const POINTER_TAG: Word = 1;

/// The integer in a value of type `any`, or `None` if the value is a string.
pub(crate) fn to_i32(any: Word) -> Option<i32> {
    u32::try_from(any).ok().map(|bits| bits as i32)
}

/// A Rust type that a word can hold.
pub(crate) trait Bits {
    fn from_word(word: Word) -> Self;
    fn to_word(self) -> Word;
}

/// Each row has a type, its conversion from a word, and its conversion to a word.
macro_rules! bits {
    ($($ty:ty: |$word:ident| $from:expr, |$value:ident| $to:expr;)*) => {$(
        impl Bits for $ty {
            #[inline(always)]
            fn from_word($word: Word) -> Self { $from }

            #[inline(always)]
            fn to_word(self) -> Word {
                let $value = self;
                $to
            }
        }
    )*};
}

bits! {
    bool: |word| word != 0,                   |truth| truth.into();
    i32:  |word| word as i32,                 |int| (int as u32).into();
    u32:  |word| word as u32,                 |int| int.into();
    i64:  |word| word as i64,                 |int| int as Word;
    u64:  |word| word,                        |int| int;
    f32:  |word| f32::from_bits(word as u32), |float| float.to_bits().into();
    f64:  |word| f64::from_bits(word),        |float| float.to_bits();
}

/// What a method returned.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    Int(i64),
    /// An integer that does not fit 64 bits.
    Big(IBig),
    Float(f64),
    Bool(bool),
    String(String),
    /// An array or a vector.
    Array {
        length: usize,
    },
    Null,
    /// A record or a function, by the name of its heap type.
    Reference(String),
}

impl Value {
    /// The exit status if `main` returns this value: the low bits of an integer, and otherwise 0.
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Int(int) => *int as u8,
            Self::Big(int) => int & u8::MAX,
            _ => 0,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Int(int) => int.fmt(f),
            Self::Big(int) => int.fmt(f),
            Self::Float(float) => write!(f, "{float:?}"),
            Self::Bool(truth) => u8::from(*truth).fmt(f),
            Self::String(text) | Self::Reference(text) => text.fmt(f),
            Self::Array { length } => write!(f, "array[{length}]"),
            Self::Null => f.write_str("null"),
        }
    }
}
