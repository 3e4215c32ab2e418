//! The syntax of S-expressions.

use ct_source::lex::Kind;
use ct_source::parse::{Cursor, Input, Name, Parsed, bracketed};
use ct_source::text::{code, count};
use ct_source::{Diagnostic, Span};
use winnow::prelude::*;

use super::expression::literal;
use crate::ast::*;
use crate::builtins;

const PARENTHESES: [&str; 2] = ["(", ")"];
const STATEMENT_HEADS: [&str; 6] = ["seq", "set", "mset", "if", "while", "return"];

/// program = statement*
pub(super) fn program<'a>(input: &mut Input<'a, '_>) -> Block<'a> {
    let mut body = statements(input);
    while !input.at_end() {
        input.fail(Diagnostic::error(input.next().span, "this `)` closes nothing"));
        while input.eat(")") {}
        body.append(&mut statements(input));
    }
    body
}

fn statements<'a>(input: &mut Input<'a, '_>) -> Block<'a> {
    let mut body = Vec::new();
    while !at_close(input) {
        let start = input.checkpoint();
        match statement(input) {
            Ok(mut more) => body.append(&mut more),
            Err(_) if input.at_end() => {}
            Err(_) => {
                input.reset(&start);
                skip_form(input);
            }
        }
    }
    body
}

fn skip_form(input: &mut Input) {
    let mut depth = 0;
    loop {
        depth += i64::from(input.at("(")) - i64::from(input.at(")"));
        input.bump();
        if depth <= 0 || input.at_end() {
            return;
        }
    }
}

fn at_close(input: &Input) -> bool {
    input.at(")") || input.at_end()
}

/// The next token without its quotes, if it has any.
fn unquoted<'a>(input: &Input<'a, '_>) -> &'a str {
    let text = input.text();
    if input.next().kind == Kind::String { &text[1..text.len() - 1] } else { text }
}

fn atom<'a>(input: &mut Input<'a, '_>) -> Name<'a> {
    Name { text: unquoted(input), span: input.bump().span }
}

/// Takes `word`, bare or quoted, if it is next.
fn eat(input: &mut Input, word: &str) -> bool {
    (unquoted(input) == word).then(|| input.bump()).is_some()
}

/// head = ('fun' | 'mfun' | 'pfun' | 'afun')? atom
fn head<'a>(input: &mut Input<'a, '_>) -> Parsed<Name<'a>> {
    if matches!(unquoted(input), "fun" | "mfun" | "pfun" | "afun") {
        input.bump();
    }
    if at_close(input) || input.at("(") || matches!(input.next().kind, Kind::Number | Kind::Invalid)
    {
        let help = "a file that starts with `(` or a string is in the Lisp syntax, as in `(set x (+ 1 2))`";
        return Err(input.fail(input.expected("an operator or a name").help(help)));
    }
    Ok(atom(input))
}

/// statement = 'exit' | 'stop' | '(' form ')'
fn statement<'a>(input: &mut Input<'a, '_>) -> Parsed<Block<'a>> {
    if eat(input, "exit") || eat(input, "stop") {
        Ok(vec![Statement::Exit(input.previous(), None)])
    } else if input.at("(") {
        bracketed(input, PARENTHESES, form)
    } else {
        let help = input.at(";").then(|| "a comment starts with `#` or `//`".into());
        Err(input.fail(Diagnostic { help, ..input.expected("a statement") }))
    }
}

/// form = 'seq' statement* | 'if' arms | 'while' guarded | head expression*
fn form<'a>(input: &mut Input<'a, '_>) -> Parsed<Block<'a>> {
    let head = head(input)?;
    Ok(vec![match head.text {
        "seq" => return Ok(statements(input)),
        "if" => arms(input)?,
        "while" => Statement::While(guarded(input)?),
        "exit" | "stop" => Statement::Exit(head.span, None),
        "return" => {
            let [value] = operands(input, head)?;
            Statement::Exit(head.span, Some(value))
        }
        "set" => {
            let [target, value] = operands(input, head)?;
            Statement::Assign { targets: vec![target], value }
        }
        "mset" => {
            let mut targets = vec![expression(input)?, expression(input)?];
            targets.append(&mut expressions(input)?);
            Statement::Assign { value: targets.pop().expect("two were read"), targets }
        }
        text if let Some(operator) = Operator::updating(text) => {
            let [target, value] = operands(input, head)?;
            Statement::Update { target, operator, value }
        }
        text if builtins::Signature::named(text).is_some() => {
            Statement::Call(Call { callee: head, args: expressions(input)? })
        }
        text => {
            let error = Diagnostic::error(head.span, format!("{} starts no statement", code(text)))
                .help("a statement is `seq`, `set`, `mset`, `if`, `while`, `mktx`, `send`, `return` or `exit`");
            return Err(input.fail(error.suggest(text, STATEMENT_HEADS)));
        }
    }])
}

/// arms = guarded (('elif' | 'else' 'if') guarded)* ('else' statement)?
fn arms<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    let mut arms = vec![guarded(input)?];
    let otherwise = loop {
        if eat(input, "else") {
            if !eat(input, "if") {
                break statement(input)?;
            }
        } else if at_close(input) {
            break Vec::new();
        } else if !eat(input, "elif") {
            let help = "several statements go in a `(seq …)`";
            return Err(input.fail(input.expected("`elif`, `else` or `)`").help(help)));
        }
        arms.push(guarded(input)?);
    };
    Ok(Statement::conditional(arms, otherwise))
}

/// guarded = expression statement
fn guarded<'a>(input: &mut Input<'a, '_>) -> Parsed<Guarded<'a>> {
    Ok(Guarded { condition: expression(input)?, body: statement(input)? })
}

fn expressions<'a>(input: &mut Input<'a, '_>) -> Parsed<Vec<Expression<'a>>> {
    std::iter::from_fn(|| (!at_close(input)).then(|| expression(input))).collect()
}

fn operands<'a, const N: usize>(
    input: &mut Input<'a, '_>,
    head: Name,
) -> Parsed<[Expression<'a>; N]> {
    let given = expressions(input)?;
    exactly(input, head, given)
}

fn exactly<'a, const N: usize>(
    input: &mut Input,
    head: Name,
    given: Vec<Expression<'a>>,
) -> Parsed<[Expression<'a>; N]> {
    given.try_into().map_err(|given: Vec<_>| {
        let (name, takes) = (code(head.text), count(N, "operand"));
        let message = format!("{name} takes {takes}, but has {}", given.len());
        input.fail(Diagnostic::error(head.span, message))
    })
}

/// expression = literal | '-' number | name | '(' operation ')'
fn expression<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let start = input.next().span;
    let is_signed = input.ahead(1).kind == Kind::Number && start.touches(input.ahead(1).span);
    let kind = if input.at("(") {
        bracketed(input, PARENTHESES, |input| operation(input, start))?
    } else if input.next().kind == Kind::Word
        || builtins::names().any(|name| name == unquoted(input))
    {
        ExpressionKind::Name(atom(input))
    } else if is_signed && input.eat("-") {
        ExpressionKind::Negate(expression(input)?.into())
    } else {
        literal(input)?
    };
    Ok(Expression { kind, span: start.to(input.previous()) })
}

/// operation = head expression*
fn operation<'a>(input: &mut Input<'a, '_>, span: Span) -> Parsed<ExpressionKind<'a>> {
    let head = head(input)?;
    if STATEMENT_HEADS.contains(&head.text) {
        let message = format!("expected an expression, found the statement {}", code(head.text));
        return Err(input.fail(Diagnostic::error(head.span, message)));
    }
    let mut args = expressions(input)?;
    Ok(match head.text {
        "-" if args.len() == 1 => ExpressionKind::Negate(args.remove(0).into()),
        "!" | "not" => {
            let [operand] = exactly(input, head, args)?;
            ExpressionKind::Not(operand.into())
        }
        "arr" | "pseudo" => {
            let [base, index] = exactly(input, head, args)?;
            base.indexed(index, span).kind
        }
        "^" => {
            let [base, exponent] = exactly(input, head, args)?;
            Expression::power(vec![base], exponent).kind
        }
        text if let Some((operator, _)) = Operator::spelled(text) => {
            let takes_more = matches!(operator.spelling(), "+" | "*" | "&&" | "||");
            let more = if takes_more && args.len() > 2 { args.split_off(2) } else { Vec::new() };
            let [first, second] = exactly(input, head, args)?;
            let link = |operand| Link { operator, span: head.span, operand };
            Expression::chain(first, [second].into_iter().chain(more).map(link).collect()).kind
        }
        _ => ExpressionKind::Call(Call { callee: head, args }),
    })
}
