//! Text to tokens. Every word is a name; a line break is a token only where it ends a line of code.

use ct_source::lex::{Kind, Token, unexpected_character};
use ct_source::{Diagnostic, Diagnostics, SourceFile, Span, latin9};
use winnow::combinator::{alt, opt};
use winnow::error::EmptyError;
use winnow::prelude::*;
use winnow::token::{any, one_of, take_till, take_while};

/// A symbol comes before any other that it starts with.
const SYMBOLS: [&str; 31] = [
    "@", "(", ")", ",", ".", ":=", ":@=", "[", "]", "+", "-", "*", "/", "%", "==", "=", "!==",
    "!=", "!", "<<", "<=", "<", ">>", ">=", ">", "&&", "&", "||", "|", "^", "~",
];
const BLANKS: [char; 3] = [' ', '\t', '\x0c'];

type Lexed<T> = Result<T, EmptyError>;

/// All the tokens. The last is [`Kind::End`].
pub(crate) fn tokens(file: &SourceFile, diagnostics: &mut Diagnostics) -> Vec<Token> {
    let (text, mut tokens) = (file.text(), Vec::new());
    let (mut rest, mut line_can_end) = (text, false);
    while let Some(first) = rest.chars().next() {
        let start = text.len() - rest.len();
        let lexed = lexeme(&mut rest, first);
        if lexed.is_err() {
            rest = &text[start + invalid_length(&text[start..], first)..];
        }
        let span = file.span(start..text.len() - rest.len());
        let kind = lexed.unwrap_or_else(|EmptyError| {
            diagnostics.push(invalid(first, file.slice(span), span));
            Some(Kind::Invalid)
        });
        if let Some(kind) = kind.filter(|&kind| kind != Kind::LineBreak || line_can_end) {
            line_can_end = match kind {
                Kind::Symbol => matches!(first, ')' | ']'),
                _ => kind != Kind::LineBreak,
            };
            tokens.push(Token { kind, span });
        }
    }
    let end = text.trim_end().len();
    tokens.push(Token { kind: Kind::End, span: file.span(end..end) });
    tokens
}

/// Takes one token, or one stretch of blanks or comment, which gives `None`.
fn lexeme(input: &mut &str, first: char) -> Lexed<Option<Kind>> {
    match first {
        _ if BLANKS.contains(&first) => take_while(1.., BLANKS).value(None).parse_next(input),
        '#' => take_till(1.., '\n').value(None).parse_next(input),
        '\n' => any.value(Some(Kind::LineBreak)).parse_next(input),
        '"' | '\'' => (first, take_till(0.., [first, '\n']), first)
            .value(Some(Kind::String))
            .parse_next(input),
        _ if input.strip_prefix('.').unwrap_or(input).starts_with(|c: char| c.is_ascii_digit()) => {
            number.value(Some(Kind::Number)).parse_next(input)
        }
        _ if is_in_word(first) => {
            take_while(1.., is_in_word).value(Some(Kind::Word)).parse_next(input)
        }
        _ if is_foreign_comment(input) => Err(EmptyError),
        _ => {
            let mut symbol =
                SYMBOLS.into_iter().find(|symbol| input.starts_with(symbol)).ok_or(EmptyError)?;
            symbol.parse_next(input).map(|_| Some(Kind::Symbol))
        }
    }
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || character == '_'
        || character.is_alphabetic() && latin9::code(character) < 0x100
}

/// number = ('0x' | digit* ('.' digit*)? exponent?) (letter | digit)*
fn number(input: &mut &str) -> Lexed<()> {
    let digits = |least: usize| take_while(least.., '0'..='9');
    let exponent = (one_of(['e', 'E']), opt(one_of(['+', '-'])), digits(1));
    let decimal = (digits(0), opt(('.', digits(0))), opt(exponent));
    (alt((('0', one_of(['x', 'X'])).void(), decimal.void())), take_while(0.., is_in_word))
        .void()
        .parse_next(input)
}

fn is_foreign_comment(text: &str) -> bool {
    text.starts_with("//") || text.starts_with("/*")
}

/// How much of `text` one slip covers.
fn invalid_length(text: &str, first: char) -> usize {
    match first {
        '"' | '\'' | '“' | '‘' | '/' => text.find('\n').unwrap_or(text.len()),
        _ => text.len() - text.trim_start_matches(first).len(),
    }
}

fn invalid(first: char, text: &str, span: Span) -> Diagnostic {
    let unexpected = unexpected_character(first, span);
    match first {
        _ if is_foreign_comment(text) => {
            Diagnostic::error(span, "this is not how a comment is written here")
                .help("start it with `#`; it ends with its line")
        }
        '"' | '\'' => Diagnostic::error(span, "this literal is never closed").help(format!(
            "end it with `{first}` on the same line; a quote inside it is `\\dq\\` or `\\sq\\`"
        )),
        '“' | '‘' => unexpected.help("use straight quotes"),
        '{' | '}' => unexpected.help("indentation alone makes a block"),
        ';' => unexpected.help("a statement ends with its line").fix(span, ""),
        ':' => unexpected.help("assignment is `:=` or `:@=`, and a block opens without a colon"),
        '\\' => unexpected.help("a line continues if it ends with an operator, `,` or `(`"),
        _ if first.is_alphabetic() => {
            unexpected.help("names are made of Latin-9 letters, digits and `_`")
        }
        _ => unexpected,
    }
}
