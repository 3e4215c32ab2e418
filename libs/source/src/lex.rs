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
    fn starts_comment(&self, text: &str) -> bool {
        self.comments.iter().any(|marker| begins(text, marker))
    }

    fn is_keyword(&self, word: &str) -> bool {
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

type Lexed<T> = Result<T, EmptyError>;

pub struct Lexer<'a> {
    file: &'a SourceFile,
    lexicon: &'a Lexicon,
    rest: &'a str,
    /// For each byte, whether a word may hold it.
    in_word: [bool; 256],
}

impl<'a> Lexer<'a> {
    pub fn new(file: &'a SourceFile, lexicon: &'a Lexicon) -> Self {
        let in_word = std::array::from_fn(|byte| {
            let c = char::from(byte as u8);
            c.is_ascii_alphanumeric() || c == '_' || lexicon.word_punctuation.contains(&c)
        });
        Self { file, lexicon, rest: file.text(), in_word }
    }

    /// Goes on from a byte offset, as where one language holds a piece of another.
    pub fn seek(&mut self, offset: usize) {
        self.rest = &self.file.text()[offset..];
    }

    /// All the tokens. The last is [`Kind::End`].
    pub fn tokens(mut self, diagnostics: &mut Diagnostics) -> Vec<Token> {
        let mut tokens = Vec::new();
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
    #[inline]
    pub fn token(&mut self, diagnostics: &mut Diagnostics) -> Token {
        loop {
            self.rest = &self.rest[run(self.rest, |byte| matches!(byte, b' ' | b'\t' | 0x0c))..];
            let start = self.offset();
            match self.lexeme() {
                Some((kind, length)) => {
                    self.rest = &self.rest[length..];
                    if let Some(kind) = kind {
                        return Token { kind, span: self.span_from(start) };
                    }
                }
                None => {
                    if let Some(token) = self.end_or_error(diagnostics) {
                        return token;
                    }
                }
            }
        }
    }

    /// The kind and the length of the lexeme that comes next, if one does. What the parser is not
    /// to see, such as a comment, has no kind.
    #[inline]
    fn lexeme(&self) -> Option<(Option<Kind>, usize)> {
        let (lexicon, rest) = (self.lexicon, self.rest);
        let breaks_count = lexicon.line_breaks == LineBreaks::Significant;
        let in_word = |byte: u8| self.in_word[usize::from(byte)];
        Some(match *rest.as_bytes().first()? {
            b'0'..=b'9' => {
                let whole = run(rest, in_word);
                let fraction = match rest.as_bytes()[whole..] {
                    [b'.', b'0'..=b'9', ..] => 1 + run(&rest[whole + 1..], in_word),
                    _ => 0,
                };
                (Some(Kind::Number), whole + fraction)
            }
            first if in_word(first) => {
                let word = &rest[..run(rest, in_word)];
                (
                    Some(if lexicon.is_keyword(word) { Kind::Keyword } else { Kind::Word }),
                    word.len(),
                )
            }
            b'\n' => (breaks_count.then_some(Kind::LineBreak), 1),
            b'\\' if breaks_count => rest.starts_with("\\\n").then_some((None, 2))?,
            b'"' => (Some(Kind::String), string_length(rest)?),
            _ if lexicon.starts_comment(rest) => (None, rest.find('\n').unwrap_or(rest.len())),
            _ if is_foreign_comment(rest) => return None,
            _ => (Some(Kind::Symbol), lexicon.symbols.iter().find(|it| begins(rest, it))?.len()),
        })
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
        let was_meant_as_blank = first.is_whitespace() || is_foreign_comment(self.rest);
        diagnostics.push(self.invalid(first));
        let is_passed_over = was_meant_as_blank || first == '\\' && self.skip_blank_end_of_line();
        // A comment that runs to the end may hold what the parser is waiting for.
        (!is_passed_over || self.rest.is_empty())
            .then(|| Token { kind: Kind::Invalid, span: self.span_from(start) })
    }

    /// Moves to the next line, if only blanks and a comment are left of this one.
    fn skip_blank_end_of_line(&mut self) -> bool {
        let rest = self.rest.trim_start_matches([' ', '\t']);
        let is_blank = rest.starts_with('\n') || self.lexicon.starts_comment(rest);
        if is_blank {
            self.rest = rest.split_once('\n').map_or("", |(_, next_line)| next_line);
        }
        is_blank
    }

    /// Skips text that is no token, and says what is wrong with it.
    fn invalid(&mut self, first: char) -> Diagnostic {
        let (start, is_comment) = (self.offset(), is_foreign_comment(self.rest));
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
        _ if character.is_whitespace() => {
            error.help("this only looks like a space; type an ordinary one").fix(span, " ")
        }
        _ => error,
    }
}

fn is_foreign_comment(rest: &str) -> bool {
    matches!(rest.as_bytes(), [b'#', ..] | [b'/', b'/' | b'*', ..])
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
fn string_length(text: &str) -> Option<usize> {
    let mut bytes = text.bytes().enumerate().skip(1);
    loop {
        match bytes.find(|(_, byte)| matches!(byte, b'"' | b'\\' | b'\n'))? {
            (at, b'"') => return Some(at + 1),
            (_, b'\\') if bytes.next()?.1 != b'\n' => {}
            _ => return None,
        }
    }
}

/// How many bytes at the start of `text` pass a test.
fn run(text: &str, belongs: impl Fn(u8) -> bool) -> usize {
    text.bytes().position(|byte| !belongs(byte)).unwrap_or(text.len())
}

/// `starts_with` without its call of `memcmp`, which costs more than these few bytes do.
fn begins(text: &str, prefix: &str) -> bool {
    prefix.len() <= text.len() && text.bytes().zip(prefix.bytes()).all(|(a, b)| a == b)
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
