//! Tells text from other bytes by the start of a file, however the text is encoded.

use ct_source::Sources;

/// How much of a file must be text for the whole to count as text.
const SAMPLE_BYTES: usize = 4096;
/// Enough to reach the first key of indented JSON.
const OPENING_BYTES: usize = 128;
/// Text in a legacy code page has at least this many characters for each that is not UTF-8.
const CHARACTERS_PER_STRAY_BYTE: usize = 16;
/// What UTF-16 without a byte-order mark must start with to count as hex.
const UNMARKED_HEX_CHARACTERS: usize = 8;

pub fn is_text(bytes: &[u8]) -> bool {
    let Some(sample) = printable_start(bytes, SAMPLE_BYTES) else { return false };
    // `PUSH1 0 PUSH1 0` reads as UTF-16 without a mark, so such text must show what it holds.
    if bytes.iter().take(2).any(|&byte| byte == 0) {
        let is_hex = |byte: &u8| byte.is_ascii_hexdigit() || br#"xX"'[]"#.contains(byte);
        let start = sample.trim_start().as_bytes().get(..UNMARKED_HEX_CHARACTERS);
        return start.is_some_and(|start| start.iter().all(is_hex));
    }
    let stray_bytes = sample.matches(char::REPLACEMENT_CHARACTER).count();
    stray_bytes * CHARACTERS_PER_STRAY_BYTE <= sample.len()
}

/// Whether a file starts as the JSON of a compiler does, or the text that solc prints. No source
/// file or assembly starts so.
pub fn opens_like_artifact(bytes: &[u8]) -> bool {
    let Some(opening) = printable_start(bytes, OPENING_BYTES) else { return false };
    let packed: String = opening.split_whitespace().collect();
    let first_key = packed.trim_start_matches('[').strip_prefix("{\"");
    let is_json = first_key.is_some_and(|rest| rest.contains("\":"));
    is_json || ["======= ", ">>> "].iter().any(|mark| opening.trim_start().starts_with(mark))
}

/// The start of a file as text, unless it has control characters.
fn printable_start(bytes: &[u8], length: usize) -> Option<String> {
    let start = &bytes[..bytes.len().min(length)];
    let file = Sources::default().add("", start.to_vec()).ok()?;
    let is_control = |character: char| character.is_control() && !character.is_ascii_whitespace();
    (!file.text().contains(is_control)).then(|| file.text().into())
}
