//! Integers of any size. One that fits 63 bits is always held in its word, so equal small values
//! have equal bits. Any other is a vector of digits on the heap.

use ct_cil::Opcode;
use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign, UBig};

use crate::Trap;
use crate::heap::{Heap, Roots};
use crate::word::{Bits, POINTER_TAG, Word};

#[inline]
pub(crate) fn small(int: i64) -> Option<Word> {
    int.checked_mul(2).map(i64::to_word)
}

/// The result of a `big` opcode, if its operands and the result are small, and nothing fails.
/// An opcode with one operand has it in both places.
#[inline]
pub(crate) fn quick(opcode: Opcode, a: Word, b: Word) -> Option<Word> {
    let (a, b) = (a as i64, b as i64);
    let result = match opcode {
        Opcode::I64ToBig => return small(a),
        _ if (a | b) as Word & POINTER_TAG != 0 => return None,
        Opcode::BigToI64 => a >> 1,
        Opcode::AddBig => a.checked_add(b)?,
        Opcode::SubBig => a.checked_sub(b)?,
        Opcode::MulBig => a.checked_mul(b >> 1)?,
        Opcode::DivBig => return small(a.checked_div(b)?),
        Opcode::RemBig => a.checked_rem(b)?,
        Opcode::PowBig => return small((a >> 1).checked_pow((b >> 1).try_into().ok()?)?),
        Opcode::AndBig => a & b,
        Opcode::OrBig => a | b,
        _ => holds(opcode, a.cmp(&b)).into(),
    };
    Some(result as Word)
}

/// The result of a `big` opcode, for any operands.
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
    let (a, b) = (load(a, heap), load(b, heap));
    let fits =
        |bits: f64| if bits / 8.0 <= heap.most_bytes() as f64 { Ok(()) } else { Err(heap.full()) };
    let result = match opcode {
        Opcode::BigToI64 => {
            return i64::try_from(&a).map(i64::to_word).map_err(|_| Trap::NoIndex(brief(&a)));
        }
        Opcode::AddBig => a + b,
        Opcode::SubBig => a - b,
        Opcode::MulBig => fits(log2(&a) + log2(&b)).map(|()| a * b)?,
        Opcode::DivBig | Opcode::RemBig if b.is_zero() => return Err(Trap::DivisionByZero),
        Opcode::DivBig => a / b,
        Opcode::RemBig => a % b,
        Opcode::PowBig if b.sign() == Sign::Negative => {
            return Err(Trap::NegativeExponent(brief(&b)));
        }
        // `quick` has dealt with small exponents, so only the parity matters here.
        Opcode::PowBig if (IBig::NEG_ONE..=IBig::ONE).contains(&a) => {
            a.pow(2 + usize::from(b.bit(0)))
        }
        Opcode::PowBig => {
            let exponent = usize::try_from(&b).unwrap_or(usize::MAX);
            fits(log2(&a) * exponent as f64).map(|()| a.pow(exponent))?
        }
        Opcode::AndBig => a & b,
        Opcode::OrBig => a | b,
        _ => return Ok(holds(opcode, a.cmp(&b)).into()),
    };
    store(&result, heap, roots)
}

#[inline]
fn holds(comparison: Opcode, order: std::cmp::Ordering) -> bool {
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

pub(crate) fn load(word: Word, heap: &Heap) -> IBig {
    if word & POINTER_TAG == 0 {
        return IBig::from(word as i64 >> 1);
    }
    let (kind, _, digits) = heap.vector(word).expect("a pointer is not null");
    let sign = if kind == heap.digits_kind(true) { Sign::Negative } else { Sign::Positive };
    IBig::from_parts(sign, UBig::from_words(digits))
}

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
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

/// Of the magnitude; minus infinity for 0.
fn log2(int: &IBig) -> f64 {
    let digits = int.as_sign_words().1;
    let (lower, top) = digits.split_at(digits.len().saturating_sub(2));
    let leading = top.iter().rev().fold(0.0, |high, &digit| high * 2_f64.powi(64) + digit as f64);
    leading.log2() + 64.0 * lower.len() as f64
}

/// For a message: the digits, unless there are very many.
fn brief(int: &IBig) -> String {
    let sign = if int.sign() == Sign::Negative { "-" } else { "" };
    match log2(int) {
        ..200.0 => int.to_string(),
        bits => format!("of about {sign}10^{:.0}", bits * std::f64::consts::LOG10_2),
    }
}
