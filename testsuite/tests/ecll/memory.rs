//! The sparse memory, against a map.

use std::collections::HashMap;
use std::fmt::Write;

use ct_chain::U256;

use crate::{Contract, Random};

const GAS: u64 = 16_000_000;

/// A program that fills, reads, writes and hashes random cells, and the checksum that it should
/// return. With `is_exposed`, one access that could reach a variable moves them all to memory.
fn program(random: &mut Random, arrays: usize, is_exposed: bool) -> (String, U256) {
    let mut text = String::from(if is_exposed { "sum = 0[tx.value]\n" } else { "sum = 0\n" });
    (0..arrays).for_each(|array| writeln!(text, "a{array} = array()").unwrap());
    let (mut cells, mut sum, mut touched) = (HashMap::new(), U256::ZERO, Vec::new());
    for step in 1..80_usize {
        let limit = [4, 70, 300, 2500, 1 << 40][random.below(5)];
        let (array, index) = match random.below(2) {
            0 if !touched.is_empty() => touched[random.below(touched.len())],
            _ => (random.below(arrays), random.below(limit) as i64 - 2),
        };
        touched.push((array, index));
        let read = |offset| cells.get(&(array, index + offset)).copied().unwrap_or_default();
        match random.below(8) {
            0 => {
                let hash = ct_evm::keccak256(&crate::bytes(&[0, 1, 2].map(read)));
                sum += U256::from_be_bytes(hash);
                writeln!(text, "sum += sha3(96, a{array} + {index})")
            }
            1 => {
                cells.extend((0..90).map(|i| ((array, index + i), U256::from(i + 1))));
                writeln!(text, "i = 0\nwhile i < 90:\n a{array}[{index} + i] = i + 1\n i += 1")
            }
            2 | 3 => {
                cells.insert((array, index), U256::from(step));
                writeln!(text, "a{array}[{index}] = {step}")
            }
            4 => writeln!(text, "mktx(0xb0b, 0, 2, a{array} + {index})"),
            _ => {
                sum = sum * U256::from(257) + read(0);
                writeln!(text, "sum = sum * 257 + a{array}[{index}]")
            }
        }
        .unwrap();
    }
    (text + "return sum", sum)
}

#[test]
fn memory_agrees_with_a_map() {
    let mut random = Random::new(5);
    for arrays in [1, 1, 2, 3, 8, 11] {
        for is_exposed in [false, true, false, true] {
            let (text, sum) = program(&mut random, arrays, is_exposed);
            assert_eq!(Contract::new(&text).call(&[], GAS), sum, "{text}");
        }
    }
}

#[test]
fn scattered_indexes_stay_cheap() {
    for next in ["i * 2", "i + i / 4 + 1", "i + 200"] {
        let text = format!(
            "a = array()\ni = 1\nwhile n < 150:\n a[i] = n\n last = i\n i = {next}\n n += 1\nreturn a[last]"
        );
        assert_eq!(Contract::new(&text).call(&[], 1_500_000), U256::from(149), "{next}");
    }
}
