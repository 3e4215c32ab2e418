//! One instruction, to and from bytes.

use crate::{MethodId, Opcode, OperandKind, Type, Version};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// The offset of the opcode in the code.
    pub offset: u32,
    pub opcode: Opcode,
    /// 0 if there is none. For [`Opcode::Invalid`], the byte that was found.
    pub operand: i64,
}

impl Instruction {
    /// The instruction at `offset`; `None` if it does not lie wholly within `code`.
    #[inline(always)]
    pub(crate) fn decode(code: &[u8], offset: usize, version: Version) -> Option<Self> {
        let byte = *code.get(offset)?;
        let opcode = Opcode::from_byte(byte, version);
        let rest = &code[offset + 1..];
        let size = opcode.operand().size();
        // Reading eight bytes, whatever the size, spares a branch that cannot be predicted.
        let bits = match rest.first_chunk() {
            Some(&word) => u64::from_le_bytes(word) & u64::MAX.unbounded_shr(64 - 8 * size as u32),
            None => rest.get(..size)?.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte)),
        };
        let operand = match opcode.operand() {
            _ if opcode == Opcode::Invalid => byte.into(),
            OperandKind::I32 => (bits as i32).into(),
            _ => bits as i64,
        };
        Some(Self { offset: offset as u32, opcode, operand })
    }

    pub(crate) fn encode(opcode: Opcode, operand: i64, code: &mut Vec<u8>) {
        let end = code.len() + 1 + opcode.operand().size();
        code.push(opcode as u8);
        code.extend_from_slice(&operand.to_le_bytes());
        code.truncate(end);
    }

    /// The offset of the instruction after this one.
    #[inline]
    pub fn end(self) -> u32 {
        self.offset + 1 + self.opcode.operand().size() as u32
    }

    /// The two halves of an [`OperandKind::MethodAs`].
    pub fn method_as(self) -> (MethodId, Type) {
        (self.operand as u32 as MethodId, Type::Ref((self.operand >> 32) as u32))
    }

    /// Where a jump leads.
    pub fn target(self) -> Option<u32> {
        (self.opcode.operand() == OperandKind::Target).then_some(self.operand as u32)
    }

    /// The offsets that can run next.
    pub fn successors(self) -> impl Iterator<Item = u32> {
        self.opcode.falls_through().then(|| self.end()).into_iter().chain(self.target())
    }
}
