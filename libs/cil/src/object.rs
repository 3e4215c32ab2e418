//! A well-formed object file: every offset and index in it leads where it should.

use std::ops::Range;

use ct_format::listing::Room;
use ct_source::text::{code, count};

use crate::debug::{self, DebugLines};
use crate::layout::{Layout, Site};
use crate::type_section::{self, Declared};
use crate::{
    Declarations, Fault, Frame, Host, Instruction, Method, MethodId, MethodType, OperandKind, Type,
    Version,
};

#[derive(Debug)]
pub struct Object {
    pub(crate) layout: Layout,
    /// The types of each method. This is empty in version 1, which declares none.
    declared: Vec<Declared>,
    declarations: Declarations,
    /// The types of the locals in version 1. There are enough for the method with the most.
    all_any: Vec<Type>,
    debug: DebugLines,
    /// The methods in the order of their code.
    by_code: Vec<MethodId>,
    /// The offset of the zero byte after each constant.
    constant_ends: Vec<u32>,
    room: Room,
}

impl Object {
    /// Reads a file from anywhere. Types and stack depths are for [`crate::Verified`] to check.
    pub fn read(bytes: &[u8]) -> Result<Self, Fault> {
        let layout = Layout::read(bytes)?;
        let (declared, declarations) = match (layout.version, layout.sections().next()) {
            (Version::V1, _) => Default::default(),
            (_, Some((at, section))) if section.tag == type_section::TAG => {
                type_section::decode(section, at, &layout.methods)?
            }
            _ => {
                let message = "the type section of version 2 must come here, but the file is truncated or lacks it";
                return Err(Fault::new(layout.code_at(layout.code.len()), message));
            }
        };
        let debug = match layout.sections().find(|(_, section)| section.tag == debug::TAG) {
            Some((at, section)) => DebugLines::decode(&section.payload).map_err(|why| {
                Fault::new(at, format!("the debug-line section is damaged: {why}"))
            })?,
            None => DebugLines::default(),
        };
        let most_locals = layout.methods.iter().map(|method| method.local_count).max();
        let all_any = vec![Type::Any; most_locals.unwrap_or(0).into()];
        let mut by_code = Vec::from_iter(0..layout.methods.len());
        by_code.sort_by_key(|&id| (layout.methods[id].code_offset, layout.methods[id].code_length));
        let constant_ends = layout.constants.match_indices('\0').map(|(at, _)| at as u32).collect();
        let room = Room::for_object(bytes.len());
        let object =
            Self { layout, declared, declarations, all_any, debug, by_code, constant_ends, room };
        object.check_method_table()?;
        let mut is_start = vec![false; object.layout.code.len()];
        for id in object.method_ids() {
            object.check_code(id, &mut is_start)?;
        }
        Ok(object)
    }

    pub fn version(&self) -> Version {
        self.layout.version
    }

    pub fn methods(&self) -> &[Method] {
        &self.layout.methods
    }

    pub fn declarations(&self) -> &Declarations {
        &self.declarations
    }

    pub fn method_ids(&self) -> Range<MethodId> {
        0..self.methods().len()
    }

    pub fn name(&self, method: MethodId) -> &str {
        self.constant(self.methods()[method].name_offset)
    }

    pub fn method_type(&self, id: MethodId) -> MethodType<'_> {
        let Method { arg_count, local_count, .. } = self.methods()[id];
        let (locals, result) = match self.declared.get(id) {
            Some(Declared { locals, result }) => (&locals[..], *result),
            None => (&self.all_any[..local_count.into()], None),
        };
        MethodType { locals, arg_count: arg_count.into(), result }
    }

    /// The string at an offset that a method or an instruction of this object holds.
    pub fn constant(&self, offset: u32) -> &str {
        let end = self.constant_ends[self.constant_ends.partition_point(|&end| end < offset)];
        &self.layout.constants[offset as usize..end as usize]
    }

    /// Every constant with its offset.
    pub fn constants(&self) -> impl Iterator<Item = (u32, &str)> {
        let mut next_offset = 0;
        self.layout.constants.split_terminator('\0').map(move |text| {
            let offset = next_offset;
            next_offset += text.len() as u32 + 1;
            (offset, text)
        })
    }

    /// The function that the operand of a `call_host` names, if the VM has it.
    pub fn host(&self, name_offset: u32) -> Option<Host> {
        Host::named(self.constant(name_offset))
    }

    pub fn instructions(&self, method: MethodId) -> impl Iterator<Item = Instruction> {
        let range = self.methods()[method].code();
        let code = &self.layout.code[..range.end];
        let version = self.version();
        let mut offset = range.start;
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let instruction = Instruction::decode(code, offset, version)?;
                offset = instruction.end() as usize;
                Some(instruction)
            },
        )
    }

    /// The instruction that starts at `offset`; `None` at the end of the method.
    #[inline(always)]
    pub fn instruction(&self, method: MethodId, offset: u32) -> Option<Instruction> {
        let code = &self.layout.code[..self.methods()[method].code().end];
        Instruction::decode(code, offset as usize, self.version())
    }

    /// The offsets that jumps of a method lead to, in order.
    pub fn targets(&self, method: MethodId) -> Vec<u32> {
        let mut targets: Vec<u32> =
            self.instructions(method).filter_map(Instruction::target).collect();
        targets.sort_unstable();
        targets.dedup();
        targets
    }

    /// The source of the instruction at `offset`, innermost first; nothing if it is not known.
    pub fn frames(&self, offset: u32) -> impl Iterator<Item = Frame<'_>> {
        self.debug.frames(offset)
    }

    /// How long a listing of it may be.
    pub(crate) fn room(&self) -> Room {
        self.room
    }

    /// The methods in the order of their code.
    pub(crate) fn in_code_order(&self) -> &[MethodId] {
        &self.by_code
    }

    /// The method that holds the instruction at `offset`.
    pub fn method_at(&self, offset: u32) -> MethodId {
        let starts_no_later = |&id: &MethodId| self.methods()[id].code_offset <= offset;
        self.by_code[self.by_code.partition_point(starts_no_later) - 1]
    }

    pub(crate) fn fault_in(&self, method: MethodId, offset: u32, message: &str) -> Fault {
        let site = Some(Box::new(Site { method, name: self.name(method).into(), offset }));
        Fault { site, ..Fault::new(self.layout.code_at(offset as usize), message) }
    }

    fn check_method_table(&self) -> Result<(), Fault> {
        let mut previous = None;
        for &id in self.in_code_order() {
            self.check_method_record(id, previous)?;
            previous = Some(id);
        }
        Ok(())
    }

    /// `previous` is the method whose code comes before this one's.
    fn check_method_record(&self, id: MethodId, previous: Option<MethodId>) -> Result<(), Fault> {
        // The offsets of two fields within a record of the method table.
        const LOCAL_COUNT_FIELD: usize = 6;
        const CODE_OFFSET_FIELD: usize = 8;

        let method = self.methods()[id];
        let record_at = self.layout.method_at(id);
        if let Err(why) = self.check_constant(method.name_offset.into()) {
            return Err(Fault::new(record_at, format!("the name of method {id}: {why}")));
        }
        let fault = |field: usize, problem: &str| {
            Fault::new(record_at + field, format!("the method {} {problem}", code(self.name(id))))
        };
        if method.local_count < method.arg_count {
            let problem = "has fewer locals than arguments, though the locals include them";
            return Err(fault(LOCAL_COUNT_FIELD, problem));
        }
        let range = method.code();
        let code_size = self.layout.code.len();
        if range.end > code_size {
            let problem = format!(
                "claims {} from code offset {}, but the code has only {code_size}",
                count(range.len(), "byte"),
                range.start
            );
            return Err(fault(CODE_OFFSET_FIELD, &problem));
        }
        if let Some(previous) = previous
            && range.start < self.methods()[previous].code().end
        {
            let problem = format!("starts within the code of {}", code(self.name(previous)));
            return Err(fault(CODE_OFFSET_FIELD, &problem));
        }
        Ok(())
    }

    /// Checks that a method consists of whole instructions, and that their operands lead somewhere.
    /// On the way, this marks in `is_start` the code offsets at which they start.
    fn check_code(&self, id: MethodId, is_start: &mut [bool]) -> Result<(), Fault> {
        let range = self.methods()[id].code();
        let mut end = range.start as u32;
        // A jump may lead forward, so operands are checked only when all starts are known.
        let mut to_check = Vec::new();
        for instruction in self.instructions(id) {
            is_start[instruction.offset as usize] = true;
            end = instruction.end();
            // Most operands are good whatever their value; that of a local is for the verifier.
            let kind = instruction.opcode.operand();
            if !matches!(kind, OperandKind::None | OperandKind::Local | OperandKind::I64) {
                to_check.push(instruction);
            }
        }
        if end as usize != range.end {
            let problem = "the method ends in the middle of this instruction";
            return Err(self.fault_in(id, end, problem));
        }
        for instruction in to_check {
            if let Err(why) = self.check_operand(instruction, &range, is_start) {
                let problem = format!("`{}`: {why}", instruction.opcode.mnemonic());
                return Err(self.fault_in(id, instruction.offset, &problem));
            }
        }
        Ok(())
    }

    /// `method_code` is the range of the method that holds the instruction.
    #[inline]
    fn check_operand(
        &self,
        instruction: Instruction,
        method_code: &Range<usize>,
        is_start: &[bool],
    ) -> Result<(), String> {
        let Instruction { opcode, operand, .. } = instruction;
        let index = operand as u32 as usize;
        let second_index = (operand >> 32) as u32 as usize;
        let method_count = self.methods().len();
        let heap_type_count = self.declarations.shapes.len();
        match opcode.operand() {
            OperandKind::String | OperandKind::Host => self.check_constant(operand),
            OperandKind::Target if !method_code.contains(&index) => Err(format!(
                "the target {operand} is outside the method, whose code is from {} to {}",
                method_code.start,
                method_code.end - 1
            )),
            OperandKind::Target if !is_start[index] => {
                Err(format!("the target {operand} is inside an instruction"))
            }
            OperandKind::Method | OperandKind::MethodAs if index >= method_count => {
                Err(format!("there is no method {index}; the last is {}", method_count - 1))
            }
            OperandKind::MethodAs if second_index >= heap_type_count => {
                Err(format!("there is no shape {second_index}"))
            }
            OperandKind::Shape if index >= heap_type_count => {
                Err(format!("there is no shape {index}"))
            }
            OperandKind::Global if index >= self.declarations.globals.len() => {
                Err(format!("there is no global {index}"))
            }
            OperandKind::Bool if operand > 1 => Err(format!("{operand} is neither 0 nor 1")),
            _ => Ok(()),
        }
    }

    fn check_constant(&self, offset: i64) -> Result<(), String> {
        let constants = &self.layout.constants;
        if offset as usize >= constants.len() {
            Err(format!(
                "the constant offset {offset} is past the constants, which end at {}",
                constants.len()
            ))
        } else if !constants.is_char_boundary(offset as usize) {
            Err(format!("the constant offset {offset} is inside a character"))
        } else {
            Ok(())
        }
    }
}
