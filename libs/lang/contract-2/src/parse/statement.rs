//! Blocks and statements.

use ct_source::lex::Kind;
use ct_source::parse::{self, Cursor, Input, Parsed};

use super::expression::{assignment_operator, expression};
use super::types::{refuse_type_first, type_expr};
use super::{expect, list, name, skip_statement, span_from, unexpected};
use crate::ast::{Block, Expr, Statement, StatementKind};
use crate::solidity;

/// block = '{' statement* '}'
pub(super) fn block<'a>(input: &mut Input<'a, '_>) -> Parsed<Block<'a>> {
    if !input.at("{") && !solidity::has_hint(input.text()) {
        return Err(input.fail(input.expected("`{`").help("a body always has braces")));
    }
    let opening = expect(input, "{")?;
    let block = parse::nested(input, |input| Ok(statements(input, false)))?;
    if !input.eat("}") {
        // What has been read is kept, so that an editor still knows the names in it.
        parse::misplaced(input, input.expected("`}`").related(opening, "to close this"));
    }
    Ok(block)
}

/// The statements up to the end of a block or of a case.
fn statements<'a>(input: &mut Input<'a, '_>, is_in_case: bool) -> Block<'a> {
    let mut statements = Vec::new();
    while !has_ended(input, is_in_case) {
        let start = input.next();
        let kind = statement(input).unwrap_or_else(|_| {
            if input.next() == start && !input.at("{") {
                input.bump();
            }
            skip_statement(input);
            StatementKind::Broken
        });
        statements.push(Statement { kind, span: span_from(input, start.span) });
    }
    Block { statements, end: input.next().span }
}

/// A word that starts a declaration ends a block too, since its `}` must be missing.
fn has_ended(input: &Input, is_in_case: bool) -> bool {
    let ends_case = matches!(input.text(), "case" | "else");
    input.at_end()
        || matches!(input.text(), "}" | "fn" | "public" | "Contract")
        || is_in_case && ends_case
}

fn statement<'a>(input: &mut Input<'a, '_>) -> Parsed<StatementKind<'a>> {
    match input.text() {
        "if" => return if_statement(input),
        "while" => {
            input.bump();
            return Ok(StatementKind::While(test(input)?, block(input)?));
        }
        "for" => return for_statement(input),
        "switch" => return switch(input),
        _ => {}
    }
    let kind = if input.at("var") || input.at("let") {
        declaration(input)?
    } else if input.eat("ref") {
        let name = name(input, "a name")?;
        expect(input, "=")?;
        StatementKind::Reference(name, expression(input)?)
    } else if input.eat("delete") {
        StatementKind::Delete(expression(input)?)
    } else if input.eat("break") {
        StatementKind::Break
    } else if input.eat("continue") {
        StatementKind::Continue
    } else if input.eat("return") {
        StatementKind::Return(optional_expression(input)?)
    } else if input.eat("throw") {
        StatementKind::Throw(optional_expression(input)?)
    } else if input.eat("emit") {
        StatementKind::Emit(expression(input)?)
    } else {
        assignment_or_call(input)?
    };
    // A statement that lacks only its end is kept, so that an editor still knows the names in it.
    if expect(input, ";").is_err() {
        skip_statement(input);
    }
    Ok(kind)
}

fn optional_expression<'a>(input: &mut Input<'a, '_>) -> Parsed<Option<Expr<'a>>> {
    if input.at(";") { Ok(None) } else { expression(input).map(Some) }
}

/// declaration = ('var' | 'let') (name (':' type)? | '(' name (',' name)* ')') ('=' expression)?
fn declaration<'a>(input: &mut Input<'a, '_>) -> Parsed<StatementKind<'a>> {
    let is_var = input.at("var");
    input.bump();
    let mut ty = None;
    let names = if input.at("(") && input.text_ahead(1) != ")" {
        list(input, ["(", ")"], |input| name(input, "a name"))?
    } else {
        let name = name(input, "a name")?;
        if input.eat(":") {
            ty = Some(type_expr(input)?);
        }
        vec![name]
    };
    let value = if input.eat("=") { Some(expression(input)?) } else { None };
    Ok(StatementKind::Declare { is_var, names, ty, value })
}

/// assignment = expression (('=' | operator '=') expression)?
fn assignment_or_call<'a>(input: &mut Input<'a, '_>) -> Parsed<StatementKind<'a>> {
    refuse_type_first(input, "var ")?;
    if input.at("{") {
        let help = "a block belongs to a function, `if`, `while` or `for`";
        return Err(input.fail(input.expected("a statement").help(help)));
    }
    if input.text_ahead(1) == ":" && input.next().kind == Kind::Word {
        return Err(misplaced_label(input));
    }
    let target = expression(input)?;
    if input.eat("=") {
        return Ok(StatementKind::Assign(target, None, expression(input)?));
    }
    let Some(op) = assignment_operator(input.text()) else {
        return Ok(StatementKind::Evaluate(target));
    };
    let span = input.bump().span;
    Ok(StatementKind::Assign(target, Some((op, span)), expression(input)?))
}

/// Reports a statement that starts with `name:`.
fn misplaced_label(input: &mut Input) -> parse::Failure {
    let span = input.next().span;
    let error = input.expected("a statement");
    input.fail(match input.text() {
        "default" => error.help("the case for all other values is `else:`").fix(span, "else"),
        _ => error.help("a local is declared with `var` or `let`"),
    })
}

/// test =  '(' expression ')'
fn test<'a>(input: &mut Input<'a, '_>) -> Parsed<Expr<'a>> {
    if !input.eat("(") {
        return Err(input.fail(input.expected("`(`").help("a test stands in parentheses")));
    }
    let test = expression(input)?;
    if input.at("=") {
        let span = input.next().span;
        return Err(
            input.fail(input.expected("`)`").help("to compare, write `==`").fix(span, "=="))
        );
    }
    expect(input, ")")?;
    Ok(test)
}

/// if = 'if' test block ('else' 'if' test block)* ('else' block)?
fn if_statement<'a>(input: &mut Input<'a, '_>) -> Parsed<StatementKind<'a>> {
    let mut arms = Vec::new();
    while input.eat("if") {
        arms.push((test(input)?, block(input)?));
        // `else:` belongs to a `switch` around this.
        if !input.at("else") || input.text_ahead(1) == ":" {
            return Ok(StatementKind::If(arms, None));
        }
        input.bump();
    }
    Ok(StatementKind::If(arms, Some(block(input)?)))
}

/// for = 'for' '(' name 'in' expression ('..' expression)? ')' block
fn for_statement<'a>(input: &mut Input<'a, '_>) -> Parsed<StatementKind<'a>> {
    input.bump();
    expect(input, "(")?;
    if input.text_ahead(1) != "in" {
        let help = "a loop is written `for (i in 0..n)` or `for (item in items)`";
        let failure = input.fail(input.expected("a name and `in`").help(help));
        // The `;` within such a head end no statement.
        parse::skip_until(input, |input| input.at("{"));
        return Err(failure);
    }
    let variable = name(input, "a name")?;
    input.bump();
    let first = expression(input)?;
    let end = if input.eat("..") { Some(expression(input)?) } else { None };
    expect(input, ")")?;
    Ok(StatementKind::For(variable, first, end, block(input)?))
}

/// switch = 'switch' expression '{' ('case' expression (',' expression)* ':' statement*)*
///          ('else' ':' statement*)? '}'
fn switch<'a>(input: &mut Input<'a, '_>) -> Parsed<StatementKind<'a>> {
    input.bump();
    let subject = expression(input)?;
    expect(input, "{")?;
    let mut cases = Vec::new();
    let mut otherwise = None;
    let arms = parse::nested(input, |input| {
        while input.at("case") {
            if input.text_ahead(1) == ":" {
                input.bump();
                return Err(unexpected(input, "a value"));
            }
            cases.push((list(input, ["case", ":"], expression)?, statements(input, true)));
        }
        if input.eat("else") {
            expect(input, ":")?;
            otherwise = Some(statements(input, true));
        }
        if !input.eat("}") {
            return Err(unexpected(
                input,
                if otherwise.is_some() { "`}`" } else { "`case`, `else:` or `}`" },
            ));
        }
        Ok(())
    });
    if arms.is_err() {
        parse::skip_until(input, |_| false);
        input.eat("}");
    }
    // The cases before an error are kept, so that an editor still knows the names in them.
    Ok(StatementKind::Switch(subject, cases, otherwise))
}
