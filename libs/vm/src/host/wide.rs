//! The host functions for integers that are wider than a register.
//!
//! A host function has few operands and only one result. So those for 256 bits work in place: on
//! the [`LimbRegisters`], or on a byte string that holds three words of 32 bytes, each with its most
//! significant byte first.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use ct_cil::Host;
use ruint::aliases::U256;

use crate::Trap;
use crate::word::Word;

type Words = [[u8; U256::BYTES]; 3];

/// Room for four words, each with its least significant limb first. Native code loads and stores the
/// limbs itself and calls the operations directly, so it never suspends for wide arithmetic.
///
/// The limbs are atomic only so that each is moved by itself. A load of two at once would have to wait
/// until the stores of both were done.
#[derive(Default)]
#[repr(transparent)]
pub(crate) struct LimbRegisters([AtomicU64; LimbRegisters::COUNT]);

impl LimbRegisters {
    pub const COUNT: usize = 16;

    pub fn get(&self, position: Word) -> Word {
        self.0[position as usize % Self::COUNT].load(Relaxed)
    }

    pub fn set_pair(&self, position: Word, first: Word, second: Word) {
        let position = position as usize % Self::COUNT;
        self.0[position].store(first, Relaxed);
        self.0[(position + 1) % Self::COUNT].store(second, Relaxed);
    }

    /// The code of a host function that works on the registers alone. It gives 0.
    pub fn operation(host: Host) -> Option<extern "C" fn(&Self) -> Word> {
        match host {
            Host::LimbsDivide => Some(Self::divide),
            Host::LimbsAddMod => Some(Self::add_mod),
            Host::LimbsMulMod => Some(Self::mul_mod),
            _ => None,
        }
    }

    extern "C" fn divide(&self) -> Word {
        let divisor = self.word(1);
        if !divisor.is_zero() {
            let (quotient, remainder) = self.word(0).div_rem(divisor);
            self.set_word(0, quotient);
            self.set_word(1, remainder);
        }
        0
    }

    extern "C" fn add_mod(&self) -> Word {
        self.set_word(0, self.word(0).add_mod(self.word(1), self.word(2)));
        0
    }

    extern "C" fn mul_mod(&self) -> Word {
        self.set_word(0, self.word(0).mul_mod(self.word(1), self.word(2)));
        0
    }

    fn word(&self, index: usize) -> U256 {
        U256::from_limbs(std::array::from_fn(|limb| {
            self.0[index * U256::LIMBS + limb].load(Relaxed)
        }))
    }

    fn set_word(&self, index: usize, word: U256) {
        for (limb, &bits) in word.as_limbs().iter().enumerate() {
            self.0[index * U256::LIMBS + limb].store(bits, Relaxed);
        }
    }
}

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
