//! Writes the text of one function. Its labels and values are numbered in the order of the text.

use ct_evm::{Opcode, U256};
use ct_ir::{Block, FileId, Linkage, Location, Module, Value};
use ct_source::Sources;
use ct_source::text::{echoed, joined, printable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::symbols::Symbols;
use crate::code::{Code, Immediate, Label};
use crate::listing::{Line, Listing};
use crate::operand::Operand;
use crate::switch::ENTRY_BITS;

/// Code is padded to this width, so that the notes after it line up.
const CODE_WIDTH: usize = 56;

/// A number that is nearer to zero than this is written in decimal.
const DECIMAL_LIMIT: u64 = 1 << 20;

pub(super) fn write_function(
    text: &mut String,
    module: &Module,
    sources: &Sources,
    symbols: &mut Symbols,
    listing: &Listing,
) {
    text.push('\n');
    let needed_labels = needed_labels(module, listing);
    let mut writer = FunctionWriter {
        text,
        module,
        sources,
        symbols,
        listing,
        label_numbers: number_local_labels(listing, &needed_labels),
        value_numbers: FxHashMap::default(),
        pending_source: None,
        quoted_source: None,
        has_more_below: false,
    };
    for line in &listing.lines {
        match line {
            Line::Source(location) => writer.set_source(*location),
            Line::Label { label, stack, has_more_below } if needed_labels.contains(label) => {
                writer.label_line(*label, stack, *has_more_below);
            }
            Line::Label { has_more_below, .. } => writer.has_more_below |= has_more_below,
            Line::Code { code, stack } => writer.code_line(code, stack.as_deref()),
            Line::JumpTable { block, targets } => writer.jump_table(*block, targets),
        }
    }
}

/// The labels that something can jump to. Any other is left out, since its `JUMPDEST` would cost gas.
fn needed_labels(module: &Module, listing: &Listing) -> FxHashSet<Label> {
    let mut needed = FxHashSet::default();
    if module.functions[listing.function].linkage != Linkage::Entry {
        needed.insert(Label::Function(listing.function));
    }
    for line in &listing.lines {
        if let Line::JumpTable { targets, .. } = line {
            needed.extend(targets);
        }
        let Line::Code { code, .. } = line else { continue };
        for instruction in code {
            if let Code::Push(Immediate::Label(label)) = instruction {
                needed.insert(*label);
            }
        }
    }
    needed
}

fn number_local_labels(listing: &Listing, needed: &FxHashSet<Label>) -> FxHashMap<Label, usize> {
    let mut numbers = FxHashMap::default();
    for line in &listing.lines {
        if let Line::Label { label: label @ Label::Local(_), .. } = line
            && needed.contains(label)
        {
            numbers.insert(*label, numbers.len() + 1);
        }
    }
    numbers
}

#[derive(Clone, Copy, PartialEq)]
struct SourceLine {
    file: FileId,
    number: u32,
}

struct FunctionWriter<'a> {
    text: &'a mut String,
    module: &'a Module,
    sources: &'a Sources,
    symbols: &'a mut Symbols,
    listing: &'a Listing,
    label_numbers: FxHashMap<Label, usize>,
    value_numbers: FxHashMap<Value, usize>,
    /// The source of the next code. It is quoted only when there is such code.
    pending_source: Option<SourceLine>,
    /// The source that was quoted last.
    quoted_source: Option<SourceLine>,
    /// Whether notes must start with `...`. The assembler counts the stack from the last label in the
    /// text, so they must after the code has fallen into a block that takes any stack.
    has_more_below: bool,
}

impl FunctionWriter<'_> {
    fn set_source(&mut self, location: Location) {
        if let Some(position) = self.module.locations.position(location) {
            self.pending_source = Some(SourceLine { file: position.file, number: position.line });
        }
    }

    fn label_line(&mut self, label: Label, stack: &[Operand], has_more_below: bool) {
        let name = self.label(label);
        let note = self.note(stack, has_more_below);
        self.text.push_str(&format!("{name}: {note}\n"));
        self.has_more_below = false;
    }

    fn code_line(&mut self, code: &[Code], stack: Option<&[Operand]>) {
        if let Some(source) = self.pending_source.take()
            && self.quoted_source != Some(source)
        {
            self.quote_source(source);
        }
        let code = self.code(code);
        let line = match stack {
            Some(stack) => {
                let note = self.note(stack, self.has_more_below);
                format!("    {code:CODE_WIDTH$} {note}\n")
            }
            None => format!("    {code}\n"),
        };
        self.text.push_str(&line);
    }

    /// The first target is in the lowest bits. Each has a constant that ends with it.
    fn jump_table(&mut self, block: Block, targets: &[Label]) {
        let name = self.table_name(block);
        let mut rest = String::new();
        for (position, &target) in targets.iter().enumerate().rev() {
            let entry = if position == 0 { name.clone() } else { format!("{name}.{position}") };
            let target = self.label(target);
            self.text.push_str(&format!("    .const {entry} = {rest}{target}\n"));
            rest = format!("{entry} << {ENTRY_BITS} | ");
        }
    }

    fn table_name(&self, block: Block) -> String {
        format!("{}.table{}", self.symbols.function(self.listing.function), block.index())
    }

    fn quote_source(&mut self, source: SourceLine) {
        let file_name = self.module.locations.file_name(source.file);
        let file = self.sources.files().find(|file| file.name() == file_name);
        let line = file.and_then(|file| file.line(source.number)).unwrap_or_default();
        self.text.push_str(&format!("    ; {}: {}\n", source.number, printable(echoed(line))));
        self.quoted_source = Some(source);
    }

    fn code(&mut self, code: &[Code]) -> String {
        let mut words = Vec::new();
        let mut rest = code;
        while let [first, after @ ..] = rest {
            // The assembler takes `JUMP label` for the push and the jump together.
            if let Code::Push(Immediate::Label(label)) = first
                && let Some(Code::Op(jump @ (Opcode::JUMP | Opcode::JUMPI))) = after.first()
            {
                words.push(format!("{jump} {}", self.label(*label)));
                rest = &after[1..];
            } else {
                words.push(self.instruction(*first));
                rest = after;
            }
        }
        words.join(" ")
    }

    fn instruction(&mut self, instruction: Code) -> String {
        match instruction {
            Code::Op(opcode) | Code::Push(Immediate::Environment(opcode)) => opcode.to_string(),
            Code::Push(immediate) => format!("PUSH {}", self.immediate(immediate)),
            Code::Asm(id) => {
                let assembly = self.module.string(id).trim_matches('\n').trim_end();
                format!("{{\n{assembly}\n    }}")
            }
        }
    }

    fn immediate(&mut self, immediate: Immediate) -> String {
        match immediate {
            Immediate::Word(word) => number(word),
            Immediate::Label(label) => self.label(label),
            Immediate::Text(id) => self.symbols.string(id),
            Immediate::Heap(offset) => self.symbols.heap(offset),
            Immediate::CodeEnd(offset) => self.symbols.code_end(offset),
            Immediate::Environment(opcode) => unreachable!("{opcode} needs no `PUSH`"),
            Immediate::JumpTable(block) => self.table_name(block),
            Immediate::ModuleOffset(nested) => self.symbols.module(nested),
            Immediate::ModuleSize(nested) => format!("sizeof({})", self.symbols.module(nested)),
        }
    }

    fn label(&mut self, label: Label) -> String {
        match label {
            Label::Function(id) => self.symbols.function(id).to_string(),
            Label::Local(_) => {
                let function = self.symbols.function(self.listing.function);
                format!("{function}.{}", self.label_numbers[&label])
            }
            Label::Revert => self.symbols.revert(),
            Label::Panic(code) => self.symbols.panic(code),
        }
    }

    /// A note of the stack, such as `[..., return, v0, result]`.
    fn note(&mut self, stack: &[Operand], has_more_below: bool) -> String {
        let mut names = Vec::with_capacity(stack.len() + 1);
        if has_more_below {
            names.push("...".to_string());
        }
        for &operand in stack {
            names.push(self.operand(operand));
        }
        format!("[{}]", joined(names))
    }

    fn operand(&mut self, operand: Operand) -> String {
        match operand {
            Operand::Value(value) if Some(value) == self.listing.return_address => "return".into(),
            Operand::Value(value) => {
                let next = self.value_numbers.len();
                format!("v{}", self.value_numbers.entry(value).or_insert(next))
            }
            Operand::Temporary => "result".into(),
            Operand::Cell(_) | Operand::Immediate(_) => "_".into(),
        }
    }
}

fn number(word: U256) -> String {
    let limit = U256::from(DECIMAL_LIMIT);
    let negated = word.wrapping_neg();
    if word < limit {
        word.to_string()
    } else if negated < limit {
        format!("-{negated}")
    } else {
        format!("{word:#x}")
    }
}
