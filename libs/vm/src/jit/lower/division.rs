//! Division and remainder. A machine divides slowly, so division by a constant becomes multiplication
//! by its reciprocal. The method is that of Granlund and Montgomery.
//!
//! The reciprocal of `d` is scaled by a power of two and rounded up, to `m = 2^k / d + 1`. Then `a / d`
//! is `a * m >> k`. With `k` at least 64, that takes only the high word of the product:
//!
//! ```text
//! a / 10    =>    (high word of a * 0x6666_6666_6666_6667) >> 2,  plus 1 if a is negative
//! ```
//!
//! Rounding has made `m * d` greater than `2^k` by some error `e`, so `a * m / 2^k` is too great by
//! `a * e / (d * 2^k)`. The true quotient lies at least `1 / d` below the next integer. So the result is
//! exact if `a * e < 2^k`, and `k` is chosen to make that hold for every `a`.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use ct_ir::{Binary, Int, Op, Value};

use super::Lowering;
use crate::jit::emitter::Emitter;
use crate::jit::request::Request;

impl Lowering<'_, '_> {
    /// Lowers a division or a remainder by a constant, if range analysis has bounded its dividend. That
    /// dividend needs no correction for a sign, and a coarser reciprocal is exact for it.
    pub(super) fn divide_small_dividend(&mut self, value: Value) -> Option<clif::Value> {
        let node = &self.function[value];
        let greatest = *self.greatest_dividends.get(&value)?;
        let divisor = self.function.as_int(node.args[1])?;
        let dividend = self.value(node.args[0]);
        let quotient =
            unsigned_quotient(&mut self.code, dividend, divisor.unsigned().to(), greatest);
        if matches!(node.op, Op::Binary(Binary::Div | Binary::UDiv)) {
            return Some(quotient);
        }
        let factor = self.value(node.args[1]);
        let multiple = self.code.multiply(quotient, factor, Some(divisor));
        Some(self.code.ins().isub(dividend, multiple))
    }
}

/// `op` is a division or a remainder. `known` is the value of `b`, if that is a constant.
pub(super) fn divide(
    code: &mut Emitter,
    op: Binary,
    a: clif::Value,
    b: clif::Value,
    known: Option<Int>,
) -> clif::Value {
    let divisor = match known {
        Some(divisor) if !divisor.is_zero() => divisor,
        _ => return divide_by_variable(code, op, a, b),
    };
    if op == Binary::URem && divisor.unsigned().is_power_of_two() {
        let mask = code.constant_like(a, divisor.as_i64().wrapping_sub(1));
        return code.ins().band(a, mask);
    }
    let quotient = match op {
        Binary::Div | Binary::Rem => signed_quotient(code, a, divisor),
        _ => unsigned_quotient(code, a, divisor.unsigned().to(), u64::MAX),
    };
    if matches!(op, Binary::Div | Binary::UDiv) {
        return quotient;
    }
    let multiple = code.multiply(quotient, b, known);
    code.ins().isub(a, multiple)
}

fn divide_by_variable(
    code: &mut Emitter,
    op: Binary,
    a: clif::Value,
    b: clif::Value,
) -> clif::Value {
    let is_zero = code.compare_with(IntCC::Equal, b, 0);
    code.fail_if(is_zero, Request::DivisionByZero, &[]);
    match op {
        Binary::UDiv => code.ins().udiv(a, b),
        Binary::URem => code.ins().urem(a, b),
        // Cranelift defines `MIN % -1` as 0, as we do.
        Binary::Rem => code.ins().srem(a, b),
        // It traps on `MIN / -1`, which must wrap.
        _ => {
            let is_minus_one = code.compare_with(IntCC::Equal, b, -1);
            let negate = |code: &mut Emitter| code.ins().ineg(a);
            code.choose_seldom(is_minus_one, negate, |code| code.ins().sdiv(a, b))
        }
    }
}

/// Rounds towards zero. An `i32` is divided as an `i64`.
fn signed_quotient(code: &mut Emitter, a: clif::Value, divisor: Int) -> clif::Value {
    let is_narrow = code.type_of(a) == I32;
    let wide = if is_narrow { code.ins().sextend(I64, a) } else { a };
    let magnitude: u64 = divisor.magnitude().to();
    let mut quotient = if magnitude == 1 {
        wide
    } else if magnitude.is_power_of_two() {
        signed_by_power_of_two(code, wide, magnitude)
    } else {
        signed_by_reciprocal(code, wide, magnitude)
    };
    if divisor.is_negative() {
        quotient = code.ins().ineg(quotient);
    }
    if is_narrow { code.ins().ireduce(I32, quotient) } else { quotient }
}

/// A shift rounds down. To round towards zero, a negative dividend is first raised by `divisor - 1`.
fn signed_by_power_of_two(code: &mut Emitter, a: clif::Value, divisor: u64) -> clif::Value {
    let adjusted = if divisor == 2 {
        let sign_bit = code.shift_unsigned(a, 63);
        code.ins().iadd(a, sign_bit)
    } else {
        let bias = code.word(divisor - 1);
        let is_negative = code.compare_with(IntCC::SignedLessThan, a, 0);
        let raised = code.ins().iadd(a, bias);
        code.ins().select(is_negative, raised, a)
    };
    code.shift_signed(adjusted, divisor.ilog2())
}

fn signed_by_reciprocal(code: &mut Emitter, a: clif::Value, divisor: u64) -> clif::Value {
    let Reciprocal { multiplier, shift } = Reciprocal::for_signed(divisor);
    let factor = code.word(multiplier);
    let mut rounded_down = code.ins().smulhi(a, factor);
    // Read as a signed word, such a factor is 2^64 too small, so the high word lacks `a`.
    if multiplier >= 1 << 63 {
        rounded_down = code.ins().iadd(rounded_down, a);
    }
    if shift > 0 {
        rounded_down = code.shift_signed(rounded_down, shift);
    }
    let sign_bit = code.shift_unsigned(a, 63);
    code.ins().iadd(rounded_down, sign_bit)
}

/// `1 / d` as `multiplier / 2^(64 + shift)`.
struct Reciprocal {
    multiplier: u64,
    shift: u32,
}

impl Reciprocal {
    /// Finds the least shift that is exact for dividends up to 2^63 in size. The error is less than
    /// the divisor, so the search ends at the divisor's logarithm at the latest.
    fn for_signed(divisor: u64) -> Self {
        let divisor = u128::from(divisor);
        let mut shift = 0;
        loop {
            let scale = 1_u128 << (64 + shift);
            let multiplier = scale / divisor + 1;
            let error = multiplier * divisor - scale;
            if error <= 2 << shift {
                return Self { multiplier: multiplier as u64, shift };
            }
            shift += 1;
        }
    }

    /// Finds the least shift that is exact for dividends up to `greatest`, if its multiplier fits a word.
    fn for_unsigned(divisor: u64, greatest: u64) -> Option<Self> {
        for shift in 0..=divisor.ilog2() {
            let scale = 1_u128 << (64 + shift);
            let multiplier = u64::try_from(scale / u128::from(divisor) + 1).ok()?;
            let error = u128::from(multiplier) * u128::from(divisor) - scale;
            if u128::from(greatest) * error < scale {
                return Some(Self { multiplier, shift });
            }
        }
        None
    }
}

/// The dividend `a` is at most `greatest`.
fn unsigned_quotient(
    code: &mut Emitter,
    a: clif::Value,
    divisor: u64,
    greatest: u64,
) -> clif::Value {
    if divisor.is_power_of_two() {
        return code.shift_unsigned(a, divisor.ilog2());
    }
    if code.type_of(a) == I32 {
        let wide = code.ins().uextend(I64, a);
        let quotient = unsigned_quotient(code, wide, divisor, u32::MAX.into());
        return code.ins().ireduce(I32, quotient);
    }
    if let Some(Reciprocal { multiplier, shift }) = Reciprocal::for_unsigned(divisor, greatest) {
        let factor = code.word(multiplier);
        let high = code.ins().umulhi(a, factor);
        return if shift == 0 { high } else { code.shift_unsigned(high, shift) };
    }
    // Dividing by the factors of two first leaves a smaller dividend, for which a word is enough.
    let twos = divisor.trailing_zeros();
    if twos > 0 {
        let reduced = code.shift_unsigned(a, twos);
        return unsigned_quotient(code, reduced, divisor >> twos, greatest >> twos);
    }
    unsigned_by_reciprocal(code, a, divisor)
}

/// For some divisors, the multiplier needs 65. The machine multiplies by the lower 64, and the
/// top bit adds `a` to the high word. That sum could overflow, so its half is computed instead, as
/// `high + (a - high) / 2`.
fn unsigned_by_reciprocal(code: &mut Emitter, a: clif::Value, divisor: u64) -> clif::Value {
    let shift = divisor.ilog2();
    let divisor = u128::from(divisor);
    let next_power_of_two = 2 << shift;
    let lower_bits = ((next_power_of_two - divisor) << 64) / divisor + 1;
    let factor = code.word(lower_bits as u64);
    let high = code.ins().umulhi(a, factor);
    let difference = code.ins().isub(a, high);
    let half_difference = code.shift_unsigned(difference, 1);
    let half_sum = code.ins().iadd(high, half_difference);
    code.shift_unsigned(half_sum, shift)
}
