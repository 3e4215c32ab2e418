//! Tokens to a syntax tree. Each function is named for the grammar rule in its comment.

mod expression;
mod layout;
mod routine;
mod statement;

use ct_source::lex::{Kind, Lexicon, LineBreaks, Token};
use ct_source::parse::{
    self, Cursor, Input, Name, Parsed, at_end_of_line, bracketed, expect, expect_kind, name, token,
};
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Diagnostics, SourceFile, Span};
use winnow::combinator::separated;
use winnow::prelude::*;

pub(crate) use self::expression::indexing_help;
use self::expression::{expression, type_};
use self::layout::{column, line, lines, refuse, skip_block};
pub(crate) use self::routine::CLAUSES as ROUTINE_CLAUSES;
pub(crate) use self::statement::{STATEMENTS, SWITCH_CLAUSES};
use crate::ast::*;

/// The shared parser parts ask for one, but Easy-C has its own lexer and literals.
const LEXICON: Lexicon = Lexicon {
    keywords: &[],
    symbols: &[],
    comments: &["#"],
    line_breaks: LineBreaks::Significant,
    word_punctuation: &[],
    escapes: "",
};

pub(crate) const DECLARATIONS: &[&str] = &[
    "routine",
    "define",
    "global",
    "constant",
    "external",
    "library",
    "include",
    "require",
    "load",
    "defines_prefix",
    "easy_c",
];
pub(crate) const CLAUSES: &[&str] =
    &["record", "variant", "enumeration", "generate", "record_import", "external"];

/// file = declaration*
pub(crate) fn declarations<'a>(
    tokens: &[Token],
    file: &'a SourceFile,
    diagnostics: &mut Diagnostics,
) -> Vec<Declaration<'a>> {
    let input = &mut parse::input(tokens, file, &LEXICON, diagnostics);
    let mut declarations = Vec::new();
    while !input.at_end() {
        if column(input) == 0 {
            declarations.extend(declaration(input));
        } else {
            let error = Diagnostic::error(input.next().span, "this line is indented under nothing");
            input.fail(error.help("a declaration starts at the left margin"));
            skip_block(input, 0);
        }
    }
    declarations
}

/// The directives alone, which name the files to load. Their errors wait for the full parse.
pub(crate) fn directives<'a>(tokens: &[Token], file: &'a SourceFile) -> Vec<(Name<'a>, Name<'a>)> {
    let unreported = &mut Diagnostics::default();
    let input = &mut parse::input(tokens, file, &LEXICON, unreported);
    let mut directives = Vec::new();
    while !input.at_end() {
        let loads = matches!(input.text(), "library" | "include" | "require") && column(input) == 0;
        let parser = |input: &mut _| if loads { directive(input) } else { Err(parse::REPORTED) };
        directives.extend(line(input, parser));
    }
    directives
}

/// declaration = directive | define | object | defines_prefix | routine
fn declaration<'a>(input: &mut Input<'a, '_>) -> Option<Declaration<'a>> {
    let declaration = match input.text() {
        "easy_c" | "library" | "include" | "require" | "load" => {
            line(input, directive).map(|(word, operand)| Declaration::Directive(word, operand))
        }
        "define" => define(input).map(Declaration::Define),
        "global" | "constant" | "external" => line(input, object).map(Declaration::Object),
        "defines_prefix" => line(input, defines_prefix).map(Declaration::DefinesPrefix),
        "routine" => routine::routine(input).map(Declaration::Routine),
        _ => {
            refuse(input, expected_one_of(input, "a declaration", DECLARATIONS));
            None
        }
    };
    if declaration.is_none() {
        skip_block(input, 0);
    }
    declaration
}

fn expected_one_of(input: &Input, what: &str, keywords: &[&str]) -> Diagnostic {
    let listed = joined(keywords.iter().map(|keyword| code(keyword)));
    let error = input.expected(what).help(format!("{what} starts with one of {listed}"));
    error.suggest(input.text(), keywords.iter().copied())
}

/// Takes a word that the caller has recognised.
fn word<'a>(input: &mut Input<'a, '_>) -> Name<'a> {
    Name { text: input.text(), span: input.bump().span }
}

/// From `start` to the last token of the line before the next one.
fn extent(input: &Input, start: Span) -> Span {
    let last = input.input.previous_tokens().find(|token| token.kind != Kind::LineBreak);
    last.map_or(start, |last| start.to(last.span))
}

/// directive = 'easy_c' number | 'library' name | ('include' | 'require' | 'load') file_name
fn directive<'a>(input: &mut Input<'a, '_>) -> Parsed<(Name<'a>, Name<'a>)> {
    let keyword = word(input);
    let operand = match keyword.text {
        "easy_c" => expect_kind(Kind::Number, "the version, `1.0`").parse_next(input)?,
        "library" => name("the name of a library").parse_next(input)?,
        _ => file_name(input)?,
    };
    if keyword.text == "easy_c" && operand.text != "1.0" {
        let message = format!("version {} is compiled as `1.0`", code(operand.text));
        input.report(Diagnostic::warning(operand.span, message));
    }
    Ok((keyword, operand))
}

/// file_name = string | name ('.' name)*
fn file_name<'a>(input: &mut Input<'a, '_>) -> Parsed<Name<'a>> {
    let start = input.next().span;
    if input.next().kind == Kind::String {
        return quoted(input, "a file name");
    }
    let () = separated(1.., name("a file name").void(), token(".")).parse_next(input)?;
    let span = start.to(input.previous());
    Ok(Name { text: input.file().slice(span), span })
}

/// A string that is meant for C, and so has no escapes.
fn quoted<'a>(input: &mut Input<'a, '_>, what: &'static str) -> Parsed<Name<'a>> {
    let Name { text, span } = expect_kind(Kind::String, what).parse_next(input)?;
    Ok(Name { text: &text[1..text.len() - 1], span })
}

/// head = name ('[' name (',' name)* ']')?
fn head<'a>(input: &mut Input<'a, '_>) -> Parsed<TypeHead<'a>> {
    let type_name = name("the name of a type").parse_next(input)?;
    let mut parameters = Vec::new();
    if input.at("[") {
        parameters = bracketed(input, ["[", "]"], |input| {
            separated(1.., name("the name of a type parameter"), token(",")).parse_next(input)
        })?;
    }
    Ok(TypeHead { name: type_name, parameters })
}

/// typed = name type
fn typed<'a>(input: &mut Input<'a, '_>) -> Parsed<TypedName<'a>> {
    Ok(TypedName { name: name("a name").parse_next(input)?, ty: type_(input)? })
}

/// define = 'define' head NEWLINE (clause | 'generate' (name (',' name)*)? NEWLINE)*
fn define<'a>(input: &mut Input<'a, '_>) -> Option<Define<'a>> {
    let start = input.bump().span;
    let head = line(input, head)?;
    let (mut clauses, mut generate) = (Vec::new(), Vec::new());
    while column(input) > 0 {
        if input.eat("generate") {
            let names = line(input, |input| match at_end_of_line(input) {
                true => Ok(Vec::new()),
                false => {
                    separated(1.., name("`parse` or `traverse`"), token(",")).parse_next(input)
                }
            });
            generate.extend(names.into_iter().flatten());
        } else if CLAUSES.contains(&input.text()) {
            clauses.extend(clause(input));
        } else {
            refuse(input, expected_one_of(input, "a clause of `define`", CLAUSES));
        }
    }
    Some(Define { head, clauses, generate, extent: extent(input, start) })
}

/// clause = 'enumeration' NEWLINE name* | 'record' NEWLINE typed* | 'external' NEWLINE
///        | 'variant' name name NEWLINE typed* | 'record_import' string NEWLINE (name '=' typed)*
fn clause<'a>(input: &mut Input<'a, '_>) -> Option<Clause<'a>> {
    let (own, keyword) = (column(input), word(input));
    let kind = match keyword.text {
        "variant" => {
            let names = line(input, |input| {
                (name("a name for the selector"), name("a name for the selector's type"))
                    .parse_next(input)
            });
            let (members, (selector, selector_type)) = (lines(input, own, typed), names?);
            ClauseKind::Variant { selector, selector_type, members }
        }
        "record_import" => {
            line(input, |input| quoted(input, "the type in C, as a string"));
            ClauseKind::Record(lines(input, own, |input| {
                (name("the field's name in C"), expect("=")).parse_next(input)?;
                typed(input)
            }))
        }
        plain => {
            line(input, |_| Ok(()));
            match plain {
                "enumeration" => ClauseKind::Enumeration(lines(input, own, |input| {
                    name("the name of an item").parse_next(input)
                })),
                "record" => ClauseKind::Record(lines(input, own, typed)),
                _ => ClauseKind::External,
            }
        }
    };
    Some(Clause { keyword, kind })
}

/// object = ('global' | 'external') name '@' type type?
///        | 'constant' name '@' type type? '=' expression
fn object<'a>(input: &mut Input<'a, '_>) -> Parsed<Object<'a>> {
    let keyword = word(input);
    let (name, _) = (name("a name"), expect("@")).parse_next(input)?;
    let owner = expression::owner_type(input)?;
    let ty = if at_end_of_line(input) || input.at("=") { None } else { Some(type_(input)?) };
    let kind = match keyword.text {
        "global" => ObjectKind::Global,
        "external" => ObjectKind::External,
        _ => ObjectKind::Constant((expect("="), expression).parse_next(input)?.1),
    };
    Ok(Object { name, owner, ty, kind, extent: extent(input, keyword.span) })
}

/// defines_prefix = 'defines_prefix' name '=' name '@' type
fn defines_prefix<'a>(input: &mut Input<'a, '_>) -> Parsed<DefinesPrefix<'a>> {
    input.bump();
    let (prefix, _, macro_prefix, _, owner) =
        (name("a prefix"), expect("="), name("the prefix of the macros"), expect("@"), type_)
            .parse_next(input)?;
    Ok(DefinesPrefix { prefix, macro_prefix, owner })
}
