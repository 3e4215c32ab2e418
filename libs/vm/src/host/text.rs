//! The codes in a `text`, which are those of [`latin9`].

use std::collections::VecDeque;

use ct_source::latin9::{self, code};

use crate::Trap;
use crate::heap::{Heap, Roots};
use crate::word::Word;

pub(super) fn character(code: u32) -> char {
    latin9::character(code).unwrap_or(char::REPLACEMENT_CHARACTER)
}

/// The first `size` codes of a text.
pub(super) fn load(text: Word, size: Word, heap: &Heap) -> Result<String, Trap> {
    let (_, length, words) = heap.vector(text)?;
    if size > length as Word {
        return Err(Trap::OutOfBounds { index: size as i64 - 1, length });
    }
    let codes = words.iter().flat_map(|&pair| [pair as u32, (pair >> 32) as u32]);
    Ok(codes.take(size as usize).map(character).collect())
}

pub(super) fn store(text: &str, heap: &mut Heap, roots: &mut dyn Roots) -> Result<Word, Trap> {
    const TEXT_KIND: u32 = 0;
    let codes: Vec<Word> = text.chars().map(|character| code(character).into()).collect();
    let pairs = codes.chunks(2).map(|pair| pair[0] | pair.get(1).unwrap_or(&0) << 32);
    let pointer = heap.new_vector(TEXT_KIND, codes.len() as i64, roots)?;
    heap.fill(pointer, &Vec::from_iter(pairs));
    Ok(pointer)
}

/// Reads UTF-8, and any byte that is no part of it as Latin-9.
#[derive(Default)]
pub(super) struct Decoder {
    ahead: VecDeque<u8>,
}

impl Decoder {
    /// Asks for no more bytes than it must, so that a line typed at a terminal is enough.
    pub fn next(
        &mut self,
        mut next_byte: impl FnMut() -> Result<Option<u8>, Trap>,
    ) -> Result<Option<u32>, Trap> {
        for length in 1.. {
            if self.ahead.len() < length {
                let Some(byte) = next_byte()? else { break };
                self.ahead.push_back(byte);
            }
            match std::str::from_utf8(&self.ahead.make_contiguous()[..length]) {
                Ok(text) => {
                    let decoded = text.chars().next().map(code);
                    self.ahead.drain(..length);
                    return Ok(decoded);
                }
                Err(error) if error.error_len().is_some() => break,
                Err(_) => {}
            }
        }
        Ok(self.ahead.pop_front().map(u32::from))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn utf8_and_stray_bytes_both_decode() {
        let mut bytes = "a€¤→".bytes().chain(*b"\xa4\xe2\x82b\xe9");
        let mut decoder = Decoder::default();
        let codes =
            Vec::from_iter(std::iter::from_fn(|| decoder.next(|| Ok(bytes.next())).unwrap()));
        assert_eq!(codes, [0x61, 0xa4, 0x20ac, 0x2192, 0xa4, 0xe2, 0x82, 0x62, 0xe9]);
        assert_eq!(String::from_iter(codes.into_iter().map(character)), "a€¤→€â\u{82}bé");
    }
}
