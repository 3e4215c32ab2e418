//! Text that is not Unicode. An editor that works in UTF-16 may send half of a surrogate pair, as
//! when it reports that one emoji became another. A Rust string cannot hold that, and dropping the
//! message would leave the server's text out of step with the editor's.
//!
//! So before a message is parsed, each lone surrogate becomes [`MARK`] and its four hex digits.

use std::ops::RangeInclusive;

/// A noncharacter, which Unicode sets aside for a program's internal use.
const MARK: char = '\u{fdd0}';
const HIGH: RangeInclusive<u16> = 0xd800..=0xdbff;
const LOW: RangeInclusive<u16> = 0xdc00..=0xdfff;
const ESCAPE_BYTES: usize = r"\ud800".len();

/// Makes the text of a JSON message valid Unicode, without changing the width of anything in it.
pub fn mended(json: &[u8]) -> String {
    let text = decoded(json);
    let mut mended = String::with_capacity(text.len());
    let mut rest = text.as_str();
    while let Some(backslash) = rest.find('\\') {
        mended.push_str(&rest[..backslash]);
        rest = &rest[backslash..];
        let first = escaped_unit(rest);
        let second = rest.get(ESCAPE_BYTES..).and_then(escaped_unit);
        let length = match (first, second) {
            (Some(high), Some(low)) if HIGH.contains(&high) && LOW.contains(&low) => {
                2 * ESCAPE_BYTES
            }
            (Some(unit), _) if is_surrogate(unit) => {
                mended.push_str(&format!("{MARK}{unit:04x}"));
                rest = &rest[ESCAPE_BYTES..];
                continue;
            }
            _ if rest.starts_with(r"\\") => 2,
            _ => 1,
        };
        mended.push_str(&rest[..length]);
        rest = &rest[length..];
    }
    mended + rest
}

/// A surrogate in three bytes becomes an escape. Any other byte that is not UTF-8 becomes `?`, which
/// is as wide as that byte in every unit of columns.
fn decoded(mut bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    while let Some(chunk) = bytes.utf8_chunks().next() {
        text.push_str(chunk.valid());
        bytes = match &bytes[chunk.valid().len()..] {
            [] => break,
            [0xed, second @ 0xa0..=0xbf, third @ 0x80..=0xbf, rest @ ..] => {
                let unit = 0xd000 | u16::from(second & 0x3f) << 6 | u16::from(third & 0x3f);
                text.push_str(&format!("\\u{unit:04x}"));
                rest
            }
            [_, rest @ ..] => {
                text.push('?');
                rest
            }
        };
    }
    text
}

pub fn has_marks(text: &str) -> bool {
    text.contains(MARK)
}

/// The UTF-16 that the editor meant by a string of a mended message.
pub fn units(text: &str) -> Vec<u16> {
    let mut units = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some((before, after)) = rest.split_once(MARK) {
        units.extend(before.encode_utf16());
        rest = after;
        match leading_unit(after).filter(|&unit| is_surrogate(unit)) {
            Some(unit) => {
                units.push(unit);
                rest = &after[4..];
            }
            None => units.push(MARK as u16),
        }
    }
    units.extend(rest.encode_utf16());
    units
}

fn escaped_unit(text: &str) -> Option<u16> {
    leading_unit(text.strip_prefix(r"\u")?)
}

fn leading_unit(text: &str) -> Option<u16> {
    u16::from_str_radix(text.get(..4)?, 16).ok()
}

fn is_surrogate(unit: u16) -> bool {
    HIGH.contains(&unit) || LOW.contains(&unit)
}
