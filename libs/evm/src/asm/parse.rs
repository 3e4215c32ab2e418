//! Tokens of assembly to a tree. Each function is named for the grammar rule in its comment.

use ct_source::lex::{Kind, Lexer, Lexicon, LineBreaks, Token};
use ct_source::parse::{
    self, Cursor, Input, Link, Operators, Parsed, REPORTED, at_end_of_line, blank_lines, bracketed,
    expect, nested, token,
};
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, SourceFile, Span};
use dashu_int::IBig;
use winnow::combinator::separated;
use winnow::prelude::*;

use super::ast::*;
use super::value::{MAX_BITS, Operator, Value, all_ones};
use super::{contract, foreign};
use crate::{Fork, Opcode};

pub(super) const LEXICON: Lexicon = Lexicon {
    keywords: &[],
    symbols: &[
        ":", "(", ")", "[", "]", "{", "}", ",", "=", "+", "-", "**", "*", "/", "%", "<<", ">>",
        "&", "|", "~", "^", "@",
    ],
    comments: &[";", "//"],
    line_breaks: LineBreaks::Significant,
    word_punctuation: &['.'],
    escapes: "nrt\"\\u",
};

const DIRECTIVES: [&str; 11] = [
    ".bytes",
    ".const",
    ".contract",
    ".data",
    ".end",
    ".evm",
    ".function",
    ".include",
    ".macro",
    ".mark",
    ".program",
];

/// The place of each `.include`, with the path that it names.
pub(super) type Includes = Vec<(Span, String)>;

/// file = '.evm' 'creation'? 'unchecked'? body '.end' | 'asm' '(' body ')' | body
///
/// body = contract? statement*
pub(super) fn parse(source: &SourceFile, diagnostics: &mut Diagnostics) -> (File, Includes) {
    let tokens = foreign::tokens(Lexer::new(source, &LEXICON), source, diagnostics);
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
    let is_creation_code = closer == ".end" && input.eat("creation");
    let is_checked = !(closer == ".end" && input.eat("unchecked"));
    blank_lines(input);
    let contract = if input.at(".contract") { contract_directive(input) } else { None };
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
    let has_header = closer == ".end";
    let file = File { statements: body, has_header, is_checked, is_creation_code, contract };
    (file, statements.includes)
}

/// `None` means that an error was reported.
fn contract_directive(input: &mut Input) -> Option<contract::Directive> {
    let directive = contract::directive(input).ok();
    if directive.is_none() {
        parse::skip_until(input, at_end_of_line);
    }
    directive
}

/// inline = statement* closer
pub(super) fn inline(
    tokens: &[Token],
    closer: &str,
    source: &SourceFile,
    diagnostics: &mut Diagnostics,
) -> (File, Includes) {
    let mut statements = Statements { is_inline: true, ..Statements::default() };
    let body = statements.until(&mut parse::input(tokens, source, &LEXICON, diagnostics), closer);
    let file = File {
        statements: body,
        has_header: false,
        is_checked: true,
        is_creation_code: false,
        contract: None,
    };
    (file, statements.includes)
}

#[derive(Default)]
struct Statements {
    includes: Includes,
    /// Whether other code will come before these.
    is_inline: bool,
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
            let before = block.last().filter(|_| is_mid_line).map(|statement| &statement.kind);
            match self.statement(input, before) {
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
    ///           | offset | byte
    ///
    /// `before` is the statement before it on its line.
    fn statement(
        &mut self,
        input: &mut Input,
        before: Option<&StatementKind>,
    ) -> Parsed<StatementKind> {
        let is_number = input.next().kind == Kind::Number;
        match (input.text(), input.text_ahead(1)) {
            ("{", _) => self.block(input).map(StatementKind::Scope),
            ("[", _) => note(input).map(StatementKind::Stack),
            (_, ":") if is_number => self.offset(input),
            _ if is_number => byte(input, before),
            ("@", _) => Err(marked_label(input)),
            ("%", name) if input.ahead(1).kind == Kind::Word => {
                let hint = foreign::directive_hint(name).unwrap_or("call a macro as `NAME(…)`");
                Err(input.fail(input.expected("an instruction").help(hint)))
            }
            _ if input.next().kind != Kind::Word => Err(input.unexpected("an instruction")),
            (_, ":") => Ok(StatementKind::Label((name, token(":")).parse_next(input)?.0)),
            (word, _) if word.starts_with('.') => self.directive(input),
            (word, "(") if !is_mnemonic(word) => Ok(StatementKind::Invoke(
                name(input)?,
                parenthesised_list(input, expression)?.into(),
            )),
            _ => instruction(input, before),
        }
    }

    /// offset = number ':'
    fn offset(&self, input: &mut Input) -> Parsed<StatementKind> {
        let written = input.text();
        if self.is_inline {
            let error =
                Diagnostic::error(input.next().span, "an inline block has no fixed offsets");
            return Err(input.fail(error.help("remove them, and jump to labels")));
        }
        let Ok(hex) = u32::from_str_radix(foreign::hex_digits(written).unwrap_or(written), 16)
        else {
            let error = input.expected("an offset or a label");
            return Err(input.fail(error.help("the name of a label cannot start with a digit")));
        };
        input.next_slice(2);
        Ok(StatementKind::Offset(StatedOffset { hex, decimal: written.parse().ok() }))
    }

    /// block = '{' statement* '}'
    fn block(&mut self, input: &mut Input) -> Parsed<Block> {
        bracketed(input, ["{", "}"], |input| Ok(self.until(input, "}")))
    }

    /// directive = '.const' name '=' expression | '.macro' name '(' names ')' block | '.mark' name
    ///           | '.bytes' values | '.data' name values | '.program' name block | '.include' string
    ///           | '.function' string?
    fn directive(&mut self, input: &mut Input) -> Parsed<StatementKind> {
        let (word, span) = (input.text(), input.bump().span);
        let values = |input: &mut Input| {
            separated(1.., expression, comma).map(Vec::into_boxed_slice).parse_next(input)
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
            ".function" if at_end_of_line(input) => StatementKind::Function(None),
            ".function" => StatementKind::Function(Some(parse::string(input)?.into())),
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
                    ".contract" => Diagnostic::error(
                        span,
                        "a file has one `.contract`, before all its statements",
                    ),
                    ".end" => {
                        Diagnostic::error(span, "`.end` closes only a file that starts with `.evm`")
                            .help("a macro or a program ends with `}`")
                    }
                    _ if let Some(hint) = foreign::directive_hint(&word[1..]) => {
                        foreign::no_such_directive(word, span).help(hint)
                    }
                    _ => foreign::no_such_directive(word, span)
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
fn instruction(input: &mut Input, before: Option<&StatementKind>) -> Parsed<StatementKind> {
    let word = input.text();
    let span = input.bump().span;
    let follows_jump = matches!(before, Some(StatementKind::Instruction(last)) if last.is_jump());
    let width = match Opcode::named(word) {
        Some(opcode) if opcode.immediate_bytes() > 0 => {
            if is_cut_off(input, span, before) {
                return Ok(StatementKind::Byte(opcode.0));
            }
            Some(opcode.immediate_bytes() as u8)
        }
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
        None if let Some(byte) = foreign::listed_byte(word) => {
            return Ok(StatementKind::Byte(byte));
        }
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

/// Whether a listing ends with the push just read, for which the code had too few bytes left.
fn is_cut_off(input: &mut Input, push: Span, before: Option<&StatementKind>) -> bool {
    let ends_after = |skipped: usize| {
        let mut kinds = (skipped..).map(|distance| input.ahead(distance).kind);
        kinds.find(|&kind| kind != Kind::LineBreak) == Some(Kind::End)
    };
    // Vyper lists the bytes that are left, even if there are none.
    if input.at("0x") && before.is_some() && ends_after(1) {
        input.bump();
        return true;
    }
    // cast lists none of them.
    if matches!(before, Some(StatementKind::Offset(_))) && ends_after(0) {
        let warning = Diagnostic::warning(push, "the listing ends before the value of this push");
        input.report(warning.help("any bytes that the code had after it are lost"));
        return true;
    }
    false
}

/// byte = '0x' hex hex?
fn byte(input: &mut Input, before: Option<&StatementKind>) -> Parsed<StatementKind> {
    let Some(byte) = foreign::listed_byte(input.text()) else {
        let error = input.expected("an instruction");
        return Err(input.fail(error.help("only `PUSH` takes a number; write data as `.bytes`")));
    };
    let span = input.bump().span;
    // A listing has a number only for what its tool has no name for, so this is likely a slip.
    let opcode = Opcode(byte);
    if let Some(StatementKind::Instruction(last)) = before
        && opcode.info().is_some_and(|info| info.since == Fork::Frontier)
    {
        let message = format!("`{last}` takes no operand, so this is the instruction `{opcode}`");
        input.report(
            Diagnostic::warning(span, message).help("to give it a value, `PUSH` that first"),
        );
    }
    Ok(StatementKind::Byte(byte))
}

/// Reports the `@` with which geas marks the use of a label.
fn marked_label(input: &mut Input) -> parse::Failure {
    let span = input.next().span;
    let error = Diagnostic::error(span, "a label is used by its name alone");
    input.fail(error.help("remove the `@`").fix(span, ""))
}

/// comma = ',' line_break*
fn comma(input: &mut Input) -> Parsed<()> {
    token(",").parse_next(input)?;
    blank_lines(input);
    Ok(())
}

/// list = '(' (item (comma item)*)? ')', with any line breaks next to the parentheses
pub(super) fn parenthesised_list<T>(
    input: &mut Input,
    item: fn(&mut Input) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    bracketed(input, ["(", ")"], |input| {
        blank_lines(input);
        if input.at(")") {
            return Ok(Vec::new());
        }
        let items = separated(1.., item, comma).parse_next(input)?;
        // If the parenthesis is missing, the error belongs on this line.
        let breaks = (0..).take_while(|&distance| input.ahead(distance).kind == Kind::LineBreak);
        if input.text_ahead(breaks.count()) == ")" {
            blank_lines(input);
        }
        Ok(items)
    })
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
            if input.at("]") { 0 } else { separated(1.., entry, comma).parse_next(input)? };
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
        _ if input.at("@") => return Err(marked_label(input)),
        _ => return Err(input.unexpected("a value")),
    };
    Ok(Expression { kind, span: start.to(input.previous()) })
}

/// number = digit+ | '0x' hex+, with `_` anywhere after the first digit
fn number(input: &mut Input) -> Parsed<Value> {
    let written = input.text();
    let span = input.bump().span;
    let (digits, radix) = foreign::hex_digits(written).map_or((written, 10), |hex| (hex, 16));
    let digits = digits.replace('_', "");
    let error = |problem| Diagnostic::error(span, format!("{} {problem}", code(written)));
    let is_in_radix = |radix| !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix));
    let value_in = |radix| IBig::from_str_radix(&digits, radix).expect("the digits were checked");
    let error = if !is_in_radix(radix) && is_in_radix(16) {
        error("is not a number").help("hex digits follow `0x`").fix(span.before(), "0x")
    } else if !is_in_radix(radix) {
        error("is not a number")
    } else if let (16, Ok(bytes)) = (radix, hex::decode(&digits)) {
        return Ok(Value::Bytes(bytes.into()));
    } else if digits.len() <= MAX_BITS / 4 {
        if radix == 10 && digits.len() > 1 && digits.starts_with('0') {
            input.report(leading_zero(written, span, &value_in(10), &value_in(16)));
        }
        return Ok(Value::Number(value_in(radix)));
    } else if radix == 16 {
        error("has an odd number of hex digits")
    } else {
        error("is too large")
    };
    input.report(error);
    Err(REPORTED)
}

/// Some listings leave out `0x`, and a leading zero gives them away.
fn leading_zero(written: &str, span: Span, in_decimal: &IBig, in_hex: &IBig) -> Diagnostic {
    let shown = code(written);
    if in_decimal == in_hex {
        let message = format!("{shown} is {in_decimal} in decimal and in hex, but looks like hex");
        let help = "a number without `0x` is decimal, so check the others near it";
        return Diagnostic::warning(span, message).help(help);
    }
    let message = format!("{shown} is read as decimal {in_decimal}; in hex it would be {in_hex}");
    let with_prefix = format!("0x{written}");
    let help = format!("write {} for hex, or drop the leading zero", code(&with_prefix));
    Diagnostic::warning(span, message).help(help)
}
