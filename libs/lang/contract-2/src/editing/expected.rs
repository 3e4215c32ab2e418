//! What may be typed at a gap.
//!
//! Keywords follow from the tokens before it. Names depend on scopes and types, so the checker is
//! asked: a whole statement that holds a probe is inserted before the half-written one, and
//! `check/offer.rs` answers that. For `pay(bids[i].‸` the checker is given
//!
//! ```text
//! let _ = bids[i].PROBE;
//! pay(bids[i].
//! ```

use ct_source::SourceFile;
use ct_source::editing::{Expected, Gap, PROBE, opening};
use ct_source::lex::{Kind, Token};

use super::context::{Context, Holder, STATEMENTS};
use super::{ATTRIBUTES, start_of_decode};
use crate::parse::UNITS;

const IN_FILES: [&str; 8] =
    ["Contract", "fn", "const", "struct", "enum", "event", "error", "import"];
const IN_CONTRACTS: [&str; 11] = [
    "public",
    "fn",
    "let",
    "const",
    "struct",
    "enum",
    "event",
    "error",
    "constructor",
    "receive",
    "fallback",
];
const IN_EXPRESSIONS: [&str; 4] = ["true", "false", "this", "new"];

enum Wanted {
    Value {
        keywords: Vec<&'static str>,
    },
    Type,
    Event,
    /// No name that exists. The list is empty where a new name is being declared.
    Keyword(Vec<&'static str>),
}

pub(super) fn at(gap: Gap<'_>) -> Expected<'_> {
    let context = Context::of(gap);
    // What is wanted is decided before the operand and its dot, if there are any.
    let statement = &gap.before[context.start..];
    let has_dot = context.words.last() == Some(&".");
    let split = if has_dot { start_of_operand(gap.file, statement) } else { statement.len() };
    let (before, operand) = statement.split_at(split);
    let words = &context.words[..split];
    let wanted = match context.holder {
        Holder::File | Holder::Contract | Holder::Struct => in_declaration(context.holder, words),
        Holder::Enum => Wanted::Keyword(Vec::new()),
        _ => in_statement(context.holder, words, before.last()),
    };

    let name = format!("{}{PROBE}", text_of(gap.file, operand));
    let (probe, keywords) = match wanted {
        Wanted::Type => (format!("var _: {name};"), Vec::new()),
        _ if has_dot => (format!("let _ = {name};"), Vec::new()),
        Wanted::Value { keywords } => (format!("let _ = {name};"), keywords),
        Wanted::Event => (format!("emit {name}();"), Vec::new()),
        Wanted::Keyword(keywords) => return Expected::Keyword(keywords),
    };
    Expected::Probed { text: with_probe(gap, &context, &probe), keywords }
}

fn in_declaration(holder: Holder, words: &[&str]) -> Wanted {
    let is_in_list = matches!(words.last(), Some(&("(" | ",")));
    let bases = words.windows(2).position(|pair| pair == [")", ":"]).map(|at| &words[at + 2..]);
    let is_in_base_call = bases.is_some_and(|bases| is_open(bases, "(", ")"));
    if words.contains(&"=") || is_open(words, "[", "]") || is_in_base_call {
        return in_expression(words);
    }
    match words {
        [] if holder == Holder::File => Wanted::Keyword(IN_FILES.into()),
        [] if holder == Holder::Contract => Wanted::Keyword(IN_CONTRACTS.into()),
        ["public"] => Wanted::Keyword(vec!["fn", "let", "const"]),
        ["<", .., ">"] => Wanted::Keyword(vec!["public", "fn", "constructor", "fallback"]),
        [.., ":" | "->"] => Wanted::Type,
        _ if awaits_type_argument(words) => Wanted::Type,
        [.., "<"] => Wanted::Keyword(ATTRIBUTES.map(|(name, ..)| name).into()),
        ["Contract", .., ","] => Wanted::Type,
        _ if is_in_list && (words.contains(&"->") || bases.is_some()) => Wanted::Type,
        ["event", ..] if is_in_list => Wanted::Keyword(vec!["indexed"]),
        _ => Wanted::Keyword(Vec::new()),
    }
}

fn in_statement(holder: Holder, words: &[&str], last: Option<&Token>) -> Wanted {
    match words {
        [] | [.., ","] if holder == Holder::Options && !is_open(words, "(", ")") => {
            Wanted::Keyword(vec!["value", "salt"])
        }
        [] if holder == Holder::Labels => Wanted::Keyword(vec!["case", "else"]),
        [] => {
            let mut keywords = [&STATEMENTS[..], &["else", "this"]].concat();
            if holder == Holder::Case {
                keywords.push("case");
            }
            Wanted::Value { keywords }
        }
        ["else"] => Wanted::Keyword(vec!["if"]),
        ["emit"] => Wanted::Event,
        ["for", "(", _] => Wanted::Keyword(vec!["in"]),
        ["var" | "let", _, ":"] => Wanted::Type,
        ["for", "("] => Wanted::Keyword(Vec::new()),
        ["var" | "let" | "ref", ..] if !words.contains(&"=") && !words.contains(&":") => {
            Wanted::Keyword(Vec::new())
        }
        _ => match last.map(|token| token.kind) {
            Some(Kind::Number) => Wanted::Keyword(UNITS.map(|(unit, _)| unit).into()),
            _ => in_expression(words),
        },
    }
}

fn in_expression(words: &[&str]) -> Wanted {
    if words.last() == Some(&"new") || awaits_type_argument(words) {
        return Wanted::Type;
    }
    Wanted::Value { keywords: IN_EXPRESSIONS.into() }
}

fn is_open(words: &[&str], opener: &str, closer: &str) -> bool {
    let count = |bracket| words.iter().filter(|word| **word == bracket).count();
    count(opener) > count(closer)
}

/// Whether a type comes next, within `Dict<…>` or `decode<…>`.
fn awaits_type_argument(words: &[&str]) -> bool {
    let mut depth = 0_usize;
    for pair in words.windows(2) {
        match pair {
            ["Dict" | "decode", "<"] => depth += 1,
            [_, ">"] => depth = depth.saturating_sub(1),
            [_, ">>"] => depth = depth.saturating_sub(2),
            _ => {}
        }
    }
    depth > 0 && matches!(words.last(), Some(&("<" | "," | "(")))
}

/// Where the operand before a final dot starts: at `bids` in `n < bids[i].`.
fn start_of_operand(file: &SourceFile, tokens: &[Token]) -> usize {
    let mut start = tokens.len() - 1;
    while let Some(previous) = tokens[..start].last() {
        let following = file.slice(tokens[start].span);
        let takes_suffix = matches!(following, "." | "(" | "[" | "{");
        let earlier = match file.slice(previous.span) {
            "." => Some(start - 1),
            "new" if is_open_creation(file, &tokens[start..]) => None,
            "new" => Some(start - 1),
            _ if !takes_suffix => None,
            ")" | "]" | "}" => opening(file, &tokens[..start]),
            ">" => start_of_decode(file, &tokens[..start]),
            "this" => Some(start - 1),
            _ => matches!(previous.kind, Kind::Word | Kind::String).then(|| start - 1),
        };
        let Some(earlier) = earlier else { break };
        start = earlier;
    }
    start
}

/// Whether what follows a `new` is still the name of its type, as in `new Market.`.
fn is_open_creation(file: &SourceFile, after_new: &[Token]) -> bool {
    !after_new.iter().any(|token| matches!(file.slice(token.span), "(" | "["))
}

fn text_of<'a>(file: &'a SourceFile, tokens: &[Token]) -> &'a str {
    match (tokens.first(), tokens.last()) {
        (Some(first), Some(last)) => file.slice(first.span.to(last.span)),
        _ => "",
    }
}

/// The text of the file with a statement inserted. Outside a function, the statement gets one of
/// its own. It starts a line, since that is where the parser goes on after an error.
fn with_probe(gap: Gap, context: &Context, statement: &str) -> String {
    let inserted = if context.is_in_function() {
        format!("\n{statement}\n")
    } else {
        let params = constructor_params(gap, context).unwrap_or("()");
        format!("\nfn {PROBE}{params} {{ {statement} }}\n")
    };
    let next = gap.before.get(context.insertion_point()).map_or(gap.word, |token| token.span);
    let (before, after) = gap.file.text().split_at(gap.file.range(next).start);
    [before, &inserted, after].concat()
}

/// The parameters that the arguments for a base can use, with their parentheses.
fn constructor_params<'a>(gap: Gap<'a>, context: &Context) -> Option<&'a str> {
    if context.head() != "constructor" {
        return None;
    }
    let end = context.words.windows(2).position(|pair| pair == [")", ":"])?;
    Some(text_of(gap.file, &gap.before[context.start + 1..=context.start + end]))
}
