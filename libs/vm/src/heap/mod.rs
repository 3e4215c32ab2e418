//! The garbage-collected heap, which holds records, vectors and large integers.
//!
//! It has two halves, and only one is in use at a time. An engine allocates inline, by moving `top`
//! forward. When `top` would pass `limit`, the engine calls [`Heap::make_room`], which has the
//! [collector](collect) copy all live objects to the other half.
//!
//! ```text
//! | survivors | newer objects |   room   |     unused     |          the other half          |
//!                             ^ top      ^ limit
//! ```
//!
//! The limit is usually far below the end of the half. It follows the amount of live data, so a
//! program that keeps little alive touches little memory.

mod collect;
pub(crate) mod layout;

use std::cell::Cell;
use std::ops::Range;

use ct_cil::Declarations;

use self::collect::Collector;
use self::layout::Layout;
use crate::Trap;
use crate::region::Region;
use crate::word::{POINTER_TAG, WORD_BYTES, Word};

/// At least this much may be allocated between two collections.
const LEAST_BUDGET_WORDS: usize = (4 << 20) / WORD_BYTES;
/// A stressed heap fills from-space with this after a collection. As a header or as a pointer it is
/// far out of range, so the use of a stale reference shows at once.
const POISON: Word = 0xdead_dead_dead_dead;

/// The references and `big` values in an engine's frames.
pub(crate) trait Roots {
    /// Replaces each root with what `replace` makes of it. Each must be passed exactly once.
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word);
}

impl Roots for Vec<Word> {
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word) {
        for root in self {
            *root = replace(*root);
        }
    }
}

/// The roots of two engines, when one has called the other.
impl<First: Roots + ?Sized, Second: Roots + ?Sized> Roots for (&mut First, &mut Second) {
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word) {
        self.0.update(replace);
        self.1.update(replace);
    }
}

/// The addresses between which an engine may allocate by itself.
#[derive(Default)]
#[repr(C)]
pub(crate) struct Room {
    pub top: Cell<usize>,
    pub limit: Cell<usize>,
}

pub(crate) struct Heap {
    /// This is boxed, like the globals, since native code holds its address.
    pub room: Box<Room>,
    pub globals: Box<[Cell<Word>]>,
    /// The indexes of the globals that are roots.
    root_globals: Vec<usize>,
    /// The layout of each kind of object.
    layouts: Vec<Layout>,
    /// Both halves. They are reserved at the first allocation.
    memory: Region,
    /// How many bytes may be alive at once.
    most_bytes: usize,
    /// The size of one half, which is 0 until the memory is reserved.
    half_words: usize,
    /// The half in use, 0 or 1.
    current_half: usize,
    /// For each half, an index in `memory`. Free words from there to the end of the half are zero.
    zero_from: [usize; 2],
    is_stressed: bool,
}

/// A view of a vector on the heap.
pub(crate) struct Vector<'a> {
    pub kind: u32,
    pub length: usize,
    /// The words that hold its elements.
    pub words: &'a [Word],
}

impl Heap {
    /// A stressed heap collects at every allocation.
    pub fn new(declarations: &Declarations, most_bytes: usize, is_stressed: bool) -> Self {
        let mut root_globals = Vec::new();
        for (index, (_name, ty)) in declarations.globals.iter().enumerate() {
            if declarations.is_collected(*ty) {
                root_globals.push(index);
            }
        }
        Self {
            room: Box::default(),
            globals: vec![Cell::new(0); declarations.globals.len()].into(),
            root_globals,
            layouts: Layout::all(declarations),
            memory: Region::default(),
            most_bytes,
            half_words: 0,
            current_half: 0,
            zero_from: [0; 2],
            is_stressed,
        }
    }

    pub fn most_bytes(&self) -> usize {
        self.most_bytes
    }

    /// The error for an allocation that does not fit.
    pub fn full(&self) -> Trap {
        Trap::HeapFull { limit: self.most_bytes }
    }

    /// The kind of the vector that holds the digits of a `big`. It also records the sign.
    pub fn digits_kind(&self, is_negative: bool) -> u32 {
        self.layouts.len() as u32 - 2 + u32::from(is_negative)
    }

    /// Ensures that the [`Room`] has space for `words`. This may move every object.
    pub fn make_room(&mut self, words: usize, roots: &mut dyn Roots) -> Result<(), Trap> {
        let room_words = (self.room.limit.get() - self.room.top.get()) / WORD_BYTES;
        if words <= room_words {
            return Ok(());
        }
        let work = if self.half_words == 0 {
            self.reserve();
            0
        } else {
            self.collect(roots)
        };
        let free_words = self.half_start(self.current_half) + self.half_words - self.top();
        if words > free_words {
            return Err(self.full());
        }
        // The next collection comes after an amount of allocation that is in proportion to the work
        // of this one. So collecting costs a constant for each word that is allocated.
        let budget = if self.is_stressed { 0 } else { LEAST_BUDGET_WORDS.max(work + work / 2) };
        let new_room_words = (words + budget).min(free_words);
        self.room.limit.set(self.room.top.get() + new_room_words * WORD_BYTES);
        Ok(())
    }

    /// Allocates a vector of zeros. This may move every other object.
    pub fn new_vector(
        &mut self,
        kind: u32,
        size: i64,
        roots: &mut dyn Roots,
    ) -> Result<Word, Trap> {
        let too_large = Trap::OutOfMemory { elements: size, limit: self.most_bytes };
        let length = match u32::try_from(size) {
            Ok(length) => length,
            Err(_) if size < 0 => return Err(Trap::NegativeSize(size)),
            Err(_) => return Err(too_large),
        };
        let words = self.layouts[kind as usize].words(length as usize);
        self.make_room(words, roots).map_err(|_| too_large)?;

        let start = self.top();
        let address = self.room.top.get();
        self.room.top.set(address + words * WORD_BYTES);
        // Only words that have been used before need clearing. The pages of the rest stay untouched.
        let used_end = self.zero_from[self.current_half].clamp(start, start + words);
        self.memory.clear(start..used_end);
        self.memory.words_mut()[start] = layout::header(kind, length);
        Ok(address as Word | POINTER_TAG)
    }

    /// The vector that a reference points to. A null reference is an error.
    pub fn vector(&self, pointer: Word) -> Result<Vector<'_>, Trap> {
        if pointer == 0 {
            return Err(Trap::Null);
        }
        let start = self.index(pointer as usize);
        let header = self.memory.words()[start];
        let kind = layout::kind(header);
        let length = layout::length(header);
        let end = start + self.layouts[kind as usize].words(length);
        Ok(Vector { kind, length, words: &self.memory.words()[start + 1..end] })
    }

    /// Sets the first words of a vector that [`Self::new_vector`] has just given.
    pub fn fill(&mut self, pointer: Word, words: &[Word]) {
        let first = self.index(pointer as usize) + 1;
        self.memory.words_mut()[first..first + words.len()].copy_from_slice(words);
    }

    /// The whole heap as bytes. [`Self::contents_offset`] finds an object in there.
    pub fn bytes(&self) -> &[u8] {
        self.memory.bytes()
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        self.memory.bytes_mut()
    }

    /// Where the first element of a vector is in [`Self::bytes`], until the next allocation.
    pub fn contents_offset(&self, pointer: Word) -> usize {
        (self.index(pointer as usize) + 1) * WORD_BYTES
    }

    fn reserve(&mut self) {
        self.memory = Region::reserve(2 * self.most_bytes);
        self.half_words = self.memory.words().len() / 2;
        self.memory.prefer_huge_pages(0..2 * self.half_words);
        self.zero_from = [0, self.half_words];
        self.set_top(0);
    }

    /// Copies the live objects to the other half, and switches to that. Gives a measure of the work
    /// that this took: the number of live words, plus the number of roots.
    fn collect(&mut self, roots: &mut dyn Roots) -> usize {
        let from_space = self.half_start(self.current_half)..self.top();
        let other_half = 1 - self.current_half;
        let to_start = self.half_start(other_half);
        let mut collector = Collector {
            base_address: self.memory.address(),
            words: self.memory.words_mut(),
            layouts: &self.layouts,
            top: to_start,
        };

        let mut root_count = self.root_globals.len();
        for &index in &self.root_globals {
            let global = &self.globals[index];
            global.set(collector.forward(global.get()));
        }
        roots.update(&mut |root| {
            root_count += 1;
            collector.forward(root)
        });
        collector.scan_copies(to_start);
        let to_end = collector.top;

        self.retire_current_half(from_space);
        self.current_half = other_half;
        self.set_top(to_end);
        to_end - to_start + root_count
    }

    /// Notes how much of the half that is being left is not zero. If that is much, its pages go back
    /// to the system.
    fn retire_current_half(&mut self, used: Range<usize>) {
        let zero_from = &mut self.zero_from[self.current_half];
        *zero_from = used.end.max(*zero_from);
        let dirty = used.start..*zero_from;
        if self.is_stressed {
            self.memory.words_mut()[used].fill(POISON);
        } else if dirty.len() >= Region::HUGE_WORDS {
            *zero_from = dirty.start;
            self.memory.clear(dirty);
        }
    }

    fn half_start(&self, half: usize) -> usize {
        half * self.half_words
    }

    /// Moves the top to an index in `memory`, and leaves no room after it.
    fn set_top(&mut self, index: usize) {
        let address = self.memory.address() + index * WORD_BYTES;
        self.room.top.set(address);
        self.room.limit.set(address);
    }

    /// The index in `memory` of the first free word.
    fn top(&self) -> usize {
        self.index(self.room.top.get())
    }

    /// The index in `memory` of the word at an address. The address may carry a pointer's tag.
    fn index(&self, address: usize) -> usize {
        (address - self.memory.address()) / WORD_BYTES
    }
}
