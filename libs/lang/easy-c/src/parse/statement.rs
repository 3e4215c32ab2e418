//! Statements and blocks.

use ct_source::lex::Kind;
use ct_source::parse::{Cursor, Input, Name, Parsed, at_end_of_line, integer, nested, token};
use ct_source::text::code;
use ct_source::{Diagnostic, Span};
use winnow::combinator::separated;
use winnow::prelude::*;

use super::expression::expression;
use super::layout::{aligned, column, has_comment_under, keyword, line, refuse, skip_block};
use super::{expected_one_of, extent, routine, word};
use crate::ast::*;

pub(crate) const STATEMENTS: &[&str] =
    &["call", "if", "while", "switch", "return", "assert", "break", "continue", "do_nothing"];
pub(crate) const SWITCH_CLAUSES: &[&str] = &["case", "default", "all_cases_required"];

/// block = statement+, deeper than the line that `opener` starts; or just a comment there
fn block<'a>(input: &mut Input<'a, '_>, opener: Name, parent: usize) -> Block<'a> {
    let mut statements = Vec::new();
    if column(input) > parent {
        _ = nested(input, |input| {
            aligned(input, parent, |input| statements.extend(statement(input)));
            Ok(())
        });
    } else if !has_comment_under(input, parent) {
        let help = match opener.text {
            "case" => "cases that share a block are listed as `case a, b`; or write `do_nothing`",
            _ => "indent its statements, or write `do_nothing`",
        };
        let message = format!("this {} has no block", code(opener.text));
        input.fail(Diagnostic::error(opener.span, message).help(help));
    }
    statements
}

/// statement = if | switch | 'while' guarded | simple NEWLINE
pub(super) fn statement<'a>(input: &mut Input<'a, '_>) -> Option<Statement<'a>> {
    let start = input.next().span;
    let (kind, span) = match keyword(input) {
        "if" => (if_(input), start),
        "while" => (StatementKind::While(guarded(input)), start),
        "switch" => (StatementKind::Switch(switch(input)), start),
        ":=" if !is_comparison_slip(input) => one_line(input, assignment)?,
        known if STATEMENTS.contains(&known) => one_line(input, simple)?,
        _ => {
            refuse(input, no_statement(input));
            return None;
        }
    };
    Some(Statement { kind, span })
}

/// After an error, deeper lines were most likely meant to continue this one.
fn one_line<'a, 'b>(
    input: &mut Input<'a, 'b>,
    parser: fn(&mut Input<'a, 'b>) -> Parsed<StatementKind<'a>>,
) -> Option<(StatementKind<'a>, Span)> {
    let (own, start) = (column(input), input.next().span);
    let kind = line(input, parser);
    if kind.is_none() {
        skip_block(input, own);
    }
    Some((kind?, extent(input, start)))
}

/// Whether the line is like `if a := b`, which makes no sense as an assignment.
fn is_comparison_slip(input: &Input) -> bool {
    matches!(input.text(), "if" | "while") && input.ahead(1).kind == Kind::Word
}

fn no_statement(input: &Input) -> Diagnostic {
    let (Name { text, span }, second) =
        (Name { text: input.text(), span: input.next().span }, input.text_ahead(1));
    let misplaced = |home: &str| {
        Diagnostic::error(span, format!("this {} does not belong to {home}", code(text)))
    };
    let line = input.input.iter().take_while(|token| token.kind != Kind::LineBreak);
    let symbol = |text| line.clone().find(|token| input.file().slice(token.span) == text);
    match text {
        _ if is_comparison_slip(input) => {
            Diagnostic::error(span, "a condition cannot hold an assignment")
                .help("`=` compares values")
        }
        "else" | "else_if" => misplaced("an `if`").help("put it in the column of its `if`"),
        _ if SWITCH_CLAUSES.contains(&text) => {
            misplaced("a `switch`").help("indent it further than its `switch`")
        }
        _ if routine::CLAUSES.contains(&text) => {
            misplaced("this block").help("a clause stands directly under its `routine`")
        }
        "routine" | "define" => {
            misplaced("this block").help("a declaration starts at the left margin")
        }
        _ if second == "@" && symbol("=").is_none() => input
            .expected("a statement")
            .help("to call a routine for its effect, start the line with `call`")
            .fix(span.before(), "call "),
        _ if matches!(second, "=" | "." | "[" | "@") && symbol("=").is_some() => {
            let equals = symbol("=").map_or(span, |token| token.span);
            Diagnostic::error(equals, "`=` compares, so this line does nothing")
                .help("assign with `:=`, or declare a variable with `:@=`")
                .fix(equals, ":=")
        }
        _ if matches!(second, "+" | "-" | "*" | "/") => input
            .expected("a statement")
            .help("an assignment is written in full, as in `n := n + 1`"),
        _ if input.next().kind == Kind::Symbol => input
            .expected("a statement")
            .help("to continue a line, put the operator at its end, not on the next"),
        _ => expected_one_of(input, "a statement", STATEMENTS)
            .suggest(text, routine::CLAUSES.iter().chain(&["else_if", "else"]).copied())
            .suggest(text, STATEMENTS.iter().copied()),
    }
}

/// assignment = name ':@=' expression | expression ':=' expression
fn assignment<'a>(input: &mut Input<'a, '_>) -> Parsed<StatementKind<'a>> {
    let (target, operator) = (expression(input)?, input.next().span);
    match (input.text(), &target.kind) {
        (":=", _) => {
            input.bump();
            Ok(StatementKind::Assign(target, operator, expression(input)?))
        }
        (":@=", &ExpressionKind::Variable(name)) => {
            input.bump();
            // The variable is kept, so that an editor knows it while its value is being typed.
            Ok(StatementKind::Declare(name, expression(input).unwrap_or(missing(operator))))
        }
        (":@=", _) => Err(input.fail(
            Diagnostic::error(operator, "`:@=` declares a variable, so a name must precede it")
                .help("store into a field, an element or a global with `:=`")
                .fix(operator, ":="),
        )),
        _ => Err(input.unexpected("`:=` or `:@=`")),
    }
}

/// simple = ('assert' | 'call') expression | 'return' expression?
///        | ('break' | 'continue') number? | 'do_nothing'
fn simple<'a>(input: &mut Input<'a, '_>) -> Parsed<StatementKind<'a>> {
    let level = |input: &mut Input| if at_end_of_line(input) { Ok(1) } else { integer(input) };
    Ok(match word(input).text {
        "assert" => StatementKind::Assert(expression(input)?),
        "call" => StatementKind::Call(expression(input)?),
        "return" if at_end_of_line(input) => StatementKind::Return(None),
        "return" => StatementKind::Return(Some(expression(input)?)),
        "break" => StatementKind::Break(level(input)?),
        "continue" => StatementKind::Continue(level(input)?),
        _ => StatementKind::DoNothing,
    })
}

fn missing<'a>(span: Span) -> Expression<'a> {
    Expression { kind: ExpressionKind::Error, span }
}

/// guarded = keyword expression NEWLINE block
fn guarded<'a>(input: &mut Input<'a, '_>) -> Guarded<'a> {
    let (own, opener) = (column(input), word(input));
    if opener.text == "else" {
        let span = opener.span.to(input.bump().span);
        let error = Diagnostic::error(span, "`else if` is one word here");
        input.report(error.help("write `else_if`").fix(span, "else_if"));
    }
    let condition = line(input, expression).unwrap_or(missing(opener.span));
    Guarded { condition, body: block(input, opener, own) }
}

/// if = 'if' guarded ('else_if' guarded)* ('else' NEWLINE block)?
fn if_<'a>(input: &mut Input<'a, '_>) -> StatementKind<'a> {
    let own = column(input);
    let (mut arms, mut otherwise) = (vec![guarded(input)], None);
    while otherwise.is_none() && column(input) == own {
        match keyword(input) {
            "else" if input.text_ahead(1) != "if" => {
                let opener = word(input);
                line(input, |_| Ok(()));
                otherwise = Some(block(input, opener, own));
            }
            "else_if" | "else" => arms.push(guarded(input)),
            _ => break,
        }
    }
    StatementKind::If { arms, otherwise }
}

/// switch = 'switch' expression NEWLINE ('all_cases_required' NEWLINE
///          | 'case' expression (',' expression)* NEWLINE block | 'default' NEWLINE block)+
fn switch<'a>(input: &mut Input<'a, '_>) -> Switch<'a> {
    let (own, start) = (column(input), input.bump().span);
    let value = line(input, expression).unwrap_or(missing(start));
    let mut switch = Switch { value, all_cases_required: None, cases: Vec::new(), default: None };
    let mut is_empty = true;
    while let clause_column = column(input)
        && clause_column > own
    {
        is_empty &= input.at("all_cases_required");
        if !SWITCH_CLAUSES.contains(&keyword(input)) {
            refuse(input, expected_one_of(input, "a clause of `switch`", SWITCH_CLAUSES));
            continue;
        }
        let opener = word(input);
        let labels = line(input, |input| match opener.text {
            "case" => separated(1.., expression, token(",")).parse_next(input),
            _ => Ok(Vec::new()),
        });
        if opener.text == "all_cases_required" {
            switch.all_cases_required = Some(opener.span);
            continue;
        }
        let body = block(input, opener, clause_column);
        if opener.text == "case" {
            switch.cases.push(Case { labels: labels.unwrap_or_default(), body });
        } else if let Some((first, _)) = switch.default.replace((opener.span, body)) {
            input.report(Diagnostic::defined_twice("the `default`", opener.span, first));
        }
    }
    if is_empty {
        let error = Diagnostic::error(start, "this `switch` has no `case` and no `default`");
        input.fail(error.help("indent them further than the `switch`"));
    }
    switch
}
