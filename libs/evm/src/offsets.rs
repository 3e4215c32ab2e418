//! Sets of offsets in code, as bits, which stay in the cache where a hash table would not.

use crate::{Opcode, instructions};

pub(crate) struct Offsets(Vec<u64>);

impl Offsets {
    /// Those of `offsets` that lie within `code`.
    pub fn within(code: &[u8], offsets: impl IntoIterator<Item = usize>) -> Self {
        let mut words = vec![0; code.len().div_ceil(64)];
        for offset in offsets.into_iter().filter(|&offset| offset < code.len()) {
            words[offset / 64] |= 1 << (offset % 64);
        }
        Self(words)
    }

    /// Where a jump may lead.
    pub fn destinations(code: &[u8]) -> Self {
        Self::within(
            code,
            instructions(code, 0)
                .filter(|each| each.opcode == Opcode::JUMPDEST)
                .map(|each| each.offset),
        )
    }

    pub fn contains(&self, offset: usize) -> bool {
        self.0.get(offset / 64).is_some_and(|word| word >> (offset % 64) & 1 == 1)
    }
}
