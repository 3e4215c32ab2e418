//! The major collection, which marks the live old objects and then slides them together.
//!
//! Sliding needs no second space, and it keeps the order in which the objects were promoted. Those
//! that have lived longest gather at the start, where they have no gap to close and are not copied.
//!
//! *Marking* sets a bit for every word of every object that the roots can reach. An object's new
//! place is then the number of marked words before it. That takes constant time to find, since a table
//! holds the count for each *block* of 64 words. Here, with blocks of 4 words, C goes to 2 + 1 = 3:
//!
//! ```text
//! before    A A . . | . B C C | . . D D
//! marks     1 1 0 0 | 0 1 1 1 | 0 0 1 1
//! counts    0       | 2       | 5
//! after     A A B C | C D D
//! ```
//!
//! So objects need no forwarding pointers, and one pass both corrects their pointers and moves them.
//!
//! It is sound for two reasons. A new place depends only on the marks, so it does not matter whether
//! the target of a pointer has moved yet. And objects move down in the order of their addresses, so
//! none overwrites one that has yet to move.

use std::collections::VecDeque;
use std::ops::Range;

use super::layout::{self, Layouts};
use super::{Roots, prefetch};
use crate::word::{POINTER_TAG, WORD_BYTES, Word};

const BLOCK_WORDS: usize = Word::BITS as usize;
/// Marking follows this many slots of an object at a time, which keeps its stack small.
const MOST_STACKED_SLOTS: usize = 64;
/// This many objects are on their way from memory while one is marked.
const PREFETCHED_OBJECTS: usize = 16;
/// An object counts as work for at most this many of its words that are no pointers.
const MOST_PLAIN_WORK: usize = 8;

/// The memory for the two tables, each with a word for every block of the old generation.
pub(super) struct Tables<'a> {
    /// These are zero before and after a collection.
    pub marks: &'a mut [Word],
    pub counts: &'a mut [Word],
}

/// What marking has found but not yet looked at.
#[derive(Default)]
struct Worklist {
    objects: Vec<usize>,
    /// An object goes from the stack through this queue, which gives it time to reach the cache.
    prefetched: VecDeque<usize>,
    slot_ranges: Vec<Range<usize>>,
}

/// One collection that is under way. All its indexes count words from the start of the heap.
pub(super) struct MajorCollection<'a> {
    /// The old generation.
    words: &'a mut [Word],
    /// The address of the first of `words`.
    base_address: usize,
    layouts: &'a Layouts,
    tables: Tables<'a>,
    /// Where the objects are.
    objects: Range<usize>,
    /// How many words are marked.
    pub live_words: usize,
    /// The same, but with little for the contents of vectors that marking need not read.
    pub work: usize,
}

impl<'a> MajorCollection<'a> {
    pub fn new(
        words: &'a mut [Word],
        objects: Range<usize>,
        layouts: &'a Layouts,
        tables: Tables<'a>,
    ) -> Self {
        let base_address = words.as_ptr().addr();
        Self { words, base_address, layouts, tables, objects, live_words: 0, work: 0 }
    }

    pub fn mark(&mut self, roots: &mut dyn Roots) {
        let mut worklist = Worklist::default();
        roots.update(&mut |root| {
            if is_pointer(root) {
                worklist.objects.push(self.index(root));
                self.mark_all(&mut worklist);
            }
            root
        });
    }

    fn mark_all(&mut self, worklist: &mut Worklist) {
        let Worklist { objects, prefetched, slot_ranges } = worklist;
        loop {
            let mut slots = if let Some(object) = objects.pop() {
                if objects.is_empty() && prefetched.is_empty() {
                    // There is nothing to do meanwhile, as in a linked list.
                    self.mark_object(object)
                } else {
                    prefetch((self.base_address + object * WORD_BYTES) as Word);
                    prefetched.push_back(object);
                    if prefetched.len() < PREFETCHED_OBJECTS {
                        continue;
                    }
                    self.mark_object(prefetched.pop_front().expect("the queue is full"))
                }
            } else if let Some(slots) = slot_ranges.pop() {
                slots
            } else if let Some(object) = prefetched.pop_front() {
                self.mark_object(object)
            } else {
                return;
            };
            if slots.len() > MOST_STACKED_SLOTS {
                let middle = slots.start + MOST_STACKED_SLOTS;
                slot_ranges.push(middle..slots.end);
                slots.end = middle;
            }
            // The first slot is pushed last, so that marking goes in the order of promotion.
            for &value in self.words[slots].iter().rev() {
                if is_pointer(value) && !self.is_marked(self.index(value)) {
                    objects.push(self.index(value));
                }
            }
        }
    }

    /// Gives the object's slots, or none if it was marked already.
    #[inline(always)]
    fn mark_object(&mut self, start: usize) -> Range<usize> {
        if self.is_marked(start) {
            return 0..0;
        }
        let (size, slots) = self.size_and_slots(start);
        self.live_words += size;
        self.work += size.min(slots.len() + MOST_PLAIN_WORK);

        let last = start + size - 1;
        let mut block = start / BLOCK_WORDS;
        let mut bits = Word::MAX << (start % BLOCK_WORDS);
        while block < last / BLOCK_WORDS {
            self.tables.marks[block] |= bits;
            block += 1;
            bits = Word::MAX;
        }
        let up_to_last = Word::MAX >> (BLOCK_WORDS - 1 - last % BLOCK_WORDS);
        self.tables.marks[block] |= bits & up_to_last;
        slots
    }

    /// Moves the marked objects so that they start at `destination`. That must be the start of the
    /// objects, or else leave them no overlap with their new place.
    pub fn compact(&mut self, destination: usize, roots: &mut dyn Roots) {
        let mut count = destination as Word;
        for block in self.blocks() {
            self.tables.counts[block] = count;
            count += Word::from(self.tables.marks[block].count_ones());
        }
        roots.update(&mut |root| self.relocate(root));

        let mut top = destination;
        let mut next = self.objects.start;
        while let Some(start) = self.next_marked(next) {
            // Live objects with no garbage between them are moved at once.
            next = start;
            while next < self.objects.end && self.is_marked(next) {
                let (size, slots) = self.size_and_slots(next);
                for slot in slots {
                    self.words[slot] = self.relocate(self.words[slot]);
                }
                next += size;
            }
            if top != start {
                self.words.copy_within(start..next, top);
            }
            top += next - start;
        }
    }

    /// Clears the marks.
    pub fn finish(self) {
        let blocks = self.blocks();
        self.tables.marks[blocks].fill(0);
    }

    /// Gives the new value of a reference or a `big`.
    #[inline(always)]
    fn relocate(&self, value: Word) -> Word {
        if !is_pointer(value) {
            return value;
        }
        let old = self.index(value);
        let block = old / BLOCK_WORDS;
        let marks_before = self.tables.marks[block] & ((1 << (old % BLOCK_WORDS)) - 1);
        let new = self.tables.counts[block] as usize + marks_before.count_ones() as usize;
        (self.base_address + new * WORD_BYTES) as Word | POINTER_TAG
    }

    /// The first marked word at or after an index.
    fn next_marked(&self, mut index: usize) -> Option<usize> {
        while index < self.objects.end {
            let marks = self.tables.marks[index / BLOCK_WORDS] >> (index % BLOCK_WORDS);
            if marks != 0 {
                return Some(index + marks.trailing_zeros() as usize);
            }
            index = (index + 1).next_multiple_of(BLOCK_WORDS);
        }
        None
    }

    #[inline(always)]
    fn is_marked(&self, index: usize) -> bool {
        // The nursery is empty, and has no marks. So a pointer into it is caught here.
        let marks = self.tables.marks.get(index / BLOCK_WORDS);
        let marks = marks.expect("no store has missed the write barrier");
        marks >> (index % BLOCK_WORDS) & 1 != 0
    }

    #[inline(always)]
    fn size_and_slots(&self, start: usize) -> (usize, Range<usize>) {
        let header = self.words[start];
        let layout = &self.layouts[layout::kind(header)];
        let length = layout::length(header);
        (layout.words(length), start + 1..start + 1 + layout.pointer_count(length))
    }

    fn blocks(&self) -> Range<usize> {
        self.objects.start / BLOCK_WORDS..self.objects.end.div_ceil(BLOCK_WORDS)
    }

    /// The division drops the tag.
    #[inline(always)]
    fn index(&self, pointer: Word) -> usize {
        (pointer as usize - self.base_address) / WORD_BYTES
    }
}

/// Null and a small `big` are even.
#[inline(always)]
fn is_pointer(value: Word) -> bool {
    value & POINTER_TAG != 0
}
