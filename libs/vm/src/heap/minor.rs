//! The minor collection, which copies the live young objects to the end of the old generation.
//!
//! It copies every object that the roots can reach out of the nursery (from-space) to the free words
//! after the old objects (to-space). What is left behind is garbage, which is never visited. So a
//! collection costs only as much as the data that survives, and cycles need no special care.
//!
//! The search is depth first, so an object is followed by what it refers to, and a program that goes
//! from one to the other finds both in the cache. A stack holds the slots of the copies that still
//! point into from-space. Here a root refers to A, A refers to B and C, and B refers to D:
//!
//! ```text
//! from-space   | moved to B' | garbage | moved to A' | D | C |
//!
//! to-space     | A' | B' | free          stack: the slot of A' for C, the slot of B' for D
//!                        ^ top
//! ```
//!
//! D is copied next, and then C. The slots of a long vector wait as one range, to keep the stack small.
//!
//! This is sound for three reasons.
//!
//! - All pointers into from-space are found. The engines report every root, the
//!   [barrier](super::barrier) reports the slots of old objects, and an object's
//!   [layout](super::layout) tells which of its words may be pointers. Such a word is a pointer if it
//!   is odd; null and a small `big` are even.
//! - No object is copied twice. Its old header is overwritten with a forwarding pointer to the
//!   copy, so all references to one object still agree afterwards. A real header is even.
//! - Each slot of a copy that points into from-space is waiting. When none waits, nothing needs
//!   from-space. The copies always fit, since all objects together are never larger than the limit.

use std::ops::Range;

use super::layout::{self, Layouts};
use super::prefetch;
use crate::word::{POINTER_TAG, WORD_BYTES, Word};

/// An object with more slots than this has them wait as a range.
const MOST_STACKED_SLOTS: usize = 64;
/// An object of up to this size is copied as if it had this size, which takes two instructions.
const SHORT_COPY_WORDS: usize = 4;
/// A copy may overwrite this many words after itself, and read as many after the original.
pub(super) const OVERRUN_WORDS: usize = SHORT_COPY_WORDS - 1;

/// One collection that is under way. All its indexes count words from the start of the heap.
pub(super) struct MinorCollection<'a> {
    /// The whole heap.
    words: &'a mut [Word],
    /// The address of the first of `words`.
    base_address: usize,
    /// Objects below this address stay where they are.
    lowest_moved: Word,
    layouts: &'a Layouts,
    /// The index at which the next copy goes.
    top: usize,
    waiting_slots: Vec<usize>,
    waiting_ranges: Vec<Range<usize>>,
}

impl<'a> MinorCollection<'a> {
    /// Prepares to copy the objects at or after the index `from` to the index `to`.
    pub fn new(words: &'a mut [Word], layouts: &'a Layouts, from: usize, to: usize) -> Self {
        let base_address = words.as_ptr().addr();
        Self {
            words,
            base_address,
            lowest_moved: (base_address + from * WORD_BYTES) as Word,
            layouts,
            top: to,
            waiting_slots: Vec::new(),
            waiting_ranges: Vec::new(),
        }
    }

    /// Gives the new value of a root.
    pub fn forward_root(&mut self, value: Word) -> Word {
        if !self.is_in_from_space(value) {
            return value;
        }
        let moved = self.forward(value);
        self.forward_waiting_slots();
        moved
    }

    /// Updates slots of old objects. They may be scattered, so the first loop has the processor wait
    /// for all their cache misses at once.
    pub fn forward_slots(&mut self, slots: &[usize]) {
        for &slot in slots {
            prefetch(self.words[slot]);
        }
        for &slot in slots {
            self.forward_slot(slot);
        }
    }

    fn forward_slot(&mut self, slot: usize) {
        self.words[slot] = self.forward_root(self.words[slot]);
    }

    /// Copies all that is still to be copied, and gives the index after the last copy.
    pub fn finish(mut self) -> usize {
        while let Some(range) = self.waiting_ranges.pop() {
            for slot in range {
                self.forward_slot(slot);
            }
        }
        self.top
    }

    fn forward_waiting_slots(&mut self) {
        while let Some(slot) = self.waiting_slots.pop() {
            self.words[slot] = self.forward(self.words[slot]);
        }
    }

    #[inline(always)]
    fn is_in_from_space(&self, value: Word) -> bool {
        value >= self.lowest_moved && value & POINTER_TAG != 0
    }

    /// Gives the new value of a pointer into from-space. An object is copied when it is first met.
    #[inline(always)]
    fn forward(&mut self, pointer: Word) -> Word {
        // The division drops the tag.
        let old = (pointer as usize - self.base_address) / WORD_BYTES;
        let header = self.words[old];
        let is_forwarding_pointer = header & POINTER_TAG != 0;
        if is_forwarding_pointer {
            return header;
        }

        let layout = &self.layouts[layout::kind(header)];
        let size = layout.words(layout::length(header));
        let pointer_count = layout.pointer_count(layout::length(header));
        let new = self.top;
        self.top += size;
        if size <= SHORT_COPY_WORDS {
            self.words.copy_within(old..old + SHORT_COPY_WORDS, new);
        } else {
            self.words.copy_within(old..old + size, new);
        }

        if pointer_count > MOST_STACKED_SLOTS {
            self.waiting_ranges.push(new + 1..new + 1 + pointer_count);
        } else {
            // The first slot is pushed last, so that its object comes next.
            for position in (1..1 + pointer_count).rev() {
                if self.is_in_from_space(self.words[old + position]) {
                    prefetch(self.words[old + position]);
                    self.waiting_slots.push(new + position);
                }
            }
        }
        let forwarding_pointer = (self.base_address + new * WORD_BYTES) as Word | POINTER_TAG;
        self.words[old] = forwarding_pointer;
        forwarding_pointer
    }
}
