//! What an editor is told of Contract 2.

mod context;
mod expected;

use ct_source::SourceFile;
use ct_source::editing::{self, BuiltIn, Call, Callee, Editing, Gap, last_word, opening};
use ct_source::lex::{Kind, Token};
use ct_source::symbols::SymbolKind;

use self::context::Context;
use crate::check::{FUNCTIONS, NAMESPACE_MEMBERS, built_in_namespaces, built_in_types};
use crate::parse::{LEXICON, UNITS};

pub const EDITING: Editing = Editing {
    tokens,
    built_ins,
    expected: expected::at,
    calls,
    special_functions: &["main", "constructor", "receive", "fallback"],
};

/// The name of each attribute, how it is written, and what it does.
const ATTRIBUTES: [(&str, &str, &str); 4] = [
    ("Payable", "<Payable>", "The function accepts ether."),
    ("View", "<View>", "The function changes nothing, and a call of it is static."),
    ("Locked", "<Locked>", "The function holds the contract's lock, which prevents re-entry."),
    ("Named", "<Named(\"name\")>", "The function has this name in the ABI."),
];

fn tokens(file: &SourceFile) -> Vec<Token> {
    let mut tokens = editing::tokens(file, &LEXICON);
    for position in 0..tokens.len() {
        if tokens[position].kind == Kind::Word && acts_as_keyword(file, &tokens, position) {
            tokens[position].kind = Kind::Keyword;
        }
    }
    tokens
}

/// Some words are keywords in one place, and names everywhere else.
fn acts_as_keyword(file: &SourceFile, tokens: &[Token], position: usize) -> bool {
    let previous = tokens[..position].last().map(|token| token.kind);
    let next = tokens.get(position + 1).map(|token| token.kind);
    match file.slice(tokens[position].span) {
        "version" => previous.is_none() && next == Some(Kind::Number),
        "error" | "indexed" => next == Some(Kind::Word),
        "hex" => next == Some(Kind::String),
        word => previous == Some(Kind::Number) && UNITS.iter().any(|(unit, _)| *unit == word),
    }
}

fn built_ins() -> Vec<BuiltIn> {
    let mut all = built_in_types();
    all.extend(built_in_namespaces());
    for function in FUNCTIONS.iter().chain(NAMESPACE_MEMBERS) {
        all.push(BuiltIn::new(function.name, function.kind(), &function.detail(), function.about));
    }
    for (name, usage, about) in ATTRIBUTES {
        all.push(BuiltIn::new(name, SymbolKind::Type, usage, about));
    }
    all
}

fn calls(gap: Gap<'_>) -> Vec<Call<'_>> {
    let context = Context::of(gap);
    let mut calls = gap.calls(|before| callee(gap.file, before));
    if context.is_in_function() {
        return calls;
    }
    // Outside a body, the first parentheses hold parameters, unless they are in a constant.
    if context.head() == "constructor" {
        calls.retain(|call| call.callee.name != context.start);
        if let Some(base_call) = calls.last_mut() {
            base_call.callee.is_creation = true;
        }
    } else if context.head() != "const" {
        calls.clear();
    }
    calls
}

/// callee = ('new' (name '.')?)? name options? | 'decode' '<' types '>'
fn callee<'a>(file: &SourceFile, mut tokens: &[Token]) -> Option<Callee<'a>> {
    match file.slice(tokens.last()?.span) {
        "}" => tokens = &tokens[..opening(file, tokens)?],
        ">" => return start_of_decode(file, tokens).map(Callee::named_by),
        _ => {}
    }
    let name = last_word(tokens)?;
    let word_before =
        |distance| name.checked_sub(distance).map_or("", |at: usize| file.slice(tokens[at].span));
    let is_creation = word_before(1) == "new" || word_before(1) == "." && word_before(3) == "new";
    Some(Callee { is_creation, ..Callee::named_by(name) })
}

/// The number of the word `decode`, if the tokens end in `decode<…>`.
fn start_of_decode(file: &SourceFile, tokens: &[Token]) -> Option<usize> {
    let (last, inside) = tokens.split_last()?;
    let is_angle = |token: &Token| matches!(file.slice(token.span), "<" | ">" | ";");
    let angle = inside.iter().rposition(is_angle)?;
    let name = last_word(&inside[..angle])?;
    let words = [tokens[name], tokens[angle], *last].map(|token| file.slice(token.span));
    (words == ["decode", "<", ">"]).then_some(name)
}
