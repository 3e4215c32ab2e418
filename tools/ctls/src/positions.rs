//! Between the compiler's byte offsets and the editor's lines and columns.

use ct_source::{SourceFile, Span};
use lsp_types::{Position, Range};

pub const BYTE_ORDER_MARK: char = '\u{feff}';

/// What a column counts.
#[derive(Clone, Copy)]
pub enum Unit {
    Utf8,
    Utf16,
    Utf32,
}

impl Unit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "utf-8",
            Self::Utf16 => "utf-16",
            Self::Utf32 => "utf-32",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Utf8, Self::Utf16, Self::Utf32].into_iter().find(|unit| unit.name() == name)
    }

    fn width(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
            Self::Utf32 => 1,
        }
    }

    /// The offset of a column in a line. One inside a character moves to its start, and one past
    /// the line to its end.
    pub fn offset(self, line: &str, column: u32) -> usize {
        let mut end = 0;
        let found = line.char_indices().find(|&(_, character)| {
            end += self.width(character);
            end > column as usize
        });
        found.map_or(line.len(), |(offset, _)| offset)
    }
}

/// The positions of one file. Finding one does not walk its line, which may be the whole file.
pub struct Positions {
    unit: Unit,
    /// The width of the byte-order mark, if the editor counts one. The compiler's text has none.
    mark: u32,
    /// The end of each character that has fewer units than bytes, and the difference up to there.
    savings: Vec<(usize, usize)>,
}

impl Positions {
    pub fn new(file: &SourceFile, unit: Unit, has_mark: bool) -> Self {
        let (mut savings, mut total) = (Vec::new(), 0);
        if !file.text().is_ascii() {
            for (offset, character) in file.text().char_indices().filter(|it| !it.1.is_ascii()) {
                total += character.len_utf8() - unit.width(character);
                savings.push((offset + character.len_utf8(), total));
            }
        }
        Self { unit, mark: if has_mark { unit.width(BYTE_ORDER_MARK) as u32 } else { 0 }, savings }
    }

    pub fn range(&self, file: &SourceFile, span: Span) -> Range {
        Range::new(self.position(file, span), self.position(file, span.after()))
    }

    fn position(&self, file: &SourceFile, span: Span) -> Position {
        let line = file.line_number(span);
        let column = self.units(file.range(span).start) - self.units(file.line_range(line).start);
        Position::new(line - 1, column as u32 + if line == 1 { self.mark } else { 0 })
    }

    /// How many units come before an offset.
    fn units(&self, offset: usize) -> usize {
        let earlier = &self.savings[..self.savings.partition_point(|&(end, _)| end <= offset)];
        offset - earlier.last().map_or(0, |&(_, saved)| saved)
    }

    /// The empty span at a position, or at the end if there is no such line.
    pub fn cursor(&self, file: &SourceFile, Position { line, character }: Position) -> Span {
        let column = if line == 0 { character.saturating_sub(self.mark) } else { character };
        let number = line.saturating_add(1);
        let offset = match file.line(number) {
            Some(text) => file.line_range(number).start + self.unit.offset(text, column),
            None => file.text().len(),
        };
        file.span(offset..offset)
    }
}
