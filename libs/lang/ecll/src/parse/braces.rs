//! The syntax of braces and semicolons.

use ct_source::parse::{self, Cursor, Input, Parsed, skip_until};
use ct_source::{Diagnostic, Span};

use super::statement::{Layout, statement};
use crate::ast::Block;

/// program = statements. `marker` is the token that chose this syntax.
pub(super) fn program<'a>(input: &mut Input<'a, '_>, marker: Span) -> Block<'a> {
    let mut body = Vec::new();
    loop {
        body.append(&mut statements(input, Braces { marker }));
        if input.at_end() {
            return body;
        }
        parse::misplaced(input, Diagnostic::error(input.next().span, "this `}` closes nothing"));
        input.bump();
    }
}

/// statements = (statement | ';')*
fn statements<'a>(input: &mut Input<'a, '_>, layout: Braces) -> Block<'a> {
    let mut body = Vec::new();
    while !input.at_end() && !input.at("}") {
        if input.eat(";") {
            continue;
        }
        match statement(input, layout) {
            Ok(statement) => body.push(statement),
            Err(_) => skip_until(input, |input| {
                let is_after_block = input.file().slice(input.previous()) == "}";
                input.at(";") || is_after_block && matches!(input.text(), "if" | "while")
            }),
        }
    }
    body
}

#[derive(Clone, Copy)]
struct Braces {
    marker: Span,
}

impl Braces {
    /// Explains why braces are expected, in case the author meant to indent.
    fn explained(self, error: Diagnostic) -> Diagnostic {
        error.related(self.marker, "this makes the file one of braces and semicolons")
    }
}

impl Layout for Braces {
    /// body = '{' statements '}'
    fn body<'a>(self, input: &mut Input<'a, '_>) -> Parsed<Block<'a>> {
        if !input.at("{") {
            let error = input.expected("`{`");
            return Err(input.fail(if input.at(":") {
                self.explained(error)
                    .help("to mark blocks by indentation, remove every `;` and `{`")
            } else {
                error.help("a body goes in braces, even if it is one statement")
            }));
        }
        parse::bracketed(input, ["{", "}"], |input| Ok(statements(input, self)))
    }

    fn may_continue(self, _: &Input) -> bool {
        true
    }

    fn end(self, input: &mut Input) -> Parsed<()> {
        if input.eat(";") || input.at("}") || input.at_end() {
            return Ok(());
        }
        if !input.at_new_line() {
            return Err(input.unexpected("`;`"));
        }
        let gap = input.previous().after();
        input.fail(
            self.explained(Diagnostic::error(gap, "this statement lacks its `;`").fix(gap, ";")),
        );
        Ok(())
    }
}
