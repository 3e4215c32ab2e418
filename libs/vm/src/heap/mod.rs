//! The garbage-collected heap, which holds records, vectors and large integers.
//!
//! An engine allocates inline, by moving the `top` of the [`Room`] forward. When that would pass the
//! `limit`, the engine calls [`Heap::make_room`], which may collect garbage.
//!
//! | Module | Its subject |
//! |---|---|
//! | [`layout`] | How one object is laid out |
//! | [`spaces`] | The nursery and the old generation, and when each is collected |
//! | [`minor`] | How the live young objects are copied out of the nursery |
//! | [`major`] | How the live old objects are marked and compacted |
//! | [`barrier`] | What an engine must do when it stores a pointer |

pub(crate) mod barrier;
pub(crate) mod layout;
mod major;
mod minor;
mod spaces;

use std::cell::Cell;

use ct_cil::Declarations;

use self::layout::Layouts;
pub(crate) use self::spaces::Room;
use self::spaces::{Full, Mutator, Spaces};
use crate::Trap;
use crate::word::{POINTER_TAG, WORD_BYTES, Word};

/// The references and `big` values in an engine's frames.
pub(crate) trait Roots {
    /// Replaces each root with what `replace` makes of it. Each must be passed exactly once.
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word);

    /// About how many words of stack [`Self::update`] goes through. The more they are, the less often
    /// the heap is collected.
    fn searched_words(&self) -> usize {
        0
    }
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

    fn searched_words(&self) -> usize {
        self.0.searched_words() + self.1.searched_words()
    }
}

/// The globals that are roots.
struct GlobalRoots<'a> {
    globals: &'a [Cell<Word>],
    indexes: &'a [usize],
}

impl Roots for GlobalRoots<'_> {
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word) {
        for &index in self.indexes {
            let global = &self.globals[index];
            global.set(replace(global.get()));
        }
    }

    fn searched_words(&self) -> usize {
        self.indexes.len()
    }
}

pub(crate) struct Heap {
    /// This is boxed, like the globals, since native code holds its address.
    pub room: Box<Room>,
    pub globals: Box<[Cell<Word>]>,
    /// The indexes of the globals that are roots.
    root_globals: Vec<usize>,
    pub layouts: Layouts,
    /// They are reserved at the first allocation.
    spaces: Spaces,
    /// How many bytes may be alive at once.
    most_bytes: usize,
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
    /// A stressed heap has a minor and a major collection at every allocation.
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
            layouts: Layouts::new(declarations),
            spaces: Spaces::default(),
            most_bytes,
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
        self.layouts.digits_kind(is_negative)
    }

    /// Ensures that the [`Room`] has space for a record of `words`. This may move every object.
    pub fn make_room(&mut self, words: usize, roots: &mut dyn Roots) -> Result<(), Trap> {
        self.with_spaces(roots, |spaces, mutator| spaces.make_room(words, mutator))
            .map_err(|Full| self.full())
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
        let words = self.layouts[kind].words(length as usize);
        let start = self
            .with_spaces(roots, |spaces, mutator| spaces.allocate(words, mutator))
            .map_err(|Full| too_large)?;
        self.spaces.memory.words_mut()[start] = layout::header(kind, length);
        Ok(self.spaces.address(start) as Word | POINTER_TAG)
    }

    /// The vector that a reference points to. A null reference is an error.
    pub fn vector(&self, pointer: Word) -> Result<Vector<'_>, Trap> {
        if pointer == 0 {
            return Err(Trap::Null);
        }
        let start = self.spaces.index(pointer as usize);
        let header = self.spaces.memory.words()[start];
        let kind = layout::kind(header);
        let length = layout::length(header);
        let end = start + self.layouts[kind].words(length);
        Ok(Vector { kind, length, words: &self.spaces.memory.words()[start + 1..end] })
    }

    /// Sets the first words of a vector that [`Self::new_vector`] has just given. None may be a pointer.
    pub fn fill(&mut self, pointer: Word, words: &[Word]) {
        let first = self.spaces.index(pointer as usize) + 1;
        self.spaces.memory.words_mut()[first..first + words.len()].copy_from_slice(words);
    }

    /// The whole heap as bytes. [`Self::contents_offset`] finds an object in there.
    pub fn bytes(&self) -> &[u8] {
        self.spaces.memory.bytes()
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        self.spaces.memory.bytes_mut()
    }

    /// Where the first element of a vector is in [`Self::bytes`], until the next allocation.
    pub fn contents_offset(&self, pointer: Word) -> usize {
        (self.spaces.index(pointer as usize) + 1) * WORD_BYTES
    }

    /// Runs an allocation, which may need to collect garbage.
    fn with_spaces<T>(
        &mut self,
        frames: &mut dyn Roots,
        allocate: impl FnOnce(&mut Spaces, &mut Mutator) -> Result<T, Full>,
    ) -> Result<T, Full> {
        if !self.spaces.is_reserved() {
            self.spaces = Spaces::reserve(self.most_bytes, self.is_stressed, &self.room)?;
        }
        let mut globals = GlobalRoots { globals: &self.globals, indexes: &self.root_globals };
        let roots = &mut (&mut globals, frames);
        allocate(&mut self.spaces, &mut Mutator { room: &self.room, layouts: &self.layouts, roots })
    }
}

/// Has the processor start to load the memory at an address, which need not be valid.
#[inline(always)]
fn prefetch(address: Word) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: a prefetch never faults, and every x86-64 processor has the instruction.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::without_provenance(address as usize));
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
