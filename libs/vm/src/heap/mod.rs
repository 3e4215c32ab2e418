//! The collected heap: two halves, of which one is in use. Allocating moves a pointer, which the
//! engines do inline. When that meets its limit, what is alive is copied to the other half.

mod collect;
pub(crate) mod layout;

use std::cell::Cell;

use ct_cil::Declarations;

use self::collect::Collection;
use self::layout::Layout;
use crate::Trap;
use crate::region::Region;
use crate::word::{POINTER_TAG, WORD_BYTES, Word};

/// The least that may be allocated between two collections.
const LEAST_BUDGET_WORDS: usize = (4 << 20) / WORD_BYTES;
/// Under stress, what is left behind becomes this: as a header or a pointer, it is far out of range.
const POISON: Word = 0xdead_dead_dead_dead;

/// The references and `big` values in an engine's frames.
pub(crate) trait Roots {
    /// Offers each exactly once, to be replaced.
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word);
}

impl Roots for Vec<Word> {
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word) {
        self.iter_mut().for_each(|root| *root = replace(*root));
    }
}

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
    /// Boxed, like the globals, since native code holds the address.
    pub room: Box<Room>,
    pub globals: Box<[Cell<Word>]>,
    collected_globals: Vec<usize>,
    layouts: Vec<Layout>,
    /// Reserved at the first allocation.
    memory: Region,
    most_bytes: usize,
    half_words: usize,
    /// The half in use, 0 or 1.
    half: usize,
    /// For each half, the word from which it is still zero.
    untouched: [usize; 2],
    is_stressed: bool,
}

impl Heap {
    /// A stressed heap collects at every allocation.
    pub fn new(declarations: &Declarations, most_bytes: usize, is_stressed: bool) -> Self {
        let globals = &declarations.globals;
        let is_collected = |&index: &usize| declarations.is_collected(globals[index].1);
        Self {
            room: Box::default(),
            globals: vec![Cell::new(0); globals.len()].into(),
            collected_globals: (0..globals.len()).filter(is_collected).collect(),
            layouts: Layout::all(declarations),
            memory: Region::default(),
            most_bytes,
            half_words: 0,
            half: 0,
            untouched: [0; 2],
            is_stressed,
        }
    }

    pub fn most_bytes(&self) -> usize {
        self.most_bytes
    }

    pub fn full(&self) -> Trap {
        Trap::HeapFull { limit: self.most_bytes }
    }

    /// The kind of the digits of a `big`.
    pub fn digits_kind(&self, is_negative: bool) -> u32 {
        self.layouts.len() as u32 - 2 + u32::from(is_negative)
    }

    /// Sees to it that `words` fit the [`Room`]. This may move every object.
    pub fn make_room(&mut self, words: usize, roots: &mut dyn Roots) -> Result<(), Trap> {
        if words <= (self.room.limit.get() - self.room.top.get()) / WORD_BYTES {
            return Ok(());
        }
        let work = if self.half_words == 0 { self.reserve() } else { self.collect(roots) };
        // With a budget in proportion to its work, collecting costs a constant for each word.
        let budget = if self.is_stressed { 0 } else { LEAST_BUDGET_WORDS.max(work + work / 2) };
        let free = (self.half + 1) * self.half_words - self.top();
        if words > free {
            return Err(self.full());
        }
        self.room.limit.set(self.room.top.get() + (words + budget).min(free) * WORD_BYTES);
        Ok(())
    }

    /// A vector of zeros. This may move every other object.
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
        let (start, address) = (self.top(), self.room.top.get());
        self.room.top.set(address + words * WORD_BYTES);
        self.memory.clear(start..(start + words).min(self.untouched[self.half]).max(start));
        self.memory.words_mut()[start] = layout::header(kind, length);
        Ok(address as Word | POINTER_TAG)
    }

    /// The kind of a vector, its length, and the words that hold its elements.
    pub fn vector(&self, pointer: Word) -> Result<(u32, usize, &[Word]), Trap> {
        let start = self.index(Some(pointer).filter(|&it| it != 0).ok_or(Trap::Null)? as usize);
        let header = self.memory.words()[start];
        let (kind, length) = (layout::kind(header), layout::length(header));
        let words = self.layouts[kind as usize].words(length);
        Ok((kind, length, &self.memory.words()[start + 1..start + words]))
    }

    /// Sets the first words of a vector that [`Self::new_vector`] has just given.
    pub fn fill(&mut self, pointer: Word, words: &[Word]) {
        let first = self.index(pointer as usize) + 1;
        self.memory.words_mut()[first..first + words.len()].copy_from_slice(words);
    }

    /// Gives the work done, which is none.
    fn reserve(&mut self) -> usize {
        self.memory = Region::reserve(2 * self.most_bytes);
        self.half_words = self.memory.words().len() / 2;
        self.memory.prefer_huge_pages(0..2 * self.half_words);
        self.untouched = [0, self.half_words];
        self.set_top(0);
        0
    }

    /// Gives the work done: the words that are alive, and the roots.
    fn collect(&mut self, roots: &mut dyn Roots) -> usize {
        let old = self.half * self.half_words..self.top();
        let (start, base) = ((1 - self.half) * self.half_words, self.memory.address());
        let (words, layouts) = (self.memory.words_mut(), &self.layouts);
        let mut collection = Collection { words, base, layouts, top: start };
        let mut root_count = self.collected_globals.len();
        for global in self.collected_globals.iter().map(|&index| &self.globals[index]) {
            global.set(collection.forward(global.get()));
        }
        roots.update(&mut |root| {
            root_count += 1;
            collection.forward(root)
        });
        collection.finish(start);
        let top = collection.top;

        let touched = old.start..self.untouched[self.half].max(old.end);
        self.untouched[self.half] = touched.end;
        if self.is_stressed {
            self.memory.words_mut()[old].fill(POISON);
        } else if touched.len() >= Region::HUGE_WORDS {
            self.untouched[self.half] = touched.start;
            self.memory.clear(touched);
        }
        self.half = 1 - self.half;
        self.set_top(top);
        top - start + root_count
    }

    fn set_top(&mut self, index: usize) {
        let address = self.memory.address() + index * WORD_BYTES;
        self.room.top.set(address);
        self.room.limit.set(address);
    }

    fn top(&self) -> usize {
        self.index(self.room.top.get())
    }

    fn index(&self, address: usize) -> usize {
        (address - self.memory.address()) / WORD_BYTES
    }
}
