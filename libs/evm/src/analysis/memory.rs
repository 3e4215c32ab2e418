//! What is known of memory: the bytes that were copied from the code or the call data, and those
//! that are still zero. That is enough to read a table, or a selector that waits in memory.

use std::ops::Range;

use super::value::{Control, Value};
use crate::U256;

/// Older pieces are forgotten, which keeps a state small.
const MAX_PIECES: usize = 4;

#[derive(Clone)]
pub(super) struct Memory {
    /// They do not overlap.
    pieces: Vec<CopiedRange>,
    /// What lies below this offset and in no piece has never been written.
    zero_below: usize,
}

#[derive(Clone, PartialEq)]
struct CopiedRange {
    range: Range<usize>,
    source: Source,
    /// Where its first byte lies in the source.
    from: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Code,
    CallData,
    /// A word that holds the selector in its last four bytes.
    SelectorWord,
}

#[derive(Clone, Copy, PartialEq)]
enum Byte {
    Known(u8),
    CallData(usize),
    Unknown,
}

impl Memory {
    pub fn zeroed() -> Self {
        Self { pieces: Vec::new(), zero_below: usize::MAX }
    }

    pub fn load(&self, offset: usize, code: &[u8]) -> Value {
        if self.pieces.is_empty() {
            return Value::UNKNOWN;
        }
        let bytes: [Byte; 32] = std::array::from_fn(|index| self.byte(offset + index, code));
        let selector = [0, 1, 2, 3].map(Byte::CallData);
        let zeros = [Byte::Known(0); 28];
        if bytes.starts_with(&zeros) && bytes.ends_with(&selector) {
            return Value::Control(Control::Selector);
        }
        if bytes.starts_with(&selector) {
            return Value::Control(Control::FirstWord);
        }
        let mut word = [0; 32];
        for (known, byte) in word.iter_mut().zip(bytes) {
            let Byte::Known(byte) = byte else { return Value::UNKNOWN };
            *known = byte;
        }
        Value::Constant(U256::from_be_bytes(word))
    }

    /// Whether this byte was copied from the code.
    pub fn holds_code(&self, offset: usize) -> bool {
        self.piece_at(offset).is_some_and(|piece| piece.source == Source::Code)
    }

    pub fn copy(&mut self, range: Range<usize>, source: Source, from: usize) {
        self.remove(&range);
        self.pieces.push(CopiedRange { range, source, from });
        while self.pieces.len() > MAX_PIECES {
            let oldest = self.pieces.remove(0);
            self.zero_below = self.zero_below.min(oldest.range.start);
        }
    }

    /// Notes a write of unknown bytes.
    pub fn forget(&mut self, range: Range<usize>) {
        if !range.is_empty() {
            self.remove(&range);
            self.zero_below = self.zero_below.min(range.start);
        }
    }

    /// Keeps what holds of `other` too. True if that changed anything.
    pub fn join(&mut self, other: &Self) -> bool {
        let mut zero_below = self.zero_below.min(other.zero_below);
        for piece in self.pieces.iter().chain(&other.pieces) {
            if !self.pieces.contains(piece) || !other.pieces.contains(piece) {
                zero_below = zero_below.min(piece.range.start);
            }
        }
        let count = self.pieces.len();
        self.pieces.retain(|piece| other.pieces.contains(piece));
        let has_changed = self.pieces.len() < count || zero_below < self.zero_below;
        self.zero_below = zero_below;
        has_changed
    }

    /// Cuts `hole` out of the pieces. Of a piece that it splits, the start is kept.
    fn remove(&mut self, hole: &Range<usize>) {
        for CopiedRange { range, from, .. } in &mut self.pieces {
            if hole.end <= range.start || range.end <= hole.start {
                continue;
            }
            if range.start < hole.start {
                if hole.end < range.end {
                    self.zero_below = self.zero_below.min(hole.end);
                }
                range.end = hole.start;
            } else {
                *from += hole.end.min(range.end) - range.start;
                range.start = hole.end;
            }
        }
        self.pieces.retain(|piece| !piece.range.is_empty());
    }

    fn piece_at(&self, offset: usize) -> Option<&CopiedRange> {
        self.pieces.iter().find(|piece| piece.range.contains(&offset))
    }

    fn byte(&self, offset: usize, code: &[u8]) -> Byte {
        let Some(piece) = self.piece_at(offset) else {
            return if offset < self.zero_below { Byte::Known(0) } else { Byte::Unknown };
        };
        let index = piece.from + (offset - piece.range.start);
        match piece.source {
            // Arguments and immutable values are appended later, so the rest is not taken as zero.
            Source::Code => code.get(index).map_or(Byte::Unknown, |&byte| Byte::Known(byte)),
            Source::CallData => Byte::CallData(index),
            Source::SelectorWord => index.checked_sub(28).map_or(Byte::Known(0), Byte::CallData),
        }
    }
}
