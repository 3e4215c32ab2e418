//! The parser. Each function is named for its rule of the grammar, and the rule is its comment.
//!
//! After an error, the parser skips to the next statement or declaration, so one run reports several.

mod expression;
mod item;
mod literal;
mod statement;
mod types;

use ct_source::lex::{Kind, Lexer, Lexicon, LineBreaks, Token};
use ct_source::parse::{self, Cursor, Failure, Input, Name, Parsed};
use ct_source::text::code;
use ct_source::{Diagnostics, SourceFile, Span};

pub(crate) use self::literal::UNITS;
use crate::ast::File;
use crate::solidity;

pub(crate) const KEYWORDS: &[&str] = &[
    "Contract",
    "break",
    "case",
    "const",
    "constructor",
    "continue",
    "delete",
    "else",
    "emit",
    "enum",
    "event",
    "false",
    "fn",
    "for",
    "if",
    "import",
    "in",
    "let",
    "new",
    "public",
    "ref",
    "return",
    "struct",
    "switch",
    "this",
    "throw",
    "true",
    "var",
    "while",
];

#[rustfmt::skip]
pub(crate) const LEXICON: Lexicon = Lexicon {
    keywords: KEYWORDS,
    symbols: &[
        "(", ")", "{", "}", "[", "]", ";", ",", ":", "?", "~", "..", ".", "==", "=>", "=", "!=", "!",
        "+%=", "+%", "+=", "++", "+", "->", "-%=", "-%", "-=", "-", "**=", "**", "*%=", "*%", "*=", "*",
        "/=", "/", "%=", "%", "&&", "&=", "&", "||", "|=", "|", "^=", "^",
        "<<=", "<<", "<=", "<", ">>=", ">>", ">=", ">",
    ],
    comments: &["//", "/*"],
    line_breaks: LineBreaks::Ignored,
    word_punctuation: &[],
    escapes: "",
};

/// Whether a `.ct` file is in this language: whether it starts with `version 2`. One that starts with
/// another number counts too, so that it gets a fitting error.
pub fn is_version_2(file: &SourceFile) -> bool {
    let unreported = &mut Diagnostics::default();
    let mut lexer = Lexer::new(file, &LEXICON);
    file.slice(lexer.token(unreported).span) == "version"
        && lexer.token(unreported).kind == Kind::Number
}

/// Whether `fn main` stands outside all braces. This needs no parse, so it is cheap to ask first.
pub fn declares_main(file: &SourceFile) -> bool {
    let unreported = &mut Diagnostics::default();
    let mut lexer = Lexer::new(file, &LEXICON);
    let mut depth = 0_usize;
    let mut previous = "";
    loop {
        let token = lexer.token(unreported);
        let text = file.slice(token.span);
        match text {
            _ if token.kind == Kind::End => return false,
            "main" if depth == 0 && previous == "fn" => return true,
            "{" => depth += 1,
            "}" => depth = depth.saturating_sub(1),
            _ => {}
        }
        previous = text;
    }
}

/// file = header item*
pub(crate) fn file<'a>(
    source: &'a SourceFile,
    tokens: &[Token],
    diagnostics: &mut Diagnostics,
) -> File<'a> {
    let input = &mut parse::input(tokens, source, &LEXICON, diagnostics);
    // The header's errors were reported when the file was loaded.
    for _ in 0..header(source, tokens, &mut Diagnostics::default()).token_count {
        input.bump();
    }
    let start = Name { text: source.name(), span: source.span(0..0) };
    File { start, imported_at: Vec::new(), items: item::items(input, false) }
}

/// What comes before the declarations of a file.
pub(crate) struct Header {
    /// The path of each import, with the span of its string.
    pub imports: Vec<(String, Span)>,
    token_count: usize,
}

/// header = 'version' '2' ';' ('import' string ';')*
pub(crate) fn header(
    source: &SourceFile,
    tokens: &[Token],
    diagnostics: &mut Diagnostics,
) -> Header {
    let input = &mut parse::input(tokens, source, &LEXICON, diagnostics);
    if version(input).is_err() && input.previous() != tokens[0].span.before() {
        skip_statement(input);
    }
    let mut imports = Vec::new();
    while input.eat("import") {
        let span = input.next().span;
        match literal::text(input).and_then(|path| expect(input, ";").map(|_| path)) {
            Ok(path) => imports.push((path, span)),
            Err(_) => skip_statement(input),
        }
    }
    Header { imports, token_count: tokens.len() - 1 - input.input.len() }
}

fn version(input: &mut Input) -> Parsed<()> {
    if !input.eat("version") {
        let help = "a file that is imported must be in Contract 2 too";
        return Err(input.fail(input.expected("`version 2;`").help(help)));
    }
    if !input.eat("2") {
        let help = "the only version that is declared is 2; a file in version 1 has no such line";
        return Err(input.fail(input.expected("`2`").help(help)));
    }
    expect(input, ";").map(drop)
}

/// Reports that `what` should be next. If a word of Solidity is to blame, the error says so.
fn unexpected(input: &mut Input, what: &str) -> Failure {
    let mut error = input.expected(what);
    let previous = input.previous();
    let previous_word = input.file().slice(previous);
    if solidity::has_hint(input.text()) {
        error = solidity::with_hint(error, input.text(), input.next().span);
    } else if solidity::has_hint(previous_word) {
        error = solidity::with_hint(error, previous_word, previous);
    } else if input.at("++") {
        error = error.help("there is no `++`; write `+= 1`");
    }
    input.fail(error)
}

fn expect(input: &mut Input, text: &str) -> Parsed<Span> {
    if input.at(text) {
        return Ok(input.bump().span);
    }
    if text == ";" && input.at_new_line() && input.next().kind != Kind::Invalid {
        let end = input.previous().after();
        let error = ct_source::Diagnostic::error(end, "expected `;` at the end of this line");
        return Err(input.fail(error.fix(end, ";")));
    }
    Err(unexpected(input, &code(text)))
}

fn name<'a>(input: &mut Input<'a, '_>, what: &str) -> Parsed<Name<'a>> {
    match input.next().kind {
        Kind::Word => Ok(take_name(input)),
        Kind::Keyword => {
            Err(input.fail(input.expected(what).help("a keyword cannot be used as a name")))
        }
        _ => Err(unexpected(input, what)),
    }
}

fn take_name<'a>(input: &mut Input<'a, '_>) -> Name<'a> {
    Name { text: input.text(), span: input.bump().span }
}

/// A list in brackets, as one level of nesting.
fn list<'a, 'b, T>(
    input: &mut Input<'a, 'b>,
    brackets: [&str; 2],
    item: impl FnMut(&mut Input<'a, 'b>) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    parse::nested(input, |input| flat_list(input, brackets, item))
}

/// list = open (item (',' item)* ','?)? close
fn flat_list<'a, 'b, T>(
    input: &mut Input<'a, 'b>,
    [open, close]: [&str; 2],
    mut item: impl FnMut(&mut Input<'a, 'b>) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let opening = expect(input, open)?;
    let mut items = Vec::new();
    while !input.eat(close) {
        items.push(item(input)?);
        if input.eat(",") || input.at(close) {
            continue;
        }
        if solidity::has_hint(input.text()) {
            return Err(unexpected(input, &code(close)));
        }
        let error = input.expected(&format!("`,` or {}", code(close)));
        return Err(input.fail(error.related(opening, "to close this")));
    }
    Ok(items)
}

/// Skips what is left of a broken statement or declaration: up to its `;` or past its block.
fn skip_statement(input: &mut Input) {
    let start = input.next();
    let has_ended = |input: &Input| {
        let is_past_block = input.next() != start && input.file().slice(input.previous()) == "}";
        let starts_anew = input.next().kind == Kind::Keyword && input.at_new_line();
        input.at(";") || starts_anew || is_past_block && !input.at("else") && !input.at("(")
    };
    parse::skip_until(input, has_ended);
    input.eat(";");
}

/// The span from `start` to the token taken last.
fn span_from(input: &Input, start: Span) -> Span {
    start.to(input.previous())
}
