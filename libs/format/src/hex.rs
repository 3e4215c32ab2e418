//! Bytes written as hex text, as compilers, explorers and people write them.

use std::fmt;

pub const ADDRESS_BYTES: usize = 20;
/// An address with more digits than this, but not all, has been cut off by mistake.
const SHORT_ADDRESS_DIGITS: usize = 32;

/// What is wrong with hex text, and at which byte of it.
#[derive(Debug, PartialEq, Eq)]
pub struct HexError {
    pub offset: usize,
    pub message: String,
}

impl fmt::Display for HexError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "at byte offset {0} ({0:#x}): {1}", self.offset, self.message)
    }
}

impl std::error::Error for HexError {}

/// Takes an optional `0x`, either letter case, and any white space. An odd digit is an error.
pub fn decode(text: &[u8]) -> Result<Vec<u8>, HexError> {
    let (mut bytes, mut high) = (Vec::with_capacity(text.len() / 2), None);
    for (offset, character) in digits(text) {
        let Some(digit) = character.to_digit(16) else {
            return Err(HexError {
                offset,
                message: not_a_digit(&text[offset..], character, bytes.len()),
            });
        };
        match high.take() {
            Some((_, high)) => bytes.push(high << 4 | digit as u8),
            None => high = Some((offset, digit as u8)),
        }
    }
    match high {
        Some((offset, _)) => {
            let message = format!(
                "an odd number of hex digits ({}); each byte takes two",
                2 * bytes.len() + 1
            );
            Err(HexError { offset, message })
        }
        None => Ok(bytes),
    }
}

/// Whether text has nothing but hex digits and white space, even if a digit is missing.
pub fn is_hex(text: &[u8]) -> bool {
    // It could be UTF-16 that lacks its mark, but it is good raw code too.
    if text.iter().take(2).any(|&byte| byte == 0) {
        return false;
    }
    let is_blank = characters(text).next().is_none();
    !is_blank && digits(text).all(|(_, character)| character.is_ascii_hexdigit())
}

/// 40 hex digits, or `0x` and a short number such as `0x1000`.
pub fn address(text: &str) -> Result<[u8; ADDRESS_BYTES], String> {
    let digits = without_prefix(text).unwrap_or(text);
    let is_short = digits != text && (1..=SHORT_ADDRESS_DIGITS).contains(&digits.len());
    let is_whole = digits.len() == 2 * ADDRESS_BYTES;
    let is_number = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    if !(is_number && (is_short || is_whole)) {
        return Err("an address is 40 hex digits, or a short one such as 0x1000".into());
    }
    let padded = format!("{digits:0>width$}", width = 2 * ADDRESS_BYTES);
    let bytes = decode(padded.as_bytes()).expect("these are pairs of digits");
    Ok(bytes.try_into().expect("it is padded to the length of an address"))
}

/// What follows `0x` or `0X`.
pub fn without_prefix(text: &str) -> Option<&str> {
    text.strip_prefix("0x").or_else(|| text.strip_prefix("0X"))
}

/// The characters after the prefix.
fn digits(text: &[u8]) -> impl Iterator<Item = (usize, char)> {
    let mut start = characters(text).map(|(_, character)| character);
    let has_prefix = matches!((start.next(), start.next()), (Some('0'), Some('x' | 'X')));
    characters(text).skip(if has_prefix { 2 } else { 0 })
}

/// The characters that are not white space, with their offsets. Only ASCII is told apart.
fn characters(text: &[u8]) -> impl Iterator<Item = (usize, char)> {
    let (start, unit_bytes, low) = match text {
        [0xef, 0xbb, 0xbf, ..] => (3, 1, 0),
        [0xff, 0xfe, _, 0, ..] => (2, 2, 0),
        [0xfe, 0xff, 0, _, ..] => (2, 2, 1),
        [b' '..=b'~', 0, b' '..=b'~', 0, ..] => (0, 2, 0),
        [0, b' '..=b'~', 0, b' '..=b'~', ..] => (0, 2, 1),
        _ => (0, 1, 0),
    };
    let character = move |unit: &[u8]| match unit {
        [byte] if unit_bytes == 1 => char::from(*byte),
        [_, _] if unit[1 - low] == 0 => char::from(unit[low]),
        _ => char::REPLACEMENT_CHARACTER,
    };
    let units = (start..).step_by(unit_bytes).zip(text[start..].chunks(unit_bytes).map(character));
    units.filter(move |&(offset, character)| match character {
        // The two bytes of a no-break space in UTF-8.
        '\u{c2}' => text.get(offset + 1) != Some(&0xa0),
        '\u{a0}' => unit_bytes == 1 && !text[..offset].ends_with(&[0xc2]),
        _ => !matches!(character, ' ' | '\t'..='\r'),
    })
}

fn not_a_digit(rest: &[u8], character: char, code_offset: usize) -> String {
    match placeholder(rest) {
        Some(name) => format!(
            "`{name}` is the placeholder of a library that is not linked, at code offset {code_offset}; \
             put the library's address in its place"
        ),
        None if character.is_ascii_graphic() && character != '`' => {
            format!("`{character}` is not a hex digit")
        }
        None => format!("the byte {:#04x} is not a hex digit", rest[0]),
    }
}

/// What solc writes in place of the 40 digits of a library's address.
pub fn placeholder(text: &[u8]) -> Option<&str> {
    let name = text
        .get(..2 * ADDRESS_BYTES)
        .filter(|name| name.starts_with(b"__") && name.iter().all(u8::is_ascii_graphic))?;
    std::str::from_utf8(name).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_usual_spelling_gives_the_same_bytes() {
        let spellings: [&[u8]; 8] = [
            b"60ab",
            b"0x60AB\n",
            b" 0X60 a\tb\r\n",
            b"\xef\xbb\xbf60ab",
            b"60\xc2\xa0ab",
            b"\xff\xfe6\x000\0\xa0\0a\0b\0",
            b"\xff\xfe6\x000\0a\0b\0",
            b"\xfe\xff\x006\x000\0a\0b",
        ];
        for text in spellings {
            assert_eq!(decode(text), Ok(vec![0x60, 0xab]), "{text:?}");
            assert!(is_hex(text));
        }
    }

    #[test]
    fn an_odd_digit_is_never_padded() {
        assert_eq!(decode(b"0x60a\n").unwrap_err().offset, 4);
    }

    #[test]
    fn raw_code_is_not_taken_for_hex() {
        assert!(!is_hex(&[0x60, 0x01]) && !is_hex(b" ") && !is_hex(b"3\x003\0"));
    }
}
