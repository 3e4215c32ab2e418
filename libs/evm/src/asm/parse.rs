//! Tokens of assembly to a tree. Each function is named for the grammar rule in its comment.

use ct_source::lex::{Kind, Lexer, Lexicon, LineBreaks, Token};
use ct_source::parse::{
    self, Cursor, Input, Link, Operators, Parsed, REPORTED, at_end_of_line, blank_lines, bracketed,
    expect, nested, parenthesised_list, token,
};
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, SourceFile, Span};
use dashu_int::IBig;
use winnow::combinator::separated;
use winnow::prelude::*;

use super::ast::*;
use super::value::{MAX_BITS, Operator, Value, all_ones};
use crate::Opcode;

pub(super) const LEXICON: Lexicon = Lexicon {
    keywords: &[],
    symbols: &[
        ":", "(", ")", "[", "]", "{", "}", ",", "=", "+", "-", "**", "*", "/", "%", "<<", ">>",
        "&", "|", "~", "^",
    ],
    comments: &[";", "//"],
    line_breaks: LineBreaks::Significant,
    word_punctuation: &['.'],
    escapes: "nrt\"\\u",
};

const DIRECTIVES: [&str; 9] =
    [".bytes", ".const", ".data", ".end", ".evm", ".include", ".macro", ".mark", ".program"];

/// The place of each `.include`, with the path that it names.
pub(super) type Includes = Vec<(Span, String)>;

/// file = '.evm' 'unchecked'? statement* '.end' | 'asm' '(' statement* ')' | statement+
pub(super) fn parse(source: &SourceFile, diagnostics: &mut Diagnostics) -> (File, Includes) {
    let tokens = Lexer::new(source, &LEXICON).tokens(diagnostics);
    let input = &mut parse::input(&tokens, source, &LEXICON, diagnostics);
    blank_lines(input);
    let closer = if input.eat(".evm") {
        ".end"
    } else if input.at("asm") && input.text_ahead(1) == "(" {
        input.next_slice(2);
        ")"
    } else {
        ""
    };
    let is_checked = !(closer == ".end" && input.eat("unchecked"));
    let mut statements = Statements::default();
    let body = statements.until(input, closer);
    if closer == ".end" && input.at_end() {
        input.report(parse::cut_short(input.next().span));
    } else if !closer.is_empty() && expect(closer).parse_next(input).is_ok() {
        blank_lines(input);
        if !input.at_end() {
            input.unexpected(&format!("nothing after `{closer}`"));
        }
    }
    (File { statements: body, has_header: closer == ".end", is_checked }, statements.includes)
}

/// inline = statement* ')'
pub(super) fn inline(
    tokens: &[Token],
    source: &SourceFile,
    diagnostics: &mut Diagnostics,
) -> (File, Includes) {
    let mut statements = Statements::default();
    let body = statements.until(&mut parse::input(tokens, source, &LEXICON, diagnostics), ")");
    (File { statements: body, has_header: false, is_checked: true }, statements.includes)
}

#[derive(Default)]
struct Statements {
    includes: Includes,
}

impl Statements {
    fn until(&mut self, input: &mut Input, closer: &str) -> Block {
        let mut block = Block::new();
        loop {
            let is_mid_line = !at_end_of_line(input);
            blank_lines(input);
            if input.at_end() || input.at(closer) {
                return block;
            }
            let start = input.next().span;
            let follows_jump = is_mid_line
                && matches!(block.last(), Some(Statement { kind: StatementKind::Instruction(last), .. }) if last.is_jump());
            match self.statement(input, follows_jump) {
                Ok(kind) => block.push(Statement { kind, span: start.to(input.previous()) }),
                Err(_) => {
                    if input.next().span == start && input.at("}") {
                        input.bump();
                    }
                    parse::skip_until(input, at_end_of_line);
                }
            }
        }
    }

    /// statement = name ':' | name '(' arguments ')' | instruction | directive | note | block
    fn statement(&mut self, input: &mut Input, follows_jump: bool) -> Parsed<StatementKind> {
        match (input.text(), input.text_ahead(1)) {
            ("{", _) => self.block(input).map(StatementKind::Scope),
            ("[", _) => note(input).map(StatementKind::Stack),
            _ if input.next().kind == Kind::Number => Err(input.fail(
                input
                    .expected("an instruction")
                    .help("only `PUSH` takes a number; write data as `.bytes`"),
            )),
            _ if input.next().kind != Kind::Word => Err(input.unexpected("an instruction")),
            (_, ":") => Ok(StatementKind::Label((name, token(":")).parse_next(input)?.0)),
            (word, _) if word.starts_with('.') => self.directive(input),
            (word, "(") if !is_mnemonic(word) => Ok(StatementKind::Invoke(
                name(input)?,
                parenthesised_list(input, expression)?.into(),
            )),
            _ => instruction(input, follows_jump),
        }
    }

    /// block = '{' statement* '}'
    fn block(&mut self, input: &mut Input) -> Parsed<Block> {
        bracketed(input, ["{", "}"], |input| Ok(self.until(input, "}")))
    }

    /// directive = '.const' name '=' expression | '.macro' name '(' names ')' block | '.mark' name
    ///           | '.bytes' values | '.data' name values | '.program' name block | '.include' string
    fn directive(&mut self, input: &mut Input) -> Parsed<StatementKind> {
        let (word, span) = (input.text(), input.bump().span);
        let values = |input: &mut Input| {
            separated(1.., expression, token(",")).map(Vec::into_boxed_slice).parse_next(input)
        };
        Ok(match word {
            ".const" => {
                let (name, _, value) = (name, expect("="), expression).parse_next(input)?;
                StatementKind::Constant(name, value.into())
            }
            ".macro" => {
                let (name, params) = (name(input)?, parenthesised_list(input, name)?);
                if is_mnemonic(input.file().slice(name)) {
                    input.report(Diagnostic::error(
                        name,
                        "a macro cannot have the name of an instruction",
                    ));
                }
                StatementKind::Macro(Macro { name, params, body: self.block(input)? }.into())
            }
            ".mark" => StatementKind::Mark(name(input)?),
            ".bytes" => StatementKind::Bytes(None, values(input)?),
            ".data" => StatementKind::Bytes(Some(name(input)?), values(input)?),
            ".program" => StatementKind::Program(name(input)?, self.block(input)?.into()),
            ".include" => {
                let path = parse::string(input)?;
                self.includes.push((span.to(input.previous()), path));
                StatementKind::Include
            }
            _ => {
                input.report(match word {
                    ".evm" => Diagnostic::error(span, "`.evm` belongs only on the first line"),
                    ".end" => {
                        Diagnostic::error(span, "`.end` closes only a file that starts with `.evm`")
                            .help("a macro or a program ends with `}`")
                    }
                    _ => Diagnostic::error(
                        span,
                        format!("EVM assembly has no directive {}", code(word)),
                    )
                    .help("if this is CIL assembly, start it with `.cil 1` or `.cil 2`")
                    .suggest(word, DIRECTIVES),
                });
                return Err(REPORTED);
            }
        })
    }
}

pub(super) fn is_mnemonic(word: &str) -> bool {
    word.eq_ignore_ascii_case("PUSH") || Opcode::named(word).is_some()
}

/// instruction = 'PUSH' width? expression | ('JUMP' | 'JUMPI') name? | mnemonic
fn instruction(input: &mut Input, follows_jump: bool) -> Parsed<StatementKind> {
    let (word, span) = (input.text(), input.bump().span);
    let width = match Opcode::named(word) {
        Some(opcode) if opcode.immediate_bytes() > 0 => Some(opcode.immediate_bytes() as u8),
        Some(opcode) => {
            let names_target = input.next().kind == Kind::Word
                && !matches!(input.text_ahead(1), ":" | "(")
                && !input.text().starts_with('.')
                && !is_mnemonic(input.text());
            return Ok(match opcode {
                _ if opcode.is_jump() && names_target => {
                    StatementKind::Jump(opcode, primary(input)?.into())
                }
                _ if follows_jump => StatementKind::AfterJump(opcode),
                _ => StatementKind::Instruction(opcode),
            });
        }
        None if word.eq_ignore_ascii_case("PUSH") => None,
        None => {
            input.report_with(|| unknown_instruction(word, span));
            return Err(REPORTED);
        }
    };
    if at_end_of_line(input) {
        return Err(input.unexpected("a value to push"));
    }
    Ok(StatementKind::Push(width, expression(input)?.into()))
}

fn unknown_instruction(word: &str, span: Span) -> Diagnostic {
    let error = Diagnostic::error(span, format!("there is no instruction {}", code(word)));
    match word.to_ascii_uppercase().trim_end_matches(|c: char| c.is_ascii_digit()) {
        "PUSH" => error.help("the widths go from `PUSH0` to `PUSH32`"),
        family @ ("DUP" | "SWAP") => error.help(format!("there are `{family}1` to `{family}16`")),
        "LOG" => error.help("there are `LOG0` to `LOG4`"),
        _ => error
            .help("a label ends with `:`, a macro is called with `()`, and source code goes through `ctc` first")
            .suggest(word, Opcode::all().map(|(_, info)| info.name.as_str()).chain(["PUSH"])),
    }
}

/// note = '[' ('...' | entry)? (',' entry)* ']', where an entry is any tokens
fn note(input: &mut Input) -> Parsed<StackNote> {
    fn entry(input: &mut Input) -> Parsed<()> {
        let ends = |input: &Input| at_end_of_line(input) || matches!(input.text(), "," | "]" | ")");
        if ends(input) {
            return Err(input.unexpected("a name for a value"));
        }
        while !ends(input) {
            match input.text() {
                "(" => parenthesised_list(input, entry).map(drop)?,
                "[" => note(input).map(drop)?,
                _ => _ = input.bump(),
            }
        }
        Ok(())
    }
    bracketed(input, ["[", "]"], |input| {
        let has_more_below = input.at("...");
        let entries =
            if input.at("]") { 0 } else { separated(1.., entry, token(",")).parse_next(input)? };
        Ok(StackNote { depth: entries - usize::from(has_more_below), has_more_below })
    })
}

fn name(input: &mut Input) -> Parsed<Name> {
    if input.text().starts_with('.') {
        return Err(input.unexpected("a name"));
    }
    Ok(parse::name("a name").parse_next(input)?.span)
}

/// expression = operand (operator operand)*
fn expression(input: &mut Input) -> Parsed<Expression> {
    let expression = parse::climb::<Grammar>(input, 0)?;
    if input.at("^") {
        let error = Diagnostic::error(input.next().span, "`^` could mean two things");
        return Err(input.fail(error.help("write `a ** b` for a power, or `xor(a, b)`")));
    }
    Ok(expression)
}

struct Grammar;

impl<'a> Operators<'a> for Grammar {
    type Operator = Operator;
    type Expression = Expression;

    fn operator(text: &str) -> Option<(Operator, u8)> {
        Some(match text {
            "|" => (Operator::Or, 1),
            "&" => (Operator::And, 2),
            "<<" => (Operator::ShiftLeft, 3),
            ">>" => (Operator::ShiftRight, 3),
            "+" => (Operator::Add, 4),
            "-" => (Operator::Subtract, 4),
            "*" => (Operator::Multiply, 5),
            "/" => (Operator::Divide, 5),
            "%" => (Operator::Remainder, 5),
            _ => return None,
        })
    }

    /// operand = ('-' | '~') operand | primary ('**' operand)?
    fn operand(input: &mut Input<'a, '_>) -> Parsed<Expression> {
        let constant = |number, span| Expression {
            kind: ExpressionKind::Literal(Value::Number(number)),
            span,
        };
        let (first, operator) = match input.text() {
            "-" => (constant(IBig::ZERO, input.next().span), Operator::Subtract),
            "~" => (constant(all_ones(), input.next().span), Operator::Xor),
            _ => match primary(input)? {
                base if input.at("**") => (base, Operator::Power),
                primary => return Ok(primary),
            },
        };
        let span = input.bump().span;
        Ok(Self::chain(
            first,
            vec![Link { operator, span, operand: nested(input, Self::operand)? }],
        ))
    }

    fn chain(first: Expression, links: Vec<Link<Operator, Expression>>) -> Expression {
        let span = links.iter().fold(first.span, |span, link| span.to(link.operand.span));
        Expression { kind: ExpressionKind::Chain(first.into(), links), span }
    }
}

/// primary = number | string | name | name '(' arguments ')' | '(' expression ')'
fn primary(input: &mut Input) -> Parsed<Expression> {
    let start = input.next().span;
    let kind = match input.next().kind {
        Kind::Number => ExpressionKind::Literal(number(input)?),
        Kind::String => {
            ExpressionKind::Literal(Value::Bytes(parse::string(input)?.as_bytes().into()))
        }
        Kind::Word if input.text_ahead(1) == "(" => {
            ExpressionKind::Call(name(input)?, parenthesised_list(input, expression)?)
        }
        Kind::Word => ExpressionKind::Name(name(input)?),
        _ if input.at("(") => bracketed(input, ["(", ")"], expression)?.kind,
        _ => return Err(input.unexpected("a value")),
    };
    Ok(Expression { kind, span: start.to(input.previous()) })
}

/// number = digit+ | '0x' hex+, with `_` anywhere after the first digit
fn number(input: &mut Input) -> Parsed<Value> {
    let (written, span) = (input.text(), input.bump().span);
    let (digits, radix) = written
        .strip_prefix("0x")
        .or(written.strip_prefix("0X"))
        .map_or((written, 10), |hex| (hex, 16));
    let digits = digits.replace('_', "");
    let problem = if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        "is not a number"
    } else if let (16, Ok(bytes)) = (radix, hex::decode(&digits)) {
        return Ok(Value::Bytes(bytes.into()));
    } else if digits.len() <= MAX_BITS / 4 {
        return Ok(Value::Number(
            IBig::from_str_radix(&digits, radix).expect("the digits were checked"),
        ));
    } else if radix == 16 {
        "has an odd number of hex digits"
    } else {
        "is too large"
    };
    input.report(Diagnostic::error(span, format!("{} {problem}", code(written))));
    Err(REPORTED)
}
