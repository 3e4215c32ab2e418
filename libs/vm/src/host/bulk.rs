//! The host functions that copy, compare and hash parts of a `text`.
//!
//! They allocate nothing and need no runtime, so both engines call them directly. Each checks its own
//! bounds, and reports a failure in its result.
//!
//! Most strings are short and of no regular length, so a loop over one ends with a mispredicted branch.
//! A short part is therefore covered by a fixed number of pieces, which overlap as far as they must:
//!
//! ```text
//! 3 codes     a b c                 pieces of one code, at 0, 1 and 2
//! 2 codes     a b                   the same, at 0, 1 and 1
//! 10 codes    a b c d e f g h i j   blocks of four codes, at 0, 4, 6 and 6
//! ```

use ct_cil::Host;

use super::multiply_high;
use crate::Trap;
use crate::heap::layout;
use crate::word::{POINTER_TAG, WORD_BYTES, Word};

/// A function with fewer operands ignores the last ones.
pub(crate) const OPERANDS: usize = 5;

/// A negative result is a failure. Its complement is the length of the text that was too short.
///
/// # Safety
/// Each operand that [`Host::params`] lists as a `text` must be null or refer to a live one.
pub(crate) type Function = unsafe extern "C" fn(Word, Word, Word, Word, Word) -> i64;

const BLOCK_CODES: usize = 4;
const MOST_SHORT_CODES: usize = 4 * BLOCK_CODES;

type Block = [u32; BLOCK_CODES];

pub(crate) fn function(host: Host) -> Option<Function> {
    match host {
        Host::TextCopy => Some(text_copy),
        Host::TextMatch => Some(text_match),
        Host::TextHash => Some(text_hash),
        _ => None,
    }
}

/// Calls a function for the interpreter.
///
/// # Safety
/// See [`Function`].
pub(crate) unsafe fn call(function: Function, operands: [Word; OPERANDS]) -> Result<Word, Trap> {
    let [a, b, c, d, e] = operands;
    // SAFETY: the caller has promised what the function needs.
    let result = unsafe { function(a, b, c, d, e) };
    if result < 0 {
        let length = !result;
        return Err(Trap::OutOfBounds { index: length, length: length as usize });
    }
    Ok(result as Word)
}

/// All the codes of a text. Null counts as an empty one.
///
/// # Safety
/// `text` must be null or refer to a live text.
pub(super) unsafe fn codes_of(text: Word) -> *mut [u32] {
    if text == 0 {
        return std::ptr::slice_from_raw_parts_mut(std::ptr::dangling_mut(), 0);
    }
    let header = (text - POINTER_TAG) as *mut Word;
    // SAFETY: a vector is a header and then its elements.
    unsafe {
        let first = header.byte_add(WORD_BYTES).cast();
        std::ptr::slice_from_raw_parts_mut(first, layout::length(*header))
    }
}

/// The `count` codes of a text from `offset` on, or else the result that reports the failure.
///
/// # Safety
/// As for [`codes_of`].
unsafe fn part(text: Word, offset: Word, count: Word) -> Result<*mut [u32], i64> {
    let offset = offset as u32 as usize;
    let count = count as u32 as usize;
    // SAFETY: the caller vouches for the text, and the offset is used only if it lies inside.
    unsafe {
        let codes = codes_of(text);
        if offset + count > codes.len() {
            return Err(!(codes.len() as i64));
        }
        Ok(std::ptr::slice_from_raw_parts_mut(codes.cast::<u32>().add(offset), count))
    }
}

unsafe extern "C" fn text_copy(
    target: Word,
    to: Word,
    source: Word,
    from: Word,
    count: Word,
) -> i64 {
    // SAFETY: see `Function`. Both parts have `count` codes.
    unsafe {
        match (part(target, to, count), part(source, from, count)) {
            (Ok(target), Ok(source)) => {
                copy(target.cast(), source.cast(), source.len());
                0
            }
            (Err(failure), _) | (_, Err(failure)) => failure,
        }
    }
}

unsafe extern "C" fn text_match(
    left: Word,
    left_offset: Word,
    right: Word,
    right_offset: Word,
    count: Word,
) -> i64 {
    // SAFETY: see `Function`. Nothing writes the parts while they are borrowed.
    unsafe {
        match (part(left, left_offset, count), part(right, right_offset, count)) {
            (Ok(left), Ok(right)) => common_prefix(&*left, &*right) as i64,
            (Err(failure), _) | (_, Err(failure)) => failure,
        }
    }
}

unsafe extern "C" fn text_hash(text: Word, offset: Word, count: Word, _: Word, _: Word) -> i64 {
    // SAFETY: see `Function`. Nothing writes the part while it is borrowed.
    unsafe {
        match part(text, offset, count) {
            Ok(codes) => hash(&*codes).into(),
            Err(failure) => failure,
        }
    }
}

/// Three indexes that cover from one to three codes.
fn code_offsets(count: usize) -> [usize; 3] {
    [0, count / 2, count - 1]
}

/// The starts of four blocks that cover from [`BLOCK_CODES`] to [`MOST_SHORT_CODES`] codes.
fn block_offsets(count: usize) -> [usize; 4] {
    let last = count - BLOCK_CODES;
    [0, last.min(BLOCK_CODES), last.min(2 * BLOCK_CODES), last]
}

/// The bits of the block that starts at `offset`.
fn block_at(codes: &[u32], offset: usize) -> u128 {
    let &[a, b, c, d]: &Block = codes[offset..].first_chunk().expect("the block lies inside");
    u128::from(a) | u128::from(b) << 32 | u128::from(c) << 64 | u128::from(d) << 96
}

/// The two places may overlap, so all pieces are read before any is written.
///
/// # Safety
/// Both pointers must be valid for `count` codes.
#[inline]
unsafe fn copy(target: *mut u32, source: *const u32, count: usize) {
    // SAFETY: each piece lies within the `count` codes.
    unsafe {
        if count > MOST_SHORT_CODES {
            std::ptr::copy(source, target, count);
        } else if count >= BLOCK_CODES {
            copy_pieces::<Block, 4>(target, source, block_offsets(count));
        } else if count > 0 {
            copy_pieces::<u32, 3>(target, source, code_offsets(count));
        }
    }
}

/// # Safety
/// Both pointers must be valid for a `Piece` at each offset.
#[inline]
unsafe fn copy_pieces<Piece, const COUNT: usize>(
    target: *mut u32,
    source: *const u32,
    offsets: [usize; COUNT],
) {
    // SAFETY: the caller has promised just this.
    unsafe {
        let pieces = offsets.map(|offset| source.add(offset).cast::<Piece>().read());
        for (offset, piece) in offsets.into_iter().zip(pieces) {
            target.add(offset).cast::<Piece>().write(piece);
        }
    }
}

/// How many leading codes agree in two parts of the same length.
#[inline]
fn common_prefix(left: &[u32], right: &[u32]) -> usize {
    let count = left.len();
    if count <= MOST_SHORT_CODES && are_short_parts_equal(left, right) {
        return count;
    }
    let mut index = 0;
    while index + BLOCK_CODES <= count && block_at(left, index) == block_at(right, index) {
        index += BLOCK_CODES;
    }
    while index < count && left[index] == right[index] {
        index += 1;
    }
    index
}

#[inline]
fn are_short_parts_equal(left: &[u32], right: &[u32]) -> bool {
    let mut differing_bits = 0;
    if left.len() >= BLOCK_CODES {
        for offset in block_offsets(left.len()) {
            differing_bits |= block_at(left, offset) ^ block_at(right, offset);
        }
    } else if !left.is_empty() {
        for offset in code_offsets(left.len()) {
            differing_bits |= u128::from(left[offset] ^ right[offset]);
        }
    }
    differing_bits == 0
}

/// Each block is mixed in by one full multiplication, whose halves are then folded together.
#[inline]
fn hash(codes: &[u32]) -> u32 {
    // These are the first digits of pi. No pair of characters cancels either, so no factor is zero.
    const SEED: u64 = 0x243f_6a88_85a3_08d3;
    const KEY: u64 = 0x1319_8a2e_0370_7344;
    let count = codes.len();
    // The length is spread over all bits, so that no small change of a code makes up for it.
    let mut state = SEED.wrapping_mul(count as u64 + 1);
    let mut mix = |block: u128| {
        let low = block as u64 ^ KEY;
        let high = (block >> 64) as u64 ^ state;
        state = low.wrapping_mul(high) ^ multiply_high(low, high);
    };
    if count > MOST_SHORT_CODES {
        let last = count - BLOCK_CODES;
        for offset in (0..last).step_by(BLOCK_CODES) {
            mix(block_at(codes, offset));
        }
        mix(block_at(codes, last));
    } else if count >= BLOCK_CODES {
        for offset in block_offsets(count) {
            mix(block_at(codes, offset));
        }
    } else if count > 0 {
        let [first, middle, last] = code_offsets(count).map(|offset| codes[offset]);
        mix(block_at(&[first, middle, last, 0], 0));
    }
    (state ^ state >> 32) as u32
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    const LONGEST: usize = 2 * MOST_SHORT_CODES + 3;

    #[test]
    fn a_copy_of_any_length_may_overlap_its_source() {
        for count in 0..LONGEST {
            for to in 0..12 {
                let mut codes = Vec::from_iter(0..(LONGEST + 12) as u32);
                let mut expected = codes.clone();
                expected.copy_within(6..6 + count, to);
                let start = codes.as_mut_ptr();
                // SAFETY: both ranges lie inside the vector.
                unsafe { copy(start.add(to), start.add(6), count) };
                assert_eq!(codes, expected, "{count} codes to {to}");
            }
        }
    }

    #[test]
    fn every_code_counts_in_a_match_and_in_a_hash() {
        let mut hashes = HashSet::new();
        for count in 0..LONGEST {
            let codes = vec![97; count];
            assert_eq!(common_prefix(&codes, &codes), count);
            assert!(hashes.insert(hash(&codes)), "{count} codes");
            for changed in 0..count {
                let mut other = codes.clone();
                other[changed] = 98;
                assert_eq!(common_prefix(&codes, &other), changed);
                assert!(hashes.insert(hash(&other)), "code {changed} of {count}");
            }
        }
    }
}
