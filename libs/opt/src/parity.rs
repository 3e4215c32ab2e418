//! Signed division by a power of two needs a correction for negative dividends. A test of whether
//! the remainder is 0 does not, and neither does a division that such a test has shown to be exact.

use ct_ir::{
    Binary, Comparison, Constant, Dominators, Function, Int, Node, Op, Terminator, U256, Value,
};
use rustc_hash::FxHashMap;

pub(crate) fn run(function: &mut Function) {
    if !function.instructions().any(|value| divisibility_test(function, value).is_some()) {
        return;
    }
    let (dominators, predecessors) = (Dominators::new(function), function.predecessors());
    // For a dividend and a divisor, the latest block in preorder that is entered only if it divides.
    let mut exact = FxHashMap::default();
    for block in dominators.preorder() {
        if let [only] = predecessors[block][..]
            && let Terminator::Branch(condition, edges) = &function[only].terminator
            && let Some((op, dividend, divisor)) = divisibility_test(function, *condition)
            && edges[usize::from(op == Comparison::Ne)].target == block
        {
            exact.insert((dividend, divisor), block);
        }
        for value in function[block].instructions.clone() {
            if let Some(division @ (dividend, divisor)) =
                by_power_of_two(function, value, Binary::Div)
                && exact.get(&division).is_some_and(|&from| dominators.dominates(from, block))
            {
                let places =
                    Constant::int(divisor.ty(), divisor.unsigned().trailing_zeros() as i64);
                function[value].args = [dividend, function.constant(places)][..].into();
                function[value].op = Op::Binary(Binary::Shr);
            }
        }
    }
    for block in function.blocks.indices() {
        for value in std::mem::take(&mut function[block].instructions) {
            if let Some((_, dividend, divisor)) = divisibility_test(function, value) {
                let mask = Constant::Int(Int::wrap(divisor.ty(), divisor.unsigned() - U256::ONE));
                let (op, args) =
                    (Op::Binary(Binary::And), [dividend, function.constant(mask)][..].into());
                let low_bits = function.add(Node { op, args, ty: divisor.ty(), ..function[value] });
                function[block].instructions.push(low_bits);
                function[value].args[0] = low_bits;
            }
            function[block].instructions.push(value);
        }
    }
}

/// The comparison, the dividend and the divisor.
fn divisibility_test(function: &Function, value: Value) -> Option<(Comparison, Value, Int)> {
    let Op::Compare(op @ (Comparison::Eq | Comparison::Ne)) = function[value].op else {
        return None;
    };
    let (dividend, divisor) = by_power_of_two(function, function[value].args[0], Binary::Rem)?;
    function.as_int(function[value].args[1])?.is_zero().then_some((op, dividend, divisor))
}

fn by_power_of_two(function: &Function, value: Value, op: Binary) -> Option<(Value, Int)> {
    let args =
        Some(&function[value]).filter(|node| node.op == Op::Binary(op)).map(|node| &node.args)?;
    let divisor = function.as_int(args[1])?;
    (divisor.unsigned().is_power_of_two() && !divisor.is_negative()).then_some((args[0], divisor))
}
