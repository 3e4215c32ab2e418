//! Bounds on dividends, with which the JIT finds a cheaper way to divide by a constant.

use ct_ir::{Binary, Function, Op, Value};
use rustc_hash::FxHashMap;

use super::ranges;

/// The greatest dividend of each division or remainder by a constant, if the dividend cannot be negative.
/// The constant is positive and no power of two, and the type is at most 64 bits wide.
pub fn greatest_dividends(function: &Function) -> FxHashMap<Value, u64> {
    let divisions = function.instructions().filter(|&value| needs_reciprocal(function, value));
    let divisors = divisions.filter_map(|value| function.as_int(function[value].args[1]));
    // A remainder that goes round a loop, as in `x = x * a % m`, stays below its divisor.
    let Some(threshold) = divisors.map(|divisor| divisor.unsigned()).max() else {
        return FxHashMap::default();
    };
    let bounds =
        ranges::inspect_operands_with_threshold(function, threshold, |value, dividend, _| {
            if needs_reciprocal(function, value) && dividend.is_non_negative(function[value].ty) {
                u64::try_from(dividend.high).ok()
            } else {
                None
            }
        });
    bounds.into_iter().collect()
}

fn needs_reciprocal(function: &Function, value: Value) -> bool {
    let node = &function[value];
    if !matches!(node.op, Op::Binary(Binary::Div | Binary::Rem | Binary::UDiv | Binary::URem)) {
        return false;
    }
    let Some(divisor) = function.as_int(node.args[1]) else { return false };
    !divisor.is_negative() && !divisor.is_zero() && !divisor.unsigned().is_power_of_two()
}
