//! Strength reduction for the EVM: an operation on `i256` is replaced by one that gives the same
//! result for less gas. A shift or a mask costs 3 gas, where a product or a quotient costs 5. And the
//! EVM has only strict comparisons, so any other needs a second opcode.
//!
//! ```text
//! mul %n, 8_i256     =>    shl %n, 3_i256
//! urem %n, 8_i256    =>    and %n, 7_i256
//! ule %n, 9_i256     =>    ult %n, 10_i256
//! ```

use ct_ir::{Binary, ChainOp, Comparison, Constant, Function, Op, Overflow, Type, U256, Value};

pub(super) fn run(function: &mut Function) {
    for value in function.instruction_list() {
        if let Some(account) = function.operand_of(value, Op::Chain(ChainOp::Balance))
            && function[account].op == Op::Chain(ChainOp::Address)
        {
            function[value].rewrite(Op::Chain(ChainOp::OwnBalance), &[]);
        }
        let [left, right] = function[value].args[..] else { continue };
        if function[left].ty != Type::I256 {
            continue;
        }
        let op = function[value].op;
        if op == Op::Binary(Binary::UPow) && word(function, left) == Some(U256::from(2)) {
            let one = function.constant(Constant::word(U256::ONE));
            function[value].rewrite(Op::Binary(Binary::Shl), &[one, right]);
        } else if let Some(constant) = word(function, right)
            && let Some((cheaper, constant)) = with_constant(op, constant)
        {
            let right = function.constant(Constant::word(constant));
            function[value].rewrite(cheaper, &[left, right]);
        }
    }
}

fn word(function: &Function, value: Value) -> Option<U256> {
    Some(function.as_int(value)?.unsigned())
}

/// For an operation whose right operand is a constant: a cheaper one, with its constant.
fn with_constant(op: Op, constant: U256) -> Option<(Op, U256)> {
    use {Binary::*, Comparison::*};
    let is_power_of_two = constant.is_power_of_two();
    let exponent = U256::from(constant.trailing_zeros());
    Some(match op {
        Op::Binary(Mul) if is_power_of_two => (Op::Binary(Shl), exponent),
        Op::Binary(UDiv | UDivOrZero) if is_power_of_two => (Op::Binary(UShr), exponent),
        Op::Binary(URem | URemOrZero) if is_power_of_two => (Op::Binary(And), constant - U256::ONE),
        Op::Overflows(Overflow::UnsignedMul) => {
            (Op::Compare(UGt), U256::MAX.checked_div(constant)?)
        }
        Op::Compare(UGt) if constant.is_zero() => (Op::Compare(Ne), constant),
        Op::Compare(ULt) if constant == U256::ONE => (Op::Compare(Eq), U256::ZERO),
        Op::Compare(ULe) if constant.is_zero() => (Op::Compare(Eq), constant),
        Op::Compare(ULe) => (Op::Compare(ULt), constant.checked_add(U256::ONE)?),
        Op::Compare(UGe) => (Op::Compare(UGt), constant.checked_sub(U256::ONE)?),
        _ => return None,
    })
}
