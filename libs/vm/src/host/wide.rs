//! The host functions for integers that are wider than a register.
//!
//! A host function has at most three operands and one result. So those for 256 bits work in place, on a
//! byte string that holds three words of 32 bytes, each with its most significant byte first.

use ruint::aliases::U256;

use crate::Trap;
use crate::word::Word;

type Words = [[u8; U256::BYTES]; 3];

/// The upper half of the product of two unsigned integers.
#[inline]
pub(crate) fn multiply_high(a: Word, b: Word) -> Word {
    ((u128::from(a) * u128::from(b)) >> Word::BITS) as Word
}

/// Replaces the dividend and the divisor by the quotient and the remainder.
pub(super) fn divide(string: &mut [u8]) -> Result<(), Trap> {
    let words = words(string)?;
    let [dividend, divisor, _] = words.map(U256::from_be_bytes);
    if divisor.is_zero() {
        return Err(Trap::DivisionByZero);
    }
    let (quotient, remainder) = dividend.div_rem(divisor);
    words[0] = quotient.to_be_bytes();
    words[1] = remainder.to_be_bytes();
    Ok(())
}

/// Replaces the first word by what `operation` makes of all three.
pub(super) fn modular(
    string: &mut [u8],
    operation: fn(U256, U256, U256) -> U256,
) -> Result<(), Trap> {
    let words = words(string)?;
    let [a, b, modulus] = words.map(U256::from_be_bytes);
    words[0] = operation(a, b, modulus).to_be_bytes();
    Ok(())
}

fn words(string: &mut [u8]) -> Result<&mut Words, Trap> {
    let (words, _rest) = string.as_chunks_mut();
    let too_short = || Trap::BadArgument("the string does not hold three words of 32 bytes".into());
    words.first_chunk_mut().ok_or_else(too_short)
}
