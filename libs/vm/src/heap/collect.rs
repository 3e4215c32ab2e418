//! Cheney's copying collector.
//!
//! It copies every object that the roots can reach from the half of the heap that is in use
//! (from-space) to the other half (to-space). What is left behind is garbage, which is never
//! visited. So a collection costs only as much as the live data, and cycles need no special care.
//!
//! First the objects that the roots refer to are copied. Then the copies are scanned in order, and
//! the objects that they refer to are copied to the end. The copies themselves are thus the queue
//! of a breadth-first search, and no stack is needed however deep the data is. Here a root refers
//! to A, A refers to B and C, and B refers to D:
//!
//! ```text
//! from-space   | moved to B' | garbage | moved to A' | D | moved to C' |
//!
//! to-space     | A' | B' | C' | free
//!                   ^ scan    ^ top
//! ```
//!
//! A' has been scanned, so it refers to B' and C'. B' has not, and still refers to D in from-space.
//!
//! This is sound for three reasons.
//!
//! - All pointers are found. The engines report every root, and an object's [`Layout`] tells which
//!   of its words may be pointers. Such a word is a pointer if it is odd; null and a small `big`
//!   are even.
//! - No object is copied twice. Its old header is overwritten with a forwarding pointer to the
//!   copy, so all references to one object still agree afterwards. A real header is even.
//! - Objects before `scan` refer only to to-space. When `scan` reaches `top`, that holds for all of
//!   them, and nothing needs from-space. The copies always fit, since the halves are equally large.

use super::layout::{self, Layout};
use crate::word::{POINTER_TAG, WORD_BYTES, Word};

/// One collection that is under way. All its indexes count words from the start of the heap.
pub(super) struct Collector<'a> {
    /// Both halves of the heap.
    pub words: &'a mut [Word],
    /// The address of the first of `words`.
    pub base_address: usize,
    pub layouts: &'a [Layout],
    /// The index at which the next copy goes.
    pub top: usize,
}

impl Collector<'_> {
    /// Gives the new value of a reference or a `big`. An object is copied when it is first met.
    #[inline]
    pub fn forward(&mut self, value: Word) -> Word {
        let is_pointer = value & POINTER_TAG != 0;
        if !is_pointer {
            return value;
        }
        // The division drops the tag.
        let old = (value as usize - self.base_address) / WORD_BYTES;
        let header = self.words[old];
        let is_forwarding_pointer = header & POINTER_TAG != 0;
        if is_forwarding_pointer {
            return header;
        }

        let new = self.top;
        let size = self.layouts[layout::kind(header) as usize].words(layout::length(header));
        match size {
            // A copy of a constant size needs no call of `memmove`, and most objects are this small.
            2 => self.words.copy_within(old..old + 2, new),
            3 => self.words.copy_within(old..old + 3, new),
            4 => self.words.copy_within(old..old + 4, new),
            _ => self.words.copy_within(old..old + size, new),
        }
        self.top += size;
        let forwarding_pointer = (self.base_address + new * WORD_BYTES) as Word | POINTER_TAG;
        self.words[old] = forwarding_pointer;
        forwarding_pointer
    }

    /// Forwards the pointers in all copies from the index `start` on, including those that this makes.
    pub fn scan_copies(&mut self, start: usize) {
        let layouts = self.layouts;
        let mut scan = start;
        while scan < self.top {
            let header = self.words[scan];
            let layout = &layouts[layout::kind(header) as usize];
            let end = scan + layout.words(layout::length(header));
            let mut forward_at = |index: usize| self.words[index] = self.forward(self.words[index]);
            match layout {
                Layout::Record { pointer_fields, .. } => {
                    for &field in pointer_fields {
                        forward_at(scan + 1 + usize::from(field));
                    }
                }
                Layout::WideVector { has_pointers: true } => {
                    for element in scan + 1..end {
                        forward_at(element);
                    }
                }
                Layout::WideVector { has_pointers: false } | Layout::NarrowVector => {}
            }
            scan = end;
        }
    }
}
