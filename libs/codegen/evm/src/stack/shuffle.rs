//! The shuffle: turns the stack into a given one with `POP`, `SWAP`, `DUP` and pushes.
//!
//! It is greedy. A slot is misplaced if the target has something else there, or is not that high. An
//! operand is surplus if the stack has more copies of it than the target, and missing if it has fewer.
//! Each step is the first of these that applies:
//!
//! 1. Swap a misplaced top down into a misplaced slot that wants it.
//! 2. Pop a misplaced top that is surplus.
//! 3. Push a missing operand, if there is room.
//! 4. Remove a surplus operand from a misplaced slot.
//! 5. Swap a misplaced operand up to the top, from where rule 1 can place it.
//!
//! ```text
//! [a, b, c]       The target is [b, a, 7].
//! [a, b]          POP        rule 2
//! [b, a]          SWAP1      rule 1
//! [b, a, 7]       PUSH 7     rule 3
//! ```
//!
//! No value is lost, because only surplus copies are removed. The shuffle ends, because rules 2 to 4 each
//! lessen what is surplus or missing, and rule 1 puts a slot right without spoiling another. Rule 5 applies
//! only when nothing but the order is wrong. It opens a cycle of the permutation, and rule 1 then places
//! the whole cycle and brings the old top back. When no rule applies, no slot is misplaced.

use ct_evm::Opcode;

use super::model::Stack;
use crate::operand::Operand;

impl Stack {
    /// Neither the stack nor `target` may be higher than the EVM's reach. Every value in `target` must be
    /// on the stack.
    pub fn shuffle(&mut self, target: &[Operand]) {
        assert!(target.len() <= Opcode::REACH, "spilling keeps every layout within reach");
        let mut current = Vec::with_capacity(Opcode::REACH + 1);
        loop {
            current.clear();
            current.extend(self.slots.iter().map(|slot| slot.holds));
            if current == target {
                return;
            }
            let progress = Progress { current: &current, target };
            match progress.next_step() {
                Some(Step::Swap { depth }) => self.swap(depth),
                Some(Step::Remove { depth }) => self.remove(depth),
                Some(Step::Push(operand)) => self.push(operand),
                None => return,
            }
        }
    }
}

enum Step {
    Swap { depth: usize },
    Remove { depth: usize },
    Push(Operand),
}

/// The stack as it is, beside the stack as it should be.
struct Progress<'a> {
    current: &'a [Operand],
    target: &'a [Operand],
}

impl Progress<'_> {
    fn next_step(&self) -> Option<Step> {
        self.place_top()
            .or_else(|| self.push_missing())
            .or_else(|| self.remove_surplus())
            .or_else(|| self.open_cycle())
    }

    /// Rules 1 and 2.
    fn place_top(&self) -> Option<Step> {
        let top = self.current.last()?;
        if !self.is_misplaced(self.current.len() - 1) {
            return None;
        }
        if let Some(home) = self.misplaced().find(|&index| self.target.get(index) == Some(top)) {
            return Some(Step::Swap { depth: self.depth(home) });
        }
        if self.is_surplus(*top) { Some(Step::Remove { depth: 0 }) } else { None }
    }

    /// Rule 3. It prefers what belongs in the new slot, and then what belongs in a misplaced one,
    /// because either saves a swap later.
    fn push_missing(&self) -> Option<Step> {
        if self.current.len() >= Opcode::REACH {
            return None;
        }
        let for_new_slot = self.target.get(self.current.len());
        let for_misplaced_slots = self.misplaced().filter_map(|index| self.target.get(index));
        let mut candidates = for_new_slot.into_iter().chain(for_misplaced_slots).chain(self.target);
        let missing = candidates.find(|&&operand| self.is_missing(operand))?;
        Some(Step::Push(*missing))
    }

    /// Rule 4.
    fn remove_surplus(&self) -> Option<Step> {
        let index = self.misplaced().find(|&index| self.is_surplus(self.current[index]))?;
        Some(Step::Remove { depth: self.depth(index) })
    }

    /// Rule 5. Swapping the top with a copy of itself would change nothing.
    fn open_cycle(&self) -> Option<Step> {
        let top = *self.current.last()?;
        let index = self.misplaced().find(|&index| self.current[index] != top)?;
        Some(Step::Swap { depth: self.depth(index) })
    }

    /// The indices of the misplaced slots, from the bottom up.
    fn misplaced(&self) -> impl Iterator<Item = usize> {
        (0..self.current.len()).filter(|&index| self.is_misplaced(index))
    }

    fn is_misplaced(&self, index: usize) -> bool {
        self.target.get(index) != Some(&self.current[index])
    }

    fn is_surplus(&self, operand: Operand) -> bool {
        count_copies(self.current, operand) > count_copies(self.target, operand)
    }

    fn is_missing(&self, operand: Operand) -> bool {
        count_copies(self.current, operand) < count_copies(self.target, operand)
    }

    fn depth(&self, index: usize) -> usize {
        self.current.len() - 1 - index
    }
}

fn count_copies(operands: &[Operand], operand: Operand) -> usize {
    operands.iter().filter(|&&other| other == operand).count()
}

#[cfg(test)]
mod tests {
    use ct_evm::U256;
    use ct_ir::Value;
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::code::{Code, Immediate, code};

    /// The code that shuffles one stack of numbers into another. A number that is not on the first stack
    /// stands for a constant.
    fn shuffle_code(start: &[usize], target: &[usize]) -> Vec<Code> {
        let operand = |number: &usize| {
            if start.contains(number) {
                Operand::Value(Value::new(*number))
            } else {
                Operand::Immediate(Immediate::Word(U256::from(*number)))
            }
        };
        let mut stack = Stack::holding(&start.iter().map(operand).collect::<Vec<_>>());
        let target: Vec<Operand> = target.iter().map(operand).collect();
        stack.shuffle(&target);
        stack.take_code().collect()
    }

    fn run(code: &[Code], mut stack: Vec<usize>) -> Vec<usize> {
        for &instruction in code {
            let height = stack.len();
            match instruction {
                Code::Push(Immediate::Word(number)) => stack.push(number.to()),
                Code::Op(Opcode::POP) => stack.truncate(height - 1),
                Code::Op(opcode) if let Some(depth) = opcode.dup_depth() => {
                    stack.push(stack[height - depth]);
                }
                Code::Op(opcode) if let Some(depth) = opcode.swap_depth() => {
                    stack.swap(height - 1, height - 1 - depth);
                }
                _ => panic!("a shuffle has no other instructions"),
            }
        }
        stack
    }

    #[test]
    fn the_example_takes_three_steps() {
        assert!(shuffle_code(&[0, 1, 2], &[1, 0, 7]) == code![Opcode::POP, Opcode::swap(1), 7]);
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), cases: 3000, ..Config::default() })]

        #[test]
        fn the_code_reaches_any_target(
            start in vec(0..20_usize, 0..=16),
            target in vec(0..20_usize, 0..=16),
            kinds in 2..=20_usize,
        ) {
            // With few kinds there are many copies.
            let start: Vec<usize> = start.iter().map(|number| number % kinds).collect();
            let target: Vec<usize> = target.iter().map(|number| number % kinds).collect();
            let code = shuffle_code(&start, &target);
            prop_assert_eq!(run(&code, start), target);
        }
    }
}
