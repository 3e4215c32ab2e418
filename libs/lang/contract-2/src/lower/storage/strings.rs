//! `bytes` and `string` in storage, in Solidity's two forms.
//!
//! | Length | Its own slot holds | The bytes are |
//! |---|---|---|
//! | Up to 31 | The bytes on the left, and twice the length in the last byte | In that slot |
//! | 32 or more | Twice the length, plus 1 | In the slots from the hash of that slot on |

use ct_abi::AbiType;
use ct_ir::{self as ir, Binary, ChainOp, Comparison, Emit, Terminator, U256, Value};

use super::Slot;
use crate::lower::code::{Code, Panic};

impl Code<'_, '_> {
    /// The length, from the word in the string's own slot.
    pub(super) fn string_length(&mut self, word: Value) -> Value {
        // The lowest bit of a long string's word makes all of the mask ones.
        let long_bit = self.compute(Binary::And, word, 1);
        let all_if_long = self.ir.negate(long_bit);
        let mask = self.compute(Binary::Or, all_if_long, 0xff);
        let doubled = self.compute(Binary::And, word, mask);
        self.compute(Binary::UShr, doubled, 1)
    }

    pub(super) fn load_string(&mut self, key: Value) -> Value {
        self.call_helper("load a string".into(), &[key], ir::Type::Bytes, |code, params| {
            let word = code.load_slot(params[0]);
            let is_short = code.is_short(word);
            code.when(is_short, |code| {
                let length = code.short_length(word);
                let text = code.new_bytes(length);
                let address = code.address_of(text);
                // The string is the newest object, so this word harms nothing past its end.
                code.store_word(address, word);
                code.ir.terminate(Terminator::Return(Some(text)));
            });
            let length = code.compute(Binary::UShr, word, 1);
            let text = code.new_bytes(length);
            let address = code.address_of(text);
            code.load_long_words(params[0], address, length);
            Some(text)
        })
    }

    /// Ends the run with a string as its result, which is encoded straight from its slots.
    pub fn return_stored_string(&mut self, text: Slot) {
        let name = "return a stored string".into();
        self.call_helper(name, &[text.key], ir::Type::Void, |code, params| {
            let word = code.load_slot(params[0]);
            let offset = code.word(32);
            let is_short = code.is_short(word);
            code.when(is_short, |code| {
                let length = code.short_length(word);
                let bytes = code.compute(Binary::And, word, U256::MAX << 8);
                let words = [offset, length, bytes].map(|word| (AbiType::Uint(256), word));
                let output = code.unit.coder.encode(&mut code.ir, &words);
                code.return_encoded_string(output.address, length);
            });
            let length = code.compute(Binary::UShr, word, 1);
            let start = code.chain(ChainOp::Heap, &[]);
            let head = [offset, length].map(|word| (AbiType::Uint(256), word));
            let address = code.unit.coder.encode_at(&mut code.ir, start, &head);
            // The last slot has zeros after the string, which serve as its padding.
            code.load_long_words(params[0], address, length);
            code.return_encoded_string(start, length);
            None
        });
        self.ir.terminate(Terminator::Abort);
    }

    fn return_encoded_string(&mut self, start: Value, length: Value) {
        let rounded_up = self.add(length, 2 * 32 + 31);
        let size = self.compute(Binary::And, rounded_up, -32);
        self.end_run(ChainOp::Return, start, size);
    }

    pub(super) fn store_string(&mut self, key: Value, text: Value) {
        self.call_helper("store a string".into(), &[key, text], ir::Type::Void, |code, params| {
            let &[key, text] = params else { unreachable!("it has two operands") };
            let length = code.byte_count(text);
            let address = code.address_of(text);
            let doubled = code.add(length, length);
            let is_short = code.test(Comparison::ULt, length, 32);
            code.when(is_short, |code| {
                let bytes = code.leading_bytes(address, length);
                let word = code.compute(Binary::Or, bytes, doubled);
                code.replace_own_word(key, word, 0);
                code.ir.terminate(Terminator::Return(None));
            });
            let word = code.add(doubled, 1);
            let slot_count = code.slots_for(length, 32);
            code.replace_own_word(key, word, slot_count);

            let first = code.chain(ChainOp::Hash, &[key]);
            let next_key = code.ir.variable_with(first);
            let cursor = code.ir.variable_with(address);
            let end = code.add(address, length);
            let last_full_word = code.sub(end, 32);
            code.repeat_until(|code| {
                let source = code.ir.get(cursor);
                let word = code.chain(ChainOp::MemoryLoad, &[source]);
                let key = code.ir.get(next_key);
                code.store_slot(key, word);
                code.update_variable(next_key, Binary::Add, 1);
                let next = code.update_variable(cursor, Binary::Add, 32);
                code.test(Comparison::UGt, next, last_full_word)
            });
            let source = code.ir.get(cursor);
            let rest = code.sub(end, source);
            let has_rest = code.ir.to_bool(rest);
            code.when(has_rest, |code| {
                let word = code.leading_bytes(source, rest);
                let key = code.ir.get(next_key);
                code.store_slot(key, word);
            });
            None
        });
    }

    pub(super) fn copy_string(&mut self, to: Value, from: Value) {
        let name = "copy a stored string".into();
        self.call_helper(name, &[to, from], ir::Type::Void, |code, params| {
            let &[to, from] = params else { unreachable!("it has two operands") };
            let word = code.load_slot(from);
            let is_short = code.is_short(word);
            code.when(is_short, |code| {
                code.replace_own_word(to, word, 0);
                code.ir.terminate(Terminator::Return(None));
            });
            let slot_count = code.long_slot_count(word);
            code.replace_own_word(to, word, slot_count);
            let to_first = code.chain(ChainOp::Hash, &[to]);
            let from_first = code.chain(ChainOp::Hash, &[from]);
            code.copy_slots(to_first, from_first, slot_count);
            None
        });
    }

    pub(super) fn clear_string(&mut self, key: Value) {
        let empty = self.word(0);
        self.replace_own_word(key, empty, 0);
    }

    /// `text[index]`, with no need to load the rest.
    pub fn stored_byte(&mut self, text: Slot, index: Value) -> Value {
        let word = self.load_slot(text.key);
        let length = self.string_length(word);
        let is_outside = self.test(Comparison::UGe, index, length);
        self.panic_if(is_outside, Panic::OutOfRange);
        let holder = self.ir.variable_with(word);
        let is_long = self.test(Comparison::UGt, length, 31);
        self.when(is_long, |code| {
            let first = code.chain(ChainOp::Hash, &[text.key]);
            let distance = code.compute(Binary::UShr, index, 5);
            let key = code.add(first, distance);
            let word = code.load_slot(key);
            code.ir.set(holder, word);
        });
        let place_in_word = self.compute(Binary::And, index, 31);
        let holder = self.ir.get(holder);
        self.chain(ChainOp::Byte, &[place_in_word, holder])
    }

    /// Stores the word of a string's own slot. If the old string was long, this also zeroes all but the
    /// first `kept` slots of its bytes.
    fn replace_own_word(&mut self, key: Value, word: Value, kept: impl ir::Operand) {
        let kept = self.word(kept);
        let old = self.load_slot(key);
        self.store_slot(key, word);
        let long_bit = self.compute(Binary::And, old, 1);
        let was_long = self.ir.to_bool(long_bit);
        self.when(was_long, |code| {
            let name = "clear a long string".into();
            code.call_helper(name, &[key, old, kept], ir::Type::Void, |code, params| {
                let &[key, old, kept] = params else { unreachable!("it has three operands") };
                let used = code.long_slot_count(old);
                let first = code.chain(ChainOp::Hash, &[key]);
                code.clear_slots(first, kept, used);
                None
            });
        });
    }

    fn short_length(&mut self, word: Value) -> Value {
        let doubled = self.compute(Binary::And, word, 0xff);
        self.compute(Binary::UShr, doubled, 1)
    }

    /// How many slots the bytes of a long string take, from the word in its own slot.
    fn long_slot_count(&mut self, word: Value) -> Value {
        let length = self.compute(Binary::UShr, word, 1);
        self.slots_for(length, 32)
    }

    fn is_short(&mut self, word: Value) -> Value {
        let long_bit = self.compute(Binary::And, word, 1);
        self.test(Comparison::Eq, long_bit, 0)
    }

    /// Copies the slots of a long string into memory.
    fn load_long_words(&mut self, key: Value, address: Value, length: Value) {
        let first = self.chain(ChainOp::Hash, &[key]);
        let next_key = self.ir.variable_with(first);
        let cursor = self.ir.variable_with(address);
        let end = self.add(address, length);
        self.repeat_until(|code| {
            let key = code.ir.get(next_key);
            let word = code.load_slot(key);
            let destination = code.ir.get(cursor);
            code.store_word(destination, word);
            code.update_variable(next_key, Binary::Add, 1);
            let next = code.update_variable(cursor, Binary::Add, 32);
            code.test(Comparison::UGe, next, end)
        });
    }

    /// The word at an address, with zeros after its first `count` bytes.
    fn leading_bytes(&mut self, address: Value, count: Value) -> Value {
        let word = self.chain(ChainOp::MemoryLoad, &[address]);
        let bits = self.compute(Binary::Shl, count, 3);
        let all_ones = self.word(U256::MAX);
        let trailing = self.compute(Binary::UShr, all_ones, bits);
        let leading = self.compute(Binary::Xor, trailing, U256::MAX);
        self.compute(Binary::And, word, leading)
    }
}
