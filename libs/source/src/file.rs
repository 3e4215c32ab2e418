//! Source files and spans into them.

use std::fmt;
use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use crate::decode::{Encoding, decode};
use crate::text::printable;

/// The files of one run. Each takes its own range of offsets, so a [`Span`] also names its file.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<Arc<SourceFile>>,
}

impl Sources {
    /// Decodes and adds a file.
    pub fn add(&mut self, name: &str, bytes: Vec<u8>) -> Result<Arc<SourceFile>, NotText> {
        self.add_as(name, bytes, Encoding::Utf8)
    }

    pub fn add_as(
        &mut self,
        name: &str,
        bytes: Vec<u8>,
        encoding: Encoding,
    ) -> Result<Arc<SourceFile>, NotText> {
        let decoded = decode(bytes, encoding);
        if let Some(offset) = memchr::memchr(0, decoded.text.as_bytes()) {
            let line = decoded.text[..offset].matches('\n').count() + 1;
            return Err(NotText::Binary { name: name.into(), line });
        }
        // The gap keeps a span at the very end of one file out of the next.
        let base = self.files.last().map_or(0, |last| last.base as usize + last.text.len() + 1);
        if base + decoded.text.len() >= u32::MAX as usize {
            return Err(NotText::TooLarge { name: name.into() });
        }
        let file = Arc::new(SourceFile {
            name: name.into(),
            text: decoded.text,
            is_lossy: decoded.is_lossy,
            base: base as u32,
            line_starts: OnceLock::new(),
            latest_line: 1.into(),
        });
        self.files.push(Arc::clone(&file));
        Ok(file)
    }

    /// The file that a span of this run points into.
    pub fn file_of(&self, span: Span) -> &SourceFile {
        &self.files[self.files.partition_point(|file| file.base <= span.start) - 1]
    }

    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        self.files.iter().map(Arc::as_ref)
    }
}

/// Why bytes could not be taken as source text.
#[derive(Debug)]
pub enum NotText {
    Binary { name: String, line: usize },
    TooLarge { name: String },
}

impl fmt::Display for NotText {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Binary { name, line } => {
                write!(f, "{}:{line}: found a zero byte, so this is no text file", printable(name))
            }
            Self::TooLarge { name } => {
                write!(f, "{}: the source files pass 4 GiB in all", printable(name))
            }
        }
    }
}

impl std::error::Error for NotText {}

/// Decoded text: UTF-8, no zero bytes, and `\n` as the only line ending.
#[derive(Debug)]
pub struct SourceFile {
    name: String,
    text: String,
    is_lossy: bool,
    base: u32,
    line_starts: OnceLock<Vec<u32>>,
    /// The line that was found last. The next one sought is mostly that, or the one after it.
    latest_line: AtomicU32,
}

impl SourceFile {
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether undecodable bytes were replaced by U+FFFD.
    pub fn is_lossy(&self) -> bool {
        self.is_lossy
    }

    /// The span of a range of [`Self::text`].
    #[inline]
    pub fn span(&self, range: Range<usize>) -> Span {
        Span { start: self.base + range.start as u32, end: self.base + range.end as u32 }
    }

    /// The range of [`Self::text`] that a span covers.
    #[inline]
    pub fn range(&self, span: Span) -> Range<usize> {
        (span.start - self.base) as usize..(span.end - self.base) as usize
    }

    #[inline]
    pub fn slice(&self, span: Span) -> &str {
        &self.text[self.range(span)]
    }

    /// [`Self::slice`], for when bytes will do.
    #[inline]
    pub(crate) fn bytes(&self, span: Span) -> &[u8] {
        &self.text.as_bytes()[self.range(span)]
    }

    /// The line on which a span starts, counted from 1.
    #[inline]
    pub fn line_number(&self, span: Span) -> u32 {
        let offset = span.start - self.base;
        let starts = self.line_starts();
        let latest = self.latest_line.load(Relaxed);
        let line = match starts[latest as usize - 1..] {
            [start, end, ..] if (start..end).contains(&offset) => latest,
            [_, start, end, ..] if (start..end).contains(&offset) => latest + 1,
            _ => starts.partition_point(|&start| start <= offset) as u32,
        };
        self.latest_line.store(line, Relaxed);
        line
    }

    /// The range of a line, without its line ending.
    pub fn line_range(&self, number: u32) -> Range<usize> {
        let starts = self.line_starts();
        let end = starts.get(number as usize).map_or(self.text.len(), |&next| next as usize - 1);
        starts[number as usize - 1] as usize..end
    }

    /// The text of a line, if there is such a line.
    pub fn line(&self, number: u32) -> Option<&str> {
        (1..=self.line_starts().len())
            .contains(&(number as usize))
            .then(|| &self.text[self.line_range(number)])
    }

    /// Where a span starts.
    pub fn position(&self, span: Span) -> Position {
        let line = self.line_number(span);
        let before = &self.text[self.line_range(line).start..self.range(span).start];
        Position { line, column: before.chars().count() as u32 + 1 }
    }

    #[inline]
    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let after_breaks =
                memchr::memchr_iter(b'\n', self.text.as_bytes()).map(|at| at as u32 + 1);
            std::iter::once(0).chain(after_breaks).collect()
        })
    }
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

/// A range of bytes in one of the [`Sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    /// Where it starts, among the bytes of all sources.
    pub(crate) fn offset(self) -> usize {
        self.start as usize
    }

    /// From the start of this span to the end of a later one.
    #[must_use]
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end.max(self.start) }
    }

    /// The empty span where this one starts.
    #[must_use]
    pub fn before(self) -> Span {
        Span { start: self.start, end: self.start }
    }

    /// The empty span where this one ends.
    #[must_use]
    pub fn after(self) -> Span {
        Span { start: self.end, end: self.end }
    }

    pub fn contains(self, inner: Span) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }

    /// Whether `next` starts right where this span ends.
    pub fn touches(self, next: Span) -> bool {
        self.end == next.start
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_knows_its_file_and_position() {
        let mut sources = Sources::default();
        let first = sources.add("first", "x".into()).unwrap();
        let second = sources.add("second", "a\n£ b".into()).unwrap();
        assert_eq!(sources.file_of(first.span(1..1)).name(), "first");
        assert_eq!(sources.file_of(second.span(0..1)).name(), "second");
        assert_eq!(second.slice(second.span(5..6)), "b");
        assert_eq!(second.position(second.span(5..6)), Position { line: 2, column: 3 });
    }

    #[test]
    fn a_line_number_does_not_depend_on_the_one_before() {
        let file = Sources::default().add("file", "a\n\nbc\nd\ne".into()).unwrap();
        for (offset, line) in [1, 1, 2, 3, 3, 3, 4, 4, 5, 5].into_iter().enumerate() {
            for earlier in 0..=file.text().len() {
                file.line_number(file.span(earlier..earlier));
                assert_eq!(file.line_number(file.span(offset..offset)), line);
            }
        }
    }
}
