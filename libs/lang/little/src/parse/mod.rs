//! Tokens to a syntax tree. Each function is named for the grammar rule in its comment.

mod expression;
mod recover;

use ct_source::lex::{Kind, Lexer, Lexicon, LineBreaks, Token};
use ct_source::parse::{
    self, Cursor, Input, Name, Parsed, blank_lines, bracketed, expect, name, nested,
    parenthesised_list, token,
};
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, SourceFile};
use rustc_hash::FxHashSet;
use winnow::combinator::separated;
use winnow::prelude::*;

use self::expression::expression;
use self::recover::{CONTINUATION, skip_statement};
use crate::ast::*;

pub(crate) const LEXICON: Lexicon = Lexicon {
    keywords: &[
        "int", "if", "else", "while", "return", "bool", "array", "void", "print", "for", "true",
        "false", "sizeof", "input", "abort",
    ],
    // `=`, `&&` and `||` are here to be explained.
    symbols: &[
        "(", ")", ":=", "[", "]", "{", "}", ",", "+", "-", "*", "/", "%", "^", "==", "=", "!=",
        "!", "<=", "<", ">=", ">", "&&", "&", "||", "|", "?", ":",
    ],
    comments: &[";"],
    line_breaks: LineBreaks::Significant,
    word_punctuation: &[],
    escapes: "nt\"\\",
};

/// program = function+
pub fn parse<'a>(file: &'a SourceFile, diagnostics: &mut Diagnostics) -> Program<'a> {
    let tokens = Lexer::new(file, &LEXICON).tokens(diagnostics);
    let parser = Statements { function_names: function_names(&tokens, file) };
    let input = &mut parse::input(&tokens, file, &LEXICON, diagnostics);
    let mut functions = Vec::new();
    loop {
        blank_lines(input);
        if input.at_end() {
            return Program { functions, start: file.span(0..0) };
        }
        match parser.function(input) {
            Ok(function) => functions.push(function),
            Err(_) if input.eat("}") => {}
            Err(_) => skip_statement(input),
        }
    }
}

/// The names in every `type name (`.
fn function_names<'a>(tokens: &[Token], file: &'a SourceFile) -> FxHashSet<&'a str> {
    let is_header = |[ty, name, open]: &&[Token; 3]| {
        (ty.kind, name.kind) == (Kind::Keyword, Kind::Word)
            && type_named(file.slice(ty.span)).is_some()
            && file.slice(open.span) == "("
    };
    tokens.array_windows().filter(is_header).map(|[_, name, _]| file.slice(name.span)).collect()
}

fn type_named(keyword: &str) -> Option<Type> {
    Type::ALL.into_iter().find(|ty| ty.keyword() == keyword)
}

fn at_line_start(input: &Input) -> bool {
    input.file().slice(input.previous()) == "\n"
}

fn eat_after_blank_lines(input: &mut Input, text: &str) -> bool {
    let start = input.checkpoint();
    blank_lines(input);
    input.eat(text) || {
        input.reset(&start);
        false
    }
}

struct Statements<'a> {
    /// `print(a (b + 1))` has one item if `a` is among these, else two.
    function_names: FxHashSet<&'a str>,
}

impl<'a> Statements<'a> {
    /// function = type name '(' (param (',' param)*)? ')' block
    fn function(&self, input: &mut Input<'a, '_>) -> Parsed<Function<'a>> {
        let start = input.next().span;
        if input.at("}") {
            return Err(parse::misplaced(
                input,
                Diagnostic::error(start, "this `}` closes nothing"),
            ));
        }
        let Some(result) = type_named(input.text()) else {
            let help =
                "a function starts with `int`, `bool` or `void`, and statements belong inside one";
            return Err(parse::misplaced(input, input.expected("a function").help(help)));
        };
        input.bump();
        let name = name("the function's name").parse_next(input)?;
        if !input.at("(") {
            let error = input.expected("`(`").help("Little has no global variables");
            return Err(parse::misplaced(input, error));
        }
        let params = parenthesised_list(input, param)?;
        let body = self.block(input)?;
        Ok(Function { result, name, params, span: start.to(body.end), body })
    }

    /// block = '{' (statement? '\n')* statement? '}'
    fn block(&self, input: &mut Input<'a, '_>) -> Parsed<Block<'a>> {
        nested(input, |input| {
            if !eat_after_blank_lines(input, "{") {
                let help = (input.next().kind != Kind::Symbol)
                    .then(|| "a body goes in braces, even if it is one statement".into());
                let failure = input.fail(Diagnostic { help, ..input.expected("`{`") });
                // The next line was meant as the body, so it is part of what is skipped.
                blank_lines(input);
                return Err(failure);
            }
            let (opening, mut statements) = (input.previous(), Vec::new());
            loop {
                blank_lines(input);
                let starts_function =
                    type_named(input.text()).is_some() && input.text_ahead(2) == "(";
                if starts_function || input.at_end() {
                    parse::misplaced(input, recover::unclosed_block(input, opening));
                    return Ok(Block { statements, end: input.previous() });
                }
                if input.at("}") {
                    statements.shrink_to_fit();
                    return Ok(Block { statements, end: input.bump().span });
                }
                let first = input.next();
                match self.statement(input) {
                    Ok(statement) => statements.push(statement),
                    Err(_) => {
                        skip_statement(input);
                        continue;
                    }
                }
                // An inner block that lacks its `}` has taken the line break.
                if !(input.at("}") || parse::at_end_of_line(input) || at_line_start(input)) {
                    input.fail(recover::overlong_statement(input, first));
                    skip_statement(input);
                }
            }
        })
    }

    /// statement = block | declaration | ('print' | 'abort') items | if | 'while' guarded | for
    ///           | 'return' expression? | assignment | expression
    fn statement(&self, input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
        let start = input.next().span;
        if let Some(ty) = type_named(input.text()) {
            input.bump();
            return declaration(input, ty);
        }
        if input.at("{") {
            self.block(input).map(Statement::Block)
        } else if input.eat("if") {
            self.if_statement(input)
        } else if input.eat("while") {
            self.guarded(input).map(Statement::While)
        } else if input.eat("for") {
            self.for_statement(input)
        } else if input.eat("abort") {
            Ok(Statement::Abort(start, self.items(input)?))
        } else if input.eat("print") {
            let items = self.items(input)?;
            if items.is_empty() {
                let error =
                    Diagnostic::error(start.to(input.previous()), "`print` has nothing to print");
                input.report(error.help("to end a line, write `print(\"\\n\")`"));
            }
            Ok(Statement::Print(items))
        } else if input.eat("return") {
            let is_bare = input.at("}") || parse::at_end_of_line(input);
            Ok(Statement::Return(start, if is_bare { None } else { Some(expression(input)?) }))
        } else if input.at("else") {
            Err(input.fail(Diagnostic::error(start, "this `else` follows no `if`")))
        } else {
            assignment_or_expression(input)
        }
    }

    /// if = 'if' guarded ('else' 'if' guarded)* ('else' block)?
    fn if_statement(&self, input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
        let mut arms = Vec::with_capacity(1);
        loop {
            arms.push(self.guarded(input)?);
            if !eat_after_blank_lines(input, "else") {
                return Ok(Statement::If { arms, otherwise: None });
            }
            if !input.eat("if") {
                return Ok(Statement::If { arms, otherwise: Some(self.block(input)?) });
            }
        }
    }

    /// guarded = '(' expression ')' block
    fn guarded(&self, input: &mut Input<'a, '_>) -> Parsed<Guarded<'a>> {
        Ok(Guarded { condition: expression::condition(input)?, body: self.block(input)? })
    }

    /// for = 'for' '(' name ':' expression ')' block
    fn for_statement(&self, input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
        let (variable, _, over) = bracketed(input, ["(", ")"], |input| {
            if input.next().kind != Kind::Word || input.text_ahead(1) != ":" {
                let help = "write `for (i : 10)` to count, or `for (x : numbers)` to walk an array";
                return Err(input.fail(input.expected("a name and `:`").help(help)));
            }
            (name("a name"), expect(":"), expression).parse_next(input)
        })?;
        Ok(Statement::For { variable, over, body: self.block(input)? })
    }

    /// items = '(' (item (','? item)*)? ')', where item = string | expression
    fn items(&self, input: &mut Input<'a, '_>) -> Parsed<Vec<PrintItem<'a>>> {
        bracketed(input, ["(", ")"], |input| {
            let mut items = Vec::new();
            while !input.at(")") && !parse::at_end_of_line(input) {
                if !items.is_empty() {
                    input.eat(",");
                }
                let Token { kind, span } = input.next();
                let stands_alone = kind == Kind::Word
                    && input.text_ahead(1) == "("
                    && !span.touches(input.ahead(1).span)
                    && !self.function_names.contains(input.text());
                items.push(if kind == Kind::String {
                    PrintItem::Text(parse::string(input)?, span)
                } else if input.at("+") && !items.is_empty() {
                    let help = "items are not joined; write them one after another";
                    return Err(input.fail(input.expected("an item").help(help)));
                } else if stands_alone {
                    let kind = ExpressionKind::Variable(name("a variable").parse_next(input)?);
                    PrintItem::Value(Expression { kind, span })
                } else {
                    PrintItem::Value(expression(input)?)
                });
            }
            Ok(items)
        })
    }
}

/// param = type name
fn param<'a>(input: &mut Input<'a, '_>) -> Parsed<Param<'a>> {
    let Some(ty) = type_named(input.text()) else {
        let help = match input.next().kind {
            Kind::LineBreak => CONTINUATION,
            _ => "each parameter has its own type, as in `int a, int b`",
        };
        return Err(input.fail(input.expected("a type").help(help)));
    };
    let span = input.bump().span;
    if ty == Type::Void && input.at(")") {
        let error = Diagnostic::error(span, "a parameter cannot be `void`");
        return Err(input.fail(error.help("for no parameters, write `()`").fix(span, "")));
    }
    let name = name("the parameter's name").parse_next(input)?;
    if input.at("[") {
        let error = Diagnostic::error(input.next().span, "a parameter has no size");
        return Err(
            input.fail(error.help(format!("write {}", code(&format!("array {}", name.text)))))
        );
    }
    Ok(Param { ty, name })
}

/// declaration = type name (',' name)* | 'array' sized (',' sized)*
fn declaration<'a>(input: &mut Input<'a, '_>, ty: Type) -> Parsed<Statement<'a>> {
    if ty == Type::Array {
        return separated(1.., sized, token(",")).map(Statement::DeclareArrays).parse_next(input);
    }
    let names: Vec<Name> = separated(1.., name("a name"), token(",")).parse_next(input)?;
    let last = names.last().map_or("", |name| name.text);
    let (message, help) = match input.text() {
        ":=" | "=" => (
            "a declaration takes no value",
            format!("assign on the next line: {}", code(&format!("{last} := …"))),
        ),
        "[" => {
            ("only an `array` has a size", format!("write {}", code(&format!("array {last}[…]"))))
        }
        _ => return Ok(Statement::Declare(ty, names)),
    };
    input.fail(Diagnostic::error(input.next().span, message).help(help));
    skip_statement(input);
    Ok(Statement::Declare(ty, names))
}

/// sized = name '[' expression ']'
fn sized<'a>(input: &mut Input<'a, '_>) -> Parsed<(Name<'a>, Expression<'a>)> {
    let name = name("a name").parse_next(input)?;
    if !input.at("[") {
        let help = format!(
            "an array is declared with its size: {}",
            code(&format!("array {}[10]", name.text))
        );
        return Err(input.fail(input.expected("`[`").help(help)));
    }
    let size = bracketed(input, ["[", "]"], expression)?;
    let (message, help) = match input.text() {
        "[" => ("an array has one dimension", "multiply the sizes, and work out each index"),
        ":=" | "=" => {
            ("a declaration takes no value", "the elements start at 0; assign them one by one")
        }
        _ => return Ok((name, size)),
    };
    Err(input.fail(Diagnostic::error(input.next().span, message).help(help)))
}

/// assignment = name ('[' expression ']')? ':=' expression
fn assignment_or_expression<'a>(input: &mut Input<'a, '_>) -> Parsed<Statement<'a>> {
    let left = expression(input)?;
    if input.at("=") {
        let span = input.next().span;
        input.report(
            Diagnostic::error(span, "`=` does not assign").help("write `:=`").fix(span, ":="),
        );
    } else if !input.at(":=") {
        return Ok(Statement::Expression(left));
    }
    let (target, index) = match left.kind {
        ExpressionKind::Variable(name) if name.span == left.span => (name, None),
        ExpressionKind::Element(name, index) if name.span.before() == left.span.before() => {
            (name, Some(index))
        }
        _ => {
            return Err(input.fail(Diagnostic::error(
                left.span,
                "only a variable or an element can be assigned to",
            )));
        }
    };
    input.bump();
    Ok(Statement::Assign { target, index, value: expression(input)? })
}
