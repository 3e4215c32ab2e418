//! Finds the functions of a contract by running its dispatcher on an unknown selector, and noting
//! what that is compared with. This follows chains, binary searches and Vyper's hash tables alike,
//! with no pattern for any one compiler.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::offsets::Offsets;
use crate::{Instruction, MAX_STACK_DEPTH, Opcode, U256};

/// Enough for thousands of functions, and quick on any input.
const STEPS: usize = 500_000;
/// The largest hash table that is tried slot by slot.
const MAX_SLOTS: usize = 4096;
/// Dispatchers use no memory beyond this.
const SCRATCH_BYTES: usize = 96;

/// Each selector, with the offset at which control goes on when it matches.
pub(crate) fn selectors(code: &[u8]) -> BTreeMap<u32, usize> {
    let destinations = Offsets::destinations(code);
    let start = State { offset: 0, stack: Vec::new(), scratch: [Byte::Known(0); SCRATCH_BYTES] };
    let mut search = Search {
        code,
        destinations,
        pending: vec![start],
        seen: FxHashSet::default(),
        found: BTreeMap::new(),
    };
    let mut steps = 0..STEPS;
    while let Some(mut state) = search.pending.pop() {
        while steps.next().is_some() && search.step(&mut state).is_some() {}
    }
    search.found
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Word {
    Known(U256),
    /// The first word of the call data.
    Call,
    Selector,
    /// Computed from the selector, as the slot of a table is.
    Hashed,
    /// Nonzero exactly when the selector is this one, or exactly when it is not.
    Test {
        selector: u32,
        when_equal: bool,
    },
    Unknown,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Byte {
    Known(u8),
    /// This byte of the call data.
    Call(u8),
    Unknown,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    offset: usize,
    stack: Vec<Word>,
    scratch: [Byte; SCRATCH_BYTES],
}

struct Search<'a> {
    code: &'a [u8],
    destinations: Offsets,
    pending: Vec<State>,
    seen: FxHashSet<State>,
    found: BTreeMap<u32, usize>,
}

impl Search<'_> {
    /// `None` when this path ends.
    fn step(&mut self, state: &mut State) -> Option<()> {
        use Word::*;
        let instruction = Instruction::at(self.code, state.offset)?;
        let (opcode, info) = (instruction.opcode, instruction.opcode.info()?);
        let first =
            state.stack.len().checked_sub(info.pops).filter(|&below| below < MAX_STACK_DEPTH)?;
        state.offset = instruction.end();
        if opcode.dup_depth().is_some() {
            state.stack.push(state.stack[first]);
            return Some(());
        } else if opcode.swap_depth().is_some() {
            state.stack.swap(first, first + info.pops - 1);
            return Some(());
        }
        let args: Vec<Word> = state.stack.drain(first..).rev().collect();
        match (opcode, &args[..]) {
            (Opcode::JUMP, &[target]) => return self.jump(state.clone(), target).and(None),
            (Opcode::JUMPI, &[target, condition]) => return self.branch(state, target, condition),
            (Opcode::MOD, &[Selector | Hashed, Known(slots)]) if slots <= MAX_SLOTS => {
                return self.try_each(state, slots.to());
            }
            (Opcode::AND, &[Selector, Known(mask)] | &[Known(mask), Selector])
                if mask < MAX_SLOTS =>
            {
                return self.try_each(state, mask.to::<usize>() + 1);
            }
            (Opcode::MLOAD, &[Known(at)]) => state.stack.push(state.load(at.saturating_to())),
            (Opcode::MSTORE, &[Known(at), value]) => {
                state.write(at, U256::from(32), |index| match value {
                    Known(word) => Byte::Known(word.to_be_bytes::<32>()[index]),
                    Call => Byte::Call(index as u8),
                    _ => Byte::Unknown,
                })
            }
            (Opcode::CALLDATACOPY, &[Known(at), Known(U256::ZERO), Known(size)]) => {
                state.write(at, size, |index| Byte::Call(index as u8))
            }
            (Opcode::CODECOPY, &[Known(at), Known(from), Known(size)]) => {
                state.write(at, size, |index| {
                    Byte::Known(
                        self.code
                            .get(from.saturating_to::<usize>().saturating_add(index))
                            .copied()
                            .unwrap_or(0),
                    )
                })
            }
            _ if !opcode.falls_through() => return None,
            _ if info.pushes == 0 => {}
            _ => {
                state.stack.push(instruction.pushed().map_or_else(|| compute(opcode, &args), Known))
            }
        }
        Some(())
    }

    fn branch(&mut self, state: &mut State, target: Word, condition: Word) -> Option<()> {
        match (condition, target) {
            // The function itself is not entered.
            (Word::Test { selector, when_equal }, Word::Known(offset)) => {
                self.found.entry(selector).or_insert(if when_equal {
                    offset.saturating_to()
                } else {
                    state.offset
                });
                if when_equal { Some(()) } else { self.jump(state.clone(), target).and(None) }
            }
            (Word::Known(U256::ZERO), _) => Some(()),
            (Word::Known(_), _) => self.jump(state.clone(), target).and(None),
            _ => self.jump(state.clone(), target).or(Some(())),
        }
    }

    fn jump(&mut self, mut state: State, target: Word) -> Option<()> {
        let Word::Known(target) = target else { return None };
        state.offset = target.saturating_to();
        // Each state is kept, so a deep stack, which no dispatcher has, ends the path.
        let is_new = self.destinations.contains(state.offset)
            && state.stack.len() <= Opcode::REACH
            && self.seen.insert(state.clone());
        is_new.then(|| self.pending.push(state))
    }

    fn try_each(&mut self, state: &State, slots: usize) -> Option<()> {
        if state.stack.len() <= Opcode::REACH && self.pending.len() <= MAX_SLOTS {
            let with = |slot: usize| State {
                stack: [&state.stack[..], &[Word::Known(U256::from(slot))]].concat(),
                ..*state
            };
            self.pending.extend((0..slots).map(with));
        }
        None
    }
}

impl State {
    fn write(&mut self, at: U256, size: U256, byte: impl Fn(usize) -> Byte) {
        let cells = self.scratch.iter_mut().skip(at.saturating_to()).take(size.saturating_to());
        cells.enumerate().for_each(|(index, cell)| *cell = byte(index));
    }

    fn load(&self, at: usize) -> Word {
        let Some(bytes) = self.scratch.get(at..).and_then(|rest| rest.get(..32)) else {
            return Word::Unknown;
        };
        if bytes[..28] == [Byte::Known(0); 28] && bytes[28..] == [0, 1, 2, 3].map(Byte::Call) {
            return Word::Selector;
        }
        let known =
            bytes.iter().map(|byte| if let Byte::Known(byte) = byte { Some(*byte) } else { None });
        known
            .collect::<Option<Vec<u8>>>()
            .map_or(Word::Unknown, |bytes| Word::Known(U256::from_be_slice(&bytes)))
    }
}

/// `args` starts with the top of the stack.
fn compute(opcode: Opcode, args: &[Word]) -> Word {
    use Word::*;
    let test = |value: U256, when_equal| {
        u32::try_from(value).map_or(Unknown, |selector| Test { selector, when_equal })
    };
    match (opcode, args) {
        (Opcode::CALLDATALOAD, [Known(U256::ZERO)]) => Call,
        (Opcode::SHR, [Known(bits), Call]) if *bits == 224 => Selector,
        (Opcode::DIV, [Call, Known(divisor)]) if *divisor == U256::ONE << 224 => Selector,
        (Opcode::AND, [Selector, Known(mask)] | [Known(mask), Selector]) if *mask == u32::MAX => {
            Selector
        }
        (
            Opcode::EQ | Opcode::XOR | Opcode::SUB,
            &[Selector, Known(value)] | &[Known(value), Selector],
        ) => test(value, opcode == Opcode::EQ),
        (Opcode::ISZERO, [Selector]) => test(U256::ZERO, true),
        (Opcode::ISZERO, &[Test { selector, when_equal }]) => {
            Test { selector, when_equal: !when_equal }
        }
        // A dispatcher may test the size of the call data in the same breath.
        (
            Opcode::AND,
            &[found @ Test { when_equal: true, .. }, Unknown]
            | &[Unknown, found @ Test { when_equal: true, .. }],
        ) => found,
        (
            Opcode::MUL | Opcode::SHR,
            [Selector | Hashed, Known(_)] | [Known(_), Selector | Hashed],
        ) => Hashed,
        (Opcode::ISZERO, [Known(a)]) => Known(U256::from(a.is_zero())),
        (_, &[Known(a), Known(b)]) => Known(match opcode {
            Opcode::ADD => a.wrapping_add(b),
            Opcode::SUB => a.wrapping_sub(b),
            Opcode::MUL => a.wrapping_mul(b),
            Opcode::EXP => a.wrapping_pow(b),
            Opcode::AND => a & b,
            Opcode::SHL => b.wrapping_shl(a.saturating_to()),
            Opcode::SHR => b.wrapping_shr(a.saturating_to()),
            _ => return Unknown,
        }),
        _ => Unknown,
    }
}
