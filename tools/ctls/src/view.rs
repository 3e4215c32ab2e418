//! One file of an analysed program: what each feature starts from.

use ct_source::editing::{BuiltIn, qualifiers};
use ct_source::lex::{Kind, Token};
use ct_source::symbols::SymbolId;
use ct_source::{SourceFile, Span};
use lsp_types::{Location, Position, Range};

use crate::program::{FileInfo, Program};
use crate::supplied;

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub program: &'a Program,
    pub file: &'a SourceFile,
    pub info: &'a FileInfo,
}

impl<'a> View<'a> {
    pub fn holds(self, span: Span) -> bool {
        self.file.span(0..self.file.text().len()).contains(span)
    }

    pub fn range(self, span: Span) -> Range {
        self.info.positions.range(self.file, span)
    }

    pub fn cursor(self, position: Position) -> Span {
        self.info.positions.cursor(self.file, position)
    }

    /// Where an editor can find a span of any file of the program.
    pub fn location(self, span: Span) -> Option<Location> {
        let view = self.program.view_of(span);
        if supplied::is_supplied(view.file) {
            supplied::write_copy(view.file)?;
        }
        Some(Location::new(view.info.uri.clone()?, view.range(span)))
    }

    pub fn tokens(self) -> &'a [Token] {
        self.info.tokens.get_or_init(|| {
            let mut tokens = (self.program.language.editing.tokens)(self.file);
            tokens.retain(|token| token.kind != Kind::End);
            tokens
        })
    }

    /// The comments, in order.
    pub fn comments(self) -> impl Iterator<Item = Span> {
        let file = self.file;
        let ranges = self.tokens().iter().map(move |token| file.range(token.span));
        let starts = [0].into_iter().chain(ranges.clone().map(|token| token.end));
        let ends = ranges.map(|token| token.start).chain([file.text().len()]);
        starts.zip(ends).flat_map(move |(mut start, end)| {
            file.text()[start..end].split_inclusive('\n').filter_map(move |line| {
                let (first, text) =
                    (start + line.len() - line.trim_start().len(), line.trim_start());
                start += line.len();
                let length = text.trim_end_matches('\n').len();
                text.starts_with(COMMENT_SIGNS).then(|| file.span(first..first + length))
            })
        })
    }

    /// The number of the word or string that a cursor is in or beside.
    pub fn word_at(self, cursor: Span) -> Option<usize> {
        let tokens = self.tokens();
        let started = tokens.partition_point(|token| token.span.before() <= cursor);
        (started.saturating_sub(2)..started).rfind(|&number| {
            let Token { kind, span } = tokens[number];
            span.contains(cursor) && matches!(kind, Kind::Word | Kind::Keyword | Kind::String)
        })
    }

    pub fn symbol_at(self, position: Position) -> Option<SymbolId> {
        self.program.index.meaning(self.tokens()[self.word_at(self.cursor(position))?].span)
    }

    /// Which of the language's built-ins the token of this number names.
    pub fn built_in(self, number: usize, built_ins: &[BuiltIn]) -> Option<&BuiltIn> {
        let word = self.file.slice(self.tokens()[number].span);
        // None has more than one qualifier, and looking further back could take long.
        let before = &self.tokens()[number.saturating_sub(2)..number];
        let qualifier = qualifiers(self.file, before).pop();
        built_ins.iter().find(|built_in| match qualifier {
            Some(qualifier) => built_in.name.split_once('.') == Some((qualifier, word)),
            None => built_in.name == word,
        })
    }
}

/// What the comments of all the languages start with.
pub const COMMENT_SIGNS: [char; 3] = ['#', '/', ';'];
