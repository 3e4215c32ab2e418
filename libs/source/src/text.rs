//! Quoting users' text so that it stays text, and small helpers for wording messages.

use std::borrow::Cow;
use std::fmt::{self, Write};

use crate::limits;

/// Whether a terminal or an editor would obey the character rather than show it.
pub fn is_unprintable(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// The text with its unprintable characters escaped.
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_unprintable) {
        return text.into();
    }
    let mut shown = String::new();
    for character in text.chars() {
        if is_unprintable(character) {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown.into()
}

/// The same JSON with nothing unprintable in its strings. JSON itself escapes only some of that.
pub fn printable_json(json: String) -> String {
    let mut escaped = String::new();
    let mut copied = 0;
    for (at, found) in json.char_indices().filter(|&(_, c)| c != '\n' && is_unprintable(c)) {
        escaped += &format!("{}\\u{:04x}", &json[copied..at], u32::from(found));
        copied = at + found.len_utf8();
    }
    if copied == 0 { json } else { escaped + &json[copied..] }
}

/// A name or a piece of code in backquotes for a message, shortened if it is long.
pub fn code(text: &str) -> String {
    match text.char_indices().nth(limits::QUOTED_CHARS) {
        Some((cut, _)) => format!("`{}…`", printable(&text[..cut])),
        None => format!("`{}`", printable(text)),
    }
}

/// The text with `…` for all past `bytes`.
pub fn clipped(text: &str, bytes: usize) -> Cow<'_, str> {
    match text.split_at(text.floor_char_boundary(bytes)) {
        (whole, "") => whole.into(),
        (start, _) => format!("{start}…").into(),
    }
}

/// A source line as debug tables keep it: without indentation, and cut if it is long.
pub fn echoed(line: &str) -> &str {
    let line = line.trim_ascii_start().trim();
    &line[..line.floor_char_boundary(limits::ECHOED_LINE_BYTES)]
}

/// Shows text as a string literal of IR text or assembly, which reads back to the same text.
pub struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_char('"')?;
        // Most text is plain, and this test of it has no branches.
        let is_plain = |byte| matches!(byte, b' '..=b'~') & (byte != b'"') & (byte != b'\\');
        let mut written = 0;
        if !self.0.bytes().fold(true, |all, byte| all & is_plain(byte)) {
            let is_special = |c| matches!(c, '"' | '\\') || is_unprintable(c);
            for (at, special) in self.0.match_indices(is_special) {
                write!(f, "{}{}", &self.0[written..at], special.escape_default())?;
                written = at + special.len();
            }
        }
        f.write_str(&self.0[written..])?;
        f.write_char('"')
    }
}

/// Shows a name bare if it is a dotted identifier, else [`Quoted`].
pub struct BareOrQuoted<'a>(pub &'a str);

impl fmt::Display for BareOrQuoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let is_bare = self.0.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_')
            && self.0.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_.".contains(&byte));
        if is_bare { f.write_str(self.0) } else { Quoted(self.0).fmt(f) }
    }
}

/// "1 argument", "2 arguments".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The items with commas between them.
pub fn joined(items: impl IntoIterator<Item = impl fmt::Display>) -> String {
    let mut text = String::new();
    for (position, item) in items.into_iter().enumerate() {
        text += if position == 0 { "" } else { ", " };
        write!(text, "{item}").expect("a string takes every write");
    }
    text
}

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > limits::QUOTED_CHARS {
        return None;
    }
    let folded = name.to_lowercase();
    let tolerance = name.len() / 3;
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance)
        .min()
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(nearest("totla", ["count", "total"]), Some("total"));
        assert_eq!(nearest("N", ["m", "n"]), Some("n"));
        assert_eq!(nearest("x", ["y"]), None);
    }

    #[test]
    fn quoting_escapes_what_could_end_the_string_or_steer_a_terminal() {
        assert_eq!(Quoted("é'\"\\\n\u{1b}").to_string(), r#""é'\"\\\n\u{1b}""#);
        assert_eq!(BareOrQuoted("A.b_1").to_string(), "A.b_1");
        assert_eq!(BareOrQuoted(".end").to_string(), "\".end\"");
    }
}
