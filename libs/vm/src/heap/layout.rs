//! How an object lies in the heap: it has a header word, and then its fields or elements.
//!
//! ```text
//! bits     63 ............. 32   31 ...... 1   0
//! header   length of a vector    kind          0
//! ```
//!
//! The *kind* selects the object's [`Layout`]. It is the index of a heap type, or one of two further
//! numbers for the digits of a positive and of a negative `big`. The lowest bit is clear, so the
//! collector can tell a header from the forwarding pointer that it puts in its place.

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

/// Whether a vector packs two elements of this type into a word. A field always takes a whole word.
pub(crate) fn is_narrow(element: Type) -> bool {
    matches!(element, Type::I32 | Type::F32)
}

/// What the collector must know about the objects of one kind: their size, and their pointers.
pub(super) enum Layout {
    Record {
        field_count: usize,
        /// The positions of the fields that may hold a pointer.
        pointer_fields: Vec<u16>,
    },
    /// A word holds two elements, and they are never pointers.
    NarrowVector,
    /// A word holds one element.
    WideVector { has_pointers: bool },
}

impl Layout {
    /// The layouts of all kinds, in order.
    pub fn all(declarations: &Declarations) -> Vec<Self> {
        let mut layouts = Vec::new();
        for (_name, heap_type) in &declarations.shapes {
            layouts.push(Self::of(heap_type, declarations));
        }
        // The last two kinds are for the digits of a positive and of a negative `big`.
        layouts.push(Self::WideVector { has_pointers: false });
        layouts.push(Self::WideVector { has_pointers: false });
        layouts
    }

    fn of(heap_type: &Shape, declarations: &Declarations) -> Self {
        match heap_type {
            Shape::Record(fields) => {
                let mut pointer_fields = Vec::new();
                for (position, &ty) in fields.iter().enumerate() {
                    if declarations.is_collected(ty) {
                        pointer_fields.push(position as u16);
                    }
                }
                Self::Record { field_count: fields.len(), pointer_fields }
            }
            Shape::Vector(element) if is_narrow(*element) => Self::NarrowVector,
            Shape::Vector(element) => {
                Self::WideVector { has_pointers: declarations.is_collected(*element) }
            }
            // A function is never on the heap. This layout only keeps the later kinds in place.
            Shape::Function { .. } => Self::Record { field_count: 0, pointer_fields: Vec::new() },
        }
    }

    /// The size in words of an object whose header has this length. The header is included.
    #[inline]
    pub fn words(&self, length: usize) -> usize {
        1 + match self {
            Self::Record { field_count, .. } => *field_count,
            Self::NarrowVector => length.div_ceil(2),
            Self::WideVector { .. } => length,
        }
    }
}
