//! An object back to assembly that gives the same bytes. What the assembler would lay out by
//! itself is left unsaid; anything else is spelled out.

use ct_format::listing::TooLong;
use ct_source::text::Quoted;
use ct_source::{Diagnostics, Sources};
use rustc_hash::FxHashSet;

use super::{Name, Operand, Options, Writer, assemble};
use crate::{
    Instruction, MethodId, Object, Opcode, OperandKind, Proof, Version, debug, type_section,
};

/// A longer constant is written once and then named by offset, or a small object that mentions it
/// often would make a huge text.
const LONGEST_REPEATED_CONSTANT: usize = 1024;

/// Gives the most readable form that stays in proportion to the object.
pub fn disassemble(object: &Object) -> Result<String, TooLong> {
    let disassembler = Disassembler::new(object, LONGEST_REPEATED_CONSTANT);
    let has_lines = object.layout.sections.iter().any(|section| section.tag == debug::TAG);
    // Directives rebuild the debug section only in the assembler's own encoding.
    if has_lines
        && are_lines_modest(object)
        && let Ok(text) = disassembler.text(Lines::AsDirectives)
        && reassembled(&text).is_some_and(|bytes| bytes == object.layout.write())
    {
        return Ok(text);
    }
    if let Ok(text) = disassembler.text(Lines::AsBytes) {
        return Ok(text);
    }
    // The shortest form names every constant by its offset.
    Disassembler::new(object, 0).text(Lines::AsBytes)
}

/// Writing directives takes a look at every frame of every instruction, shown or not.
fn are_lines_modest(object: &Object) -> bool {
    let mut bytes = 0;
    for instruction in object.method_ids().flat_map(|id| object.instructions(id)) {
        for frame in object.frames(instruction.offset) {
            bytes += frame.file.len() + frame.text.len() + frame.inlined.map_or(0, str::len);
            if object.room().admit(bytes).is_err() {
                return false;
            }
        }
    }
    true
}

fn reassembled(text: &str) -> Option<Vec<u8>> {
    let file = Sources::default().add("", text.into()).ok()?;
    assemble(&file, Options::default(), &mut Diagnostics::default())
}

#[derive(Clone, Copy, PartialEq)]
enum Lines {
    AsDirectives,
    AsBytes,
}

struct Disassembler<'a> {
    object: &'a Object,
    order: &'a [MethodId],
    /// The offsets of the constants that go by their text: the first of each, unless it is long.
    by_text: FxHashSet<u32>,
    /// Whether every method has a name of its own, among those constants.
    has_plain_names: bool,
}

impl<'a> Disassembler<'a> {
    fn new(object: &'a Object, longest_repeated: usize) -> Self {
        let mut seen = FxHashSet::default();
        let mut by_text = FxHashSet::default();
        for (offset, text) in object.constants() {
            if text.len() <= longest_repeated && seen.insert(text) {
                by_text.insert(offset);
            }
        }
        let names: FxHashSet<u32> = object.methods().iter().map(|it| it.name_offset).collect();
        let has_plain_names = names.len() == object.methods().len() && names.is_subset(&by_text);
        Self { object, order: object.in_code_order(), by_text, has_plain_names }
    }

    fn text(&self, lines: Lines) -> Result<String, TooLong> {
        let object = self.object;
        let layout = &object.layout;
        let mut writer =
            Writer::new(object.version(), Proof::new(object).is_ok(), object.declarations());
        if lines == Lines::AsDirectives
            && let Some(first) = object.frames(0).last()
        {
            writer.file(first.file);
        }
        if !self.are_constants_in_order_of_mention() {
            for (_, text) in object.constants() {
                writer.line(format_args!(".const {}", Quoted(text)));
            }
        }
        let needs_indexes = !self.has_plain_names || !self.order.is_sorted();
        let mut end = 0;
        for &id in self.order {
            let method = object.methods()[id];
            write_gap(&mut writer, &layout.code[end..method.code().start]);
            end = method.code().end;
            writer.method(
                self.constant(method.name_offset),
                object.method_type(id),
                needs_indexes.then_some(id),
            );
            object.room().admit(writer.len())?;
            self.code(id, lines, &mut writer)?;
        }
        write_gap(&mut writer, &layout.code[end..]);
        self.sections(lines, &mut writer);
        Ok(writer.finish())
    }

    /// Writes the sections that the assembler would not rebuild from the directives.
    fn sections(&self, lines: Lines, writer: &mut Writer) {
        for (position, section) in self.object.layout.sections.iter().enumerate() {
            let is_rebuilt = match section.tag {
                type_section::TAG => position == 0 && self.object.version() > Version::V1,
                debug::TAG => lines == Lines::AsDirectives,
                _ => false,
            };
            if is_rebuilt {
                continue;
            }
            let tag = match std::str::from_utf8(&section.tag) {
                Ok(text) => Quoted(text).to_string(),
                Err(_) => u32::from_le_bytes(section.tag).to_string(),
            };
            writer.line(format_args!("\n.section {tag}"));
            writer.bytes(&section.payload);
        }
    }

    fn code(&self, id: MethodId, lines: Lines, writer: &mut Writer<'a>) -> Result<(), TooLong> {
        let targets = self.object.targets(id);
        let declarations = self.object.declarations();
        let shape = |index: i64| declarations.shapes[index as u32 as usize].0.as_str();
        let label = |offset: u32| targets.binary_search(&offset).ok().map(|position| position + 1);
        for Instruction { offset, opcode, operand } in self.object.instructions(id) {
            if let Some(number) = label(offset) {
                writer.label(number);
            }
            if lines == Lines::AsDirectives {
                writer.position(self.object.frames(offset));
            }
            if opcode == Opcode::Invalid {
                writer.bytes(&[operand as u8]);
                continue;
            }
            let number = operand as u32;
            let operand = match opcode.operand() {
                OperandKind::None => Operand::None,
                OperandKind::Bool => Operand::Bool(operand != 0),
                OperandKind::I32 | OperandKind::I64 | OperandKind::Field => Operand::Int(operand),
                OperandKind::String => Operand::String(self.constant(number)),
                OperandKind::Host => Operand::Named(self.constant(number)),
                OperandKind::Local | OperandKind::WideLocal => Operand::Local(operand as usize),
                OperandKind::Target => {
                    Operand::Label(label(number).expect("every target has a label"))
                }
                OperandKind::Method => Operand::Named(self.method(number)),
                OperandKind::MethodAs => {
                    Operand::MethodAs(self.method(number), shape(operand >> 32))
                }
                OperandKind::Shape => Operand::Named(Name::Text(shape(operand))),
                OperandKind::Global => {
                    Operand::Named(Name::Text(&declarations.globals[number as usize].0))
                }
                OperandKind::F32 => Operand::F32(number),
                OperandKind::F64 => Operand::F64(operand as u64),
            };
            writer.instruction(opcode, operand);
            self.object.room().admit(writer.len())?;
        }
        Ok(())
    }

    fn method(&self, index: u32) -> Name<'a> {
        if self.has_plain_names {
            Name::Text(self.object.name(index as usize))
        } else {
            Name::Number(index)
        }
    }

    fn constant(&self, offset: u32) -> Name<'a> {
        if self.by_text.contains(&offset) {
            Name::Text(self.object.constant(offset))
        } else {
            Name::Number(offset)
        }
    }

    /// If so, the assembler lays the constants out in the same way without `.const` lines.
    fn are_constants_in_order_of_mention(&self) -> bool {
        let mut mentions = Vec::new();
        for &id in self.order {
            mentions.push(self.object.methods()[id].name_offset);
            for Instruction { opcode, operand, .. } in self.object.instructions(id) {
                if matches!(opcode.operand(), OperandKind::String | OperandKind::Host) {
                    mentions.push(operand as u32);
                }
            }
        }
        let mut seen = FxHashSet::default();
        mentions.retain(|&offset| seen.insert(offset));
        let offsets: Vec<u32> = self.object.constants().map(|(offset, _)| offset).collect();
        mentions == offsets && offsets.len() == self.by_text.len()
    }
}

/// Writes bytes of code that belong to no method.
fn write_gap(writer: &mut Writer, bytes: &[u8]) {
    if !bytes.is_empty() {
        writer.line(format_args!("\n.gap"));
        writer.bytes(bytes);
    }
}
