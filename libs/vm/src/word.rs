//! How values are held: every one is 64 bits, in both engines.
//!
//! | Type | Bits |
//! |---|---|
//! | `i64`, `f64` | itself |
//! | `bool`, `i32`, `f32`, integer `any` | its 32 bits, then zeros |
//! | string `any` | the string's number, then [`STRING_TAG`]; equal texts share a number |
//! | `array` | the index of its first element in the arena, then its length |
//! | record, vector | its address plus [`POINTER_TAG`] |
//! | `big` | twice its value if that fits, else like a vector |
//! | function | the index of its method, plus 1 |
//!
//! So 0 is the zero or null of every type, and the collector knows a pointer by its lowest bit.

use std::fmt;

use dashu_int::IBig;

pub(crate) type Word = u64;

pub(crate) const WORD_BYTES: usize = size_of::<Word>();
pub(crate) const STRING_TAG: Word = 1 << 32;
pub(crate) const POINTER_TAG: Word = 1;

/// `None` for a string.
pub(crate) fn to_i32(any: Word) -> Option<i32> {
    u32::try_from(any).ok().map(|bits| bits as i32)
}

/// A Rust type that a word can hold.
pub(crate) trait Bits {
    fn from_word(word: Word) -> Self;
    fn to_word(self) -> Word;
}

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
    /// A record or a function, by the name of its shape.
    Reference(String),
}

impl Value {
    /// What the value means when `main` returns it: an integer's low bits, else success.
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
