//! One file of an analysed program: what each feature starts from.

use std::path::Path;

use ct_source::editing::{BuiltIn, Gap, qualifiers};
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
            let mut tokens = (self.program.editing.tokens)(self.file);
            tokens.retain(|token| token.kind != Kind::End);
            tokens
        })
    }

    /// A span as a message names it, such as `token.ct:12`.
    pub fn place(self, span: Span) -> String {
        let name = Path::new(self.file.name()).file_name().unwrap_or_default();
        format!("{}:{}", name.display(), self.file.line_number(span))
    }

    /// The empty gap at a cursor, after all the tokens that start before it.
    pub fn gap_at(self, cursor: Span) -> Gap<'a> {
        let started = self.tokens().partition_point(|token| token.span.before() < cursor);
        Gap { file: self.file, before: &self.tokens()[..started], word: cursor }
    }

    pub fn follows_dot(self, number: usize) -> bool {
        self.tokens()[..number].last().is_some_and(|token| self.file.slice(token.span) == ".")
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
            None => built_in.name == word && !self.follows_dot(number),
        })
    }
}
