//! What an expression of assembly stands for. Arithmetic is exact: nothing wraps in silence.

use std::sync::Arc;

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

/// Room for `(1 << 256) - 1` and for the product of two words, yet nothing that takes long.
pub(super) const MAX_BITS: usize = 1024;

#[derive(Clone)]
pub(super) enum Value {
    Number(IBig),
    /// A string, a hash, or hex digits in pairs. As a number it is big-endian.
    Bytes(Arc<[u8]>),
    /// Known only once the labels have their places.
    LabelDependent(LabelDependent),
}

#[derive(Clone, Copy)]
pub(super) struct LabelDependent {
    /// The program whose labels it needs, and its place among the terms of that.
    pub program: usize,
    pub term: usize,
    /// Set by `bytes(width, …)`.
    pub width: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operator {
    Or,
    Xor,
    And,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl Operator {
    pub fn apply(self, a: &IBig, b: &IBig) -> Result<IBig, String> {
        let too_large = || format!("this value needs more than {MAX_BITS} bits");
        let count = || match usize::try_from(b) {
            _ if *b < IBig::ZERO => Err(format!("the right operand, {b}, must not be negative")),
            count => Ok(count.unwrap_or(usize::MAX)),
        };
        let result = match self {
            Self::Or => a | b,
            Self::Xor => a ^ b,
            Self::And => a & b,
            Self::ShiftLeft => a << count()?.min(MAX_BITS + 1),
            Self::ShiftRight => a >> count()?.min(MAX_BITS + 1),
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide | Self::Remainder if b.is_zero() => return Err("division by zero".into()),
            Self::Divide => a / b,
            Self::Remainder => a % b,
            Self::Power if count()?.saturating_mul(a.bit_len().saturating_sub(1)) > MAX_BITS => {
                return Err(too_large());
            }
            // Past the cap only the parity of the exponent matters, since any other base overflows.
            Self::Power => a.pow(count()?.min(MAX_BITS + 2 + usize::from(b.bit(0)))),
        };
        if result.bit_len() > MAX_BITS { Err(too_large()) } else { Ok(result) }
    }
}

pub(super) fn number_of(bytes: &[u8]) -> Result<IBig, String> {
    if bytes.len() > MAX_BITS / 8 {
        return Err(format!("{} bytes are too many for a number", bytes.len()));
    }
    Ok(UBig::from_be_bytes(bytes).into())
}

pub(super) fn all_ones() -> IBig {
    (IBig::ONE << 256) - 1
}

/// The fewest bytes that hold a number. A negative one is a whole word in two's complement.
pub(super) fn least_bytes(number: &IBig) -> Result<Vec<u8>, String> {
    let word = match UBig::try_from(number.clone()) {
        Ok(unsigned) => Some(unsigned),
        Err(_) if *number < -(IBig::ONE << 255) => None,
        Err(_) => UBig::try_from(number & all_ones()).ok(),
    };
    let bytes = word.map(|word| word.to_be_bytes().into_vec()).filter(|bytes| bytes.len() <= 32);
    bytes.ok_or_else(|| "this value does not fit in a word of 32 bytes".into())
}

/// A number in exactly `width` bytes, padded on the left.
pub(super) fn padded(number: &IBig, width: usize) -> Result<Vec<u8>, String> {
    let bytes = least_bytes(number)?;
    let Some(padding) = width.checked_sub(bytes.len()) else {
        return Err(format!("{number} takes {} bytes, but there is room for {width}", bytes.len()));
    };
    Ok([vec![0; padding], bytes].concat())
}
