//! Cheaper signed division by a power of two.
//!
//! A shift rounds down while `div` rounds towards zero, so for a negative dividend the shift needs a
//! correction, and so does a mask that stands for `rem`. There are two cases in which the sign cannot
//! matter: a test of whether the remainder is 0, and a division that such a test has shown to be exact.
//!
//! ```text
//!   %r: i64 = rem %n, 2_i64                %r: i64 = and %n, 1_i64
//!   %is_even: bool = eq %r, 0_i64          %is_even: bool = eq %r, 0_i64
//!   branch %is_even, even, odd       =>    branch %is_even, even, odd
//! even:                                  even:
//!   %half: i64 = div %n, 2_i64             %half: i64 = shr %n, 1_i64
//! ```

use ct_ir::{Binary, Block, Comparison, Constant, Function, Int, Op, U256, Value};
use rustc_hash::FxHashMap;

use crate::analysis::control_flow::ControlFlow;
use crate::edit::Cursor;

/// The operands of a signed division or remainder, by a positive power of two.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Division {
    dividend: Value,
    divisor: Int,
}

pub(super) fn run(function: &mut Function) {
    if function.instructions().any(|value| tested_division(function, value).is_some()) {
        shift_exact_divisions(function);
        mask_tested_remainders(function);
    }
}

fn shift_exact_divisions(function: &mut Function) {
    let flow = ControlFlow::new(function);
    // For each division, the latest block of the walk that is entered only if it is exact.
    let mut exact_from: FxHashMap<Division, Block> = FxHashMap::default();
    for block in flow.dominators.preorder() {
        if let Some((condition, truth)) = flow.entry_condition(function, block)
            && let Some(division) = tested_division(function, condition)
            && truth == (function[condition].op == Op::Compare(Comparison::Eq))
        {
            exact_from.insert(division, block);
        }
        for value in function[block].instructions.clone() {
            if let Some(division) = as_division(function, value, Binary::Div)
                && let Some(&from) = exact_from.get(&division)
                && flow.dominates(from, block)
            {
                let count = division.divisor.unsigned().trailing_zeros() as i64;
                let count = function.constant(Constant::int(division.divisor.ty(), count));
                function[value].rewrite(Op::Binary(Binary::Shr), &[division.dividend, count]);
            }
        }
    }
}

/// The remainder may have other uses, so each test gets a mask of its own.
fn mask_tested_remainders(function: &mut Function) {
    for block in function.blocks.indices() {
        for value in std::mem::take(&mut function[block].instructions) {
            if let Some(Division { dividend, divisor }) = tested_division(function, value) {
                let mask = Int::wrap(divisor.ty(), divisor.unsigned() - U256::ONE);
                let mask = function.constant(Constant::Int(mask));
                let location = function[value].location;
                let low_bits =
                    Cursor { function, block, location }.binary(Binary::And, dividend, mask);
                function[value].args[0] = low_bits;
            }
            function[block].instructions.push(value);
        }
    }
}

/// The division whose remainder `value` compares with 0.
fn tested_division(function: &Function, value: Value) -> Option<Division> {
    let node = &function[value];
    if !matches!(node.op, Op::Compare(Comparison::Eq | Comparison::Ne)) {
        return None;
    }
    let division = as_division(function, node.args[0], Binary::Rem)?;
    function.as_int(node.args[1])?.is_zero().then_some(division)
}

fn as_division(function: &Function, value: Value, op: Binary) -> Option<Division> {
    let node = &function[value];
    if node.op != Op::Binary(op) {
        return None;
    }
    let divisor = function.as_int(node.args[1])?;
    let is_power_of_two = divisor.unsigned().is_power_of_two() && !divisor.is_negative();
    is_power_of_two.then_some(Division { dividend: node.args[0], divisor })
}
