//! Cheaper operations for the same results: shifts and masks for powers of two, and strict
//! comparisons, which are the only ones that the EVM has.

use ct_ir::{Binary, Comparison, Constant, Function, Int, Op, Type, U256, Value};

pub(crate) fn run(function: &mut Function) {
    for value in function.instructions().collect::<Vec<_>>() {
        if let [left, right] = function[value].args[..]
            && function[left].ty == Type::I256
            && let Some((op, args)) = reduced(function, function[value].op, left, right)
        {
            (function[value].op, function[value].args) = (op, args[..].into());
        }
    }
}

fn reduced(function: &mut Function, op: Op, left: Value, right: Value) -> Option<(Op, [Value; 2])> {
    use {Binary::*, Comparison::*};
    let [base, known] = [left, right].map(|value| function.as_int(value).map(Int::unsigned));
    let mut word = |bits| function.constant(Constant::Int(Int::wrap(Type::I256, bits)));
    if op == Op::Binary(UPow) && base == Some(U256::from(2)) {
        return Some((Op::Binary(Shl), [word(U256::ONE), right]));
    }
    let known = known?;
    let log = known.is_power_of_two().then(|| U256::from(known.trailing_zeros()));
    let (op, operand) = match op {
        Op::Binary(Mul) => (Op::Binary(Shl), log?),
        Op::Binary(UDiv | UDivOrZero) => (Op::Binary(UShr), log?),
        Op::Binary(URem | URemOrZero) => (Op::Binary(And), log.map(|_| known - U256::ONE)?),
        Op::Compare(UGt) if known.is_zero() => (Op::Compare(Ne), known),
        Op::Compare(ULe) if known.is_zero() => (Op::Compare(Eq), known),
        Op::Compare(ULe) => (Op::Compare(ULt), known.checked_add(U256::ONE)?),
        Op::Compare(UGe) => (Op::Compare(UGt), known.checked_sub(U256::ONE)?),
        _ => return None,
    };
    Some((op, [left, word(operand)]))
}
