//! How objects lie in the heap: a header word, then the fields or elements.
//!
//! A header holds twice the object's kind, and in its upper half a vector's length. A kind is the
//! index of a shape, or one of two more for the digits of a `big`. A header is even, so the
//! collector can put a pointer in its place to say where the object has gone.

use ct_cil::{Declarations, Shape, Type};

use crate::word::Word;

pub(crate) fn header(kind: u32, length: u32) -> Word {
    Word::from(kind) << 1 | Word::from(length) << 32
}

pub(super) fn kind(header: Word) -> u32 {
    header as u32 >> 1
}

pub(crate) fn length(header: Word) -> usize {
    (header >> 32) as usize
}

/// Whether a vector packs two of these into a word. A field always takes a whole one.
pub(crate) fn is_narrow(element: Type) -> bool {
    matches!(element, Type::I32 | Type::F32)
}

pub(super) enum Layout {
    Record { fields: usize, pointers: Vec<u16> },
    Narrow,
    Wide { has_pointers: bool },
}

impl Layout {
    /// That of each kind.
    pub fn all(declarations: &Declarations) -> Vec<Self> {
        let of_shape = |(_, shape): &(String, Shape)| match shape {
            Shape::Record(fields) => {
                let pointers = (0..fields.len() as u16)
                    .filter(|&field| declarations.is_collected(fields[usize::from(field)]));
                Self::Record { fields: fields.len(), pointers: pointers.collect() }
            }
            Shape::Vector(element) if is_narrow(*element) => Self::Narrow,
            Shape::Vector(element) => {
                Self::Wide { has_pointers: declarations.is_collected(*element) }
            }
            Shape::Function { .. } => Self::Record { fields: 0, pointers: Vec::new() },
        };
        let digits = || Self::Wide { has_pointers: false };
        declarations.shapes.iter().map(of_shape).chain([digits(), digits()]).collect()
    }

    /// The size of an object, header included.
    #[inline]
    pub fn words(&self, length: usize) -> usize {
        1 + match self {
            Self::Record { fields, .. } => *fields,
            Self::Narrow => length.div_ceil(2),
            Self::Wide { .. } => length,
        }
    }
}
