//! Names for selectors and topics. A hash cannot be undone, but that of a known signature can be
//! recognised.

use std::sync::LazyLock;

use ct_source::text::printable;
use rustc_hash::FxHashMap;

use crate::{Instruction, Opcode, U256, keccak256, selector};

/// The functions that are recognised without an ABI.
const WELL_KNOWN: [&str; 22] = [
    "allowance(address,address)",
    "approve(address,uint256)",
    "balanceOf(address)",
    "burn(uint256)",
    "decimals()",
    "deposit()",
    "extsload(bytes32)",
    "getApproved(uint256)",
    "isApprovedForAll(address,address)",
    "mint(address,uint256)",
    "name()",
    "owner()",
    "ownerOf(uint256)",
    "safeTransferFrom(address,address,uint256)",
    "setApprovalForAll(address,bool)",
    "supportsInterface(bytes4)",
    "symbol()",
    "totalSupply()",
    "transfer(address,uint256)",
    "transferFrom(address,address,uint256)",
    "transferOwnership(address)",
    "withdraw(uint256)",
];

/// How far a selector is shifted to lie at the start of a word.
const SELECTOR_SHIFT: usize = 224;
/// Shorter pushes are mostly offsets and sizes, even where a selector has the same value.
const LEAST_NAMED_BYTES: usize = 3;

/// The signatures of a contract's ABI, each in its canonical form, such as
/// `transfer(address,uint256)`.
#[derive(Clone, Debug, Default)]
pub struct Names {
    functions: FxHashMap<u32, String>,
    errors: FxHashMap<u32, String>,
    events: FxHashMap<U256, String>,
}

impl Names {
    pub fn add_function(&mut self, signature: &str) {
        self.functions.insert(u32::from_be_bytes(selector(signature)), printable(signature).into());
    }

    pub fn add_error(&mut self, signature: &str) {
        self.errors.insert(
            u32::from_be_bytes(selector(signature)),
            format!("error {}", printable(signature)),
        );
    }

    pub fn add_event(&mut self, signature: &str) {
        let topic = U256::from_be_bytes(keccak256(signature.as_bytes()));
        self.events.insert(topic, format!("event {}", printable(signature)));
    }

    pub(super) fn has_functions(&self) -> bool {
        !self.functions.is_empty()
    }

    pub(super) fn function(&self, selector: u32) -> Option<&str> {
        self.functions.get(&selector).map(String::as_str)
    }

    /// The name of what an instruction of `code` pushes.
    pub(super) fn of_push(&self, push: Instruction, code: &[u8]) -> Option<&str> {
        if push.immediate.len() < LEAST_NAMED_BYTES {
            return None;
        }
        let value = push.pushed()?;
        // solc drops the zero bits at the end of a constant, and shifts them back in.
        if let [push1, bits, shl, ..] = code[push.end()..]
            && Opcode(push1) == Opcode::push(1)
            && Opcode(shl) == Opcode::SHL
            && let Some(name) = self.of_word(value.wrapping_shl(bits.into()))
        {
            return Some(name);
        }
        self.of_word(value)
    }

    /// The names of the topics and selectors that start in the first `length` bytes of `data`.
    /// solc keeps a topic as data if it is used often, and Vyper may keep a table of selectors.
    pub(super) fn in_data(&self, data: &[u8], length: usize) -> Vec<&str> {
        let mut found = Vec::new();
        if self.functions.is_empty() && self.errors.is_empty() && self.events.is_empty() {
            return found;
        }
        for start in 0..length {
            if let Some(&word) = data[start..].first_chunk::<32>() {
                found.extend(self.events.get(&U256::from_be_bytes(word)).map(String::as_str));
            }
            if let Some(&bytes) = data[start..].first_chunk()
                && bytes[..2] != [0, 0]
            {
                found.extend(self.of_selector(u32::from_be_bytes(bytes)));
            }
        }
        found
    }

    /// A word may be a topic, or have a selector at either end.
    fn of_word(&self, word: U256) -> Option<&str> {
        if let Ok(selector) = u32::try_from(word) {
            self.of_selector(selector)
        } else if word.trailing_zeros() >= SELECTOR_SHIFT {
            self.of_selector((word >> SELECTOR_SHIFT).to())
        } else {
            self.events.get(&word).map(String::as_str)
        }
    }

    fn of_selector(&self, selector: u32) -> Option<&str> {
        self.function(selector).or_else(|| self.errors.get(&selector).map(String::as_str))
    }
}

pub(super) fn well_known(wanted: u32) -> Option<&'static str> {
    static BY_SELECTOR: LazyLock<FxHashMap<u32, &str>> = LazyLock::new(|| {
        let entry = |signature| (u32::from_be_bytes(selector(signature)), signature);
        WELL_KNOWN.into_iter().map(entry).collect()
    });
    BY_SELECTOR.get(&wanted).copied()
}
