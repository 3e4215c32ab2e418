//! One lexer for every C-like text. A [`Lexicon`] holds what differs between them.

use winnow::combinator::opt;
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::token::{any, take_while};

use crate::text::code;
use crate::{Diagnostic, Diagnostics, SourceFile, Span};

/// The lexical rules of one language.
#[derive(Debug)]
pub struct Lexicon {
    pub keywords: &'static [&'static str],
    /// Operators and punctuation. A symbol comes before any other that it starts with.
    pub symbols: &'static [&'static str],
    /// What starts a comment that runs to the end of the line; the usual marker first.
    pub comments: &'static [&'static str],
    pub line_breaks: LineBreaks,
    /// The ASCII characters that a word may hold besides letters, digits and `_`.
    pub word_punctuation: &'static [char],
    /// The characters that may follow a backslash in a string, out of `nrt"\u`.
    pub escapes: &'static str,
}

impl Lexicon {
    fn starts_comment(&self, text: &[u8]) -> bool {
        self.comments.iter().any(|marker| begins(text, marker))
    }

    fn class(&self, byte: u8) -> Class {
        let character = char::from(byte);
        let starting =
            |texts: &'static [&str]| texts.iter().filter(move |it| it.as_bytes()[0] == byte);
        match character {
            ' ' | '\t' | '\x0c' => Class::Blank,
            '0'..='9' => Class::Digit,
            'a'..='z' | 'A'..='Z' | '_' if starting(self.keywords).next().is_some() => {
                Class::Initial
            }
            'a'..='z' | 'A'..='Z' | '_' => Class::Letter,
            _ if self.word_punctuation.contains(&character) => Class::Letter,
            '\n' => Class::LineBreak,
            '#' | '/' | '\\' | '"' => Class::Other,
            _ if starting(self.comments).next().is_some() => Class::Other,
            _ if starting(self.symbols).map(|symbol| symbol.len()).eq([1]) => Class::Symbol,
            _ => Class::Other,
        }
    }

    fn is_keyword(&self, word: &[u8]) -> bool {
        self.keywords.iter().any(|keyword| keyword.len() == word.len() && begins(word, keyword))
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
    Initial,
    Blank,
    LineBreak,
    /// It is a whole symbol, whatever follows.
    Symbol,
    Other,
}

type Lexed<T> = Result<T, EmptyError>;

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
            let blanks = run(self.rest.as_bytes(), |byte| self.class(byte) == Class::Blank);
            let Some((kind, length)) = self.lexeme(&self.rest.as_bytes()[blanks..]) else {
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

    /// The kind and the length of the lexeme that `rest` starts with, if any. What the parser is
    /// not to see, such as a comment, has no kind.
    #[inline(always)]
    fn lexeme(&self, rest: &[u8]) -> Option<(Option<Kind>, usize)> {
        let (lexicon, first) = (self.lexicon, *rest.first()?);
        let breaks_count = lexicon.line_breaks == LineBreaks::Significant;
        let in_word =
            |byte| matches!(self.class(byte), Class::Digit | Class::Letter | Class::Initial);
        Some(match self.class(first) {
            Class::Symbol => (Some(Kind::Symbol), 1),
            Class::LineBreak => (breaks_count.then_some(Kind::LineBreak), 1),
            Class::Letter => (Some(Kind::Word), run(rest, in_word)),
            Class::Initial => {
                let word = &rest[..run(rest, in_word)];
                (
                    Some(if lexicon.is_keyword(word) { Kind::Keyword } else { Kind::Word }),
                    word.len(),
                )
            }
            Class::Digit => {
                let whole = run(rest, in_word);
                let fraction = match rest[whole..] {
                    [b'.', b'0'..=b'9', ..] => 1 + run(&rest[whole + 1..], in_word),
                    _ => 0,
                };
                (Some(Kind::Number), whole + fraction)
            }
            _ if first == b'"' => (Some(Kind::String), string_length(rest)?),
            _ if first == b'\\' && breaks_count => begins(rest, "\\\n").then_some((None, 2))?,
            _ if lexicon.starts_comment(rest) => (None, run(rest, |byte| byte != b'\n')),
            _ if is_foreign_comment(rest) => return None,
            _ => (Some(Kind::Symbol), lexicon.symbols.iter().find(|it| begins(rest, it))?.len()),
        })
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
        let is_passed_over = was_meant_as_blank || first == '\\' && self.skip_blank_end_of_line();
        // A comment that runs to the end may hold what the parser is waiting for.
        (!is_passed_over || self.rest.is_empty())
            .then(|| Token { kind: Kind::Invalid, span: self.span_from(start) })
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
        let (start, is_comment) = (self.offset(), is_foreign_comment(self.rest.as_bytes()));
        self.rest = &self.rest[invalid_length(self.rest, first)..];
        let span = self.span_from(start);
        let unexpected = unexpected_character(first, span);
        match first {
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

fn is_foreign_comment(rest: &[u8]) -> bool {
    matches!(rest, [b'#', ..] | [b'/', b'/' | b'*', ..])
}

/// How much of `rest` one slip covers: all that was meant as a string, comment or index.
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
fn run(text: &[u8], belongs: impl Fn(u8) -> bool) -> usize {
    text.iter().position(|&byte| !belongs(byte)).unwrap_or(text.len())
}

/// `starts_with` without its call of `memcmp`, which costs more than these few bytes do.
fn begins(text: &[u8], prefix: &str) -> bool {
    prefix.len() <= text.len() && text.iter().zip(prefix.as_bytes()).all(|(a, b)| a == b)
}

fn not_utf8(span: Span) -> Diagnostic {
    Diagnostic::error(span, "these bytes are not valid UTF-8").help("save the file as UTF-8")
}

/// The text that a [`Kind::String`] token stands for.
pub(crate) fn string_value(
    token: Span,
    file: &SourceFile,
    lexicon: &Lexicon,
    diagnostics: &mut Diagnostics,
) -> String {
    let range = file.range(token);
    let mut rest = &file.text()[range.start + 1..range.end - 1];
    if file.is_lossy() && rest.contains(char::REPLACEMENT_CHARACTER) {
        diagnostics.push(not_utf8(token));
    }
    if memchr::memchr(b'\\', rest.as_bytes()).is_none() {
        return rest.into();
    }
    let mut value = String::with_capacity(rest.len());
    while let Some((plain, escaped)) = rest.split_once('\\') {
        value.push_str(plain);
        rest = escaped;
        let start = range.end - 1 - rest.len() - 1;
        match escape(&mut rest, lexicon.escapes) {
            Ok(character) => value.push(character),
            Err(EmptyError) => {
                let span = file.span(start..range.end - 1 - rest.len());
                let show = |c| if c == 'u' { "`\\u{HEX}`".into() } else { format!("`\\{c}`") };
                let known = crate::text::joined(lexicon.escapes.chars().map(show));
                let message = format!("unknown escape {}", code(file.slice(span)));
                diagnostics.push(
                    Diagnostic::error(span, message).help(format!("the escapes are {known}")),
                );
            }
        }
    }
    value + rest
}

/// escape = 'n' | 'r' | 't' | '"' | '\' | 'u{' hex '}', as far as they are `allowed`
fn escape(input: &mut &str, allowed: &str) -> Lexed<char> {
    match any.parse_next(input)? {
        letter if !allowed.contains(letter) => Err(EmptyError),
        'n' => Ok('\n'),
        'r' => Ok('\r'),
        't' => Ok('\t'),
        'u' => {
            let digits = take_while(1..=6, |c: char| c.is_ascii_hexdigit());
            let (_, digits, _) = opt(('{', digits, '}')).parse_next(input)?.ok_or(EmptyError)?;
            u32::from_str_radix(digits, 16).ok().and_then(char::from_u32).ok_or(EmptyError)
        }
        itself => Ok(itself),
    }
}
