//! Reading assembly, a line at a time. [`super::build`] lays out what is read.

use std::str::FromStr;

use ct_source::lex::{Kind, Lexer, Lexicon, LineBreaks};
use ct_source::parse::{self, Cursor, Input, Parsed, REPORTED, expect, integer, name, token};
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, SourceFile, Span};
use rustc_hash::FxHashMap;
use winnow::combinator::{opt, preceded, separated};
use winnow::prelude::*;

use super::Options;
use super::build::{Build, Local, MethodHeader, Reference};
use super::declare::{Declarer, refuse};
use crate::debug::{MAX_INLINE_DEPTH, Position};
use crate::{Opcode, OperandKind, Type, Version};

const LEXICON: Lexicon = Lexicon {
    keywords: &[],
    symbols: &[":", ",", "(", ")", "->", "-", "@", "="],
    comments: &[";"],
    line_breaks: LineBreaks::Significant,
    word_punctuation: &['.'],
    escapes: "nrt\"\\u",
};

const DIRECTIVES: [&str; 13] = [
    ".cil", ".end", ".method", ".local", ".line", ".file", ".inlined", ".const", ".bytes", ".gap",
    ".section", ".type", ".global",
];

/// The bytes of the object file. `None` means that errors were reported.
pub fn assemble(
    file: &SourceFile,
    options: Options,
    diagnostics: &mut Diagnostics,
) -> Option<Vec<u8>> {
    if let Err(error) = check_start(file) {
        diagnostics.push(*error);
        return None;
    }
    let mut lexer = Lexer::new(file, &LEXICON);
    let mut tokens = Vec::new();
    let mut assembler = Assembler::default();
    let mut has_more = true;
    while has_more && !diagnostics.overflowed() && assembler.stage != Stage::Abandoned {
        tokens.clear();
        has_more = lexer.append_line(&mut tokens, diagnostics);
        let input = &mut parse::input(&tokens, file, &LEXICON, diagnostics);
        if !parse::at_end_of_line(input) {
            // The error is reported, and the next line is a fresh start.
            let _ = assembler.line(input).and_then(|()| parse::end_of_line(input));
        }
    }
    let end = tokens[tokens.len() - 1].span;
    match assembler.stage {
        Stage::Ended => {
            let declarations = assembler.declarer.finish(diagnostics);
            return assembler.build.finish(&declarations, options, diagnostics);
        }
        Stage::Header | Stage::Abandoned => {}
        Stage::Body => diagnostics.push(parse::cut_short(end)),
    }
    None
}

/// Comes before lexing, which would bury this error under others if the text is no assembly.
fn check_start(file: &SourceFile) -> Result<(), Box<Diagnostic>> {
    let mut rest = file.text().trim_start();
    while rest.starts_with(LEXICON.comments[0]) {
        rest = rest.split_once('\n').map_or("", |(_, after)| after.trim_start());
    }
    let start = file.text().len() - rest.len();
    let error = match rest.split_whitespace().next() {
        Some(".cil") => return Ok(()),
        Some(word) => Diagnostic::error(
            file.span(start..start + word.len()),
            format!("expected `.cil`, found {}", code(word)),
        )
        .help(
            "CIL assembly starts with `.cil 1` or `.cil 2`; source code goes through `ctc` first",
        ),
        None => Diagnostic::unplaced("there is nothing to assemble: the input is empty"),
    };
    Err(error.into())
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Header,
    Body,
    Ended,
    /// The header is wrong, or text follows `.end`, so the rest cannot be understood.
    Abandoned,
}

#[derive(Default)]
struct Assembler<'a> {
    stage: Stage,
    build: Build<'a>,
    declarer: Declarer,
    file: Option<String>,
    /// From the number that `.inlined` gives a call to its place in the debug section.
    inlined: FxHashMap<u32, (u32, Span)>,
}

impl<'a> Assembler<'a> {
    /// line = header | directive | (label ':')? instruction?
    fn line(&mut self, input: &mut Input<'a, '_>) -> Parsed<()> {
        match self.stage {
            Stage::Header => return self.header(input),
            Stage::Ended | Stage::Abandoned => {
                self.stage = Stage::Abandoned;
                return Err(input.unexpected("nothing after `.end`"));
            }
            Stage::Body => {}
        }
        if input.text_ahead(1) == ":" {
            let (label, _) = (name("a label"), token(":")).parse_next(input)?;
            let defined = self.build.label(label);
            reported(input, defined)?;
        }
        match input.text() {
            _ if parse::at_end_of_line(input) => Ok(()),
            word if word.starts_with('.') => self.directive(input),
            _ => self.instruction(input),
        }
    }

    /// header = '.cil' version 'unverified'?
    fn header(&mut self, input: &mut Input) -> Parsed<()> {
        self.stage = Stage::Abandoned;
        expect(".cil").parse_next(input)?;
        let version = input.text().parse().ok().and_then(|it| Version::from_number(it).ok());
        self.build.version = version.ok_or_else(|| input.unexpected("the version, 1 or 2"))?;
        input.bump();
        self.build.is_unverified = input.eat("unverified");
        self.stage = Stage::Body;
        Ok(())
    }

    fn directive(&mut self, input: &mut Input<'a, '_>) -> Parsed<()> {
        let parse::Name { text, span } = name("a directive").parse_next(input)?;
        let outcome = match text {
            ".line" => {
                let position = self.position(input)?;
                self.build.set_position(position, span)
            }
            ".method" => {
                let header = self.method(input, span)?;
                self.build.start_method(header)
            }
            ".local" => {
                let locals =
                    separated(1.., |input: &mut Input<'a, '_>| self.local(input), token(","))
                        .parse_next(input)?;
                self.build.add_locals(locals, span)
            }
            ".type" | ".global" if self.build.version == Version::V1 => Err(untyped(span).into()),
            ".type" => return self.declarer.heap_type(input),
            ".global" => return self.declarer.global(input),
            ".inlined" => return self.inlined(input),
            ".file" => {
                self.file = Some(parse::string(input)?);
                Ok(())
            }
            ".const" => {
                self.build.add_constant(&constant_text(input)?);
                Ok(())
            }
            ".bytes" => self.build.bytes(&hex_bytes(input)?, span),
            ".gap" => {
                self.build.start_gap();
                Ok(())
            }
            ".section" => {
                self.build.start_section(section_tag(input)?);
                Ok(())
            }
            ".end" => {
                self.stage = Stage::Ended;
                Ok(())
            }
            ".cil" => Err(Diagnostic::error(span, "`.cil` belongs only on the first line").into()),
            _ => Err(Diagnostic::error(span, format!("there is no directive {}", code(text)))
                .suggest(text, DIRECTIVES)
                .into()),
        };
        reported(input, outcome)
    }

    /// method = '.method' name signature
    ///
    /// After an error the method is marked as broken, so that its body and its calls add no more.
    fn method(&mut self, input: &mut Input<'a, '_>, span: Span) -> Parsed<MethodHeader<'a>> {
        let Ok(name) = reference(input, "the method's name") else {
            self.build.start_broken_method(None);
            return Err(REPORTED);
        };
        let header = self.signature(input, name.clone(), span);
        if header.is_err() {
            self.build.start_broken_method(Some(name));
        }
        header
    }

    /// signature = '(' (local (',' local)*)? ')' ('->' type)? ('index' number)?
    fn signature(
        &mut self,
        input: &mut Input<'a, '_>,
        name: Reference<'a>,
        span: Span,
    ) -> Parsed<MethodHeader<'a>> {
        let args = parse::parenthesised_list(input, |input: &mut Input<'a, '_>| self.local(input))?;
        let result = if input.eat("->") { Some(self.ty(input)?) } else { None };
        let index = opt(preceded(token("index"), integer)).parse_next(input)?;
        Ok(MethodHeader { name, args, result, index, span: span.to(input.previous()) })
    }

    /// local = name (':' type)?
    fn local(&mut self, input: &mut Input<'a, '_>) -> Parsed<Local<'a>> {
        let name = name("the name of a local").parse_next(input)?;
        Ok(Local { name, ty: if input.eat(":") { self.ty(input)? } else { Type::Any } })
    }

    fn ty(&mut self, input: &mut Input) -> Parsed<Type> {
        if self.build.version > Version::V1 {
            return self.declarer.ty(input);
        }
        let span = name("a type").parse_next(input)?.span;
        input.report(untyped(span));
        Ok(Type::Any)
    }

    /// inlined = '.inlined' number name 'at' position
    fn inlined(&mut self, input: &mut Input) -> Parsed<()> {
        let span = input.next().span;
        let number = integer(input)?;
        let (callee, _) = parse::bare_or_quoted(input, "the name of a function")?;
        expect("at").parse_next(input)?;
        let position = self.position(input)?;
        let Some(call) = self.build.debug.inlined_call(callee, position) else {
            let message = format!("inlined calls nest more than {MAX_INLINE_DEPTH} deep");
            return refuse(input, Diagnostic::error(span, message));
        };
        if let Some((_, first)) = self.inlined.insert(number, (call, span)) {
            return refuse(input, Diagnostic::defined_twice("this inlined call", span, first));
        }
        Ok(())
    }

    /// position = number string? ('within' number)?
    fn position(&mut self, input: &mut Input) -> Parsed<Position> {
        let start = input.next().span;
        let number = integer(input)?;
        let text =
            if input.next().kind == Kind::String { parse::string(input)? } else { String::new() };
        let within = if input.eat("within") { Some(self.earlier_call(input)?) } else { None };
        let Some(file) = &self.file else {
            let error = Diagnostic::error(start, "a source line needs a `.file` before it");
            return refuse(input, error);
        };
        Ok(self.build.debug.position(file, number, text, within))
    }

    /// Reads the number of an `.inlined` line, and gives that call's place in the debug section.
    fn earlier_call(&self, input: &mut Input) -> Parsed<u32> {
        let span = input.next().span;
        let number = integer(input)?;
        let Some(&(call, _)) = self.inlined.get(&number) else {
            let message = format!("no `.inlined {number}` comes before this");
            return refuse(input, Diagnostic::error(span, message));
        };
        Ok(call)
    }

    /// instruction = mnemonic operand?
    fn instruction(&mut self, input: &mut Input<'a, '_>) -> Parsed<()> {
        let parse::Name { text, span } = name("an instruction").parse_next(input)?;
        let found = Opcode::from_mnemonic(text).or_else(|| Opcode::from_mnemonic(&folded(text)));
        let Some(opcode) = found else {
            let known = Opcode::ALL.iter().map(|opcode| opcode.mnemonic());
            let error = Diagnostic::error(span, format!("there is no instruction {}", code(text)));
            return refuse(input, error.suggest(&folded(text), known));
        };
        let operand = self.operand(input, opcode.operand())?;
        let mut upper_half = 0;
        if opcode.operand() == OperandKind::MethodAs {
            expect("as").parse_next(input)?;
            upper_half = self.declarer.shape_index(input)?;
        }
        let added = self.build.instruction(opcode, operand, upper_half, span.to(input.previous()));
        reported(input, added)
    }

    fn operand(&mut self, input: &mut Input<'a, '_>, kind: OperandKind) -> Parsed<Reference<'a>> {
        let operand = match kind {
            OperandKind::None => Reference::Number(0),
            OperandKind::Bool if input.eat("true") => Reference::Number(1),
            OperandKind::Bool if input.eat("false") => Reference::Number(0),
            OperandKind::Bool => return Err(input.unexpected("`true` or `false`")),
            OperandKind::I32 => Reference::Number(integer::<i32>(input)?.into()),
            OperandKind::I64 => Reference::Number(integer(input)?),
            OperandKind::Local | OperandKind::WideLocal if input.next().kind == Kind::Number => {
                Reference::Number(integer::<u16>(input)?.into())
            }
            OperandKind::Local | OperandKind::WideLocal => word(input, "a local")?,
            OperandKind::Target => word(input, "a label")?,
            OperandKind::String if input.next().kind == Kind::Word => {
                return Err(input.unexpected("a string"));
            }
            OperandKind::String => reference(input, "a string")?,
            OperandKind::Host | OperandKind::Method | OperandKind::MethodAs => {
                reference(input, "the name of a function")?
            }
            OperandKind::F32 => Reference::Number(float(input, f32::to_bits)?.into()),
            OperandKind::F64 => Reference::Number(float(input, f64::to_bits)? as i64),
            OperandKind::Field => Reference::Number(integer::<u16>(input)?.into()),
            OperandKind::Shape => Reference::Number(self.declarer.shape_index(input)?.into()),
            OperandKind::Global => Reference::Number(self.declarer.global_index(input)?.into()),
        };
        Ok(operand)
    }
}

fn untyped(span: Span) -> Diagnostic {
    Diagnostic::error(span, "version 1 has no types")
        .help("leave the type out, or start the file with `.cil 2`")
}

/// float = '-'? decimal | '0x' bits
fn float<F: FromStr, Bits: TryFrom<u64>>(
    input: &mut Input,
    to_bits: fn(F) -> Bits,
) -> Parsed<Bits> {
    let sign = if input.eat("-") { "-" } else { "" };
    let number = parse::expect_kind(Kind::Number, "a number").parse_next(input)?;
    let text = format!("{sign}{}", number.text);
    let bits = match text.strip_prefix("0x") {
        Some(hex) => u64::from_str_radix(hex, 16).ok().and_then(|bits| bits.try_into().ok()),
        None => text.parse().ok().map(to_bits),
    };
    let error = || {
        Diagnostic::error(number.span, format!("{} is not a float", code(&text)))
            .help("write it in decimal, as in `-0.5`, or give its bits, as in `0x7f800000`")
    };
    reported(input, bits.ok_or_else(error))
}

/// A mnemonic may be in capitals and have a prefix: `I_LDC_I4` is `ldc_i4`.
fn folded(mnemonic: &str) -> String {
    let lower = mnemonic.to_lowercase();
    lower.strip_prefix("i_").unwrap_or(&lower).into()
}

fn word<'a>(input: &mut Input<'a, '_>, what: &'static str) -> Parsed<Reference<'a>> {
    name(what).map(|name| Reference::Text(name.text.into(), name.span)).parse_next(input)
}

/// reference = '@' number | word | string
fn reference<'a>(input: &mut Input<'a, '_>, what: &'static str) -> Parsed<Reference<'a>> {
    let span = input.next().span;
    if input.eat("@") {
        Ok(Reference::Number(integer::<u32>(input)?.into()))
    } else if input.next().kind == Kind::String {
        Ok(Reference::Text(constant_text(input)?.into(), span))
    } else {
        word(input, what)
    }
}

fn constant_text(input: &mut Input) -> Parsed<String> {
    let span = input.next().span;
    let text = parse::string(input)?;
    if text.contains('\0') {
        let message = "a constant cannot hold a zero byte, since that ends it";
        return refuse(input, Diagnostic::error(span, message));
    }
    Ok(text)
}

/// A string of hex digits, in which blanks mean nothing.
fn hex_bytes(input: &mut Input) -> Parsed<Vec<u8>> {
    let span = input.next().span;
    let digits = parse::string(input)?.replace(' ', "");
    hex::decode(digits)
        .or_else(|_| refuse(input, Diagnostic::error(span, "`.bytes` takes pairs of hex digits")))
}

/// tag = string | number
fn section_tag(input: &mut Input) -> Parsed<[u8; 4]> {
    if input.next().kind == Kind::Number {
        return integer(input).map(u32::to_le_bytes);
    }
    let error = Diagnostic::error(input.next().span, "the tag of a section is four bytes");
    let tag = parse::string(input)?.as_bytes().try_into();
    reported(input, tag.map_err(|_| error))
}

fn reported<T>(input: &mut Input, outcome: Result<T, impl Into<Box<Diagnostic>>>) -> Parsed<T> {
    outcome.map_err(|error| {
        input.report(*error.into());
        REPORTED
    })
}
