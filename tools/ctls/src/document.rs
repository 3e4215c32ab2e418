//! A file as the editor has it.

use std::path::PathBuf;

use ct_driver::Language;
use lsp_types::{Position, TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use crate::positions::Unit;
use crate::{surrogates, uri};

pub struct Document {
    pub uri: Uri,
    pub path: PathBuf,
    pub identity: PathBuf,
    pub language: &'static Language,
    pub version: i32,
    /// A lone surrogate is U+FFFD here, which is as wide in every unit of columns.
    pub text: String,
    /// The exact text while it has a lone surrogate, whose other half a later edit may bring.
    ill_formed: Option<Vec<u16>>,
}

impl Document {
    /// `None` if neither the extension nor the editor names one of our languages.
    pub fn new(
        TextDocumentItem { uri, language_id, version, text }: TextDocumentItem,
    ) -> Option<Self> {
        let path = uri::to_path(&uri);
        let language = Language::of(&path).or_else(|| Language::named(&language_id))?;
        let identity = uri::identity(&path);
        let mut document =
            Self { uri, identity, path, language, version, text: String::new(), ill_formed: None };
        document.set_text(text);
        Some(document)
    }

    pub fn edit(&mut self, change: TextDocumentContentChangeEvent, unit: Unit) {
        let Some(range) = change.range else { return self.set_text(change.text) };
        let start = self.boundary(range.start.min(range.end), unit);
        let end = self.boundary(range.start.max(range.end), unit);
        let is_well_formed = self.ill_formed.is_none() && !surrogates::has_marks(&change.text);
        if is_well_formed && !start.splits_pair && !end.splits_pair {
            return self.text.replace_range(start.offset..end.offset, &change.text);
        }
        let mut units =
            self.ill_formed.take().unwrap_or_else(|| self.text.encode_utf16().collect());
        let replaced = start.units_before(&self.text)..end.units_before(&self.text);
        units.splice(replaced, surrogates::units(&change.text));
        self.set_units(units);
    }

    fn set_text(&mut self, text: String) {
        if surrogates::has_marks(&text) {
            return self.set_units(surrogates::units(&text));
        }
        self.text = text;
        self.ill_formed = None;
    }

    fn set_units(&mut self, units: Vec<u16>) {
        self.text = String::from_utf16_lossy(&units);
        let has_lone_surrogate = char::decode_utf16(units.iter().copied()).any(|it| it.is_err());
        self.ill_formed = has_lone_surrogate.then_some(units);
    }

    fn boundary(&self, position: Position, unit: Unit) -> Boundary {
        let line_length = |text: &str| {
            text.bytes().position(|it| matches!(it, b'\n' | b'\r')).unwrap_or(text.len())
        };
        let mut rest = self.text.as_str();
        for _ in 0..position.line {
            rest = &rest[line_length(rest)..];
            match rest.strip_prefix("\r\n").or(rest.get(1..)) {
                Some(next_line) => rest = next_line,
                None => break,
            }
        }
        let line = &rest[..line_length(rest)];
        let in_line = unit.offset(line, position.character);
        let splits_pair = matches!(unit, Unit::Utf16)
            && in_line < line.len()
            && line[..in_line].encode_utf16().count() < position.character as usize;
        Boundary { offset: self.text.len() - rest.len() + in_line, splits_pair }
    }
}

/// One end of an edit.
struct Boundary {
    offset: usize,
    /// Whether it lies between the two surrogates of the character at `offset`.
    splits_pair: bool,
}

impl Boundary {
    fn units_before(&self, text: &str) -> usize {
        text[..self.offset].encode_utf16().count() + usize::from(self.splits_pair)
    }
}
