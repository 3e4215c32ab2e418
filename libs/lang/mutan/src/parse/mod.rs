//! Tokens to a syntax tree. Each function is named for the grammar rule in its comment.
//!
//! The later dialect reserves no word, so its forms are told by the token after their first.

mod declaration;
mod expression;
pub(crate) mod hints;
pub(crate) mod tokens;

use ct_ir::Binary;
use ct_source::lex::Kind;
use ct_source::parse::{
    self, Cursor, Input, Parsed, at_end_of_line, blank_lines, nested, skip_until,
};
use ct_source::{Diagnostic, Diagnostics, SourceFile};

use self::expression::{expression, output};
use self::tokens::{ASM_BRACKETS, DEFINE, LEXICON, Lexed};
use crate::ast::*;
use crate::builtins::Meaning;

/// file = statements
pub fn parse<'a>(source: &'a SourceFile, diagnostics: &mut Diagnostics) -> File<'a> {
    let Lexed { tokens, asm_blocks, first_hash } = tokens::read(source, diagnostics);
    let input = &mut parse::input(&tokens, source, &LEXICON, diagnostics);
    let mut body = statements(input);
    while !input.at_end() {
        let stray = input.bump().span;
        parse::misplaced(input, Diagnostic::error(stray, "this `}` closes nothing"));
        body.extend(statements(input));
    }
    File { source, body, asm_blocks, first_hash }
}

/// statements = (statement? ('\n' | ';'))* statement?
fn statements<'a>(input: &mut Input<'a, '_>) -> Block<'a> {
    let mut block = Block::new();
    while !input.at_end() && !input.at("}") {
        if at_end_of_statement(input) {
            input.bump();
            continue;
        }
        let first = input.text();
        let ended = statement(input).and_then(|statement| {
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

/// statement = block | if | for | 'return' output | exit | asm | function | constant | simple
fn statement<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    let start = input.next().span;
    match (input.text(), input.ahead(1).kind) {
        ("{", _) => block(input).map(Statement::Block),
        ("if", _) => if_statement(input),
        ("for", _) => for_statement(input),
        ("else", _) => Err(input.fail(Diagnostic::error(start, "this `else` follows no `if`"))),
        ("return", _) => {
            input.bump();
            if at_end_of_statement(input) {
                let help = "write `return 0`; or `stop()`, to end the run with no output";
                return Err(input.fail(input.expected("a value to return").help(help)));
            }
            output(input).map(Statement::Return)
        }
        ("exit", _) => exit(input),
        ("asm", _) => asm(input),
        ("func", Kind::Word | Kind::Keyword) => declaration::function(input),
        ("const", Kind::Word | Kind::Keyword) | (DEFINE, _) => declaration::constant(input),
        ("import", Kind::String) => Err(input.fail(hints::import(start))),
        _ if hints::at_lll(input) => Err(input.fail(hints::lll(start))),
        _ => simple(input),
    }
}

/// exit = 'exit' ('(' ')' | output)
fn exit<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    let keyword = input.bump().span;
    if at_end_of_statement(input) {
        let help = "to end the run with no output, write `exit()` or `stop()`";
        return Err(input.fail(input.expected("a value or `()`").help(help)));
    }
    if input.at("(") && input.text_ahead(1) == ")" {
        input.bump();
        input.bump();
        return Ok(Statement::Exit(keyword, None));
    }
    Ok(Statement::Exit(keyword, Some(output(input)?)))
}

/// asm = 'asm' ('(' code ')' | '{' code '}')
fn asm<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    input.bump();
    if input.next().kind != Kind::Symbol || !input.text().starts_with(ASM_BRACKETS) {
        return Err(
            input.fail(input.expected("`(` or `{`").help("write `asm ( … )` or `asm { … }`"))
        );
    }
    Ok(Statement::Asm(input.bump().span))
}

/// block = '{' statements '}'. What was read is kept even if the `}` is missing.
fn block<'a>(input: &mut Input<'a, '_>) -> Parsed<Scoped<'a>> {
    if !next_after_lines(input, "{") {
        return Err(input.fail(hints::missing_body(input)));
    }
    nested(input, |input| {
        let opening = input.bump().span;
        let statements = statements(input);
        if !input.eat("}") {
            parse::misplaced(input, input.expected("`}`").related(opening, "to close this"));
        }
        Ok(Scoped { statements, opening, closing: input.previous() })
    })
}

/// if = 'if' (simple ';')? expression block ('else' (if | block))?
fn if_statement<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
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
        arms.push(Arm { setup, condition, body: block(input)?.statements });
        if !next_after_lines(input, "else") {
            return Ok(Statement::If { arms, otherwise: Block::new() });
        }
        input.bump();
    }
    if let Some(error) = hints::else_with_test(input) {
        return Err(input.fail(error));
    }
    Ok(Statement::If { arms, otherwise: block(input)?.statements })
}

/// for = 'for' (expression? (';' simple?)? | simple? ';' expression? ';' simple?) block
fn for_statement<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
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
    let body = block(input)?.statements;
    Ok(Statement::For(Loop { keyword, setup, condition, step, body }.into()))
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

/// simple = variable | lvalue '=' expression | lvalue ('++' | '--') | expression
fn simple<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    if declaration::at_variable(input) {
        return declaration::variable(input);
    }
    let target = expression(input)?;
    let step = match input.text() {
        "=" => None,
        "++" => Some(Binary::Add),
        "--" => Some(Binary::Sub),
        _ => return Ok(Statement::Expression(target)),
    };
    if !may_be_lvalue(&target) {
        return Err(input.fail(hints::not_assignable(&target)));
    }
    let sign = input.bump().span;
    Ok(match step {
        Some(step) => Statement::Step(target, step, sign),
        None => Statement::Assign(target, expression(input)?),
    })
}

/// A name may yet turn out to be a constant, which is for the checker to say.
fn may_be_lvalue(target: &Expression) -> bool {
    match &target.kind {
        ExpressionKind::Name(_) => true,
        ExpressionKind::Index(base, _) => match base.kind {
            ExpressionKind::Member(member) => member.meaning == Meaning::Storage,
            _ => true,
        },
        _ => false,
    }
}
