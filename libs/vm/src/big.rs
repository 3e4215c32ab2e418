//! Integers of any size.
//!
//! A *small* integer is one that fits 63 bits. It is always held in its word, doubled, so that the
//! word is even and equal values have equal bits. Any other integer is a pointer, which is odd, to a
//! vector of 64-bit digits on the heap.
//!
//! [`quick`] computes on small integers without decoding them. Whatever it cannot do is left to
//! [`exact`], which uses the `dashu` library.

use ct_cil::Opcode;
use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign, UBig};

use crate::Trap;
use crate::heap::{Heap, Roots};
use crate::word::{Bits, POINTER_TAG, Word};

/// The word for an integer, if that integer is small.
#[inline]
pub(crate) fn small(int: i64) -> Option<Word> {
    int.checked_mul(2).map(i64::to_word)
}

/// The result of a `big` opcode, if its operands and the result are small, and nothing fails.
/// An opcode with one operand gets it as both `a` and `b`.
///
/// Sums, differences, remainders and bitwise operations of doubled values come out doubled. For a
/// product, one factor is halved first. A quotient comes out plain, and is doubled again.
#[inline]
pub(crate) fn quick(opcode: Opcode, a: Word, b: Word) -> Option<Word> {
    let a = a as i64;
    let b = b as i64;
    let result = match opcode {
        Opcode::I64ToBig => return small(a),
        _ if (a | b) as Word & POINTER_TAG != 0 => return None,
        Opcode::BigToI64 => a >> 1,
        Opcode::AddBig => a.checked_add(b)?,
        Opcode::SubBig => a.checked_sub(b)?,
        Opcode::MulBig => a.checked_mul(b >> 1)?,
        Opcode::DivBig => return small(a.checked_div(b)?),
        Opcode::RemBig => a.checked_rem(b)?,
        Opcode::PowBig => {
            let exponent = u32::try_from(b >> 1).ok()?;
            return small((a >> 1).checked_pow(exponent)?);
        }
        Opcode::AndBig => a & b,
        Opcode::OrBig => a | b,
        _ => comparison_holds(opcode, a.cmp(&b)).into(),
    };
    Some(result as Word)
}

/// The result of a `big` opcode, for any operands. This may move every object on the heap.
pub(crate) fn exact(
    opcode: Opcode,
    [a, b]: [Word; 2],
    heap: &mut Heap,
    roots: &mut dyn Roots,
) -> Result<Word, Trap> {
    if let Some(result) = quick(opcode, a, b) {
        return Ok(result);
    }
    if opcode == Opcode::I64ToBig {
        return store(&IBig::from(a as i64), heap, roots);
    }
    let a = load(a, heap);
    let b = load(b, heap);
    let result = match opcode {
        Opcode::BigToI64 => {
            return i64::try_from(&a).map(i64::to_word).map_err(|_| Trap::NoIndex(brief(&a)));
        }
        Opcode::AddBig => a + b,
        Opcode::SubBig => a - b,
        Opcode::MulBig => {
            check_size(log2(&a) + log2(&b), heap)?;
            a * b
        }
        Opcode::DivBig | Opcode::RemBig if b.is_zero() => return Err(Trap::DivisionByZero),
        Opcode::DivBig => a / b,
        Opcode::RemBig => a % b,
        Opcode::PowBig => power(&a, &b, heap)?,
        Opcode::AndBig => a & b,
        Opcode::OrBig => a | b,
        _ => return Ok(comparison_holds(opcode, a.cmp(&b)).into()),
    };
    store(&result, heap, roots)
}

/// Raises to a power that [`quick`] could not compute.
fn power(base: &IBig, exponent: &IBig, heap: &Heap) -> Result<IBig, Trap> {
    if exponent.sign() == Sign::Negative {
        return Err(Trap::NegativeExponent(brief(exponent)));
    }
    if (IBig::NEG_ONE..=IBig::ONE).contains(base) {
        // The exponent is huge, or `quick` would have done this. Only its parity matters.
        let is_odd = exponent.bit(0);
        return Ok(base.pow(if is_odd { 3 } else { 2 }));
    }
    let exponent = usize::try_from(exponent).unwrap_or(usize::MAX);
    check_size(log2(base) * exponent as f64, heap)?;
    Ok(base.pow(exponent))
}

/// Refuses a result that could never fit the heap, before time and memory are spent on it.
fn check_size(bits: f64, heap: &Heap) -> Result<(), Trap> {
    if bits / 8.0 <= heap.most_bytes() as f64 { Ok(()) } else { Err(heap.full()) }
}

#[inline]
fn comparison_holds(comparison: Opcode, order: std::cmp::Ordering) -> bool {
    match comparison {
        Opcode::EqBig => order.is_eq(),
        Opcode::NeBig => order.is_ne(),
        Opcode::LtBig => order.is_lt(),
        Opcode::LeBig => order.is_le(),
        Opcode::GtBig => order.is_gt(),
        Opcode::GeBig => order.is_ge(),
        _ => unreachable!("{comparison:?} is no comparison of `big` values"),
    }
}

/// The integer that a word of type `big` stands for.
pub(crate) fn load(word: Word, heap: &Heap) -> IBig {
    if word & POINTER_TAG == 0 {
        return IBig::from(word as i64 >> 1);
    }
    let digits = heap.vector(word).expect("a pointer is not null");
    let sign = if digits.kind == heap.digits_kind(true) { Sign::Negative } else { Sign::Positive };
    IBig::from_parts(sign, UBig::from_words(digits.words))
}

/// The word for an integer. Unless that is small, this may move every object on the heap.
pub(crate) fn store(int: &IBig, heap: &mut Heap, roots: &mut dyn Roots) -> Result<Word, Trap> {
    if let Some(word) = i64::try_from(int).ok().and_then(small) {
        return Ok(word);
    }
    let (sign, digits) = int.as_sign_words();
    let kind = heap.digits_kind(sign == Sign::Negative);
    let pointer = heap.new_vector(kind, digits.len() as i64, roots).map_err(|_| heap.full())?;
    heap.fill(pointer, digits);
    Ok(pointer)
}

/// Reads an optional sign and decimal digits, as Rust does for an `i64`.
pub(crate) fn parse(text: &str) -> Option<IBig> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    text.parse().ok()
}

/// Estimates the logarithm of the magnitude from its two highest digits. For 0 it is minus infinity.
fn log2(int: &IBig) -> f64 {
    let (_sign, digits) = int.as_sign_words();
    let (lower, highest) = digits.split_at(digits.len().saturating_sub(2));
    let mut leading = 0.0;
    for &digit in highest.iter().rev() {
        leading = leading * 2_f64.powi(64) + digit as f64;
    }
    leading.log2() + 64.0 * lower.len() as f64
}

/// Describes an integer in a message: by its digits, or by its size if it has very many.
fn brief(int: &IBig) -> String {
    const MOST_SHOWN_BITS: f64 = 200.0;
    let bits = log2(int);
    if bits < MOST_SHOWN_BITS {
        return int.to_string();
    }
    let sign = if int.sign() == Sign::Negative { "-" } else { "" };
    format!("of about {sign}10^{:.0}", bits * std::f64::consts::LOG10_2)
}
