//! The spaces of the heap, and when each is collected.
//!
//! Most objects die young. So they start in a small *nursery*, which stays in the processor's cache.
//! When that is full, a [minor](super::minor) collection moves the few survivors to the *old
//! generation*, and the nursery is used again. Only when the old generation has about doubled does a
//! [major](super::major) collection compact it.
//!
//! ```text
//! | old objects |        free        | young objects | room |  free  |
//!               ^ old.end            ^ nursery       ^ top  ^ limit
//! ```
//!
//! Say that a program keeps a table of 100 MB, and makes 10 GB of strings that it drops at once. The
//! table is copied once, and marked a few times while it grows. After that the collector sees only
//! the strings that are in use when the nursery fills up.
//!
//! Two invariants make this sound.
//!
//! - Each slot of an old object that points to a young one is in the remembered set. The
//!   [barrier](super::barrier) sees to that, and after a minor collection no object is young. A
//!   major collection comes only straight after a minor one.
//! - The old objects, the young ones and the room together are never larger than the limit on
//!   memory, for which the old generation has space. So the survivors always fit. An allocation is
//!   refused only after a major collection, so the limit is on what is alive.

use std::cell::Cell;
use std::ops::Range;

use super::Roots;
use super::barrier::{Barrier, RememberedSet};
use super::layout::Layouts;
use super::major::MajorCollection;
use super::minor::{MinorCollection, OVERRUN_WORDS};
use crate::region::Region;
use crate::word::{WORD_BYTES, Word};

const KIB_WORDS: usize = 1024 / WORD_BYTES;
const MIB_WORDS: usize = 1024 * KIB_WORDS;

/// The room is cleared this much at a time, which also brings it into the nearest cache.
const ROOM_WORDS: usize = 16 * KIB_WORDS;
/// The nursery has this size while little survives.
const SMALL_NURSERY_WORDS: usize = 512 * KIB_WORDS;
/// It grows up to this size to give objects more time to die. Only a deep stack makes it larger.
const LARGE_NURSERY_WORDS: usize = 4 * MIB_WORDS;
/// It grows when more than one word in this many survives.
const WORDS_PER_SURVIVOR: usize = 32;
/// A vector of this size is old from the start, so that no minor collection copies it.
const LARGE_VECTOR_WORDS: usize = 256 * KIB_WORDS;
/// The old generation may grow by at least this much between two major collections.
const LEAST_GROWTH_WORDS: usize = 4 * MIB_WORDS;
/// Compacting is put off while less than one old word in this many is garbage.
const WORDS_PER_TOLERATED_GARBAGE: usize = 16;
/// A stressed heap overwrites the objects that it has moved with this. As a header or as a pointer it is
/// far out of range, so the use of a stale reference shows at once.
const POISON: Word = 0xdead_dead_dead_dead;

/// What an engine needs to allocate and to store by itself.
#[derive(Default)]
#[repr(C)]
pub(crate) struct Room {
    /// An engine may allocate between these two addresses. All words there are zero.
    pub top: Cell<usize>,
    pub limit: Cell<usize>,
    pub barrier: Barrier,
}

/// What a collection needs to know about the program.
pub(super) struct Mutator<'a> {
    pub room: &'a Room,
    pub layouts: &'a Layouts,
    pub roots: &'a mut dyn Roots,
}

/// The live objects and the new one would be larger than the limit.
pub(super) struct Full;

/// All its indexes count words from the start of `memory`.
#[derive(Default)]
pub(super) struct Spaces {
    /// The old generation, and then the nursery.
    pub memory: Region,
    remembered: RememberedSet,
    /// How many words may be alive at once.
    most_words: usize,
    /// The index at which the nursery starts.
    nursery: usize,
    /// The old objects. Only in a stressed heap do they ever start after 0.
    old: Range<usize>,
    /// From this index on, the free words of the old generation are zero.
    zero_from: usize,
    /// A major collection is due when the old objects take more words than this.
    most_old_words: usize,
    /// The index of the first young object. Only a stressed heap moves it.
    young_start: usize,
    /// A minor collection is due when the young objects would take more words than this.
    most_young_words: usize,
    /// The words that are reserved for the nursery.
    nursery_capacity: usize,
    is_stressed: bool,
}

impl Spaces {
    /// If the system refuses the addresses for `most_bytes`, that is halved until it agrees.
    pub fn reserve(most_bytes: usize, is_stressed: bool, room: &Room) -> Result<Self, Full> {
        let mut most_words = most_bytes / WORD_BYTES;
        while most_words > 0 {
            if let Some(spaces) = Self::reserve_exactly(most_words, is_stressed, room) {
                return Ok(spaces);
            }
            most_words /= 2;
        }
        Err(Full)
    }

    fn reserve_exactly(most_words: usize, is_stressed: bool, room: &Room) -> Option<Self> {
        let old_capacity = (most_words + OVERRUN_WORDS).next_multiple_of(Region::PAGE_WORDS);
        // A stressed heap moves all old objects back and forth between two halves.
        let nursery = if is_stressed { 2 * old_capacity } else { old_capacity };
        let nursery_capacity = LARGE_NURSERY_WORDS.max(most_words / 16);
        let end = nursery + nursery_capacity + Region::PAGE_WORDS;
        let memory =
            Region::reserve_exactly(end.next_multiple_of(Region::PAGE_WORDS) * WORD_BYTES)?;
        memory.prefer_huge_pages(0..nursery);
        memory.prefer_huge_pages(nursery..end);
        let spaces = Self {
            remembered: RememberedSet::new(&memory, nursery, &room.barrier)?,
            memory,
            most_words,
            nursery,
            old: 0..0,
            zero_from: 0,
            most_old_words: LEAST_GROWTH_WORDS,
            young_start: nursery,
            most_young_words: SMALL_NURSERY_WORDS,
            nursery_capacity,
            is_stressed,
        };
        spaces.set_room(room, nursery..nursery);
        Some(spaces)
    }

    pub fn is_reserved(&self) -> bool {
        self.most_words > 0
    }

    /// Gives the index of `words` zeros for a new vector. This may move every object.
    pub fn allocate(&mut self, words: usize, mutator: &mut Mutator) -> Result<usize, Full> {
        if words >= LARGE_VECTOR_WORDS {
            return self.allocate_old(words, mutator);
        }
        self.make_room(words, mutator)?;
        let top = mutator.room.top.get();
        mutator.room.top.set(top + words * WORD_BYTES);
        Ok(self.index(top))
    }

    /// Ensures that the room has space for `words`, which must be no more than the largest record
    /// has. This may move every object.
    pub fn make_room(&mut self, words: usize, mutator: &mut Mutator) -> Result<(), Full> {
        let room = mutator.room;
        if words * WORD_BYTES <= room.limit.get() - room.top.get() {
            return Ok(());
        }
        let is_nursery_full = self.young(room).len() + words > self.most_young_words;
        if is_nursery_full || words > self.free_words(room) || self.is_stressed {
            self.collect(words, mutator)?;
        }
        let wanted = if self.is_stressed { words } else { words.max(ROOM_WORDS) };
        let top = self.young(room).end;
        let limit = top + wanted.min(self.free_words(room));
        self.memory.clear(top..limit);
        self.set_room(room, top..limit);
        Ok(())
    }

    fn allocate_old(&mut self, words: usize, mutator: &mut Mutator) -> Result<usize, Full> {
        let room = mutator.room;
        let is_old_full = self.old.len() + words > self.most_old_words;
        if is_old_full || words > self.free_words(room) || self.is_stressed {
            self.collect(words, mutator)?;
        }
        // The room may have been promised the words that this vector takes.
        room.limit.set(room.top.get());

        let start = self.old.end;
        self.old.end += words;
        // Only words that have been used before need clearing. The pages of the rest stay untouched.
        let used_end = self.zero_from.clamp(start, self.old.end);
        self.memory.clear(start..used_end);
        Ok(start)
    }

    /// Empties the nursery, and collects the old generation too if that is due. An object of
    /// `wanted_words` is to follow.
    fn collect(&mut self, wanted_words: usize, mutator: &mut Mutator) -> Result<(), Full> {
        self.collect_minor(mutator);
        let is_due = self.old.len() + wanted_words > self.most_old_words.min(self.most_words);
        if is_due || self.is_stressed {
            self.collect_major(wanted_words, mutator);
        }
        if self.old.len() + wanted_words > self.most_words {
            return Err(Full);
        }
        Ok(())
    }

    fn collect_minor(&mut self, mutator: &mut Mutator) {
        let young = self.young(mutator.room);
        let nursery = self.nursery;
        let words = self.memory.words_mut();
        let mut collector = MinorCollection::new(words, mutator.layouts, nursery, self.old.end);
        self.remembered.drain(&mutator.room.barrier, |slots| collector.forward_slots(slots));
        mutator.roots.update(&mut |root| collector.forward_root(root));
        let end = collector.finish();
        let survivor_words = end - self.old.end;
        self.old.end = end;
        self.zero_from = self.zero_from.max(end + OVERRUN_WORDS);
        self.resize_nursery(survivor_words, mutator.roots.searched_words());

        if self.is_stressed {
            // The next object goes after the poison, or a stale reference would find that object.
            let has_gone_far = young.end > nursery + SMALL_NURSERY_WORDS;
            self.young_start = if has_gone_far { nursery } else { young.end };
            self.memory.words_mut()[young].fill(POISON);
        }
        self.set_room(mutator.room, self.young_start..self.young_start);
    }

    fn resize_nursery(&mut self, survivor_words: usize, root_words: usize) {
        let for_survivors = LARGE_NURSERY_WORDS.min(survivor_words * WORDS_PER_SURVIVOR);
        // Each collection searches the whole stack. As much allocation in between keeps that linear.
        let for_roots = 2 * root_words;
        // It shrinks slowly, since the number of survivors varies by chance.
        let shrunk = self.most_young_words - self.most_young_words / 8;
        let wanted = for_survivors.max(for_roots).max(shrunk);
        self.most_young_words = wanted.clamp(SMALL_NURSERY_WORDS, self.nursery_capacity);
    }

    fn collect_major(&mut self, wanted_words: usize, mutator: &mut Mutator) {
        let before = self.old.clone();
        let words = &mut self.memory.words_mut()[..self.nursery];
        let tables = self.remembered.lend();
        let mut collection = MajorCollection::new(words, before.clone(), mutator.layouts, tables);
        collection.mark(mutator.roots);
        let live_words = collection.live_words;

        // The next one comes after growth in proportion to the work of this one. So collecting costs
        // a constant for each word that is allocated. Moving a word is far less work than marking it.
        let work = collection.work + mutator.roots.searched_words();
        let growth = work.max((live_words + wanted_words) / 4).max(LEAST_GROWTH_WORDS);
        self.most_old_words = live_words + wanted_words + growth;

        let has_much_garbage = before.len() - live_words > live_words / WORDS_PER_TOLERATED_GARBAGE;
        let is_near_limit = self.most_old_words > self.most_words;
        if has_much_garbage || is_near_limit || self.is_stressed {
            let start = if self.is_stressed && before.start == 0 { self.nursery / 2 } else { 0 };
            collection.compact(start, mutator.roots);
            self.old = start..start + live_words;
        }
        collection.finish();

        self.zero_from = self.zero_from.max(before.end).max(self.old.end);
        if self.is_stressed {
            self.memory.words_mut()[before].fill(POISON);
        } else {
            self.release_unneeded_pages();
        }
    }

    /// Gives back what the old generation will not reach before the next major collection, if that
    /// is most of what it has.
    fn release_unneeded_pages(&mut self) {
        let needed = self.most_old_words.next_multiple_of(Region::PAGE_WORDS);
        if self.zero_from > 2 * needed {
            self.memory.release(needed..self.zero_from);
            self.zero_from = needed;
        }
    }

    fn set_room(&self, room: &Room, words: Range<usize>) {
        room.top.set(self.address(words.start));
        room.limit.set(self.address(words.end));
    }

    fn young(&self, room: &Room) -> Range<usize> {
        self.young_start..self.index(room.top.get())
    }

    /// How much more the limit allows, if all objects are alive.
    fn free_words(&self, room: &Room) -> usize {
        self.most_words - self.old.len() - self.young(room).len()
    }

    pub fn address(&self, index: usize) -> usize {
        self.memory.address() + index * WORD_BYTES
    }

    /// The index of the word at an address. The address may carry a pointer's tag.
    pub fn index(&self, address: usize) -> usize {
        (address - self.memory.address()) / WORD_BYTES
    }
}
