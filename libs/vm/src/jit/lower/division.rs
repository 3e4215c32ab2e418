//! Division. By a constant it is a multiplication, after Granlund and Montgomery.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use ct_ir::{Binary, Int};

use crate::jit::emitter::Emitter;
use crate::jit::request::Request;

/// `known` is `b`, if that is a constant.
pub(super) fn divide(
    code: &mut Emitter,
    op: Binary,
    a: clif::Value,
    b: clif::Value,
    known: Option<Int>,
) -> clif::Value {
    let is_signed = matches!(op, Binary::Div | Binary::Rem);
    let Some(divisor) = known.filter(|it| !it.is_zero()) else {
        return by_variable(code, op, a, b);
    };
    let is_narrow = code.func.dfg.value_type(a) == I32;
    let wide = match (is_narrow, is_signed) {
        (false, _) => a,
        (true, true) => code.ins().sextend(I64, a),
        (true, false) => code.ins().uextend(I64, a),
    };
    let mut quotient = match is_signed {
        true => signed(code, wide, divisor.magnitude().to()),
        false => unsigned(code, wide, divisor.unsigned().to(), is_narrow),
    };
    if is_signed && divisor.is_negative() {
        quotient = code.ins().ineg(quotient);
    }
    let quotient = if is_narrow { code.ins().ireduce(I32, quotient) } else { quotient };
    if matches!(op, Binary::Div | Binary::UDiv) {
        return quotient;
    }
    let whole = code.multiply(quotient, b, known);
    code.ins().isub(a, whole)
}

fn by_variable(code: &mut Emitter, op: Binary, a: clif::Value, b: clif::Value) -> clif::Value {
    let is_zero = code.compare_with(IntCC::Equal, b, 0);
    code.fail_if(is_zero, Request::DivisionByZero, &[]);
    match op {
        Binary::UDiv => return code.ins().udiv(a, b),
        Binary::URem => return code.ins().urem(a, b),
        // Cranelift defines `MIN % -1` as 0, but traps on `MIN / -1`, which must wrap.
        Binary::Rem => return code.ins().srem(a, b),
        _ => {}
    }
    let is_minus_one = code.compare_with(IntCC::Equal, b, -1);
    code.choose_seldom(is_minus_one, |code| code.ins().ineg(a), |code| code.ins().sdiv(a, b))
}

fn signed(code: &mut Emitter, a: clif::Value, divisor: u64) -> clif::Value {
    if divisor == 1 {
        return a;
    }
    if divisor.is_power_of_two() {
        // A negative dividend is raised by the divisor less one, so that it rounds towards zero.
        let places = divisor.ilog2();
        let biased = if places == 1 {
            let sign = shift_unsigned(code, a, 63);
            code.ins().iadd(a, sign)
        } else {
            let (bias, is_negative) =
                (code.word(divisor - 1), code.compare_with(IntCC::SignedLessThan, a, 0));
            let raised = code.ins().iadd(a, bias);
            code.ins().select(is_negative, raised, a)
        };
        return shift_signed(code, biased, places);
    }
    let scaled = |places: u32| 1_u128 << (64 + places);
    let multiplier = |places| scaled(places) / u128::from(divisor) + 1;
    let is_exact =
        |&places: &u32| multiplier(places) * u128::from(divisor) - scaled(places) <= 2 << places;
    let places = (0..).find(is_exact).expect("the divisor's logarithm is enough");
    let factor = code.word(multiplier(places) as u64);
    let mut high = code.ins().smulhi(a, factor);
    // As a signed word, the factor was 2^64 too small.
    if multiplier(places) >= 1 << 63 {
        high = code.ins().iadd(high, a);
    }
    let (floor, is_negative) = (shift_signed(code, high, places), shift_unsigned(code, a, 63));
    code.ins().iadd(floor, is_negative)
}

fn unsigned(code: &mut Emitter, a: clif::Value, divisor: u64, is_narrow: bool) -> clif::Value {
    let places = divisor.ilog2();
    if divisor.is_power_of_two() {
        return shift_unsigned(code, a, places);
    }
    if is_narrow {
        let factor = code.word(u64::MAX / divisor + 1);
        return code.ins().umulhi(a, factor);
    }
    // The factor has 65 bits; the halved difference adds the top one without overflow.
    let excess = (2 << places) - u128::from(divisor);
    let factor = code.word(((excess << 64) / u128::from(divisor) + 1) as u64);
    let high = code.ins().umulhi(a, factor);
    let rest = code.ins().isub(a, high);
    let half = shift_unsigned(code, rest, 1);
    let sum = code.ins().iadd(high, half);
    shift_unsigned(code, sum, places)
}

fn shift_signed(code: &mut Emitter, value: clif::Value, places: u32) -> clif::Value {
    let count = code.word(places.into());
    if places == 0 { value } else { code.ins().sshr(value, count) }
}

fn shift_unsigned(code: &mut Emitter, value: clif::Value, places: u32) -> clif::Value {
    let count = code.word(places.into());
    code.ins().ushr(value, count)
}
