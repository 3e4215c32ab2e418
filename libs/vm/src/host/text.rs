//! The codes in a `text`, which are those of [`latin9`], and the bytes that they stand for.
//!
//! An argument, a path or an environment variable may hold bytes that are not UTF-8, and the program
//! must be able to hand them back unchanged. So such a byte gets a code that no character has, as
//! with Python's `surrogateescape`: the name `caf\xe9` is the codes `c`, `a`, `f` and 0xdce9.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::os::unix::ffi::OsStringExt;

use ct_source::latin9;

use crate::Trap;
use crate::heap::{Heap, Roots, Vector};
use crate::word::Word;

/// `text` is heap type 0.
pub(super) const TEXT_KIND: u32 = 0;
const ESCAPE_BASE: u32 = 0xdc00;
const ESCAPED_BYTES: RangeInclusive<u32> = ESCAPE_BASE + 0x80..=ESCAPE_BASE + 0xff;

pub(super) fn character(code: u32) -> char {
    latin9::character(code).unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// The bytes of one code.
#[inline]
pub(super) fn encode(code: u32, buffer: &mut [u8; 4]) -> &[u8] {
    if ESCAPED_BYTES.contains(&code) {
        buffer[0] = (code - ESCAPE_BASE) as u8;
        return &buffer[..1];
    }
    character(code).encode_utf8(buffer).as_bytes()
}

fn decode(bytes: &[u8]) -> Vec<u32> {
    let mut codes = Vec::new();
    for chunk in bytes.utf8_chunks() {
        codes.extend(chunk.valid().chars().map(latin9::code));
        codes.extend(chunk.invalid().iter().map(|&byte| ESCAPE_BASE + u32::from(byte)));
    }
    codes
}

/// The bytes of the first `size` codes of a text.
pub(super) fn load_bytes(text: Word, size: Word, heap: &Heap) -> Result<Vec<u8>, Trap> {
    let Vector { length, words, .. } = heap.vector(text)?;
    if size > length as Word {
        return Err(Trap::OutOfBounds { index: size as i64 - 1, length });
    }
    let mut bytes = Vec::with_capacity(size as usize);
    for index in 0..size as usize {
        // A word holds two codes, the first in its low half.
        let code = (words[index / 2] >> (index % 2 * 32)) as u32;
        if code < 0x80 {
            bytes.push(code as u8);
        } else {
            bytes.extend_from_slice(encode(code, &mut [0; 4]));
        }
    }
    Ok(bytes)
}

/// A path, a command or the name of a variable.
pub(super) fn load_name(text: Word, size: Word, heap: &Heap) -> Result<OsString, Trap> {
    load_bytes(text, size, heap).map(OsString::from_vec)
}

pub(super) fn load_string(text: Word, size: Word, heap: &Heap) -> Result<String, Trap> {
    Ok(String::from_utf8_lossy(&load_bytes(text, size, heap)?).into_owned())
}

/// Makes a text of bytes. This may move every object on the heap.
pub(super) fn store(bytes: &[u8], heap: &mut Heap, roots: &mut dyn Roots) -> Result<Word, Trap> {
    store_codes(&decode(bytes), heap, roots)
}

pub(super) fn store_codes(
    codes: &[u32],
    heap: &mut Heap,
    roots: &mut dyn Roots,
) -> Result<Word, Trap> {
    let pointer = heap.new_vector(TEXT_KIND, codes.len() as i64, roots)?;
    let mut words = vec![0; codes.len().div_ceil(2)];
    for (index, &code) in codes.iter().enumerate() {
        words[index / 2] |= Word::from(code) << (index % 2 * 32);
    }
    heap.fill(pointer, &words);
    Ok(pointer)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_bytes_survive_as_codes() {
        let bytes = b"\xe9\xc3\xa9\xe2\x82\xac\xe2\x82a\xed\xb2\x80";
        let codes = decode(bytes);
        assert_eq!(codes, [0xdce9, 0xe9, 0xa4, 0xdce2, 0xdc82, 0x61, 0xdced, 0xdcb2, 0xdc80]);
        let mut encoded = Vec::new();
        for code in codes {
            encoded.extend_from_slice(encode(code, &mut [0; 4]));
        }
        assert_eq!(encoded, bytes);
    }
}
