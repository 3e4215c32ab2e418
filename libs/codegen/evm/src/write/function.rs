//! Writes the text of one function. Its labels and values are numbered in the order of the text.

use std::fmt::Write;

use ct_evm::{Opcode, U256};
use ct_ir::{Block, FileId, Location, Module, SourcePosition, Value};
use ct_source::Sources;
use ct_source::text::{echoed, printable};
use rustc_hash::FxHashMap;

use super::owners;
use super::symbols::Symbols;
use crate::code::{Code, Immediate, Label};
use crate::listing::{Item, Listing, NeededLabels, NoteEntry};
use crate::switch::ENTRY_BITS;

const MARGIN: &str = "    ";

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
    let owner = owners::owner(module, listing.function, Location::UNKNOWN);
    text.push_str(&owners::directive(owner));
    let needed_labels = listing.needed_labels();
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
        follows_open_label: false,
        line_start: None,
        owner,
    };
    let mut items = listing.items.iter().peekable();
    while let Some(item) = items.next() {
        match item {
            Item::Source(location) => writer.set_source(*location),
            Item::Frequency(_) => {}
            Item::Label { label, note, has_more_below } if needed_labels.contains(*label) => {
                writer.label_line(*label, note, *has_more_below);
            }
            Item::Label { has_more_below, .. } => writer.has_more_below |= has_more_below,
            // The assembler takes `JUMP label` for the push and the jump together.
            Item::Code(Code::Push(Immediate::Label(label)))
                if let Some(&&Item::Code(Code::Op(jump))) = items.peek()
                    && jump.is_jump() =>
            {
                items.next();
                writer.jump(jump, *label);
            }
            Item::Code(code) => writer.instruction(*code),
            Item::LineEnd(note) => writer.end_line(note.as_deref()),
            Item::JumpTable { block, targets } => writer.jump_table(*block, targets),
        }
    }
    writer.end_line(None);
}

fn number_local_labels(listing: &Listing, needed: &NeededLabels) -> FxHashMap<Label, usize> {
    let mut numbers = FxHashMap::default();
    for item in &listing.items {
        if let Item::Label { label: label @ Label::Local(_), .. } = item
            && needed.contains(*label)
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
    /// Whether no instruction has come since a label whose note starts with `...`.
    follows_open_label: bool,
    /// Where the code of the unfinished line starts in the text, if there is such a line.
    line_start: Option<usize>,
    /// The function of the source that the last `.function` named.
    owner: Option<&'a str>,
}

impl FunctionWriter<'_> {
    fn set_source(&mut self, location: Location) {
        let Some(position) = self.module.locations.position(location) else { return };
        if position.line != SourcePosition::INTERNAL_LINE {
            self.pending_source = Some(SourceLine { file: position.file, number: position.line });
        }
        let owner = owners::owner(self.module, self.listing.function, location);
        // A directive needs a line of its own.
        if owner != self.owner && self.line_start.is_none() {
            self.text.push_str(&owners::directive(owner));
            self.owner = owner;
        }
    }

    fn label_line(&mut self, label: Label, note: &[NoteEntry], has_more_below: bool) {
        self.end_line(None);
        // Labels in a row share one `JUMPDEST`, so the last note must hold for all who jump there.
        let has_more_below = has_more_below || self.follows_open_label;
        self.label(label);
        self.text.push_str(": ");
        self.note(note, has_more_below);
        self.text.push('\n');
        self.has_more_below = false;
        self.follows_open_label = has_more_below;
    }

    /// Makes room for another instruction, on the unfinished line or on a new one.
    fn start_instruction(&mut self) {
        self.follows_open_label = false;
        if self.line_start.is_some() {
            self.text.push(' ');
            return;
        }
        if let Some(source) = self.pending_source.take()
            && self.quoted_source != Some(source)
        {
            self.quote_source(source);
        }
        self.text.push_str(MARGIN);
        self.line_start = Some(self.text.len());
    }

    fn end_line(&mut self, note: Option<&[NoteEntry]>) {
        let Some(start) = self.line_start.take() else { return };
        if let Some(note) = note {
            let padding = CODE_WIDTH.saturating_sub(self.text.len() - start) + 1;
            self.text.extend(std::iter::repeat_n(' ', padding));
            self.note(note, self.has_more_below);
        }
        self.text.push('\n');
    }

    /// The first target is in the lowest bits. Each has a constant that ends with it.
    fn jump_table(&mut self, block: Block, targets: &[Label]) {
        self.end_line(None);
        let name = self.table_name(block);
        let mut rest = String::new();
        for (position, &target) in targets.iter().enumerate().rev() {
            let entry = if position == 0 { name.clone() } else { format!("{name}.{position}") };
            _ = write!(self.text, "{MARGIN}.const {entry} = {rest}");
            self.label(target);
            self.text.push('\n');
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
        _ = writeln!(self.text, "{MARGIN}; {}: {}", source.number, printable(echoed(line)));
        self.quoted_source = Some(source);
    }

    fn jump(&mut self, jump: Opcode, target: Label) {
        self.instruction(jump.into());
        self.text.push(' ');
        self.label(target);
    }

    fn instruction(&mut self, instruction: Code) {
        self.start_instruction();
        match instruction {
            Code::Op(opcode) | Code::Push(Immediate::Environment(opcode)) => {
                _ = write!(self.text, "{opcode}");
            }
            Code::Push(immediate) => {
                self.text.push_str("PUSH ");
                self.immediate(immediate);
            }
            Code::Asm(id) => {
                let assembly = self.module.string(id).trim_matches('\n').trim_end();
                _ = write!(self.text, "{{\n{assembly}\n{MARGIN}}}");
            }
        }
    }

    fn immediate(&mut self, immediate: Immediate) {
        let name = match immediate {
            Immediate::Word(word) => return self.number(word),
            Immediate::Label(label) => return self.label(label),
            Immediate::Text(id) => self.symbols.string(id),
            Immediate::Heap(offset) => self.symbols.heap(offset),
            Immediate::CodeEnd(offset) => self.symbols.code_end(offset),
            Immediate::Environment(opcode) => unreachable!("{opcode} needs no `PUSH`"),
            Immediate::JumpTable(block) => self.table_name(block),
            Immediate::ModuleOffset(nested) => self.symbols.module(nested),
            Immediate::ModuleSize(nested) => format!("sizeof({})", self.symbols.module(nested)),
        };
        self.text.push_str(&name);
    }

    fn number(&mut self, word: U256) {
        let limit = U256::from(DECIMAL_LIMIT);
        let negated = word.wrapping_neg();
        if word < limit {
            self.decimal(word.to());
        } else if negated < limit {
            self.text.push('-');
            self.decimal(negated.to());
        } else {
            _ = write!(self.text, "{word:#x}");
        }
    }

    fn decimal(&mut self, number: usize) {
        self.text.push_str(itoa::Buffer::new().format(number));
    }

    fn label(&mut self, label: Label) {
        match label {
            Label::Function(id) => self.text.push_str(self.symbols.function(id)),
            Label::Local(_) => {
                self.text.push_str(self.symbols.function(self.listing.function));
                self.text.push('.');
                self.decimal(self.label_numbers[&label]);
            }
            Label::Revert => self.text.push_str(&self.symbols.revert()),
            Label::Panic(code) => self.text.push_str(&self.symbols.panic(code)),
        }
    }

    /// Writes a note of the stack, such as `[..., return, v0, result]`.
    fn note(&mut self, note: &[NoteEntry], has_more_below: bool) {
        self.text.push_str(if has_more_below { "[..." } else { "[" });
        for (index, &entry) in note.iter().enumerate() {
            if index > 0 || has_more_below {
                self.text.push_str(", ");
            }
            self.note_entry(entry);
        }
        self.text.push(']');
    }

    fn note_entry(&mut self, entry: NoteEntry) {
        match entry {
            NoteEntry::Value(value) if Some(value) == self.listing.return_address => {
                self.text.push_str("return");
            }
            NoteEntry::Value(value) => {
                let next = self.value_numbers.len();
                let number = *self.value_numbers.entry(value).or_insert(next);
                self.text.push('v');
                self.decimal(number);
            }
            NoteEntry::Result => self.text.push_str("result"),
            NoteEntry::Unnamed => self.text.push('_'),
        }
    }
}
