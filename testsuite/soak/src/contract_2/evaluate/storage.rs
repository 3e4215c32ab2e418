//! Solidity's storage layout.
//!
//! The evaluator keeps fields as plain values, and lays all of them out afresh after each
//! transaction. So whatever the compiled code leaves behind in a freed slot shows as a difference.

use std::collections::BTreeMap;

use num_bigint::BigInt;

use crate::contract_2::abi::{WORD, encode_one, keccak256, padded, part_types};
use crate::contract_2::types::Type;
use crate::contract_2::value::{Value, big_endian, from_big_endian};

/// The slots that are not zero.
#[derive(Default)]
pub struct Storage(BTreeMap<BigInt, BigInt>);

impl Storage {
    pub fn of_fields(types: &[Type], values: &[Value]) -> Self {
        let mut storage = Self::default();
        storage.put_all(types, values, &BigInt::ZERO);
        storage
    }

    /// Each slot that differs from `earlier`, with its value here.
    pub fn changes_since(&self, earlier: &Self) -> BTreeMap<BigInt, BigInt> {
        let mut changes = BTreeMap::new();
        for slot in self.0.keys().chain(earlier.0.keys()) {
            if self.0.get(slot) != earlier.0.get(slot) {
                changes.insert(slot.clone(), self.0.get(slot).cloned().unwrap_or_default());
            }
        }
        changes
    }

    fn put_all(&mut self, types: &[Type], values: &[Value], first_slot: &BigInt) {
        let mut packer = Packer::default();
        for (ty, value) in types.iter().zip(values) {
            let position = packer.place(ty);
            self.put(ty, value, first_slot + position / WORD, position % WORD);
        }
    }

    /// `offset` counts bytes from the low end of the slot.
    fn put(&mut self, ty: &Type, value: &Value, slot: BigInt, offset: usize) {
        match ty {
            Type::Bytes | Type::String => self.put_bytes(value.bytes(), slot),
            Type::Array(_) => {
                self.put_all(&part_types(ty, value.length()), value.list(), &hashed(&[], &slot));
                self.set_bits(slot, value.length().into());
            }
            Type::FixedArray(..) | Type::Struct(..) => {
                self.put_all(&part_types(ty, value.length()), value.list(), &slot);
            }
            Type::Dict(key_type, entry_type) => {
                for (key, entry) in value.entries() {
                    let key = match key {
                        Value::Bytes(bytes) => bytes.to_vec(),
                        _ => encode_one(key_type, key),
                    };
                    self.put(entry_type, entry, hashed(&key, &slot), 0);
                }
            }
            _ => {
                let bytes = big_endian(value.number(), size(ty));
                self.set_bits(slot, from_big_endian(&bytes) << (8 * offset));
            }
        }
    }

    /// Up to 31 bytes share the slot with twice their length. More have slots of their own.
    fn put_bytes(&mut self, bytes: &[u8], slot: BigInt) {
        if bytes.len() < WORD {
            return self.set_bits(slot, from_big_endian(&padded(bytes)) + 2 * bytes.len());
        }
        let first_slot = hashed(&[], &slot);
        for (index, word) in padded(bytes).chunks(WORD).enumerate() {
            self.set_bits(&first_slot + index, from_big_endian(word));
        }
        self.set_bits(slot, (2 * bytes.len() + 1).into());
    }

    fn set_bits(&mut self, slot: BigInt, bits: BigInt) {
        if bits != BigInt::ZERO {
            *self.0.entry(slot).or_default() |= bits;
        }
    }
}

fn hashed(key: &[u8], slot: &BigInt) -> BigInt {
    from_big_endian(&keccak256(&[key, &big_endian(slot, WORD)].concat()))
}

/// Places values one after another, and starts a new slot for one that does not fit in the last.
#[derive(Default)]
struct Packer {
    used_bytes: usize,
}

impl Packer {
    /// Gives the position of the value, in bytes.
    fn place(&mut self, ty: &Type) -> usize {
        let size = size(ty);
        if self.used_bytes % WORD + size > WORD {
            self.used_bytes = self.used_bytes.next_multiple_of(WORD);
        }
        self.used_bytes += size;
        self.used_bytes - size
    }
}

/// In bytes. Anything but a scalar takes whole slots.
fn size(ty: &Type) -> usize {
    let parts = match ty {
        Type::FixedArray(_, length) => part_types(ty, *length),
        Type::Struct(_, members) => members.to_vec(),
        _ => return ty.width().unwrap_or(WORD),
    };
    let mut packer = Packer::default();
    for part in &parts {
        packer.place(part);
    }
    packer.used_bytes.next_multiple_of(WORD)
}
