//! One lexer for every C-like text. A [`Lexicon`] holds what differs between them.
//!
//! The lexer first sorts all 256 bytes into classes for its lexicon. One look-up of the first byte
//! of a lexeme then decides how most lexemes are read, without a search of the keywords or symbols.

mod escapes;

use self::escapes::not_utf8;
pub(crate) use self::escapes::string_value;
use crate::text::code;
use crate::{Diagnostic, Diagnostics, SourceFile, Span};

/// The lexical rules of one language.
#[derive(Debug)]
pub struct Lexicon {
    pub keywords: &'static [&'static str],
    /// Operators and punctuation. A symbol comes before any other that it starts with.
    pub symbols: &'static [&'static str],
    /// What starts a comment that runs to the end of the line; the usual marker first. The marker `/*`
    /// is an exception: its comment runs to the next `*/`.
    pub comments: &'static [&'static str],
    pub line_breaks: LineBreaks,
    /// The ASCII characters that a word may hold besides letters, digits and `_`.
    pub word_punctuation: &'static [char],
    /// The characters that may follow a backslash in a string, out of `nrt"\u`.
    pub escapes: &'static str,
}

impl Lexicon {
    fn starts_comment(&self, text: &[u8]) -> bool {
        self.comments.iter().any(|marker| has_prefix(text, marker))
    }

    fn class(&self, byte: u8) -> Class {
        let starts_with_byte = |text: &&str| text.as_bytes()[0] == byte;
        let character = char::from(byte);
        match character {
            ' ' | '\t' | '\x0c' => Class::Blank,
            '0'..='9' => Class::Digit,
            'a'..='z' | 'A'..='Z' | '_' if self.keywords.iter().any(starts_with_byte) => {
                Class::KeywordInitial
            }
            'a'..='z' | 'A'..='Z' | '_' => Class::Letter,
            _ if self.word_punctuation.contains(&character) => Class::Letter,
            '\n' => Class::LineBreak,
            // These may start a string, a continued line, or a comment of another language.
            '#' | '/' | '\\' | '"' => Class::Other,
            _ if self.comments.iter().any(starts_with_byte) => Class::Other,
            _ if self.is_whole_symbol(byte) => Class::Symbol,
            _ => Class::Other,
        }
    }

    /// Whether `byte` is a symbol, and no other symbol starts with it.
    fn is_whole_symbol(&self, byte: u8) -> bool {
        let mut symbols = self.symbols.iter().filter(|symbol| symbol.as_bytes()[0] == byte);
        symbols.next().is_some_and(|symbol| symbol.len() == 1) && symbols.next().is_none()
    }

    fn is_keyword(&self, word: &[u8]) -> bool {
        self.keywords.iter().any(|keyword| keyword.len() == word.len() && has_prefix(word, keyword))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineBreaks {
    Ignored,
    /// Each is a token, unless a backslash comes right before it.
    Significant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Word,
    Keyword,
    /// A word that starts with a digit. Whether it is a good number is for the parser to say.
    Number,
    /// With its quotes, and its escapes as written.
    String,
    Symbol,
    LineBreak,
    /// Text that the lexer has reported; the parser keeps quiet about it.
    Invalid,
    End,
}

/// What a byte says of a lexeme that starts with it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Digit,
    Letter,
    /// A letter that some keyword starts with.
    KeywordInitial,
    Blank,
    LineBreak,
    /// It is a whole symbol, whatever follows.
    Symbol,
    Other,
}

/// A piece of text that the lexer has recognised.
struct Lexeme {
    /// `None` for what the parser is not to see, such as a comment.
    kind: Option<Kind>,
    length: usize,
}

impl Lexeme {
    fn token(kind: Kind, length: usize) -> Self {
        Self { kind: Some(kind), length }
    }

    fn skipped(length: usize) -> Self {
        Self { kind: None, length }
    }
}

pub struct Lexer<'a> {
    file: &'a SourceFile,
    lexicon: &'a Lexicon,
    rest: &'a str,
    classes: [Class; 256],
}

impl<'a> Lexer<'a> {
    pub fn new(file: &'a SourceFile, lexicon: &'a Lexicon) -> Self {
        let classes = std::array::from_fn(|byte| lexicon.class(byte as u8));
        Self { file, lexicon, rest: file.text(), classes }
    }

    /// Goes on from a byte offset, as where one language holds a piece of another.
    pub fn seek(&mut self, offset: usize) {
        self.rest = &self.file.text()[offset..];
    }

    /// All the tokens. The last is [`Kind::End`].
    pub fn tokens(mut self, diagnostics: &mut Diagnostics) -> Vec<Token> {
        // Growing would copy the list, while room that stays unused is never touched.
        let mut tokens = Vec::with_capacity(self.rest.len() * 2 / 3);
        while self.append_line(&mut tokens, diagnostics) {}
        tokens
    }

    /// Appends the tokens up to and with the next line break or the end; true if more follow.
    pub fn append_line(&mut self, tokens: &mut Vec<Token>, diagnostics: &mut Diagnostics) -> bool {
        loop {
            let token = self.token(diagnostics);
            tokens.push(token);
            if matches!(token.kind, Kind::LineBreak | Kind::End) {
                return token.kind == Kind::LineBreak;
            }
        }
    }

    /// The next token.
    #[inline(always)]
    pub fn token(&mut self, diagnostics: &mut Diagnostics) -> Token {
        loop {
            let blanks = count_while(self.rest.as_bytes(), |byte| self.class(byte) == Class::Blank);
            let Some(Lexeme { kind, length }) = self.lexeme(&self.rest.as_bytes()[blanks..]) else {
                self.rest = &self.rest[blanks..];
                let Some(token) = self.end_or_error(diagnostics) else { continue };
                return token;
            };
            let start = self.offset() + blanks;
            self.rest = &self.rest[blanks + length..];
            if let Some(kind) = kind {
                return Token { kind, span: self.file.span(start..start + length) };
            }
        }
    }

    /// The lexeme that `rest` starts with, if there is one.
    #[inline(always)]
    fn lexeme(&self, rest: &[u8]) -> Option<Lexeme> {
        let first = *rest.first()?;
        let has_line_breaks = self.lexicon.line_breaks == LineBreaks::Significant;
        let lexeme = match self.class(first) {
            Class::Symbol => Lexeme::token(Kind::Symbol, 1),
            Class::LineBreak if has_line_breaks => Lexeme::token(Kind::LineBreak, 1),
            Class::LineBreak => Lexeme::skipped(1),
            Class::Letter => Lexeme::token(Kind::Word, self.word_length(rest)),
            Class::KeywordInitial => {
                let word = &rest[..self.word_length(rest)];
                let kind = if self.lexicon.is_keyword(word) { Kind::Keyword } else { Kind::Word };
                Lexeme::token(kind, word.len())
            }
            Class::Digit => Lexeme::token(Kind::Number, self.number_length(rest)),
            _ if first == b'"' => Lexeme::token(Kind::String, string_length(rest)?),
            _ if first == b'\\' && has_line_breaks => {
                if !has_prefix(rest, "\\\n") {
                    return None;
                }
                Lexeme::skipped(2)
            }
            _ if has_prefix(rest, "/*") && self.lexicon.starts_comment(rest) => {
                let inside = rest[2..].windows(2).position(|pair| pair == b"*/")?;
                Lexeme::skipped(inside + "/**/".len())
            }
            _ if self.lexicon.starts_comment(rest) => {
                Lexeme::skipped(count_while(rest, |byte| byte != b'\n'))
            }
            _ if is_foreign_comment(rest) => return None,
            _ => {
                let symbol = self.lexicon.symbols.iter().find(|symbol| has_prefix(rest, symbol))?;
                Lexeme::token(Kind::Symbol, symbol.len())
            }
        };
        Some(lexeme)
    }

    #[inline(always)]
    fn word_length(&self, text: &[u8]) -> usize {
        count_while(text, |byte| {
            matches!(self.class(byte), Class::Digit | Class::Letter | Class::KeywordInitial)
        })
    }

    /// A number takes in letters and a fraction, so that the parser can refuse `1x` or `1.5` whole.
    #[inline(always)]
    fn number_length(&self, text: &[u8]) -> usize {
        let whole = self.word_length(text);
        match text[whole..] {
            [b'.', b'0'..=b'9', ..] => whole + 1 + self.word_length(&text[whole + 1..]),
            _ => whole,
        }
    }

    fn class(&self, byte: u8) -> Class {
        self.classes[usize::from(byte)]
    }

    /// The token for a place where no lexeme starts; `None` if the text there is passed over.
    #[cold]
    fn end_or_error(&mut self, diagnostics: &mut Diagnostics) -> Option<Token> {
        let Some(first) = self.rest.chars().next() else {
            // An error at the end points just past the last thing written.
            let end = self.file.text().trim_end().len();
            return Some(Token { kind: Kind::End, span: self.file.span(end..end) });
        };
        let start = self.offset();
        let was_meant_as_blank = first.is_whitespace() || is_foreign_comment(self.rest.as_bytes());
        diagnostics.push(self.invalid(first));
        let is_passed_over = was_meant_as_blank || (first == '\\' && self.skip_blank_end_of_line());
        // A comment that runs to the end may hold what the parser is waiting for.
        if is_passed_over && !self.rest.is_empty() {
            return None;
        }
        Some(Token { kind: Kind::Invalid, span: self.span_from(start) })
    }

    /// Moves to the next line, if only blanks and a comment are left of this one.
    fn skip_blank_end_of_line(&mut self) -> bool {
        let rest = self.rest.trim_start_matches([' ', '\t']);
        let is_blank = rest.starts_with('\n') || self.lexicon.starts_comment(rest.as_bytes());
        if is_blank {
            self.rest = rest.split_once('\n').map_or("", |(_, next_line)| next_line);
        }
        is_blank
    }

    /// Skips text that is no token, and says what is wrong with it.
    fn invalid(&mut self, first: char) -> Diagnostic {
        let start = self.offset();
        let is_comment = is_foreign_comment(self.rest.as_bytes());
        let is_open_comment = self.lexicon.starts_comment(self.rest.as_bytes());
        self.rest = &self.rest[invalid_length(self.rest, first)..];
        let span = self.span_from(start);
        let unexpected = unexpected_character(first, span);
        match first {
            _ if is_open_comment => {
                Diagnostic::error(span, "this comment is never closed").help("end it with `*/`")
            }
            _ if is_comment => Diagnostic::error(span, "this is not how a comment is written here")
                .help(format!(
                    "start it with `{}`; it ends with its line",
                    self.lexicon.comments[0]
                )),
            '"' => Diagnostic::error(span, "this string is never closed")
                .help("end it with `\"` on the same line; write a line break as `\\n`"),
            '\\' if self.lexicon.line_breaks == LineBreaks::Significant => {
                Diagnostic::error(span, "a `\\` must be the last character of its line")
                    .help("to continue a line, remove what follows the `\\`, blanks included")
            }
            '“' | '”' | '„' => Diagnostic::error(span, "curly quotes do not make a string")
                .help("use straight quotes: `\"`"),
            char::REPLACEMENT_CHARACTER if self.file.is_lossy() => not_utf8(span),
            '\'' | '‘' | '’' => unexpected.help("strings take double quotes: `\"`"),
            _ if first.is_alphabetic() => {
                unexpected.help("names are made of ASCII letters, digits and `_`")
            }
            _ => match self.lexicon.symbols.iter().find(|symbol| symbol.chars().eq([first; 2])) {
                Some(doubled) => unexpected.help(format!("did you mean `{doubled}`?")),
                None => unexpected,
            },
        }
    }

    fn offset(&self) -> usize {
        self.file.text().len() - self.rest.len()
    }

    fn span_from(&self, start: usize) -> Span {
        self.file.span(start..self.offset())
    }
}

/// The error for a character that starts no token, with a fix if it only looks like one that does.
pub fn unexpected_character(character: char, span: Span) -> Diagnostic {
    let shown = code(character.encode_utf8(&mut [0; 4]));
    let error = Diagnostic::error(
        span,
        format!("unexpected character {shown} (U+{:04X})", character as u32),
    );
    match character {
        '–' | '—' | '−' => error.help("this is a dash; the minus sign is `-`").fix(span, "-"),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' => {
            error.help("this character is invisible; delete it").fix(span, "")
        }
        '\x1b' => {
            error.help("this starts a colour code of a terminal; save the text without colours")
        }
        _ if character.is_whitespace() => {
            error.help("this only looks like a space; type an ordinary one").fix(span, " ")
        }
        _ => error,
    }
}

/// Whether `rest` starts as a comment does in some common language.
fn is_foreign_comment(rest: &[u8]) -> bool {
    matches!(rest, [b'#', ..] | [b'/', b'/' | b'*', ..])
}

/// How many bytes of `rest` one error covers: all that was meant as a string, comment or index.
fn invalid_length(rest: &str, first: char) -> usize {
    let closers: &[char] = match first {
        '/' if rest.starts_with("/*") => {
            return rest[2..].find("*/").map_or(rest.len(), |at| at + 4);
        }
        '"' | '#' | '/' => &[],
        '“' | '”' | '„' => &['“', '”', '"'],
        '\'' | '‘' | '’' => &['\'', '’'],
        '[' => &[']'],
        _ => return rest.len() - rest.trim_start_matches(first).len(),
    };
    match rest.char_indices().skip(1).find(|&(_, next)| next == '\n' || closers.contains(&next)) {
        Some((at, '\n')) => at,
        Some((at, closer)) => at + closer.len_utf8(),
        None => rest.len(),
    }
}

/// string = '"' (character | '\' character)* '"', all on one line
fn string_length(text: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += memchr::memchr3(b'"', b'\\', b'\n', &text[at..])?;
        match text[at..] {
            [b'"', ..] => return Some(at + 1),
            [b'\\', escaped, ..] if escaped != b'\n' => at += 2,
            _ => return None,
        }
    }
}

/// How many bytes at the start of `text` pass a test.
fn count_while(text: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    text.iter().position(|&byte| !belongs(byte)).unwrap_or(text.len())
}

/// `starts_with` without its call of `memcmp`, which costs more than these few bytes do.
fn has_prefix(text: &[u8], prefix: &str) -> bool {
    prefix.len() <= text.len() && text.iter().zip(prefix.as_bytes()).all(|(a, b)| a == b)
}
