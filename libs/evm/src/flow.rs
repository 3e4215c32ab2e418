//! Basic blocks, and what each does with the constants that it pushes.

use std::ops::Range;

use crate::{Opcode, instructions};

pub(crate) struct Block {
    pub range: Range<usize>,
    pub last: Opcode,
    /// Where its jump leads, if the block itself says.
    pub target: Option<Push>,
    /// Its constants that are still on the stack at its end.
    pub left: Vec<Push>,
    /// The last range of the code that it copies to memory, if the block itself says which.
    pub copied: Option<Range<usize>>,
}

/// A constant, and the instruction that pushed it.
#[derive(Clone, Copy)]
pub(crate) struct Push {
    pub offset: usize,
    pub value: usize,
}

/// Takes everything from `start` on as code. An ill-formed instruction is a block of its own.
pub(crate) fn sweep(code: &[u8], start: usize) -> impl Iterator<Item = Block> {
    std::iter::successors(Block::at(code, start), |previous| Block::at(code, previous.range.end))
}

impl Block {
    /// Whether it ends in a jump whose target it does not push itself.
    pub fn has_computed_jump(&self) -> bool {
        self.last.is_jump() && self.target.is_none()
    }

    fn at(code: &[u8], start: usize) -> Option<Self> {
        let last = Opcode(*code.get(start)?);
        let mut block =
            Self { range: start..start, last, target: None, left: Vec::new(), copied: None };
        let mut stack: Vec<Option<Push>> = Vec::new();
        for instruction in instructions(code, start) {
            let opcode = instruction.opcode;
            if instruction.offset > start
                && (opcode == Opcode::JUMPDEST || !instruction.is_well_formed())
            {
                break;
            }
            (block.range.end, block.last) = (instruction.end(), opcode);
            let Some(info) = opcode.info() else { break };
            // What lies below the block's own values is unknown.
            stack.splice(0..0, std::iter::repeat_n(None, info.pops.saturating_sub(stack.len())));
            let first = stack.len() - info.pops;
            match (opcode, &stack[first..]) {
                (Opcode::JUMP | Opcode::JUMPI, &[.., target]) => block.target = target,
                (Opcode::CODECOPY, &[Some(size), Some(from), _]) => {
                    block.copied = Some(from.value..from.value.saturating_add(size.value));
                }
                _ => {}
            }
            if opcode.dup_depth().is_some() {
                stack.push(stack[first]);
            } else if opcode.swap_depth().is_some() {
                stack.swap(first, first + info.pops - 1);
            } else {
                let pushed = instruction
                    .pushed()
                    .map(|value| Push { offset: instruction.offset, value: value.saturating_to() });
                stack.truncate(first);
                stack.resize(first + info.pushes, pushed);
            }
            if opcode.is_jump() || !opcode.falls_through() {
                break;
            }
        }
        block.left = stack.into_iter().flatten().collect();
        Some(block)
    }
}
