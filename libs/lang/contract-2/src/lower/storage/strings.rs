//! `bytes` and `string` in storage, in Solidity's two forms.
//!
//! | Length | Its own slot holds | The bytes are |
//! |---|---|---|
//! | Up to 31 | The bytes on the left, and twice the length in the last byte | In that slot |
//! | 32 or more | Twice the length, plus 1 | In the slots from the hash of that slot on |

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
            let length = code.string_length(word);
            let text = code.new_bytes(length);
            let address = code.address_of(text);
            let is_short = code.is_short(word);
            code.when(is_short, |code| {
                // The string is the newest object, so this word harms nothing past its end.
                code.store_word(address, word);
                code.ir.terminate(Terminator::Return(Some(text)));
            });
            code.each_long_word(params[0], length, |code, key, offset| {
                let word = code.load_slot(key);
                let destination = code.add(address, offset);
                code.store_word(destination, word);
            });
            Some(text)
        })
    }

    pub(super) fn store_string(&mut self, key: Value, text: Value) {
        self.call_helper("store a string".into(), &[key, text], ir::Type::Void, |code, params| {
            let &[key, text] = params else { unreachable!("it has two operands") };
            let length = code.byte_count(text);
            let address = code.address_of(text);
            let doubled = code.add(length, length);
            let is_short = code.test(Comparison::ULt, length, 32);
            let none = code.word(0);
            let long_slots = code.slots_for(length, 32);
            let kept_slots = code.select(is_short, none, long_slots);
            code.clear_long_words(key, kept_slots);

            code.when(is_short, |code| {
                let bytes = code.leading_bytes(address, length);
                let word = code.compute(Binary::Or, bytes, doubled);
                code.store_slot(key, word);
                code.ir.terminate(Terminator::Return(None));
            });
            let marked = code.add(doubled, 1);
            code.store_slot(key, marked);
            code.each_long_word(key, length, |code, key, offset| {
                let source = code.add(address, offset);
                let rest = code.sub(length, offset);
                let word = code.leading_bytes(source, rest);
                code.store_slot(key, word);
            });
            None
        });
    }

    pub(super) fn clear_string(&mut self, key: Value) {
        let none = self.word(0);
        self.clear_long_words(key, none);
        self.store_slot(key, 0);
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

    /// If the string that is stored now is long, zeroes all but the first `kept` slots of its bytes.
    fn clear_long_words(&mut self, key: Value, kept: Value) {
        self.call_helper("clear a string".into(), &[key, kept], ir::Type::Void, |code, params| {
            let word = code.load_slot(params[0]);
            let is_short = code.is_short(word);
            code.when(is_short, |code| code.ir.terminate(Terminator::Return(None)));
            let length = code.compute(Binary::UShr, word, 1);
            let used = code.slots_for(length, 32);
            let first = code.chain(ChainOp::Hash, &[params[0]]);
            code.clear_slots(first, params[1], used);
            None
        });
    }

    fn is_short(&mut self, word: Value) -> Value {
        let long_bit = self.compute(Binary::And, word, 1);
        self.test(Comparison::Eq, long_bit, 0)
    }

    /// Runs `body` for each slot of a long string, with its key and the offset of its first byte.
    fn each_long_word(
        &mut self,
        key: Value,
        length: Value,
        body: impl FnOnce(&mut Self, Value, Value),
    ) {
        let first = self.chain(ChainOp::Hash, &[key]);
        let key = self.ir.variable_with(first);
        self.repeat_by(0, length, 32, |code, offset| {
            let present = code.ir.get(key);
            body(code, present, offset);
            code.update_variable(key, Binary::Add, 1);
        });
    }

    /// The word at an address, with zeros after its first `count` bytes. The count may be over 32.
    fn leading_bytes(&mut self, address: Value, count: Value) -> Value {
        let word = self.chain(ChainOp::MemoryLoad, &[address]);
        let bits = self.compute(Binary::Shl, count, 3);
        let all_ones = self.word(U256::MAX);
        let trailing = self.compute(Binary::UShr, all_ones, bits);
        let leading = self.compute(Binary::Xor, trailing, U256::MAX);
        self.compute(Binary::And, word, leading)
    }
}
