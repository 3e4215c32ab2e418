//! Tokens to a syntax tree. Each function is named for the grammar rule in its comment.

use ct_source::lex::{Kind, Lexer, Lexicon, LineBreaks};
use ct_source::parse::{
    self, Cursor, Input, Name, Operators, Parsed, bracketed, expect, name, nested,
    parenthesised_list, skip_until, token,
};
use ct_source::{Diagnostic, Diagnostics, SourceFile, Span};
use winnow::combinator::{opt, preceded};
use winnow::prelude::*;

use crate::ast::*;
use crate::recover;

pub(crate) const LEXICON: Lexicon = Lexicon {
    keywords: &["Contract", "fn", "switch", "case", "else", "if", "while", "return", "var"],
    symbols: &[
        "(", ")", "{", "}", ";", ":", ",", ".", "+", "->", "-", "*", "/", "%", "<=", "<", ">=",
        ">", "==", "=", "!=", "!", "&&", "||",
    ],
    comments: &["//"],
    line_breaks: LineBreaks::Ignored,
    word_punctuation: &[],
    escapes: "nrt\"\\",
};

/// program = item*
pub fn parse<'a>(file: &'a SourceFile, diagnostics: &mut Diagnostics) -> Program<'a> {
    let tokens = Lexer::new(file, &LEXICON).tokens(diagnostics);
    let input = &mut parse::input(&tokens, file, &LEXICON, diagnostics);
    let mut program = Program { items: items(input) };
    while !input.at_end() {
        parse::misplaced(input, Diagnostic::error(input.next().span, "this `}` closes nothing"));
        input.bump();
        program.items.extend(items(input));
    }
    program
}

fn items<'a>(input: &mut Input<'a, '_>) -> Vec<Item<'a>> {
    let mut items = Vec::new();
    while !input.at_end() && !input.at("}") {
        match item(input) {
            Ok(item) => items.push(item),
            Err(_) => skip_until(input, starts_item),
        }
    }
    items
}

fn starts_item(input: &Input) -> bool {
    matches!(input.text(), "fn" | "Contract")
}

/// item = contract | function
fn item<'a>(input: &mut Input<'a, '_>) -> Parsed<Item<'a>> {
    match input.text() {
        "Contract" => contract(input),
        "fn" => function(input).map(Item::Function),
        _ => Err(parse::misplaced(input, not_an_item(input))),
    }
}

/// contract = 'Contract' name '{' item* '}'
fn contract<'a>(input: &mut Input<'a, '_>) -> Parsed<Item<'a>> {
    let start = input.bump().span;
    let name = name("the contract's name").parse_next(input)?;
    let items = braced(input, items)?;
    Ok(Item::Contract { name, items, span: start.to(input.previous()) })
}

/// function = 'fn' name '(' (binding (',' binding)*)? ')' block
fn function<'a>(input: &mut Input<'a, '_>) -> Parsed<Function<'a>> {
    let start = input.bump().span;
    let name = name("the function's name").parse_next(input)?;
    let params = parenthesised_list(input, binding)?;
    if input.at("->") || input.at(":") {
        let error = if input.at("->") {
            Diagnostic::error(input.next().span, "`->` is reserved")
        } else {
            input.expected("`{`")
        };
        return Err(input.fail(error.help("a function does not declare what it returns")));
    }
    let body = block(input)?;
    Ok(Function { name, params, body, span: start.to(input.previous()) })
}

fn not_an_item(input: &Input) -> Diagnostic {
    let error = input.expected("`fn` or `Contract`");
    match input.text() {
        "function" | "func" | "def" | "void" | "int" => error.help("a function starts with `fn`"),
        "var" => error.help("a variable belongs in a function"),
        ";" => error.help("remove it").fix(input.next().span, ""),
        word => error.help("statements belong in a function").suggest(word, ["fn", "Contract"]),
    }
}

/// binding = name (':' name)?
fn binding<'a>(input: &mut Input<'a, '_>) -> Parsed<Binding<'a>> {
    let variable = name("a name").parse_next(input)?;
    let annotation = opt(preceded(token(":"), name("a type"))).parse_next(input)?;
    Ok(Binding { name: variable, annotation })
}

/// '{' inner '}'. What was read is kept even if the `}` is missing.
fn braced<'a, T>(input: &mut Input<'a, '_>, inner: fn(&mut Input<'a, '_>) -> T) -> Parsed<T> {
    nested(input, |input| {
        let opening = expect("{").parse_next(input)?;
        let content = inner(input);
        if !input.eat("}") {
            parse::misplaced(input, input.expected("`}`").related(opening, "to close this"));
        }
        Ok(content)
    })
}

/// block = '{' statement* '}'
fn block<'a>(input: &mut Input<'a, '_>) -> Parsed<Block<'a>> {
    braced(input, |input| statements(input, Enclosing::Block))
}

/// Directly within a case, `else:` starts the default rather than continuing an `if`.
#[derive(Clone, Copy, PartialEq)]
enum Enclosing {
    Block,
    Case,
}

fn statements<'a>(input: &mut Input<'a, '_>, enclosing: Enclosing) -> Block<'a> {
    let ends = |input: &Input| {
        let next_case = enclosing == Enclosing::Case && (input.at("case") || at_default(input));
        next_case || input.at("}") || input.at_end() || starts_item(input)
    };
    let mut block = Block::new();
    while !ends(input) {
        let start = input.next();
        match statement(input, enclosing) {
            Ok(statement) => block.push(statement),
            Err(_) => {
                // Recovery must take at least one token, or this loop would never end.
                if input.next() == start && !input.at("{") && !input.at(";") {
                    input.bump();
                }
                recover::skip_statement(input, ends);
            }
        }
    }
    block
}

fn at_default(input: &Input) -> bool {
    input.at("else") && input.text_ahead(1) == ":"
}

/// statement = if | 'while' guarded | switch | simple
fn statement<'a>(input: &mut Input<'a, '_>, enclosing: Enclosing) -> Parsed<Statement<'a>> {
    if let Some(error) = not_a_statement(input, enclosing) {
        let failure = input.fail(error);
        if input.at("for") {
            // The semicolons in the head of a `for` must not pass for the ends of statements.
            skip_until(input, |input| input.at("{"));
        }
        return Err(failure);
    }
    match input.text() {
        "case" => {
            let error =
                Diagnostic::error(input.next().span, "`case` belongs directly in a `switch`");
            Err(parse::misplaced(input, error))
        }
        "if" => if_statement(input, enclosing),
        "while" => {
            input.bump();
            guarded(input).map(Statement::While)
        }
        "switch" => switch(input),
        _ => simple_statement(input),
    }
}

/// simple = ('var' binding ('=' expression)? | 'return' expression? | expression) ';'
fn simple_statement<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    let first = Name { text: input.text(), span: input.next().span };
    let statement = if input.eat("var") {
        let variable = binding(input)?;
        let value = opt(preceded(token("="), expression)).parse_next(input)?;
        Statement::Var(variable, value)
    } else if input.eat("return") {
        let is_bare = input.at(";") || input.at("}");
        let value = if is_bare { None } else { Some(expression(input)?) };
        Statement::Return(first.span, value)
    } else {
        Statement::Expression(expression(input)?)
    };
    semicolon(input, first)?;
    Ok(statement)
}

/// The error for what looks like the start of a statement and is none.
fn not_a_statement(input: &Input, enclosing: Enclosing) -> Option<Diagnostic> {
    let error = |message| Diagnostic::error(input.next().span, message);
    Some(match input.text() {
        "else" if enclosing == Enclosing::Case => {
            error("this `else` follows no `if`").help(recover::foreign_word("default")?)
        }
        "else" => error("this `else` follows no `if`"),
        "{" => error("a block cannot stand alone").help("remove its braces"),
        ";" => error("this `;` ends no statement").help("remove it").fix(input.next().span, ""),
        word if recover::at_for_loop(input) => {
            error("Contract has no `for`").help(recover::foreign_word(word)?)
        }
        _ => return None,
    })
}

/// The `;` of the statement that starts with `first`.
fn semicolon(input: &mut Input, first: Name) -> Parsed<()> {
    if input.eat(";") {
        return Ok(());
    }
    if input.at("}") || input.at_end() || input.at_new_line() && !input.at("{") {
        let end = input.previous().after();
        let error = Diagnostic::error(end, "this statement has no `;` at its end");
        input.report(error.help("add `;` here").fix(end, ";"));
        return Ok(());
    }
    let help = recover::overlong_statement(input, first);
    Err(input.fail(Diagnostic { help, ..input.expected("`;`") }))
}

/// if = 'if' guarded ('else' ':'? (block | statement))?
fn if_statement<'a>(input: &mut Input<'a, '_>, enclosing: Enclosing) -> Parsed<Statement<'a>> {
    let mut arms = Vec::new();
    while input.eat("if") {
        arms.push(guarded(input)?);
        if enclosing == Enclosing::Case && at_default(input) || !input.eat("else") {
            return Ok(Statement::If { arms, otherwise: Block::new() });
        }
        input.eat(":");
    }
    let otherwise = if input.at("{") { block(input)? } else { vec![statement(input, enclosing)?] };
    Ok(Statement::If { arms, otherwise })
}

/// guarded = '(' expression ')' block
fn guarded<'a>(input: &mut Input<'a, '_>) -> Parsed<Guarded<'a>> {
    if !input.at("(") {
        return Err(input.fail(input.expected("`(`").help("a condition goes in parentheses")));
    }
    let condition = bracketed(input, ["(", ")"], expression)?;
    if !input.at("{") && input.next().kind != Kind::Symbol {
        let help = "the body goes in braces, even if it is one statement";
        return Err(input.fail(input.expected("`{`").help(help)));
    }
    Ok(Guarded { condition, body: block(input)? })
}

/// switch = 'switch' expression '{' ('case' integer ':' statement*)* ('else' ':' statement*)? '}'
fn switch<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    input.bump();
    let subject = expression(input)?;
    let (cases, default) = braced(input, cases_and_default)?;
    Ok(Statement::Switch { subject, cases, default })
}

/// What stands between the braces of a `switch`.
fn cases_and_default<'a>(input: &mut Input<'a, '_>) -> (Vec<Case<'a>>, Block<'a>) {
    let mut cases = Vec::new();
    let mut default = Block::new();
    let mut default_start = None;
    while !input.at("}") && !input.at_end() && !starts_item(input) {
        let start = input.next().span;
        let Ok(label) = case_label(input) else {
            skip_until(input, |input| input.at("case") || at_default(input));
            continue;
        };
        if let Some(first) = default_start.take() {
            let error = Diagnostic::error(start, "the default must be the last part of a `switch`");
            input.report(error.related(first, "the default starts here"));
        }
        let body = statements(input, Enclosing::Case);
        match label {
            CaseLabel::Value(value, span) => cases.push(Case { value, span, body }),
            CaseLabel::Default => {
                default = body;
                default_start = Some(start);
            }
        }
    }
    (cases, default)
}

enum CaseLabel {
    Value(i32, Span),
    Default,
}

/// label = ('case' integer | 'else') ':'
fn case_label(input: &mut Input) -> Parsed<CaseLabel> {
    let label = if input.eat("else") {
        CaseLabel::Default
    } else if input.eat("case") {
        let start = input.next().span;
        let value = parse::integer(input)?;
        CaseLabel::Value(value, start.to(input.previous()))
    } else {
        let help = recover::foreign_word(input.text()).map(String::from);
        return Err(input.fail(Diagnostic { help, ..input.expected("`case` or `else:`") }));
    };
    expect(":").parse_next(input)?;
    Ok(label)
}

/// expression = (name '=')* operand (operator operand)*
fn expression<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let mut targets = Vec::new();
    while input.next().kind == Kind::Word && input.text_ahead(1) == "=" {
        targets.push(name("a variable").parse_next(input)?);
        input.bump();
    }
    let value = parse::climb::<Grammar>(input, 0)?;
    if input.at("=") {
        let error = Diagnostic::error(value.span, "only a variable can be assigned to");
        return Err(input.fail(error.help("to compare, write `==`")));
    }
    Ok(match targets.first() {
        Some(first) => Expression {
            span: first.span.to(value.span),
            kind: ExpressionKind::Assign(targets, value.into()),
        },
        None => value,
    })
}

struct Grammar;

impl<'a> Operators<'a> for Grammar {
    type Operator = Operator;
    type Expression = Expression<'a>;

    fn operator(text: &str) -> Option<(Operator, u8)> {
        let &(operator, _, precedence) =
            Operator::TABLE.iter().find(|(_, spelling, _)| *spelling == text)?;
        Some((operator, precedence))
    }

    /// operand = ('-' | '!')* primary
    fn operand(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
        let mut prefixes = Vec::new();
        loop {
            let prefix = match input.text() {
                // A minus right before digits belongs to the number, or `-2147483648` would not fit.
                "-" if input.ahead(1).kind != Kind::Number => Prefix::Minus,
                "!" => Prefix::Not,
                _ => break,
            };
            prefixes.push((prefix, input.bump().span));
        }
        let primary = primary(input)?;
        Ok(match prefixes.first() {
            Some((_, first)) => Expression {
                span: first.to(primary.span),
                kind: ExpressionKind::Prefixed(prefixes, primary.into()),
            },
            None => primary,
        })
    }

    /// Takes `&&` and `||` out of the chain, since they may skip their operands.
    ///
    /// Precedence only falls along a chain, so its `&&` links and then its `||` links come last.
    /// So `a < b && c || d` becomes `Any[All[a < b, c], d]`, by splitting links off the end.
    fn chain(first: Expression<'a>, mut links: Vec<Link<'a>>) -> Expression<'a> {
        let last = links.last().expect("a chain has a link");
        let operator = last.operator;
        let span = first.span.to(last.operand.span);
        let kind = match operator {
            Operator::And => ExpressionKind::All,
            Operator::Or => ExpressionKind::Any,
            _ => return Expression { kind: ExpressionKind::Chain(first.into(), links), span },
        };
        let tail = links.split_off(links.partition_point(|link| link.operator != operator));
        let head = if links.is_empty() { first } else { Self::chain(first, links) };
        let operands = std::iter::once(head).chain(tail.into_iter().map(|link| link.operand));
        Expression { kind: kind(operands.collect()), span }
    }
}

/// primary = integer | string | '(' expression ')' | name | call
fn primary<'a>(input: &mut Input<'a, '_>) -> Parsed<Expression<'a>> {
    let start = input.next().span;
    let kind = match input.next().kind {
        _ if input.at("(") => bracketed(input, ["(", ")"], expression)?.kind,
        kind if kind == Kind::Number || input.at("-") => {
            ExpressionKind::Int(parse::integer(input)?)
        }
        Kind::String => ExpressionKind::String(parse::string(input)?),
        Kind::Word if !matches!(input.text_ahead(1), "(" | ".") => {
            ExpressionKind::Variable(name("a variable").parse_next(input)?)
        }
        Kind::Word => call(input)?,
        _ => {
            let error = parse::foreign_operator(input, "x = x + 1");
            return Err(input.fail(error.unwrap_or_else(|| input.expected("an expression"))));
        }
    };
    Ok(Expression { kind, span: start.to(input.previous()) })
}

/// call = (name '.')* name '(' (expression (',' expression)*)? ')'
fn call<'a>(input: &mut Input<'a, '_>) -> Parsed<ExpressionKind<'a>> {
    let mut contracts = Vec::new();
    let mut function = name("a name").parse_next(input)?;
    while input.eat(".") {
        contracts.push(function);
        function = name("a name").parse_next(input)?;
    }
    if !input.at("(") {
        let help = "a contract holds only functions, so a dotted name must be called";
        return Err(input.fail(input.expected("`(`").help(help)));
    }
    let args = parenthesised_list(input, expression)?;
    Ok(ExpressionKind::Call { contracts, function, args })
}
