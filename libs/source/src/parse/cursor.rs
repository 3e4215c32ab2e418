//! The input of a parser: its position among the tokens, and where its errors go.

use winnow::error::{EmptyError, ErrMode};
use winnow::prelude::*;
use winnow::stream::{Stateful, TokenSlice};

use crate::lex::{Kind, Lexicon, Token};
use crate::text::code;
use crate::{Diagnostic, Diagnostics, SourceFile, Span};

pub type Input<'a, 'b> = Stateful<TokenSlice<'b, Token>, Context<'a, 'b>>;
pub type Failure = ErrMode<EmptyError>;
pub type Parsed<T> = Result<T, Failure>;

/// The failure of a parser that has reported its error.
pub const REPORTED: Failure = ErrMode::Cut(EmptyError);

/// What a parser carries beside its tokens.
#[derive(Debug)]
pub struct Context<'a: 'b, 'b> {
    pub(super) file: &'a SourceFile,
    pub(super) lexicon: &'b Lexicon,
    pub(super) diagnostics: &'b mut Diagnostics,
    /// The final token, which stays next for ever.
    last: Token,
    /// How many levels of nesting are open.
    pub(super) depth: usize,
    /// The token that the latest error was found at. One error a token is enough.
    pub(super) last_error_token: Option<Token>,
    /// Whether an error has left the parser and the author pairing braces differently.
    pub(super) braces_may_be_mismatched: bool,
}

/// The parser's input over tokens that end with a line break or [`Kind::End`].
#[inline]
pub fn input<'a, 'b>(
    tokens: &'b [Token],
    file: &'a SourceFile,
    lexicon: &'b Lexicon,
    diagnostics: &'b mut Diagnostics,
) -> Input<'a, 'b> {
    let (&last, tokens) = tokens.split_last().expect("the lexer ends every run of tokens");
    let state = Context {
        file,
        lexicon,
        diagnostics,
        last,
        depth: 0,
        last_error_token: None,
        braces_may_be_mismatched: false,
    };
    Stateful { input: TokenSlice::new(tokens), state }
}

/// Looking at tokens and reporting errors.
pub trait Cursor<'a> {
    fn file(&self) -> &'a SourceFile;

    /// The token `distance` places after the next one.
    fn ahead(&self, distance: usize) -> Token;

    /// The span of the token taken last.
    fn previous(&self) -> Span;

    /// Takes the next token.
    fn bump(&mut self) -> Token;

    /// Adds a diagnostic, whatever was reported before.
    fn report(&mut self, diagnostic: Diagnostic);

    /// Like [`Diagnostics::push_with`].
    fn report_with(&mut self, error: impl FnOnce() -> Diagnostic);

    /// Reports that parsing cannot go on at the next token, unless that has been said already.
    fn fail(&mut self, error: Diagnostic) -> Failure;

    #[inline]
    fn next(&self) -> Token {
        self.ahead(0)
    }

    #[inline]
    fn text_ahead(&self, distance: usize) -> &'a str {
        self.file().slice(self.ahead(distance).span)
    }

    /// The next token as written. A string has its quotes, so it never passes for a keyword.
    #[inline]
    fn text(&self) -> &'a str {
        self.text_ahead(0)
    }

    // Inlined, this compares with a constant.
    #[inline(always)]
    fn at(&self, text: &str) -> bool {
        self.file().bytes(self.next().span) == text.as_bytes()
    }

    fn at_end(&self) -> bool {
        self.next().kind == Kind::End
    }

    /// Whether the next token is on a later line than the one taken last.
    fn at_new_line(&self) -> bool {
        self.file().line_number(self.previous()) < self.file().line_number(self.next().span)
    }

    /// Takes the next token if it is `text`.
    #[inline(always)]
    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        if found {
            self.bump();
        }
        found
    }

    /// The error "expected …, found …" for the next token.
    fn expected(&self, what: &str) -> Diagnostic {
        let Token { kind, span } = self.next();
        let (found, span) = match kind {
            Kind::End => ("the end of the file".into(), span),
            Kind::LineBreak => ("the end of the line".into(), self.previous().after()),
            Kind::String => ("a string".into(), span),
            Kind::Keyword => (format!("the keyword {}", code(self.text())), span),
            _ => (code(self.text()), span),
        };
        Diagnostic::error(span, format!("expected {what}, found {found}"))
    }

    /// Reports [`Self::expected`].
    fn unexpected(&mut self, what: &str) -> Failure {
        self.fail(self.expected(what))
    }
}

impl<'a> Cursor<'a> for Input<'a, '_> {
    #[inline]
    fn file(&self) -> &'a SourceFile {
        self.state.file
    }

    #[inline]
    fn ahead(&self, distance: usize) -> Token {
        self.input.get(distance).copied().unwrap_or(self.state.last)
    }

    #[inline]
    fn previous(&self) -> Span {
        match self.input.previous_tokens().next() {
            Some(token) => token.span,
            None => self.next().span.before(),
        }
    }

    #[inline]
    fn bump(&mut self) -> Token {
        self.next_token().copied().unwrap_or(self.state.last)
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.state.diagnostics.push(diagnostic);
    }

    fn report_with(&mut self, error: impl FnOnce() -> Diagnostic) {
        self.state.diagnostics.push_with(error);
    }

    fn fail(&mut self, error: Diagnostic) -> Failure {
        let next = self.next();
        // The lexer has reported an invalid token already.
        if next.kind != Kind::Invalid && self.state.last_error_token != Some(next) {
            self.state.last_error_token = Some(next);
            self.report(error);
        }
        REPORTED
    }
}
