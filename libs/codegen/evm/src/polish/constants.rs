//! Computes long constants from short ones, where the bytes matter more than the gas.
//!
//! | Constant | Bytes | Instead | Bytes | More gas |
//! |---|---|---|---|---|
//! | -32 | 33 | `PUSH 31 NOT` | 3 | 3 |
//! | 2^160 | 22 | `PUSH 1 PUSH 160 SHL` | 5 | 6 |
//! | 2^160 - 1 | 21 | `PUSH 0 NOT PUSH 96 SHR` | 5 | 8 |

use ct_evm::{Opcode, U256};

use crate::code::{Code, Immediate, code};
use crate::frequency::Frequency;
use crate::listing::{Item, Listing};

/// Code that runs once in a call pays one gas for this many bytes. A loop never pays.
const BYTES_FOR_ONE_GAS: usize = 10;

/// No computation saves a byte on a constant that has fewer.
const LEAST_BYTES: usize = 5;

pub(super) fn compute_long_constants(listing: &mut Listing) {
    if !listing.items.iter().any(|item| long_constant(item).is_some()) {
        return;
    }
    let mut items = Vec::with_capacity(listing.items.len());
    let mut frequency = Frequency::ONCE;
    for item in listing.items.drain(..) {
        if let Item::Frequency(new) = item {
            frequency = new;
        }
        match long_constant(&item) {
            Some(word) => items.extend(best_code(word, frequency).into_iter().map(Item::Code)),
            None => items.push(item),
        }
    }
    listing.items = items;
}

fn long_constant(item: &Item) -> Option<U256> {
    match item {
        Item::Code(Code::Push(Immediate::Word(word))) if word.byte_len() >= LEAST_BYTES => {
            Some(*word)
        }
        _ => None,
    }
}

/// Of two ways that cost the same, the shorter is chosen.
fn best_code(word: U256, frequency: Frequency) -> Vec<Code> {
    let bytes_for_one_gas = match frequency {
        Frequency::Rare => 0,
        Frequency::ONCE => BYTES_FOR_ONE_GAS,
        Frequency::Usual { .. } => return code![word],
    };
    let cost = |code: &Vec<Code>| {
        let bytes: usize = code.iter().map(|it| it.bytes()).sum();
        let gas: usize = code.iter().map(|it| it.gas() as usize).sum();
        (bytes + bytes_for_one_gas * gas, bytes)
    };
    ways_to_make(word).into_iter().min_by_key(cost).expect("a constant can be pushed")
}

fn ways_to_make(word: U256) -> Vec<Vec<Code>> {
    let mut ways = ways_by_shifting(word);
    for mut way in ways_by_shifting(!word) {
        way.push(Opcode::NOT.into());
        ways.push(way);
    }
    if let Some(power) = word.checked_next_power_of_two() {
        let exponent = power.trailing_zeros() as u64;
        ways.push(code![power - word, 1, exponent, Opcode::SHL, Opcode::SUB]);
    }
    ways
}

/// The word may be a short one shifted left, or the complement of a short one shifted either way.
fn ways_by_shifting(word: U256) -> Vec<Vec<Code>> {
    let mut ways = vec![code![word]];
    let low_zeros = word.trailing_zeros();
    let high_zeros = word.leading_zeros();
    if word.is_zero() {
        return ways;
    }
    if low_zeros > 0 {
        ways.push(code![word >> low_zeros, low_zeros as u64, Opcode::SHL]);
    }
    if high_zeros > 0 {
        // The bits that are shifted out may be anything, and ones make the complement short.
        let filled = !(!word << high_zeros);
        ways.push(code![!filled, Opcode::NOT, high_zeros as u64, Opcode::SHR]);
    }
    ways
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::polish::machine::{BOUNDARY_WORDS, Machine};

    #[test]
    fn each_way_makes_its_word() {
        for base in BOUNDARY_WORDS {
            for shift in [0_usize, 1, 8, 96, 160, 255] {
                for word in [base << shift, base >> shift, !(base << shift)] {
                    for way in ways_to_make(word) {
                        assert_eq!(Machine::after(&way, &[]).stack, [word]);
                    }
                }
            }
        }
    }

    #[test]
    fn only_rare_code_computes_the_mask_of_an_address() {
        let mask: U256 = U256::MAX >> 96;
        assert!(best_code(mask, Frequency::Rare) == code![0, Opcode::NOT, 96, Opcode::SHR]);
        assert!(best_code(mask, Frequency::ONCE) == code![mask]);
    }
}
