//! Writing assembly. The compiler and the disassembler both go through here, so they look alike.

use std::fmt::{self, Display, Write};

use ct_source::text::{BareOrQuoted, Quoted, joined};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::float_text::FloatText;
use crate::{Declarations, Frame, MethodType, Opcode, Version};

const LOCALS_PER_LINE: usize = 8;
const BYTES_PER_LINE: usize = 32;
/// With a share of the `.line` directives.
const BYTES_PER_INSTRUCTION: usize = 32;
const LABEL_PREFIX: char = 'L';

type Frames<'a> = SmallVec<[Frame<'a>; 2]>;

/// A constant or a method.
#[derive(Clone, Copy, Debug)]
pub enum Name<'a> {
    Text(&'a str),
    /// Its offset or index, for when the text would not single it out.
    Number(u32),
}

#[derive(Clone, Copy, Debug)]
pub enum Operand<'a> {
    None,
    Bool(bool),
    Int(i64),
    /// The bits of a float.
    F32(u32),
    F64(u64),
    String(Name<'a>),
    /// A method, a host function, a heap type or a global.
    Named(Name<'a>),
    /// A method and a heap type.
    MethodAs(Name<'a>, &'a str),
    Local(usize),
    Label(usize),
}

pub struct Writer<'a> {
    text: String,
    version: Version,
    declarations: &'a Declarations,
    /// How many arguments the present method has, and how many locals with those.
    arg_count: usize,
    local_count: usize,
    file: Option<&'a str>,
    position: Frames<'a>,
    /// The number of each `.inlined`, by its callee, its line and the call around it.
    inlined: FxHashMap<(&'a str, Frame<'a>, Option<usize>), usize>,
}

impl<'a> Writer<'a> {
    /// `is_verifiable` is false for code that the assembler would otherwise refuse.
    pub fn new(version: Version, is_verifiable: bool, declarations: &'a Declarations) -> Self {
        let text = format!(".cil {version}{}\n", if is_verifiable { "" } else { " unverified" });
        let (arg_count, local_count, file, position, inlined) = Default::default();
        let mut writer =
            Self { text, version, declarations, arg_count, local_count, file, position, inlined };
        for (name, shape) in &declarations.shapes[1..] {
            let definition = declarations.definition(shape);
            writer.line(format_args!(".type {} = {definition}", BareOrQuoted(name)));
        }
        for (name, ty) in &declarations.globals {
            writer.line(format_args!(".global {}: {}", BareOrQuoted(name), declarations.name(*ty)));
        }
        writer
    }

    /// Makes room for about this many instructions, which saves copying the text as it grows.
    pub fn reserve(&mut self, instructions: usize) {
        self.text.reserve(instructions * BYTES_PER_INSTRUCTION);
    }

    pub fn finish(mut self) -> String {
        self.line(format_args!("\n.end"));
        self.text
    }

    /// Sets the source file of the lines that follow.
    pub fn file(&mut self, name: &'a str) {
        if self.file.replace(name) != Some(name) {
            self.line(format_args!(".file {}", Quoted(name)));
        }
    }

    /// Starts a method. `index` places it in the table, if not by the order of the text.
    pub fn method(&mut self, name: Name, ty: MethodType, index: Option<usize>) {
        (self.arg_count, self.local_count) = (ty.arg_count, ty.locals.len());
        self.position.clear();
        let (version, types) = (self.version, self.declarations);
        let declaration = |local: usize| {
            fmt::from_fn(move |f| {
                write!(f, "{}{local}", local_prefix(local, ty.arg_count))?;
                match version {
                    Version::V1 => Ok(()),
                    Version::V2 => write!(f, ": {}", types.name(ty.locals[local])),
                }
            })
        };
        let args = joined((0..ty.arg_count).map(declaration));
        let result =
            ty.result.map_or(String::new(), |result| format!(" -> {}", types.name(result)));
        let index = index.map_or(String::new(), |index| format!(" index {index}"));
        self.line(format_args!("\n.method {}({args}){result}{index}", Operand::Named(name)));
        for first in (ty.arg_count..ty.locals.len()).step_by(LOCALS_PER_LINE) {
            let row = (first..ty.locals.len()).take(LOCALS_PER_LINE);
            self.line(format_args!("    .local {}", joined(row.map(declaration))));
        }
    }

    /// Says where the instructions that follow come from, innermost frame first.
    pub fn position(&mut self, frames: impl IntoIterator<Item = Frame<'a>>) {
        let frames = Frames::from_iter(frames);
        if frames.is_empty() || frames == self.position {
            return;
        }
        let mut within = None;
        for &[inner, call] in frames.array_windows().rev() {
            let (callee, next) = (inner.inlined.unwrap_or_default(), self.inlined.len() + 1);
            let number = *self.inlined.entry((callee, call, within)).or_insert(next);
            if number == next {
                self.source(
                    format_args!(".inlined {number} {} at", BareOrQuoted(callee)),
                    call,
                    within,
                );
            }
            within = Some(number);
        }
        self.source(format_args!(".line"), frames[0], within);
        self.position = frames;
    }

    fn source(&mut self, directive: fmt::Arguments, frame: Frame<'a>, within: Option<usize>) {
        self.file(frame.file);
        self.text.push_str("    ");
        self.write(directive);
        self.text.push(' ');
        self.number(frame.line);
        if !frame.text.is_empty() {
            self.write(format_args!(" {}", Quoted(frame.text)));
        }
        if let Some(call) = within {
            self.write(format_args!(" within {call}"));
        }
        self.text.push('\n');
    }

    pub fn label(&mut self, number: usize) {
        self.operand(Operand::Label(number));
        self.text.push_str(":\n");
    }

    pub fn instruction(&mut self, opcode: Opcode, operand: Operand) {
        self.text.push_str("    ");
        self.text.push_str(opcode.mnemonic());
        if !matches!(operand, Operand::None) {
            self.text.push(' ');
            self.operand(operand);
        }
        self.text.push('\n');
    }

    /// The commonest operands bypass `fmt`, which would take most of the time.
    fn operand(&mut self, operand: Operand) {
        match operand {
            Operand::Int(int) => self.number(int),
            Operand::Local(local) if local < self.local_count => {
                self.text.push(local_prefix(local, self.arg_count));
                self.number(local);
            }
            Operand::Label(number) => {
                self.text.push(LABEL_PREFIX);
                self.number(number);
            }
            _ => self.write(format_args!("{operand}")),
        }
    }

    fn number(&mut self, number: impl itoa::Integer) {
        self.text.push_str(itoa::Buffer::new().format(number));
    }

    pub(super) fn len(&self) -> usize {
        self.text.len()
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        for row in bytes.chunks(BYTES_PER_LINE) {
            self.line(format_args!("    .bytes \"{}\"", hex::encode(row)));
        }
    }

    pub(super) fn line(&mut self, line: fmt::Arguments) {
        self.write(line);
        self.text.push('\n');
    }

    fn write(&mut self, text: fmt::Arguments) {
        self.text.write_fmt(text).expect("a string takes every write");
    }
}

fn local_prefix(local: usize, arg_count: usize) -> char {
    if local < arg_count { 'a' } else { 'v' }
}

impl Display for Operand<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::None => Ok(()),
            Self::Bool(truth) => truth.fmt(f),
            Self::Int(int) => int.fmt(f),
            Self::F32(bits) => FloatText::F32(bits).fmt(f),
            Self::F64(bits) => FloatText::F64(bits).fmt(f),
            Self::MethodAs(name, shape) => {
                write!(f, "{} as {}", Self::Named(name), BareOrQuoted(shape))
            }
            Self::String(Name::Text(text)) => Quoted(text).fmt(f),
            Self::Named(Name::Text(text)) => BareOrQuoted(text).fmt(f),
            Self::String(Name::Number(number)) | Self::Named(Name::Number(number)) => {
                write!(f, "@{number}")
            }
            Self::Local(local) => local.fmt(f),
            Self::Label(number) => write!(f, "{LABEL_PREFIX}{number}"),
        }
    }
}
