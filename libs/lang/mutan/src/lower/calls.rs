//! `call`, `transact` and `create`, whose data goes through memory.

use ct_ir::{Binary, Builtin, Comparison, Op, Type, U256, Value};
use ct_source::parse::Name;

use super::Lowering;
use crate::ast::{Call, Expression, Script, WORD_BYTES};

/// An address and a size in bytes.
type Area = [Value; 2];

impl Lowering<'_> {
    pub(super) fn call(&mut self, Call { to, value, gas, input, output }: &Call) -> Value {
        let (to, value) = (self.word(to), self.word(value));
        let gas = gas.as_ref().map(|gas| self.word(gas));
        let zero = self.number(0);
        let [start, size] = input.map_or([zero; 2], |input| self.in_memory(input));
        let gas = gas.unwrap_or_else(|| self.ir.builtin(Builtin::Gas, &[]));
        // The EVM would put the data of a revert into an output area too, so none is given.
        let succeeded = self.ir.builtin(Builtin::Call, &[gas, to, value, start, size, zero, zero]);
        if let Some(output) = *output {
            let (receive, end) = (self.ir.new_block(), self.ir.new_block());
            self.ir.branch(succeeded, receive, end);
            self.ir.enter(receive);
            self.receive(output);
            self.ir.enter(end);
        }
        succeeded
    }

    /// Where the words of an array are, or a copy of any other variable.
    fn in_memory(&mut self, name: Name) -> Area {
        let (declaration, _) = self.variable(name);
        let size = self.number(declaration.words() * WORD_BYTES);
        if declaration.length.is_none() {
            let slot = self.first_slot(name);
            let value = self.load(slot);
            return [self.in_scratch(&[value]), size];
        }
        let start = self.start_of(name);
        if self.layout.is_exposed {
            self.narrow_in_place(start, size, declaration.ty);
        }
        [start, size]
    }

    /// Lays as much as fits of what a call has returned over a variable.
    fn receive(&mut self, name: Name) {
        let ([start, room], zero) = (self.in_memory(name), self.number(0));
        let returned = self.ir.builtin(Builtin::ReturnedSize, &[]);
        let is_short = self.ir.compare(Comparison::ULt, returned, room);
        let size = self.ir.push(Op::Select, &[is_short, returned, room], Type::I256);
        self.ir.builtin(Builtin::ReturnedCopy, &[start, zero, size]);
        let (declaration, _) = self.variable(name);
        if declaration.length.is_some() {
            return self.narrow_in_place(start, size, declaration.ty);
        }
        let (word, slot) = (self.ir.builtin(Builtin::MemoryLoad, &[start]), self.first_slot(name));
        self.store(slot, word);
    }

    pub(super) fn create(&mut self, value: &Expression, script: &Script) -> Value {
        let value = self.word(value);
        let [start, size] = match script {
            Script::Bytes(bytes) => {
                let word = |chunk: &[u8]| {
                    let padding = 8 * (WORD_BYTES as usize - chunk.len());
                    self.ir.word(U256::from_be_slice(chunk) << padding)
                };
                let words: Vec<_> = bytes.chunks(WORD_BYTES as usize).map(word).collect();
                [self.in_scratch(&words), self.number(bytes.len() as u64)]
            }
            Script::Value(script) => {
                let script = self.word(script);
                let (size, start) = (self.significant_bytes(script), self.in_scratch(&[script]));
                let end = self.with_number(Binary::Add, start, WORD_BYTES);
                [self.ir.binary(Binary::Sub, end, size), size]
            }
        };
        self.ir.builtin(Builtin::Create, &[value, start, size])
    }

    /// The length of a word without its leading zero bytes.
    fn significant_bytes(&mut self, word: Value) -> Value {
        let (count, zero) = (self.ir.new_variable(Type::I256), self.number(0));
        self.ir.set(count, zero);
        self.repeat(
            |this, again, done| {
                let bytes = this.ir.get(count);
                let bits = this.with_number(Binary::Mul, bytes, 8);
                let rest = this.ir.binary(Binary::UShr, word, bits);
                let has_more = this.ir.to_bool(rest);
                this.ir.branch(has_more, again, done);
            },
            |this| {
                let bytes = this.ir.get(count);
                let more = this.with_number(Binary::Add, bytes, 1);
                this.ir.set(count, more);
            },
        );
        self.ir.get(count)
    }

    /// Puts words into scratch space, and gives their address.
    fn in_scratch(&mut self, words: &[Value]) -> Value {
        let start = self.layout.scratch(words.len() as u64);
        for (address, &word) in (start..).step_by(WORD_BYTES as usize).zip(words) {
            let address = self.number(address);
            self.ir.builtin(Builtin::MemoryStore, &[address, word]);
        }
        self.number(start)
    }
}
