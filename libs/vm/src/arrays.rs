//! The arena that holds arrays, as a stack.
//!
//! It holds nothing but integers, and an array's bounds travel in its [`Word`]. So even code that
//! keeps using a freed array only sees other integers of the arena, the same in both engines.

use crate::Trap;
use crate::region::Region;
use crate::word::{WORD_BYTES, Word};

pub(crate) struct Arrays {
    /// Reserved when it is first needed.
    memory: Option<Region>,
    limit: usize,
    /// The elements in use.
    top: usize,
    /// No array has ever reached past this, so all beyond is still zero.
    reached: usize,
}

pub(crate) fn length(array: Word) -> usize {
    (array >> 32) as usize
}

pub(crate) fn start(array: Word) -> usize {
    array as u32 as usize
}

impl Arrays {
    /// `limit` is in bytes, and at most [`crate::Limits::MOST_MEMORY`].
    pub fn new(limit: usize) -> Self {
        Self { memory: None, limit, top: 0, reached: 0 }
    }

    /// The address of element 0. Every array that is ever made lies within the memory there.
    pub fn base(&mut self) -> usize {
        self.memory().address()
    }

    fn memory(&mut self) -> &mut Region {
        self.memory.get_or_insert_with(|| {
            let memory = Region::reserve(self.limit);
            memory.prefer_huge_pages(0..memory.words().len());
            memory
        })
    }

    pub fn allocate(&mut self, size: i64) -> Result<Word, Trap> {
        let length = usize::try_from(size).map_err(|_| Trap::NegativeSize(size))?;
        let (start, capacity) = (self.top, self.memory().words().len());
        if length > capacity - start {
            return Err(Trap::OutOfMemory { elements: size, limit: capacity * WORD_BYTES });
        }
        self.top += length;
        let used_before = start..self.top.min(self.reached).max(start);
        self.memory().clear(used_before);
        self.reached = self.reached.max(self.top);
        Ok(start as Word | (length as Word) << 32)
    }

    pub fn free(&mut self, array: Word) {
        self.top = self.top.min(start(array));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reused_space_is_zero_again_at_any_size() {
        for size in [1, 1000, 10_000_000] {
            let mut arrays = Arrays::new(1 << 30);
            let kept = start(arrays.allocate(3).unwrap()) + 2;
            arrays.memory().words_mut()[kept] = 9;
            for _ in 0..2 {
                let array = arrays.allocate(size as i64).unwrap();
                for place in [0, size / 2, size - 1].map(|index| start(array) + index) {
                    assert_eq!(arrays.memory().words()[place], 0);
                }
                arrays.memory().words_mut()[start(array)..][..size].fill(7);
                arrays.free(array);
            }
            assert_eq!(arrays.memory().words()[kept], 9);
        }
    }
}
