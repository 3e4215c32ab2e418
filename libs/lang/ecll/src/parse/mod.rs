//! Tokens to a syntax tree, in whichever of the three syntaxes the file uses. Each function is
//! named for the grammar rule in its comment.

mod braces;
mod expression;
mod indented;
mod lisp;
mod statement;

use ct_source::lex::{Kind, Lexer, Lexicon, LineBreaks, Token};
use ct_source::parse::{self, Input};
use ct_source::{Diagnostics, SourceFile};

use crate::ast::{Block, Program};

pub(crate) const LEXICON: Lexicon = Lexicon {
    keywords: &["if", "elif", "else", "while", "exit", "stop", "return", "and", "or", "not"],
    symbols: &[
        "(", ")", "[", "]", "{", "}", ",", ";", ":", "==", "=", "+=", "+", "-=", "-", "*=", "*",
        "/=", "/", "%", "^", "!=", "!", "<=", "<", ">=", ">", "&&", "||",
    ],
    comments: &["#", "//"],
    line_breaks: LineBreaks::Significant,
    word_punctuation: &['.'],
    escapes: "",
};

pub fn parse<'a>(file: &'a SourceFile, diagnostics: &mut Diagnostics) -> Program<'a> {
    let mut tokens = Lexer::new(file, &LEXICON).tokens(diagnostics);
    let is_written = |token: &Token| token.kind != Kind::LineBreak;
    let is_lisp = is_lisp(&tokens, file);
    let brace = first_brace(&tokens, file);
    if is_lisp || brace.is_some() {
        tokens.retain(is_written);
    } else {
        indented::join_bracketed_lines(&mut tokens, file);
    }
    join_signed_operators(&mut tokens, file, is_lisp);
    let input: &mut Input = &mut parse::input(&tokens, file, &LEXICON, diagnostics);
    let body: Block = match brace {
        _ if is_lisp => lisp::program(input),
        Some(token) => braces::program(input, token.span),
        None => indented::program(input),
    };
    Program { body }
}

pub(crate) fn is_lisp(tokens: &[Token], file: &SourceFile) -> bool {
    let first = tokens.iter().find(|token| token.kind != Kind::LineBreak);
    first.is_some_and(|first| first.kind == Kind::String || file.slice(first.span) == "(")
}

/// The first token that only the braced syntax has.
pub(crate) fn first_brace(tokens: &[Token], file: &SourceFile) -> Option<Token> {
    tokens.iter().copied().find(|token| matches!(file.slice(token.span), ";" | "{"))
}

/// Makes one token of `s/` or `s%` where an operator is due. Elsewhere `s` is a name.
pub(crate) fn join_signed_operators(tokens: &mut Vec<Token>, file: &SourceFile, is_lisp: bool) {
    let precedes_operator = |token: &Token| match file.slice(token.span) {
        text if is_lisp => text == "(",
        ")" | "]" => true,
        _ => matches!(token.kind, Kind::Word | Kind::Number | Kind::String),
    };
    for token in std::mem::take(tokens) {
        match &mut tokens[..] {
            [.., before, last]
                if matches!(file.slice(last.span.to(token.span)), "s/" | "s%")
                    && token.kind == Kind::Symbol
                    && last.span.touches(token.span)
                    && precedes_operator(before) =>
            {
                *last = Token { kind: Kind::Symbol, span: last.span.to(token.span) }
            }
            _ => tokens.push(token),
        }
    }
}

pub(crate) fn is_variable_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit())
        && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && !LEXICON.keywords.contains(&text)
}
