//! Semantic tokens. They cover keywords, literals and comments too, so an editor needs no grammar.

use ct_source::Span;
use ct_source::editing::BuiltIn;
use ct_source::lex::{Kind, Token};
use ct_source::symbols::SymbolKind;
use lsp_types::{Position, SemanticToken, SemanticTokens, SemanticTokensLegend};

use crate::comments;
use crate::view::View;

/// In the order of [`CLASSES`].
#[derive(Clone, Copy)]
enum Class {
    Namespace,
    Type,
    Item,
    Function,
    Parameter,
    Variable,
    Field,
    Keyword,
    Comment,
    String,
    Number,
    Operator,
}

#[rustfmt::skip]
const CLASSES: [&str; 12] = [
    "namespace", "type", "enumMember", "function", "parameter", "variable", "property",
    "keyword", "comment", "string", "number", "operator",
];

const MODIFIERS: [&str; 3] = ["declaration", "readonly", "defaultLibrary"];
const DECLARATION: u32 = 1;
const READ_ONLY: u32 = 1 << 1;
const BUILT_IN: u32 = 1 << 2;

const PUNCTUATION: [&str; 11] = ["(", ")", "[", "]", "{", "}", ",", ";", ".", ":", "@"];

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: CLASSES.map(Into::into).into(),
        token_modifiers: MODIFIERS.map(Into::into).into(),
    }
}

pub fn tokens(view: View) -> SemanticTokens {
    let built_ins = (view.program.editing.built_ins)();
    let code = view.tokens().iter().enumerate();
    let mut spans: Vec<_> = code
        .filter_map(|(number, token)| Some((token.span, classify(view, number, &built_ins)?)))
        .chain(comment_lines(view).into_iter().map(|span| (span, (Class::Comment, 0))))
        .collect();
    spans.sort_by_key(|&(span, _)| span);

    let mut previous = Position::default();
    let encode = |(span, (class, modifiers))| {
        let range = view.range(span);
        let Position { line, character } = std::mem::replace(&mut previous, range.start);
        SemanticToken {
            delta_line: range.start.line - line,
            delta_start: range.start.character
                - if range.start.line == line { character } else { 0 },
            length: range.end.character - range.start.character,
            token_type: class as u32,
            token_modifiers_bitset: modifiers,
        }
    };
    SemanticTokens { result_id: None, data: spans.into_iter().map(encode).collect() }
}

/// The comments, cut into lines, since not every editor takes a token of several.
fn comment_lines(view: View) -> Vec<Span> {
    let mut lines = Vec::new();
    for comment in comments::all(view) {
        let mut start = view.file.range(comment).start;
        for line in view.file.slice(comment).split('\n') {
            if !line.is_empty() {
                lines.push(view.file.span(start..start + line.len()));
            }
            start += line.len() + 1;
        }
    }
    lines
}

/// The class and the modifiers of the token of this number.
fn classify(view: View, number: usize, built_ins: &[BuiltIn]) -> Option<(Class, u32)> {
    let (Token { kind, span }, index) = (view.tokens()[number], &view.program.index);
    let class = match kind {
        Kind::Word | Kind::Keyword => {
            if let Some(symbol) = index.meaning(span).map(|id| &index[id]) {
                return Some(of_kind(
                    symbol.kind,
                    if symbol.span == span { DECLARATION } else { 0 },
                ));
            }
            match view.built_in(number, built_ins) {
                Some(built_in) => return Some(of_kind(built_in.kind, BUILT_IN)),
                None if kind == Kind::Keyword => Class::Keyword,
                None => guess(view, number),
            }
        }
        Kind::Number => Class::Number,
        Kind::String => Class::String,
        Kind::Symbol if !PUNCTUATION.contains(&view.file.slice(span)) => Class::Operator,
        Kind::Symbol | Kind::LineBreak | Kind::Invalid | Kind::End => return None,
    };
    Some((class, 0))
}

fn of_kind(kind: SymbolKind, modifiers: u32) -> (Class, u32) {
    let class = match kind {
        SymbolKind::Namespace => Class::Namespace,
        SymbolKind::Function => Class::Function,
        SymbolKind::Parameter => Class::Parameter,
        SymbolKind::Variable => Class::Variable,
        SymbolKind::Constant => return (Class::Variable, modifiers | READ_ONLY),
        SymbolKind::Type => Class::Type,
        SymbolKind::Field => Class::Field,
        SymbolKind::Item => Class::Item,
    };
    (class, modifiers)
}

/// A word without a known meaning goes by its looks, so that a half-written line does not flicker.
fn guess(view: View, number: usize) -> Class {
    let text = |number: usize| view.tokens().get(number).map_or("", |it| view.file.slice(it.span));
    match (text(number.wrapping_sub(1)), text(number + 1)) {
        ("@", _) => Class::Type,
        (_, "(" | "@") => Class::Function,
        (".", _) => Class::Field,
        _ if text(number).starts_with(char::is_uppercase) => Class::Type,
        _ => Class::Variable,
    }
}
