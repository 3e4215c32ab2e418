//! What an editor is told of Easy-C.
//!
//! What may be typed depends on types and on indentation, which only the checker knows. So the line
//! in hand is swapped for a whole one that holds a probe, and `check/offer.rs` answers that.

use ct_source::editing::{
    BuiltIn, Call, Callee, Editing, Expected, Gap, PROBE, last_word, opening,
};
use ct_source::lex::{Kind, Token};
use ct_source::symbols::SymbolKind;
use ct_source::text::count;
use ct_source::{Diagnostics, SourceFile, Span};

use crate::parse::{CLAUSES, DECLARATIONS, ROUTINE_CLAUSES, STATEMENTS, SWITCH_CLAUSES};
use crate::scalar::Scalar;
use crate::{lex, supplied};

pub const EDITING: Editing =
    Editing { tokens, built_ins, expected, calls, special_functions: SPECIAL_ROUTINES };

/// The entry point, and the routines that take the place of generated ones.
const SPECIAL_ROUTINES: &[&str] = &["main", "new", "parse", "traverse"];

/// What can start a line of a routine.
const IN_ROUTINES: [&[&str]; 4] =
    [STATEMENTS, &["else", "else_if"], SWITCH_CLAUSES, ROUTINE_CLAUSES];

/// No word is reserved. One is a keyword at the start of a line that assigns nothing.
fn tokens(file: &SourceFile) -> Vec<Token> {
    let mut tokens = lex::tokens(file, &mut Diagnostics::default());
    let keywords = [DECLARATIONS, CLAUSES, &IN_ROUTINES.concat()].concat();
    for line in tokens.split_mut(|token| token.kind == Kind::LineBreak) {
        let [first, rest @ ..] = line else { continue };
        let is_variable = rest.first().is_some_and(|next| file.slice(next.span) == ".")
            || rest.iter().any(|token| matches!(file.slice(token.span), ":=" | ":@="));
        if !is_variable && keywords.contains(&file.slice(first.span)) {
            first.kind = Kind::Keyword;
        }
    }
    tokens
}

fn built_ins() -> Vec<BuiltIn> {
    let built_in = |(_, name, bits, _)| {
        let about = format!("A scalar of {}.", count(bits as usize, "bit"));
        BuiltIn::new(name, SymbolKind::Type, name, &about)
    };
    let constants = [
        ("null", "null@Type", "Zero, the first item of an enumeration, or one shared object."),
        ("true", "true@Logical", "Also written `1t`."),
        ("false", "false@Logical", "Also written `0f`."),
    ]
    .map(|(name, detail, about)| BuiltIn::new(name, SymbolKind::Constant, detail, about));
    Scalar::ALL.map(built_in).into_iter().chain(constants).collect()
}

fn expected(Gap { file, before, word }: Gap) -> Expected {
    let mut lines = before.rsplit(|token| token.kind == Kind::LineBreak);
    let line = lines.next().unwrap_or_default();
    let words: Vec<_> = line.iter().map(|token| file.slice(token.span)).collect();
    let start = line.first().map_or(word, |first| first.span);
    let at_margin = |span: Span| margin(file, span) == file.range(span).start;
    let declaration = || {
        let mut firsts = lines.clone().filter_map(|line| Some(line.first()?.span));
        firsts.find(|&first| at_margin(first)).map(|first| file.slice(first))
    };

    let end = file.line_range(file.line_number(word)).end;
    let replaced = |from: usize, by: String, keywords| Expected::Probed {
        text: [&file.text()[..from], &by, &file.text()[end..]].concat(),
        keywords,
    };
    let an_owner = || replaced(margin(file, start), format!("global _@{PROBE}"), Vec::new());
    let a_type = || replaced(margin(file, start), format!("global _@Easy_C {PROBE}"), Vec::new());
    let statement = |text, keywords| replaced(file.range(start).start, text, keywords);
    match words[..] {
        [] if at_margin(start) => Expected::Keyword(DECLARATIONS.into()),
        ["library"] => Expected::Keyword(supplied::PUBLIC.into()),
        [_, _, "@"] if at_margin(start) => an_owner(),
        [_, _, _, ..] if at_margin(start) => a_type(),
        _ if at_margin(start) => Expected::Keyword(Vec::new()),
        [] if declaration() == Some("define") => Expected::Keyword(CLAUSES.into()),
        _ if declaration() == Some("define") => a_type(),
        [] => statement(format!("call {PROBE}"), IN_ROUTINES.concat()),
        ["takes" | "takes_import"] => Expected::Keyword(Vec::new()),
        ["takes" | "takes_import" | "returns" | "scalar_cast", ..] => a_type(),
        [.., name, "@"] if words[0] != "case" => statement(format!("call {name}@{PROBE}"), vec![]),
        [.., "."] => statement(format!("call {}{PROBE}", last_operand(file, line)), Vec::new()),
        ["case", ..] => statement(format!("case {PROBE}"), Vec::new()),
        _ => statement(format!("call {PROBE}"), Vec::new()),
    }
}

fn calls(gap: Gap<'_>) -> Vec<Call<'_>> {
    gap.calls(|before| callee(gap.file, before))
}

/// callee = name '@' (name ('[' types ']')?)?
fn callee<'a>(file: &'a SourceFile, mut tokens: &[Token]) -> Option<Callee<'a>> {
    if file.slice(tokens.last()?.span) == "]" {
        tokens = &tokens[..opening(file, tokens)?];
    }
    let mut owner = None;
    if let Some(position) = last_word(tokens) {
        owner = Some(file.slice(tokens[position].span));
        tokens = &tokens[..position];
    }
    let (at_sign, before) = tokens.split_last()?;
    if file.slice(at_sign.span) != "@" {
        return None;
    }
    Some(Callee { owner, ..Callee::named_by(last_word(before)?) })
}

/// Where the line of a span starts.
fn margin(file: &SourceFile, span: Span) -> usize {
    file.line_range(file.line_number(span)).start
}

/// The text of the operand that a line ends in, such as `rows[i + 1].` of `if n < rows[i + 1].`.
fn last_operand<'a>(file: &'a SourceFile, line: &[Token]) -> &'a str {
    let (mut depth, mut next) = (0, "");
    let operand = line.iter().rev().take_while(|token| {
        let text = file.slice(token.span);
        let takes_suffix = matches!(std::mem::replace(&mut next, text), "." | "@" | "(" | "[");
        match text {
            ")" | "]" => depth += 1,
            "(" | "[" if depth > 0 => depth -= 1,
            "." | "@" => {}
            _ => {
                return depth > 0
                    || takes_suffix && matches!(token.kind, Kind::Word | Kind::String);
            }
        }
        true
    });
    let whole = operand.map(|token| token.span).reduce(|later, earlier| earlier.to(later));
    whole.map_or("", |span| file.slice(span))
}
