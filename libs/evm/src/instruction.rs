//! Code as a run of instructions.

use crate::{Opcode, U256};

#[derive(Clone, Copy, Debug)]
pub struct Instruction<'a> {
    pub offset: usize,
    pub opcode: Opcode,
    /// The bytes of a push, as far as the code has them.
    pub immediate: &'a [u8],
}

/// Decodes from `start` to the end, as the EVM does when it looks for jump destinations.
pub fn instructions(code: &[u8], start: usize) -> impl Iterator<Item = Instruction<'_>> + Clone {
    std::iter::successors(Instruction::at(code, start), |previous| {
        Instruction::at(code, previous.end())
    })
}

impl<'a> Instruction<'a> {
    #[inline]
    pub fn at(code: &'a [u8], offset: usize) -> Option<Self> {
        let (&byte, rest) = code.get(offset..)?.split_first()?;
        let opcode = Opcode(byte);
        Some(Self { offset, opcode, immediate: &rest[..opcode.immediate_bytes().min(rest.len())] })
    }

    pub fn end(self) -> usize {
        self.offset + 1 + self.immediate.len()
    }

    /// False for an unassigned byte, and for a push that the end of the code cuts off.
    pub fn is_well_formed(self) -> bool {
        self.opcode.info().is_some() && self.immediate.len() == self.opcode.immediate_bytes()
    }

    /// What a push pushes.
    pub fn pushed(self) -> Option<U256> {
        (self.opcode.is_push() && self.is_well_formed())
            .then(|| U256::from_be_slice(self.immediate))
    }
}

impl std::fmt::Display for Instruction<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self.immediate {
            [] => self.opcode.fmt(f),
            bytes => f.pad(&format!("{} 0x{}", self.opcode, hex::encode(bytes))),
        }
    }
}
