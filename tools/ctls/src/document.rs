//! A file as the editor has it.

use std::path::PathBuf;

use ct_driver::Language;
use lsp_types::{Position, TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use crate::positions::Unit;
use crate::uri;

pub struct Document {
    pub uri: Uri,
    pub path: PathBuf,
    pub identity: PathBuf,
    pub language: &'static Language,
    pub version: i32,
    pub text: String,
}

impl Document {
    /// `None` if neither the extension nor the editor names one of our languages.
    pub fn new(
        TextDocumentItem { uri, language_id, version, text }: TextDocumentItem,
    ) -> Option<Self> {
        let path = uri::to_path(&uri);
        let language = Language::of(&path).or_else(|| Language::named(&language_id))?;
        Some(Self { uri, identity: uri::identity(&path), path, language, version, text })
    }

    pub fn edit(&mut self, change: TextDocumentContentChangeEvent, unit: Unit) {
        let Some(range) = change.range else { return self.text = change.text };
        let [start, end] = [range.start, range.end].map(|position| self.offset(position, unit));
        self.text.replace_range(start.min(end)..end.max(start), &change.text);
    }

    fn offset(&self, position: Position, unit: Unit) -> usize {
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
        self.text.len() - rest.len() + unit.offset(&rest[..line_length(rest)], position.character)
    }
}
