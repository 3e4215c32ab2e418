//! Basic blocks, and what each does with the constants that it pushes.

use std::ops::Range;

use crate::{Info, Instruction, Opcode, instructions};

pub(crate) struct Block {
    pub range: Range<usize>,
    pub last: Opcode,
    /// False for an unassigned byte, or a push that the end of the code cuts off.
    pub is_well_formed: bool,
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

/// The values on the stack, top last. One that is no known constant is `None`.
type Stack = Vec<Option<Push>>;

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
        let first = Instruction::at(code, start)?;
        let mut block = Self {
            range: start..start,
            last: first.opcode,
            is_well_formed: first.is_well_formed(),
            target: None,
            left: Vec::new(),
            copied: None,
        };
        let mut stack = Stack::new();
        for instruction in instructions(code, start) {
            let opcode = instruction.opcode;
            let starts_block = opcode == Opcode::JUMPDEST || !instruction.is_well_formed();
            if starts_block && instruction.offset > start {
                break;
            }
            block.range.end = instruction.end();
            block.last = opcode;
            let Some(info) = opcode.info() else { break };
            block.execute(instruction, info, &mut stack);
            if opcode.is_jump() || !opcode.falls_through() {
                break;
            }
        }
        block.left = stack.into_iter().flatten().collect();
        Some(block)
    }

    /// Applies an instruction to the stack, and notes a jump or a copy whose operands are constants.
    fn execute(&mut self, instruction: Instruction, info: &Info, stack: &mut Stack) {
        // What lies below the block's own values is unknown.
        while stack.len() < info.pops {
            stack.insert(0, None);
        }
        let opcode = instruction.opcode;
        let deepest = stack.len() - info.pops;
        match (opcode, &stack[deepest..]) {
            (Opcode::JUMP | Opcode::JUMPI, &[.., target]) => self.target = target,
            (Opcode::CODECOPY, &[Some(size), Some(from), _]) => {
                self.copied = Some(from.value..from.value.saturating_add(size.value));
            }
            _ => {}
        }

        if opcode.dup_depth().is_some() {
            stack.push(stack[deepest]);
        } else if opcode.swap_depth().is_some() {
            let top = stack.len() - 1;
            stack.swap(deepest, top);
        } else if let Some(value) = instruction.pushed() {
            stack.push(Some(Push { offset: instruction.offset, value: value.saturating_to() }));
        } else {
            stack.truncate(deepest);
            stack.resize(deepest + info.pushes, None);
        }
    }
}
