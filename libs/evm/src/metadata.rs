//! The trailer that solc and Vyper append to code: CBOR, and then its length in two bytes.

use std::fmt;
use std::ops::Range;

use ciborium::Value;
use ct_source::text::{joined, printable};

/// A trailer's map starts with one of these.
const FIRST_KEYS: [&str; 6] = ["ipfs", "solc", "bzzr0", "bzzr1", "experimental", "vyper"];
/// The one trailer that has no length after it.
const VYPER_0_3_4: &[u8] = b"\xa1\x65vyper\x83\x00\x03\x04";
/// No real trailer comes near this.
const MAX_BYTES: usize = 1024;

pub(crate) struct Metadata {
    /// With its length suffix, if it has one.
    pub range: Range<usize>,
    pub fields: Vec<(String, String)>,
}

impl Metadata {
    /// Arguments may follow a trailer, so this looks everywhere instead of trusting the last two bytes.
    pub fn find_all(code: &[u8]) -> Vec<Self> {
        let mut found: Vec<Self> = Vec::new();
        for start in (0..code.len()).filter(|&start| starts_map(&code[start..])) {
            let end_of_last = found.last().map_or(0, |last| last.range.end);
            found.extend(
                Self::around_map(code, start)
                    .filter(|metadata| metadata.range.start >= end_of_last),
            );
        }
        found
    }

    fn around_map(code: &[u8], start: usize) -> Option<Self> {
        let (Value::Map(entries), length) = item(&code[start..])? else { return None };
        let range = Self::extent(code, start..start + length)?;
        let mut fields = Vec::new();
        for (key, value) in entries {
            if let Ok(key) = key.into_text() {
                let value = describe(&key, &value);
                fields.push((key, value));
            }
        }
        Some(Self { range, fields })
    }

    /// The whole trailer that holds this map, if the length after it is right.
    fn extent(code: &[u8], map: Range<usize>) -> Option<Range<usize>> {
        let suffix = code[map.end..].first_chunk().map(|&bytes| u16::from_be_bytes(bytes).into());
        let end = map.end + 2;
        if suffix == Some(map.len()) {
            return Some(map.start..end);
        }
        if code[map.clone()] == *VYPER_0_3_4 {
            return Some(map);
        }
        // From 0.3.10, Vyper makes the map the last item of an array, and counts the suffix too.
        let start = end.checked_sub(suffix?)?;
        let (Value::Array(_), length) = item(&code[start..])? else { return None };
        (start + length == map.end).then_some(start..end)
    }
}

/// Whether the bytes start like the map of a trailer.
pub(crate) fn starts_map(bytes: &[u8]) -> bool {
    const TEXT: u8 = 0x60;
    let [0xa1..=0xa7, header, rest @ ..] = bytes else { return false };
    FIRST_KEYS
        .iter()
        .any(|key| *header == TEXT + key.len() as u8 && rest.starts_with(key.as_bytes()))
}

/// The CBOR item at the start of `bytes`, and its length.
fn item(bytes: &[u8]) -> Option<(Value, usize)> {
    let window = &bytes[..bytes.len().min(MAX_BYTES)];
    let mut rest = window;
    let value = ciborium::from_reader(&mut rest).ok()?;
    Some((value, window.len() - rest.len()))
}

fn describe(key: &str, value: &Value) -> String {
    match (key, value) {
        ("ipfs", Value::Bytes(hash)) => bs58::encode(hash).into_string(),
        ("solc", Value::Bytes(version)) => {
            version.iter().map(u8::to_string).collect::<Vec<_>>().join(".")
        }
        (_, Value::Array(version)) => {
            version.iter().map(|part| describe("", part)).collect::<Vec<_>>().join(".")
        }
        (_, Value::Bytes(bytes)) => format!("0x{}", hex::encode(bytes)),
        (_, Value::Text(text)) => text.clone(),
        (_, Value::Integer(number)) => i128::from(*number).to_string(),
        (_, Value::Bool(truth)) => truth.to_string(),
        _ => "?".into(),
    }
}

impl fmt::Display for Metadata {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&printable(&joined(
            self.fields.iter().map(|(key, value)| format!("{key} {value}")),
        )))
    }
}
