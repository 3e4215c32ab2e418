//! Runs short sequences of instructions, for the tests of rewrites.

use std::collections::BTreeMap;

use ct_evm::{Opcode as O, U256};

use crate::code::{Code, Immediate};

const SIGN: U256 = U256::from_limbs([0, 0, 0, 1 << 63]);

/// The words at which arithmetic, signs and shift counts change their behaviour.
pub(super) const BOUNDARY_WORDS: [U256; 9] = [
    U256::ZERO,
    U256::ONE,
    U256::from_limbs([2, 0, 0, 0]),
    U256::from_limbs([255, 0, 0, 0]),
    U256::from_limbs([256, 0, 0, 0]),
    SIGN.wrapping_sub(U256::ONE),
    SIGN,
    U256::MAX.wrapping_sub(U256::ONE),
    U256::MAX,
];

#[derive(Debug, PartialEq)]
pub(super) struct Machine {
    pub stack: Vec<U256>,
    /// The words that differ from what memory starts with, which is [`initial_word`].
    memory: BTreeMap<U256, U256>,
}

fn initial_word(address: U256) -> U256 {
    !address
}

impl Machine {
    pub fn after(code: &[Code], stack: &[U256]) -> Self {
        let mut machine = Self { stack: stack.to_vec(), memory: BTreeMap::new() };
        for &instruction in code {
            match instruction {
                Code::Push(Immediate::Word(word)) => machine.stack.push(word),
                Code::Op(opcode) => machine.step(opcode),
                _ => panic!("a test has only words and opcodes"),
            }
        }
        machine.memory.retain(|&address, &mut word| word != initial_word(address));
        machine
    }

    fn step(&mut self, opcode: O) {
        let height = self.stack.len();
        if let Some(depth) = opcode.dup_depth() {
            return self.stack.push(self.stack[height - depth]);
        }
        if let Some(depth) = opcode.swap_depth() {
            return self.stack.swap(height - 1, height - 1 - depth);
        }
        let top = self.pop();
        let result = match opcode {
            O::POP => return,
            O::MSTORE => {
                let word = self.pop();
                self.memory.insert(top, word);
                return;
            }
            O::MLOAD => self.memory.get(&top).copied().unwrap_or(initial_word(top)),
            O::NOT => !top,
            O::ISZERO => U256::from(top.is_zero()),
            _ => binary(opcode, top, self.pop()),
        };
        self.stack.push(result);
    }

    fn pop(&mut self) -> U256 {
        self.stack.pop().expect("the stack has the operand")
    }
}

fn binary(opcode: O, top: U256, below: U256) -> U256 {
    match opcode {
        O::ADD => top.wrapping_add(below),
        O::SUB => top.wrapping_sub(below),
        O::MUL => top.wrapping_mul(below),
        O::AND => top & below,
        O::OR => top | below,
        O::XOR => top ^ below,
        O::EQ => U256::from(top == below),
        O::LT => U256::from(top < below),
        O::GT => U256::from(top > below),
        O::SLT => U256::from(top ^ SIGN < below ^ SIGN),
        O::SGT => U256::from(top ^ SIGN > below ^ SIGN),
        O::SHL => below.wrapping_shl(top.saturating_to()),
        O::SHR => below.wrapping_shr(top.saturating_to()),
        _ => panic!("no rewrite uses {opcode}"),
    }
}
