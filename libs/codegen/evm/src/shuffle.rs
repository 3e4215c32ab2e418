//! Turns one stack into another with `POP`, `SWAP`, `DUP` and pushes.

use ct_evm::Opcode;

use crate::code::Operand;
use crate::stack::Stack;

impl Stack {
    /// Neither the stack nor `target` may be higher than the EVM's reach. Each step removes a
    /// surplus value, adds a missing one, or works towards putting one in its place.
    pub fn shuffle(&mut self, target: &[Operand]) {
        assert!(target.len() <= Opcode::REACH, "spilling keeps every layout within reach");
        let count = |operands: &[Operand], operand: Operand| {
            operands.iter().filter(|&&other| other == operand).count()
        };
        loop {
            let now = self.operands();
            let misplaced =
                || (0..now.len()).filter(|&index| target.get(index) != Some(&now[index]));
            let is_surplus = |index: &usize| count(&now, now[*index]) > count(target, now[*index]);
            let is_missing = |operand: &&Operand| count(&now, **operand) < count(target, **operand);
            let top = misplaced().next_back().filter(|index| index + 1 == now.len());
            let home_of_top =
                top.and_then(|top| misplaced().find(|&index| target.get(index) == Some(&now[top])));
            let depth_of = |index: usize| now.len() - 1 - index;
            // What belongs next on top, or in a place that is wrong now, saves a swap later.
            let wanted = || {
                target
                    .get(now.len())
                    .into_iter()
                    .chain(misplaced().filter_map(|index| target.get(index)))
                    .chain(target)
            };

            if top.as_ref().is_some_and(is_surplus) && home_of_top.is_none() {
                self.pop();
            } else if let Some(home) = home_of_top {
                self.swap(depth_of(home));
            } else if let Some(&missing) =
                wanted().find(is_missing).filter(|_| now.len() < Opcode::REACH)
            {
                self.push(missing);
            } else if let Some(surplus) = misplaced().find(is_surplus) {
                self.swap(depth_of(surplus));
                self.pop();
            } else if let Some(index) = misplaced().find(|&index| Some(&now[index]) != now.last()) {
                self.swap(depth_of(index));
            } else {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use ct_evm::U256;
    use ct_ir::Value;
    use proptest::collection::vec;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::code::{Code, Immediate};
    use crate::stack::Place;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), cases: 3000, ..Config::default() })]

        /// Numbers that are not on the stack stand for constants.
        #[test]
        fn the_code_reaches_any_target(start in vec(0..20_usize, 0..=16), wanted in vec(0..20_usize, 0..=16), kinds in 2..=20_usize) {
            // With few kinds there are many copies.
            let [start, wanted] = [start, wanted].map(|numbers| Vec::from_iter(numbers.iter().map(|number| number % kinds)));
            let operand = |&number: &usize| match start.contains(&number) {
                true => Operand::Value(Value::new(number)),
                false => Operand::Immediate(Immediate::Word(U256::from(number))),
            };
            let places = start.iter().map(|number| Place { holds: operand(number), uses_left: 0 }).collect();
            let mut stack = Stack { places, code: Vec::new() };
            stack.shuffle(&wanted.iter().map(operand).collect::<Vec<_>>());

            let mut played = start.clone();
            for code in stack.code {
                let height = played.len();
                match code {
                    Code::Push(Immediate::Word(number)) => played.push(number.to()),
                    Code::Op(opcode) if let Some(depth) = opcode.dup_depth() => played.push(played[height - depth]),
                    Code::Op(opcode) if let Some(depth) = opcode.swap_depth() => played.swap(height - 1, height - 1 - depth),
                    _ => played.truncate(height - 1),
                }
            }
            prop_assert_eq!(played, wanted);
        }
    }
}
