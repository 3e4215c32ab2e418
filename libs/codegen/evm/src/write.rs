//! Writes the assembly: a line for each statement, under its source, with the stack that it leaves.
//! `ctas` checks those notes.

use std::collections::BTreeSet;
use std::fmt::Write;

use ct_evm::{Opcode, U256};
use ct_ir::{FunctionId, Linkage, Module, ModuleId, StringId, Value};
use ct_source::Sources;
use ct_source::text::{Quoted, echoed, joined, printable};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Code, Immediate, Label, Line, Operand};
use crate::schedule::Scheduled;

const NOTE_COLUMN: usize = 56;

pub(crate) struct Written {
    pub text: String,
    /// The nested modules that the text names.
    pub nested: BTreeSet<ModuleId>,
}

pub(crate) fn write(
    module: &Module,
    sources: &Sources,
    functions: &[(FunctionId, Scheduled)],
    heap: u64,
) -> Written {
    let mut writer = Writer {
        module,
        sources,
        names: function_labels(module),
        text: String::new(),
        texts: FxHashMap::default(),
        panics: BTreeSet::new(),
        nested: BTreeSet::new(),
        uses_heap: false,
    };
    functions.iter().for_each(|(id, scheduled)| writer.function(*id, scheduled));
    let Writer { mut text, texts, panics, nested, uses_heap, .. } = writer;

    if !panics.is_empty() {
        text.push('\n');
        for number in panics {
            let _ = writeln!(text, "panic.{number:02x}: [...]\n    PUSH {number:#04x} JUMP panic");
        }
        text += "panic: [..., code]\n    PUSH selector(\"Panic(uint256)\") PUSH 0 MSTORE PUSH 32 MSTORE PUSH 36 PUSH 28 REVERT\n";
    }
    let mut texts = Vec::from_iter(texts);
    texts.sort_unstable_by_key(|&(_, number)| number);
    for (id, number) in texts {
        let (content, name) = (Quoted(module.string(id)), format!("text.{number}"));
        let _ = write!(
            text,
            "\n.data {name}.bytes {content}\n.const {name} = sizeof({name}.bytes) + 1 << 32 | {name}.bytes\n"
        );
    }
    let heap = if uses_heap { format!(".const heap = {heap}\n") } else { String::new() };
    Written { text: heap + &text, nested }
}

/// The name of the `.program` that holds a nested module.
pub(crate) fn program_name(nested: ModuleId) -> String {
    format!("module.{}", nested.index() + 1)
}

/// `fn.NAME`, with only what a name of the assembler may hold, and a number if that makes two alike.
fn function_labels(module: &Module) -> IndexVec<FunctionId, String> {
    let mut taken = FxHashSet::default();
    let label = |(id, function): (FunctionId, &ct_ir::Function)| {
        let plain = function.name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if taken.insert(plain.clone()) {
            format!("fn.{plain}")
        } else {
            format!("fn{}.{plain}", id.index())
        }
    };
    module.functions.iter_enumerated().map(label).collect()
}

struct Writer<'a> {
    module: &'a Module,
    sources: &'a Sources,
    names: IndexVec<FunctionId, String>,
    text: String,
    texts: FxHashMap<StringId, usize>,
    panics: BTreeSet<u8>,
    nested: BTreeSet<ModuleId>,
    uses_heap: bool,
}

/// The names within one function, which count up in the order of the text.
struct Names {
    function: String,
    labels: FxHashMap<Label, usize>,
    values: FxHashMap<Value, usize>,
    return_address: Option<Value>,
}

impl Writer<'_> {
    fn function(&mut self, id: FunctionId, Scheduled { lines, return_address }: &Scheduled) {
        let code = lines
            .iter()
            .flat_map(|line| if let Line::Code(code, _) = line { &code[..] } else { &[] });
        let pushed: FxHashSet<Label> = code
            .filter_map(|code| {
                if let Code::Push(Immediate::Label(label)) = code { Some(*label) } else { None }
            })
            .collect();
        let is_entry = self.module.functions[id].linkage == Linkage::Entry;
        let is_needed =
            |label: &Label| pushed.contains(label) || *label == Label::Function(id) && !is_entry;
        let placed = lines
            .iter()
            .filter_map(|line| if let Line::Label(label, ..) = line { Some(*label) } else { None });
        let labels = placed
            .filter(|label| matches!(label, Label::Local(_)) && is_needed(label))
            .zip(1..)
            .collect();
        let mut names = Names {
            function: self.names[id].clone(),
            labels,
            values: FxHashMap::default(),
            return_address: *return_address,
        };

        self.text.push('\n');
        let (mut shown, mut pending) = (None, None);
        // Falling into a block that takes any stack hides what lies below from then on.
        let mut has_more_below = false;
        for line in lines {
            match line {
                Line::Source(location) => {
                    pending = self
                        .module
                        .locations
                        .position(*location)
                        .map(|place| (place.file, place.line))
                        .or(pending)
                }
                Line::Label(label, stack, is_open) if is_needed(label) => {
                    let line = format!(
                        "{}: {}\n",
                        self.label(*label, &names),
                        names.note(stack, *is_open)
                    );
                    self.text += &line;
                    has_more_below = false;
                }
                Line::Label(_, _, is_open) => has_more_below |= is_open,
                Line::Code(code, stack) => {
                    if let Some((file, line)) =
                        pending.take().filter(|&place| shown.replace(place) != Some(place))
                    {
                        let name = self.module.locations.file_name(file);
                        let source = self
                            .sources
                            .files()
                            .find(|file| file.name() == name)
                            .and_then(|file| file.line(line));
                        let _ = writeln!(
                            self.text,
                            "    ; {line}: {}",
                            printable(echoed(source.unwrap_or_default()))
                        );
                    }
                    let text = self.code(code, &names);
                    let _ = match stack {
                        Some(stack) => writeln!(
                            self.text,
                            "    {text:NOTE_COLUMN$} {}",
                            names.note(stack, has_more_below)
                        ),
                        None => writeln!(self.text, "    {text}"),
                    };
                }
            }
        }
    }

    fn code(&mut self, mut code: &[Code], names: &Names) -> String {
        let mut words = Vec::new();
        loop {
            let (word, rest) = match *code {
                [] => return words.join(" "),
                [
                    Code::Push(Immediate::Label(label)),
                    Code::Op(jump @ (Opcode::JUMP | Opcode::JUMPI)),
                    ref rest @ ..,
                ] => (format!("{jump} {}", self.label(label, names)), rest),
                [Code::Push(immediate), ref rest @ ..] => {
                    (format!("PUSH {}", self.immediate(immediate, names)), rest)
                }
                [Code::Op(opcode), ref rest @ ..] => (opcode.to_string(), rest),
                [Code::Asm(text), ref rest @ ..] => (
                    format!(
                        "{{\n{}\n    }}",
                        self.module.string(text).trim_matches('\n').trim_end()
                    ),
                    rest,
                ),
            };
            words.push(word);
            code = rest;
        }
    }

    fn immediate(&mut self, immediate: Immediate, names: &Names) -> String {
        let small = U256::from(1 << 20);
        match immediate {
            Immediate::Word(word) if word < small => word.to_string(),
            Immediate::Word(word) if word.wrapping_neg() < small => {
                format!("-{}", word.wrapping_neg())
            }
            Immediate::Word(word) => format!("{word:#x}"),
            Immediate::Label(label) => self.label(label, names),
            Immediate::Text(id) => {
                let next = self.texts.len() + 1;
                format!("text.{}", self.texts.entry(id).or_insert(next))
            }
            Immediate::ModuleOffset(nested) => {
                self.nested.insert(nested);
                program_name(nested)
            }
            Immediate::ModuleSize(nested) => {
                self.nested.insert(nested);
                format!("sizeof({})", program_name(nested))
            }
            Immediate::Heap(offset) => {
                self.uses_heap = true;
                if offset == 0 { "heap".into() } else { format!("heap + {offset}") }
            }
        }
    }

    fn label(&mut self, label: Label, names: &Names) -> String {
        match label {
            Label::Function(id) => self.names[id].clone(),
            Label::Local(_) => format!("{}.{}", names.function, names.labels[&label]),
            Label::Panic(number) => {
                self.panics.insert(number);
                format!("panic.{number:02x}")
            }
        }
    }
}

impl Names {
    fn note(&mut self, stack: &[Operand], has_more_below: bool) -> String {
        let name = |operand: &Operand| match *operand {
            Operand::Value(value) if Some(value) == self.return_address => "return".into(),
            Operand::Value(value) => {
                let next = self.values.len();
                format!("v{}", self.values.entry(value).or_insert(next))
            }
            Operand::Temporary => "result".into(),
            Operand::Cell(_) | Operand::Immediate(_) => "_".into(),
        };
        format!(
            "[{}]",
            joined(
                has_more_below.then(|| "...".to_string()).into_iter().chain(stack.iter().map(name))
            )
        )
    }
}
