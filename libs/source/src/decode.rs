//! Turns bytes, as editors save them, into UTF-8 text whose lines end in `\n`.

use crate::latin9;

/// How to read bytes that show no sign of being UTF-16.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    /// A file that is not valid UTF-8 is Latin-9 throughout.
    Utf8OrLatin9,
}

pub(crate) struct Decoded {
    pub text: String,
    /// Some bytes were no valid text and became U+FFFD. That is harmless in a comment.
    pub is_lossy: bool,
}

pub(crate) fn decode(bytes: Vec<u8>, encoding: Encoding) -> Decoded {
    let mut decoded = match bytes.as_slice() {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // Without a mark, UTF-16 shows in the zero halves of its first ASCII characters.
        [1..=0x7f, 0, 1..=0x7f, 0, ..] => utf16(&bytes, u16::from_le_bytes),
        [0, 1..=0x7f, 0, 1..=0x7f, ..] => utf16(&bytes, u16::from_be_bytes),
        [0xef, 0xbb, 0xbf, rest @ ..] => utf8(rest.to_vec(), Encoding::Utf8),
        _ => utf8(bytes, encoding),
    };
    if memchr::memchr(b'\r', decoded.text.as_bytes()).is_some() {
        decoded.text = decoded.text.replace("\r\n", "\n").replace('\r', "\n");
    }
    decoded
}

fn utf8(bytes: Vec<u8>, encoding: Encoding) -> Decoded {
    match String::from_utf8(bytes) {
        Ok(text) => Decoded { text, is_lossy: false },
        Err(error) if encoding == Encoding::Utf8OrLatin9 => {
            let characters =
                error.as_bytes().iter().flat_map(|&byte| latin9::character(byte.into()));
            Decoded { text: characters.collect(), is_lossy: false }
        }
        Err(error) => {
            Decoded { text: String::from_utf8_lossy(error.as_bytes()).into_owned(), is_lossy: true }
        }
    }
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Decoded {
    const LONE_SURROGATE: u16 = 0xdc00;
    let (pairs, odd_byte) = bytes.as_chunks();
    let units: Vec<u16> =
        pairs.iter().copied().map(unit).chain(odd_byte.iter().map(|_| LONE_SURROGATE)).collect();
    match String::from_utf16(&units) {
        Ok(text) => Decoded { text, is_lossy: false },
        Err(_) => Decoded { text: String::from_utf16_lossy(&units), is_lossy: true },
    }
}

#[cfg(test)]
mod tests {
    use super::{Encoding, decode};

    #[test]
    fn every_way_of_saving_gives_the_same_text() {
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(unit).collect()
        };
        let saved = [
            "ab\né\n".into(),
            "ab\r\né\r\n".into(),
            "ab\ré\r".into(),
            "\u{feff}ab\né\n".into(),
            utf16("\u{feff}ab\r\né\r\n", u16::to_le_bytes),
            utf16("\u{feff}ab\né\n", u16::to_be_bytes),
            utf16("ab\né\n", u16::to_le_bytes),
            utf16("ab\né\n", u16::to_be_bytes),
        ];
        for bytes in saved {
            let decoded = decode(bytes, Encoding::Utf8);
            assert_eq!((decoded.text.as_str(), decoded.is_lossy), ("ab\né\n", false));
        }
    }

    #[test]
    fn latin_9_is_only_the_fallback() {
        for bytes in [&b"\xa4\xe9\xbd"[..], "€éœ".as_bytes()] {
            assert_eq!(decode(bytes.to_vec(), Encoding::Utf8OrLatin9).text, "€éœ");
        }
    }

    #[test]
    fn stray_bytes_are_marked() {
        for bytes in [&b"a\xe9"[..], b"\xff\xfea\0b"] {
            let decoded = decode(bytes.to_vec(), Encoding::Utf8);
            assert_eq!((decoded.text.as_str(), decoded.is_lossy), ("a\u{fffd}", true));
        }
    }
}
