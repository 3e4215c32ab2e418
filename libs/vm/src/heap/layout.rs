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
//!
//! The fields of a record are sorted. Those that may be pointers come first, so the collector needs
//! only their number. The others follow from the widest to the narrowest, which leaves no gaps. A
//! record has no length, so narrow fields also fill that half of its header. This is
//! `record(bool, i32, Node, i32)`:
//!
//! ```text
//! bytes    0      4         8         16        20        21       24
//!          | kind | field 1 | field 2 | field 3 | field 0 | unused |
//! ```

use std::cmp::Reverse;
use std::ops::Index;

use ct_cil::{Declarations, Shape, Type};

use crate::word::{WORD_BYTES, Word};

// The offsets within a header count on this.
const _: () = assert!(cfg!(target_endian = "little"));

/// Where the length of a vector starts, in bytes from the start of its header.
pub(crate) const LENGTH_OFFSET: usize = 4;

pub(crate) fn header(kind: u32, length: u32) -> Word {
    Word::from(kind) << 1 | Word::from(length) << 32
}

pub(super) fn kind(header: Word) -> u32 {
    header as u32 >> 1
}

pub(crate) fn length(header: Word) -> usize {
    (header >> 32) as usize
}

/// How a field or an element is stored.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Storage {
    Byte,
    /// 32 bits.
    Narrow,
    /// A word that is never a pointer.
    Wide,
    /// A word that may be a pointer. A store to it needs the [write barrier](super::barrier).
    Pointer,
}

impl Storage {
    pub fn of(ty: Type, declarations: &Declarations) -> Self {
        match ty {
            _ if declarations.is_collected(ty) => Self::Pointer,
            Type::Bool => Self::Byte,
            // The only reference that is not collected is a function, which is a method's number.
            Type::I32 | Type::F32 | Type::Ref(_) => Self::Narrow,
            _ => Self::Wide,
        }
    }

    pub fn bytes(self) -> usize {
        match self {
            Self::Byte => 1,
            Self::Narrow => 4,
            Self::Wide | Self::Pointer => WORD_BYTES,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Field {
    /// In bytes from the start of the header.
    pub offset: u32,
    pub storage: Storage,
}

/// The size and the contents of the objects of one kind. A record has no elements, and a vector
/// has no fields.
pub(crate) struct Layout {
    /// In the order of their declaration.
    pub fields: Box<[Field]>,
    element: Option<Storage>,
    /// The words of the header and the fields.
    fixed_words: usize,
    pointer_field_count: usize,
    /// For a record this is 0, so whatever its header has in place of a length counts for nothing.
    element_bytes: usize,
}

impl Layout {
    fn record(types: &[Type], declarations: &Declarations) -> Self {
        let mut fields = Vec::new();
        for &ty in types {
            fields.push(Field { offset: 0, storage: Storage::of(ty, declarations) });
        }
        let mut sorted: Vec<&mut Field> = fields.iter_mut().collect();
        sorted.sort_by_key(|field| Reverse(field.storage));

        let mut end_in_header = LENGTH_OFFSET;
        let mut end = WORD_BYTES;
        for field in sorted {
            let bytes = field.storage.bytes();
            let fits_in_header = end_in_header + bytes <= WORD_BYTES;
            let next_free = if fits_in_header { &mut end_in_header } else { &mut end };
            field.offset = *next_free as u32;
            *next_free += bytes;
        }
        Self {
            pointer_field_count: fields.iter().filter(|it| it.storage == Storage::Pointer).count(),
            fields: fields.into(),
            element: None,
            fixed_words: end.div_ceil(WORD_BYTES),
            element_bytes: 0,
        }
    }

    fn vector(element: Storage) -> Self {
        Self {
            fields: Box::default(),
            element: Some(element),
            fixed_words: 1,
            pointer_field_count: 0,
            element_bytes: element.bytes(),
        }
    }

    pub fn element(&self) -> Storage {
        self.element.expect("this is the layout of a vector")
    }

    /// The size of a record, header included.
    #[inline]
    pub fn record_words(&self) -> usize {
        self.fixed_words
    }

    /// The size of an object whose header has this length. The header is included.
    #[inline]
    pub fn words(&self, length: usize) -> usize {
        self.fixed_words + (length * self.element_bytes).div_ceil(WORD_BYTES)
    }

    /// How many words after the header may be pointers. No later word is one.
    #[inline]
    pub fn pointer_count(&self, length: usize) -> usize {
        if self.element == Some(Storage::Pointer) { length } else { self.pointer_field_count }
    }
}

/// The layout of each kind of object.
pub(crate) struct Layouts(Vec<Layout>);

impl Layouts {
    pub fn new(declarations: &Declarations) -> Self {
        let mut layouts = Vec::new();
        for (_name, heap_type) in &declarations.shapes {
            layouts.push(match heap_type {
                Shape::Record(fields) => Layout::record(fields, declarations),
                Shape::Vector(element) => Layout::vector(Storage::of(*element, declarations)),
                // A function is never on the heap. This layout only keeps the later kinds in place.
                Shape::Function { .. } => Layout::record(&[], declarations),
            });
        }
        // The last two kinds are for the digits of a positive and of a negative `big`.
        layouts.push(Layout::vector(Storage::Wide));
        layouts.push(Layout::vector(Storage::Wide));
        Self(layouts)
    }

    pub(super) fn digits_kind(&self, is_negative: bool) -> u32 {
        self.0.len() as u32 - 2 + u32::from(is_negative)
    }
}

impl Index<u32> for Layouts {
    type Output = Layout;

    #[inline]
    fn index(&self, kind: u32) -> &Layout {
        &self.0[kind as usize]
    }
}
