//! The arena that holds arrays. It is a stack: freeing an array also frees all later ones.
//!
//! The arena holds nothing but integers, and an array's bounds travel in its [`Word`]. So even code
//! that keeps using a freed array sees only other integers of the arena, the same in both engines.

use crate::Trap;
use crate::region::Region;
use crate::word::{WORD_BYTES, Word};

pub(crate) struct Arrays {
    /// This is reserved when it is first needed.
    memory: Option<Region>,
    most_bytes: usize,
    /// The number of elements in use.
    top: usize,
    /// The highest that `top` has ever been. All elements from there on are still zero.
    high_water_mark: usize,
}

pub(crate) fn length(array: Word) -> usize {
    (array >> 32) as usize
}

/// The index in the arena of an array's first element.
pub(crate) fn start(array: Word) -> usize {
    array as u32 as usize
}

impl Arrays {
    /// `most_bytes` must not exceed [`crate::Limits::MOST_MEMORY`].
    pub fn new(most_bytes: usize) -> Self {
        Self { memory: None, most_bytes, top: 0, high_water_mark: 0 }
    }

    /// The address of element 0. Every array that is ever made lies within the memory there.
    pub fn base(&mut self) -> usize {
        self.memory().address()
    }

    fn memory(&mut self) -> &mut Region {
        self.memory.get_or_insert_with(|| {
            let memory = Region::reserve(self.most_bytes);
            memory.prefer_huge_pages(0..memory.words().len());
            memory
        })
    }

    /// Makes an array of zeros.
    pub fn allocate(&mut self, size: i64) -> Result<Word, Trap> {
        let length = usize::try_from(size).map_err(|_| Trap::NegativeSize(size))?;
        let start = self.top;
        let capacity = self.memory().words().len();
        if length > capacity - start {
            return Err(Trap::OutOfMemory { elements: size, limit: capacity * WORD_BYTES });
        }
        self.top += length;
        // Only elements that have been used before need clearing.
        let used_end = self.high_water_mark.clamp(start, self.top);
        self.memory().clear(start..used_end);
        self.high_water_mark = self.high_water_mark.max(self.top);
        Ok(start as Word | (length as Word) << 32)
    }

    /// Frees an array and all later ones. This never raises the top, even for a stale array.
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
