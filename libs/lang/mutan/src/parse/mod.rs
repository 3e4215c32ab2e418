//! Tokens to a syntax tree. Each function is named for the grammar rule in its comment.

mod expression;
pub(crate) mod hints;
pub(crate) mod tokens;

use ct_ir::Binary;
use ct_source::lex::Kind;
use ct_source::parse::{
    self, Cursor, Input, Parsed, REPORTED, at_end_of_line, blank_lines, bracketed, expect, name,
    nested, skip_until,
};
use ct_source::{Diagnostic, Diagnostics, SourceFile};
use winnow::prelude::*;

use self::expression::{arguments, expression};
use self::tokens::{AsmBlocks, LEXICON};
use crate::ast::*;

/// program = statements
pub fn parse<'a>(file: &'a SourceFile, diagnostics: &mut Diagnostics) -> Program<'a> {
    let (tokens, asm_blocks) = tokens::read(file, diagnostics);
    let input = &mut parse::input(&tokens, file, &LEXICON, diagnostics);
    let mut parser = Statements { asm_blocks };
    let mut body = parser.statements(input);
    while !input.at_end() {
        let stray = input.bump().span;
        parse::misplaced(input, Diagnostic::error(stray, "this `}` closes nothing"));
        body.extend(parser.statements(input));
    }
    Program { body }
}

struct Statements<'a> {
    asm_blocks: AsmBlocks<'a>,
}

impl<'a> Statements<'a> {
    /// statements = (statement? ('\n' | ';'))* statement?
    fn statements(&mut self, input: &mut Input<'a, '_>) -> Block<'a> {
        let mut block = Block::new();
        while !input.at_end() && !input.at("}") {
            if at_end_of_statement(input) {
                input.bump();
                continue;
            }
            let first = input.text();
            let ended = self.statement(input).and_then(|statement| {
                block.push(statement);
                if at_end_of_statement(input) {
                    return Ok(());
                }
                Err(input.fail(hints::overlong_statement(input, first)))
            });
            if ended.is_err() {
                skip_statement(input);
            }
        }
        block
    }

    /// statement = block | if | for | 'return' expression | 'exit' '(' ')' | 'asm' '(' code ')'
    ///           | simple
    fn statement(&mut self, input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
        let start = input.next().span;
        match input.text() {
            "{" => self.block(input).map(Statement::Block),
            "if" => self.if_statement(input),
            "for" => self.for_statement(input),
            "else" => Err(input.fail(Diagnostic::error(start, "this `else` follows no `if`"))),
            "return" => {
                input.bump();
                if at_end_of_statement(input) {
                    let help = "to end the run with no output, write `exit()`";
                    return Err(input.fail(input.expected("a value to return").help(help)));
                }
                expression(input).map(Statement::Return)
            }
            "exit" => arguments(input, &[], |_| Ok(Statement::Exit(start))),
            "asm" => {
                input.bump();
                let Some(block) = self.asm_blocks.remove(&input.next().span) else {
                    return Err(input.fail(input.expected("`(`").help("write `asm ( … )`")));
                };
                input.bump();
                Ok(Statement::Asm(block))
            }
            _ => simple(input),
        }
    }

    /// block = '{' statements '}'. What was read is kept even if the `}` is missing.
    fn block(&mut self, input: &mut Input<'a, '_>) -> Parsed<Block<'a>> {
        if !next_after_lines(input, "{") {
            return Err(input.fail(hints::missing_body(input)));
        }
        nested(input, |input| {
            let opening = input.bump().span;
            let body = self.statements(input);
            if !input.eat("}") {
                parse::misplaced(input, input.expected("`}`").related(opening, "to close this"));
            }
            Ok(body)
        })
    }

    /// if = 'if' (simple ';')? expression block ('else' (if | block))?
    fn if_statement(&mut self, input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
        let mut arms = Vec::new();
        while input.eat("if") {
            let first = clause(input)?;
            let (setup, condition) = if input.eat(";") {
                (first, expression(input)?)
            } else {
                let help =
                    "to compare, write `==`; a statement here is followed by `;` and the condition";
                let condition = condition(input, first, help)?;
                (None, condition.ok_or_else(|| input.unexpected("a condition"))?)
            };
            arms.push(Arm { setup, condition, body: self.block(input)? });
            if !next_after_lines(input, "else") {
                return Ok(Statement::If { arms, otherwise: Block::new() });
            }
            input.bump();
        }
        Ok(Statement::If { arms, otherwise: self.block(input)? })
    }

    /// for = 'for' (expression? (';' simple?)? | simple? ';' expression? ';' simple?) block
    fn for_statement(&mut self, input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
        let keyword = input.bump().span;
        if let Some(error) = hints::parenthesised_header(input) {
            return Err(input.fail(error));
        }
        let first = clause(input)?;
        let second = if input.eat(";") { clause(input)? } else { None };
        let (setup, test, step) =
            if input.eat(";") { (first, second, clause(input)?) } else { (None, first, second) };
        let help =
            "the forms are `for CONDITION`, `for CONDITION; STEP` and `for START; CONDITION; STEP`";
        let condition = condition(input, test, help)?;
        let body = self.block(input)?;
        Ok(Statement::For(Loop { keyword, setup, condition, step, body }.into()))
    }
}

fn at_end_of_statement(input: &Input) -> bool {
    at_end_of_line(input) || input.at(";") || input.at("}")
}

/// Skips the rest of a line, with the blocks that open on it and any `else` after them.
fn skip_statement(input: &mut Input) {
    skip_until(input, at_end_of_line);
    while next_after_lines(input, "else") {
        skip_until(input, at_end_of_line);
    }
}

/// Skips line breaks if `text` comes after them, and says whether it is next.
fn next_after_lines(input: &mut Input, text: &str) -> bool {
    let breaks = (0..).take_while(|&at| input.ahead(at).kind == Kind::LineBreak).count();
    let follows = input.text_ahead(breaks) == text;
    if follows {
        blank_lines(input);
    }
    follows
}

/// A part of the header of an `if` or a `for`, which may be empty.
fn clause<'a>(input: &mut Input<'a, '_>) -> Parsed<Option<Statement<'a>>> {
    if at_end_of_statement(input) || input.at("{") { Ok(None) } else { simple(input).map(Some) }
}

/// A clause that has turned out to stand where the condition belongs.
fn condition<'a>(
    input: &mut Input<'a, '_>,
    clause: Option<Statement<'a>>,
    help: &str,
) -> Parsed<Option<Expression<'a>>> {
    let (what, span) = match clause {
        None => return Ok(None),
        Some(Statement::Expression(condition)) => return Ok(Some(condition)),
        Some(Statement::Declare(declaration, _)) => ("a declaration", declaration.span),
        Some(Statement::Assign(_, value)) => ("an assignment", value.span),
        Some(_) => ("a statement", input.previous()),
    };
    let error = Diagnostic::error(span, format!("expected a condition, found {what}"));
    Err(input.fail(error.help(help)))
}

/// simple = declaration | place '=' expression | place ('++' | '--') | expression
fn simple<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    if at_declaration(input) {
        return declaration(input);
    }
    let target = expression(input)?;
    let step = match input.text() {
        "=" => None,
        "++" => Some(Binary::Add),
        "--" => Some(Binary::Sub),
        _ => return Ok(Statement::Expression(target)),
    };
    let ExpressionKind::Read(place) = target.kind else {
        let error = Diagnostic::error(target.span, "this cannot be assigned to");
        return Err(input.fail(error.help("a variable, an element or `this.store[key]` can be")));
    };
    let sign = input.bump().span;
    Ok(match step {
        Some(step) => Statement::Step(place, step, sign),
        None => Statement::Assign(place, expression(input)?),
    })
}

/// The names of types are not reserved, so it takes the name of the variable to tell.
fn at_declaration(input: &Input) -> bool {
    let is_type = Type::named(input.text()).is_some();
    let is_name = |distance| match input.ahead(distance).kind {
        Kind::Keyword => is_type,
        kind => kind == Kind::Word,
    };
    let has_brackets = |close| input.text_ahead(1) == "[" && input.text_ahead(close) == "]";
    input.next().kind == Kind::Word
        && (is_name(1) || has_brackets(2) && is_name(3) || has_brackets(3) && is_name(4))
}

/// declaration = type name ('=' expression)? | type '[' number ']' name
fn declaration<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    let written = name("a type").parse_next(input)?;
    let Some(ty) = Type::named(written.text) else {
        input.report(hints::unknown_type(written));
        return Err(REPORTED);
    };
    let length = input.at("[").then(|| bracketed(input, ["[", "]"], length)).transpose()?;
    let name = name("the variable's name").parse_next(input)?;
    let declaration = Declaration { name, ty, length, span: written.span.to(name.span) };
    let has_value = length.is_none() && input.at("=");
    let value = has_value.then(|| (expect("="), expression).parse_next(input)).transpose()?;
    Ok(Statement::Declare(declaration, value.map(|(_, value)| value)))
}

fn length(input: &mut Input) -> Parsed<u64> {
    if input.next().kind != Kind::Number {
        return Err(input.fail(input.expected("a number").help("an array has a fixed length")));
    }
    Ok(parse::word(input)?.saturating_to())
}
