//! The arena that holds arrays, as a stack.
//!
//! It holds nothing but integers, and an array's bounds travel in its [`Word`]. So even code that
//! keeps using a freed array only sees other integers of the arena, the same in both engines.

use memmap2::{MmapMut, MmapOptions};

use crate::word::Word;
use crate::{Limits, Trap};

const ELEMENT_BYTES: usize = size_of::<i64>();

pub(crate) struct Arrays {
    /// Address space only, until it is touched. `None` when there is no room at all.
    memory: Option<MmapMut>,
    /// The elements in use.
    top: usize,
    /// No array has ever reached past this, so all beyond is still zero.
    reached: usize,
}

pub(crate) fn length(array: Word) -> usize {
    (array >> 32) as usize
}

fn start(array: Word) -> usize {
    array as u32 as usize
}

impl Arrays {
    /// Reserves `bytes`, or as much of that as the system allows.
    pub fn new(bytes: usize) -> Self {
        let sizes =
            std::iter::successors(Some(bytes.min(Limits::MOST_MEMORY)), |size| Some(size / 2));
        let reserve = |size| MmapOptions::new().len(size).no_reserve_swap().map_anon().ok();
        let memory = sizes.take_while(|&size| size > 0).find_map(reserve);
        #[cfg(target_os = "linux")]
        if let Some(memory) = &memory {
            // Only a hint: large arrays then need far fewer page faults and TLB entries.
            let _ = memory.advise(memmap2::Advice::HugePage);
        }
        Self { memory, top: 0, reached: 0 }
    }

    /// The address of element 0, for native code.
    pub fn base(&mut self) -> *mut u8 {
        self.memory.as_mut().map_or(std::ptr::null_mut(), |memory| memory.as_mut_ptr())
    }

    pub fn allocate(&mut self, size: i64) -> Result<Word, Trap> {
        let length = usize::try_from(size).map_err(|_| Trap::NegativeSize(size))?;
        let (start, limit) = (self.top, self.memory.as_ref().map_or(0, |memory| memory.len()));
        if length > limit / ELEMENT_BYTES - start {
            return Err(Trap::OutOfMemory { elements: size, limit });
        }
        self.top += length;
        self.clear(start..self.top.min(self.reached).max(start));
        self.reached = self.reached.max(self.top);
        Ok(start as Word | (length as Word) << 32)
    }

    pub fn free(&mut self, array: Word) {
        self.top = self.top.min(start(array));
    }

    #[inline]
    pub fn get(&mut self, array: Word, index: Word) -> Result<Word, Trap> {
        self.element(array, index).map(|element| Word::from_ne_bytes(*element))
    }

    #[inline]
    pub fn set(&mut self, array: Word, index: Word, value: Word) -> Result<(), Trap> {
        self.element(array, index).map(|element| *element = value.to_ne_bytes())
    }

    #[inline]
    fn element(&mut self, array: Word, index: Word) -> Result<&mut [u8; ELEMENT_BYTES], Trap> {
        if index >= length(array) as Word {
            return Err(Trap::OutOfBounds { index: index as i64, length: length(array) });
        }
        Ok(&mut self.elements()[start(array) + index as usize])
    }

    #[inline]
    fn elements(&mut self) -> &mut [[u8; ELEMENT_BYTES]] {
        self.memory.as_deref_mut().unwrap_or_default().as_chunks_mut().0
    }

    fn clear(&mut self, range: std::ops::Range<usize>) {
        // A huge array may be touched in few places, so its pages are dropped, not written.
        #[cfg(target_os = "linux")]
        if let Some(memory) = &self.memory {
            const WORTH_DROPPING: usize = (64 << 20) / ELEMENT_BYTES;
            /// A multiple of every page size.
            const PAGE: usize = (2 << 20) / ELEMENT_BYTES;
            let pages = range.start.next_multiple_of(PAGE)..range.end / PAGE * PAGE;
            let (offset, bytes) = (pages.start * ELEMENT_BYTES, pages.len() * ELEMENT_BYTES);
            // SAFETY: on a private anonymous map this only zeroes the pages, and `&mut self` shows
            // that no reference into them is alive.
            let drop_pages = || unsafe {
                memory.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, offset, bytes)
            };
            if pages.len() >= WORTH_DROPPING && drop_pages().is_ok() {
                self.elements()[range.start..pages.start].fill([0; ELEMENT_BYTES]);
                return self.elements()[pages.end..range.end].fill([0; ELEMENT_BYTES]);
            }
        }
        self.elements()[range].fill([0; ELEMENT_BYTES]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reused_space_is_zero_again_at_any_size() {
        for size in [1, 1000, 10_000_000] {
            let mut arrays = Arrays::new(1 << 30);
            let kept = arrays.allocate(3).unwrap();
            arrays.set(kept, 2, 9).unwrap();
            let places = [0, size as Word / 2, size as Word - 1];
            for _ in 0..2 {
                let array = arrays.allocate(size).unwrap();
                assert_eq!(places.map(|index| arrays.get(array, index).unwrap()), [0; 3]);
                places.iter().for_each(|&index| arrays.set(array, index, 7).unwrap());
                arrays.free(array);
            }
            assert_eq!(arrays.get(kept, 2).unwrap(), 9);
        }
    }
}
