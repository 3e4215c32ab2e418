//! The statements that the indented and the braced syntax share.

use ct_source::Diagnostic;
use ct_source::parse::{Cursor, Input, Parsed, at_end_of_line};

use super::expression::expression;
use crate::ast::*;

/// How one syntax marks out blocks.
pub(super) trait Layout: Copy {
    /// The block after `else` or a condition.
    fn body<'a>(self, input: &mut Input<'a, '_>) -> Parsed<Block<'a>>;

    /// Whether an `else` at the next token would belong to the `if` being read.
    fn may_continue(self, input: &Input) -> bool;

    /// Takes what ends a simple statement.
    fn end(self, input: &mut Input) -> Parsed<()>;
}

/// statement = if | 'while' guarded | simple end
pub(super) fn statement<'a>(
    input: &mut Input<'a, '_>,
    layout: impl Layout,
) -> Parsed<Statement<'a>> {
    if input.eat("if") {
        if_statement(input, layout)
    } else if input.eat("while") {
        guarded(input, layout).map(Statement::While)
    } else {
        let statement = simple(input)?;
        layout.end(input).map(|()| statement)
    }
}

/// if = 'if' guarded (('elif' | 'else' 'if') guarded)* ('else' body)?
fn if_statement<'a>(input: &mut Input<'a, '_>, layout: impl Layout) -> Parsed<Statement<'a>> {
    let mut arms = Vec::new();
    let otherwise = loop {
        arms.push(guarded(input, layout)?);
        if !(matches!(input.text(), "elif" | "else") && layout.may_continue(input)) {
            break Vec::new();
        }
        if !input.eat("elif") && input.eat("else") && !input.eat("if") {
            break layout.body(input)?;
        }
    };
    Ok(Statement::conditional(arms, otherwise))
}

/// guarded = expression body
fn guarded<'a>(input: &mut Input<'a, '_>, layout: impl Layout) -> Parsed<Guarded<'a>> {
    let condition = expression(input)?;
    if input.at("=") {
        let span = input.next().span;
        let error = Diagnostic::error(span, "a condition cannot assign");
        return Err(input.fail(error.help("to compare, write `==`").fix(span, "==")));
    }
    Ok(Guarded { condition, body: layout.body(input)? })
}

/// simple = 'exit' | 'stop' | 'return' expression | call
///        | expression (',' expression)* '=' expression | expression update expression
pub(super) fn simple<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    let (start, word) = (input.next().span, input.text());
    if input.eat("exit") || input.eat("stop") {
        return Ok(Statement::Exit(start, None));
    }
    if input.eat("return") {
        if at_end_of_line(input) || matches!(input.text(), ";" | "}") {
            let error = Diagnostic::error(start, "`return` needs a value");
            return Err(
                input.fail(error.help("to end without one, write `exit`").fix(start, "exit"))
            );
        }
        return Ok(Statement::Exit(start, Some(expression(input)?)));
    }
    if matches!(word, "else" | "elif") {
        return Err(input.fail(Diagnostic::error(start, format!("this `{word}` follows no `if`"))));
    }
    let first = expression(input)?;
    if let Some(operator) = Operator::updating(input.text()) {
        input.bump();
        return Ok(Statement::Update { target: first, operator, value: expression(input)? });
    }
    if !matches!(input.text(), "," | "=") {
        return match first.kind {
            ExpressionKind::Call(call) if !input.at(":") => Ok(Statement::Call(call)),
            _ => Err(input.fail(not_a_statement(input, &first))),
        };
    }
    let mut targets = vec![first];
    while input.eat(",") {
        targets.push(expression(input)?);
    }
    if !input.eat("=") {
        return Err(input.unexpected("`=`"));
    }
    let value = expression(input)?;
    if matches!(input.text(), "," | "=") {
        let error = Diagnostic::error(input.next().span, "an assignment takes one expression");
        return Err(input.fail(error.help("write a statement for each target")));
    }
    Ok(Statement::Assign { targets, value })
}

fn not_a_statement(input: &Input, value: &Expression) -> Diagnostic {
    let word = input.file().slice(value.span);
    let expected = input.expected("`=`");
    match (word, input.text(), input.text_ahead(1)) {
        ("for", ..) => Diagnostic::error(value.span, "ECLL has no `for`").help("use `while`"),
        ("break" | "continue", ..) => {
            Diagnostic::error(value.span, format!("ECLL has no `{word}`"))
                .help("let the condition of the loop decide, or end the run with `exit`")
        }
        ("def" | "function", ..) => Diagnostic::error(value.span, "ECLL has no functions"),
        (_, ":", "=") => expected.help("assign with `=` alone"),
        (_, ":" | "{", _) => Diagnostic::error(value.span, "this condition has no keyword")
            .help("put `if` or `while` before it")
            .fix(value.span.before(), "if "),
        _ if matches!(value.kind, ExpressionKind::Chain(..)) => {
            Diagnostic::error(value.span, "nothing is done with this value")
                .help("assign it with `=`, or test it with `if`")
        }
        _ => expected,
    }
}
