//! The write barrier, and the remembered set that it fills.
//!
//! A minor collection does not look through the old objects, so it must be told which of their
//! *slots* (fields and elements) point into the nursery. The nursery lies above all old objects, so
//! after each store of a pointer an engine does this:
//!
//! ```text
//! if slot < nursery && value >= nursery { remember(slot) }
//! ```
//!
//! The set has a bit for each word of the old generation. A *card* is a word of 64 such bits. When
//! the first bit of a card is set, the card's number is added to a log. So a collection visits only
//! the slots that were written, however large their vector or the heap is.
//!
//! No card is in the log twice, so the log cannot overflow. The barrier thus never calls the runtime,
//! and native code keeps its values in registers across it.
//!
//! A small `big` may pass for a pointer into the nursery, and a slot may be overwritten after it was
//! remembered. Neither does harm, since the collector looks at what the slot holds.

use std::cell::Cell;
use std::ptr::with_exposed_provenance_mut as pointer;

use super::major::Tables;
use crate::region::Region;
use crate::word::{WORD_BYTES, Word};

/// The collector gets about this many slots at once.
const BATCH_SLOTS: usize = 64;
const CARD_SLOTS: usize = Word::BITS as usize;
/// How much of the heap a card stands for. The number of a slot's card is its address over this.
pub(crate) const CARD_BYTES: usize = CARD_SLOTS * WORD_BYTES;

/// The addresses that the barrier works with. Native code reads them too.
#[derive(Default)]
#[repr(C)]
pub(crate) struct Barrier {
    pub nursery: Cell<usize>,
    /// Where card 0 would be, if the table of cards reached down to address 0.
    pub card_origin: Cell<usize>,
    /// Where the next entry of the log goes.
    pub log_end: Cell<usize>,
}

impl Barrier {
    /// Notes that `value` has been stored at the address `slot`.
    ///
    /// # Safety
    ///
    /// `slot` must be a slot for a pointer, in an object of the heap that this barrier belongs to.
    #[inline(always)]
    pub unsafe fn note_store(&self, slot: usize, value: Word) {
        let nursery = self.nursery.get();
        if slot >= nursery || (value as usize) < nursery {
            return;
        }
        let number = slot / CARD_BYTES;
        let card = pointer::<Word>(self.card_origin.get().wrapping_add(number * WORD_BYTES));
        // SAFETY: the slot is in the old generation, so it has a card. The log has room for all cards.
        unsafe {
            if *card == 0 {
                *pointer::<Word>(self.log_end.get()) = number as Word;
                self.log_end.set(self.log_end.get() + WORD_BYTES);
            }
            *card |= 1 << (slot / WORD_BYTES % CARD_SLOTS);
        }
    }
}

/// The memory of the cards and of the log.
#[derive(Default)]
pub(super) struct RememberedSet {
    /// The cards, and then the log.
    memory: Region,
    card_count: usize,
    /// The number of the first card.
    first_card: usize,
}

impl RememberedSet {
    /// Makes an empty set for the first `old_words` of `heap`, and points `barrier` at it. Gives
    /// `None` if the system refuses the memory.
    pub fn new(heap: &Region, old_words: usize, barrier: &Barrier) -> Option<Self> {
        let card_count = old_words.div_ceil(CARD_SLOTS);
        // Native code writes an entry before it knows whether to keep it, so the log has one to spare.
        let memory = Region::reserve_exactly((2 * card_count + 1) * WORD_BYTES)?;
        let set = Self { memory, card_count, first_card: heap.address() / CARD_BYTES };
        barrier.nursery.set(heap.address() + old_words * WORD_BYTES);
        barrier.card_origin.set(set.memory.address().wrapping_sub(set.first_card * WORD_BYTES));
        barrier.log_end.set(set.log_start());
        Some(set)
    }

    /// Empties the set, and passes the indexes in the heap of its slots, a batch at a time.
    pub fn drain(&mut self, barrier: &Barrier, mut visit: impl FnMut(&[usize])) {
        let log_start = self.log_start();
        let entry_count = (barrier.log_end.replace(log_start) - log_start) / WORD_BYTES;
        let (cards, log) = self.memory.words_mut().split_at_mut(self.card_count);
        let mut batch = Vec::new();
        for &number in &log[..entry_count] {
            let card = number as usize - self.first_card;
            let mut bits = std::mem::take(&mut cards[card]);
            while bits != 0 {
                batch.push(card * CARD_SLOTS + bits.trailing_zeros() as usize);
                // This clears the lowest bit that is set.
                bits &= bits - 1;
            }
            if batch.len() >= BATCH_SLOTS {
                visit(&batch);
                batch.clear();
            }
        }
        visit(&batch);
    }

    /// The set must be empty, as it is during a major collection. That can then use its memory.
    pub fn lend(&mut self) -> Tables<'_> {
        let (marks, counts) = self.memory.words_mut().split_at_mut(self.card_count);
        Tables { marks, counts }
    }

    fn log_start(&self) -> usize {
        self.memory.address() + self.card_count * WORD_BYTES
    }
}
