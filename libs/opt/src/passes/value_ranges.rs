//! Value range propagation: the rewrites that [`crate::analysis::ranges`] makes possible. If `%i` is
//! known to be 0 to 9:
//!
//! ```text
//! ult %i, 10_i64      =>    true
//! and %i, 255_i64     =>    %i
//! div %i, 4_i64       =>    shr %i, 2_i64
//! ```
//!
//! The first removes a bounds check, and the second the mask of a narrow variable. The third is right
//! only because `%i` is not negative.

use ct_ir::{
    Binary, Comparison, Constant, Function, Int, Op, Overflow, Substitution, Type, U256, Value,
};
use index_vec::IndexVec;

use crate::analysis::ranges::{self, Range};

enum Rewrite {
    /// The comparison always gives this answer.
    Decided(bool),
    /// The instruction always gives its left operand.
    LeftOperand,
    /// The instruction stays, but it is a sum that is at least each of its terms.
    CannotWrap,
    /// The instruction is the same as this operation, with this constant on the right.
    Cheaper(Op, U256),
}

pub(super) fn run(function: &mut Function) {
    let rewrites = ranges::inspect_operands(function, |value, left, right| {
        let node = &function[value];
        let ty = function[node.args[0]].ty;
        match node.op {
            Op::Binary(Binary::Add) => {
                left.apply(Binary::Add, right, ty).map(|_| Rewrite::CannotWrap)
            }
            Op::Overflows(Overflow::UnsignedMul) => {
                left.apply(Binary::Mul, right, ty).map(|_| Rewrite::Decided(false))
            }
            Op::Binary(op) => rewrite_binary(left, op, right, ty),
            Op::Compare(op) => rewrite_comparison(left, op, right, ty),
            _ => None,
        }
    });
    let mut substitution = Substitution::default();
    let mut cannot_wrap = function.per_value(false);
    for (value, rewrite) in rewrites {
        let left = function[value].args[0];
        match rewrite {
            Rewrite::Decided(truth) => {
                substitution.replace(value, function.constant(Constant::bool(truth)));
            }
            Rewrite::CannotWrap => cannot_wrap[value] = true,
            Rewrite::LeftOperand => substitution.replace(value, left),
            Rewrite::Cheaper(op, right) => {
                let right = function.constant(Constant::Int(Int::wrap(function[left].ty, right)));
                function[value].rewrite(op, &[left, right]);
            }
        }
    }
    substitution.apply(function);
    drop_carry_tests(function, &cannot_wrap);
}

/// A checked addition tests whether the sum is less than a term. The two ranges overlap, so they do not
/// decide that, but it is false if the sum cannot wrap.
fn drop_carry_tests(function: &mut Function, cannot_wrap: &IndexVec<Value, bool>) {
    let mut substitution = Substitution::default();
    for value in function.instruction_list() {
        let (sum, term) = match (function[value].op, &function[value].args[..]) {
            (Op::Compare(Comparison::ULt), &[sum, term])
            | (Op::Compare(Comparison::UGt), &[term, sum]) => (sum, term),
            _ => continue,
        };
        if cannot_wrap.get(sum) == Some(&true) && function[sum].args.contains(&term) {
            substitution.replace(value, function.constant(Constant::bool(false)));
        }
    }
    substitution.apply(function);
}

fn rewrite_binary(left: Range, op: Binary, right: Range, ty: Type) -> Option<Rewrite> {
    use Binary::*;
    let constant = right.single()?;
    let can_shift =
        left.is_non_negative(ty) && right.is_non_negative(ty) && constant.is_power_of_two();
    match op {
        And if left.high.bit_len() <= constant.trailing_ones() => Some(Rewrite::LeftOperand),
        URem | URemOrZero if left.high < constant => Some(Rewrite::LeftOperand),
        Div if can_shift => {
            Some(Rewrite::Cheaper(Op::Binary(Shr), U256::from(constant.trailing_zeros())))
        }
        Rem if can_shift => Some(Rewrite::Cheaper(Op::Binary(And), constant - U256::ONE)),
        _ => None,
    }
}

fn rewrite_comparison(left: Range, op: Comparison, right: Range, ty: Type) -> Option<Rewrite> {
    if let Some(truth) = left.decide(op, right, ty) {
        return Some(Rewrite::Decided(truth));
    }
    // A value that is 0 or 1 equals 1 exactly if it is not 0, and a test for 0 is cheaper.
    let tests_a_bit =
        op.is_equality() && left.high == U256::ONE && right.single() == Some(U256::ONE);
    tests_a_bit.then_some(Rewrite::Cheaper(Op::Compare(op.negated()), U256::ZERO))
}
