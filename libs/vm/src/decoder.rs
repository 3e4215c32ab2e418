//! Reading one stream both as text and as bytes.

use std::collections::VecDeque;
use std::io::{self, BufRead};

use ct_source::latin9::code;

use crate::Trap;

/// Reads UTF-8, and any byte that is no part of it as Latin-9.
#[derive(Default)]
pub(crate) struct Decoder {
    /// Bytes that have been read from the stream, but not given out yet.
    ahead: VecDeque<u8>,
}

impl Decoder {
    /// The next byte as it is. It may be one that [`Self::next_code`] has looked at and left.
    pub fn next_byte(
        &mut self,
        read_byte: impl FnOnce() -> Result<Option<u8>, Trap>,
    ) -> Result<Option<u8>, Trap> {
        match self.ahead.pop_front() {
            Some(byte) => Ok(Some(byte)),
            None => read_byte(),
        }
    }

    /// The code of the next character. This asks for no more bytes than it must, so that a line
    /// typed at a terminal is enough.
    pub fn next_code(
        &mut self,
        mut read_byte: impl FnMut() -> Result<Option<u8>, Trap>,
    ) -> Result<Option<u32>, Trap> {
        if self.ahead.is_empty() {
            match read_byte()? {
                None => return Ok(None),
                Some(byte) if byte.is_ascii() => return Ok(Some(byte.into())),
                Some(byte) => self.ahead.push_back(byte),
            }
        }
        for length in 1.. {
            if self.ahead.len() < length {
                let Some(byte) = read_byte()? else { break };
                self.ahead.push_back(byte);
            }
            match std::str::from_utf8(&self.ahead.make_contiguous()[..length]) {
                Ok(text) => {
                    let decoded = text.chars().next().map(code);
                    self.ahead.drain(..length);
                    return Ok(decoded);
                }
                // No further byte could make these valid.
                Err(error) if error.error_len().is_some() => break,
                // These are the start of a longer character.
                Err(_) => {}
            }
        }
        // Any byte that is left is no part of UTF-8, and is its own code.
        Ok(self.ahead.pop_front().map(u32::from))
    }
}

/// Gives `None` at the end of the input. A read that a signal interrupts is tried again.
pub(crate) fn read_byte(input: &mut impl BufRead) -> Result<Option<u8>, Trap> {
    loop {
        match input.fill_buf() {
            Ok([]) => return Ok(None),
            Ok(&[byte, ..]) => {
                input.consume(1);
                return Ok(Some(byte));
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(Trap::CannotRead(error)),
        }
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
            Vec::from_iter(std::iter::from_fn(|| decoder.next_code(|| Ok(bytes.next())).unwrap()));
        assert_eq!(codes, [0x61, 0xa4, 0x20ac, 0x2192, 0xa4, 0xe2, 0x82, 0x62, 0xe9]);
    }

    #[test]
    fn a_byte_that_was_looked_at_is_not_lost() {
        let mut bytes = b"\xe2\x82bc".iter().copied();
        let mut read = || Ok(bytes.next());
        let mut decoder = Decoder::default();
        assert_eq!(decoder.next_code(&mut read).unwrap(), Some(0xe2));
        for expected in [Some(0x82), Some(b'b'), Some(b'c'), None] {
            assert_eq!(decoder.next_byte(&mut read).unwrap(), expected);
        }
    }
}
