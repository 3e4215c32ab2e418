//! The built-ins whose data goes through memory, and code blocks.

use ct_ir::{Binary, ChainOp, Comparison, Emit, NestedModule, Op, Terminator, Type, U256, Value};

use super::Lowering;
use crate::ast::WORD_BYTES;
use crate::program::{Expression, Gas, Message, Program, Script, VariableId};

/// The scratch space that `print.ir` needs.
const PRINT_WORDS: u64 = 5;

/// Some bytes of memory or of code.
#[derive(Clone, Copy)]
struct ByteRange {
    start: Value,
    size: Value,
}

impl Lowering<'_> {
    pub(super) fn message(&mut self, message: &Message) -> Value {
        let to = self.word(&message.to);
        let mut gas = None;
        if let Gas::BeforeValue(amount) = &message.gas {
            gas = Some(self.word(amount));
        }
        let value = self.word(&message.value);
        if let Gas::AfterValue(amount) = &message.gas {
            gas = Some(self.word(amount));
        }
        let zero = self.number(0);
        let ByteRange { start, size } = match message.input {
            Some(input) => self.in_memory(input),
            None => ByteRange { start: zero, size: zero },
        };
        let gas = gas.unwrap_or_else(|| self.ir.apply(ChainOp::Gas, &[]));
        // The EVM would put the data of a revert into an output area too, so none is given.
        let succeeded = self.ir.apply(ChainOp::Call, &[gas, to, value, start, size, zero, zero]);
        if let Some(output) = message.output {
            let receive = self.ir.new_block();
            let end = self.ir.new_block();
            self.ir.branch(succeeded, receive, end);
            self.ir.enter(receive);
            self.receive(output);
            self.ir.enter(end);
        }
        succeeded
    }

    /// Where the words of an array are, or a copy of any other variable.
    fn in_memory(&mut self, id: VariableId) -> ByteRange {
        let variable = self.variable(id);
        let size = self.number(variable.bytes());
        if variable.length.is_none() {
            let slot = self.first_slot(id);
            let value = self.load(slot);
            return ByteRange { start: self.in_scratch(&[value]), size };
        }
        let start = self.start_of(id);
        if self.shared.program.has_assembly {
            self.narrow_in_place(start, size, variable.ty);
        }
        ByteRange { start, size }
    }

    /// Lays as much as fits of what a call has returned over a variable.
    fn receive(&mut self, id: VariableId) {
        let room = self.in_memory(id);
        let zero = self.number(0);
        let returned = self.ir.apply(ChainOp::ReturnedSize, &[]);
        let is_short = self.ir.compare(Comparison::ULt, returned, room.size);
        let size = self.ir.push(Op::Select, &[is_short, returned, room.size], Type::I256);
        self.ir.apply(ChainOp::ReturnedCopy, &[room.start, zero, size]);
        let variable = self.variable(id);
        if variable.length.is_some() {
            return self.narrow_in_place(room.start, size, variable.ty);
        }
        let word = self.ir.apply(ChainOp::MemoryLoad, &[room.start]);
        let slot = self.first_slot(id);
        self.store(slot, word);
    }

    pub(super) fn sha3(&mut self, hashed: VariableId, length: &Expression) -> Value {
        let length = self.word(length);
        self.check_below(length, self.variable(hashed).bytes() + 1);
        let start = self.in_memory(hashed).start;
        self.ir.apply(ChainOp::Keccak, &[start, length])
    }

    pub(super) fn print(&mut self, value: &Expression) -> Value {
        let word = self.word(value);
        let scratch = self.layout.scratch(PRINT_WORDS);
        let scratch = self.number(scratch);
        self.ir.call(self.shared.print.expect("the checker saw this call"), &[word, scratch])
    }

    pub(super) fn create(&mut self, value: &Expression, script: &Script) -> Value {
        let value = self.word(value);
        let ByteRange { start, size } = match script {
            Script::Bytes(bytes) => self.bytes_in_scratch(bytes),
            Script::Value(script) => {
                let script = self.word(script);
                let size = self.significant_bytes(script);
                let word_start = self.in_scratch(&[script]);
                let end = self.with_number(Binary::Add, word_start, WORD_BYTES);
                ByteRange { start: self.ir.binary(Binary::Sub, end, size), size }
            }
            Script::Code(program) => {
                // Only the assembler knows the size, so scratch space cannot be set aside for it.
                let code = self.nested_code(program);
                let start = self.ir.apply(ChainOp::Allocate, &[code.size]);
                self.ir.apply(ChainOp::CodeCopy, &[start, code.start, code.size]);
                ByteRange { start, size: code.size }
            }
        };
        let address = self.ir.apply(ChainOp::Create, &[value, start, size]);
        if let Script::Code(_) = script {
            self.ir.apply(ChainOp::Release, &[start]);
        }
        address
    }

    /// The run ends here, so the code may overwrite any memory.
    pub(super) fn exit_with_code(&mut self, program: &Program) {
        let code = self.nested_code(program);
        let zero = self.number(0);
        self.ir.apply(ChainOp::CodeCopy, &[zero, code.start, code.size]);
        self.ir.apply(ChainOp::Return, &[zero, code.size]);
        self.ir.terminate(Terminator::Abort);
    }

    /// Makes a nested module of a code block, and gives its place within the running code.
    fn nested_code(&mut self, program: &Program) -> ByteRange {
        let module = super::lower(program, self.shared.source);
        let nested = &mut self.ir.module().nested;
        let id = nested.push(NestedModule { name: format!("code.{}", nested.len() + 1), module });
        let start = self.ir.push(Op::ModuleOffset(id), &[], Type::I256);
        let size = self.ir.push(Op::ModuleSize(id), &[], Type::I256);
        ByteRange { start, size }
    }

    fn bytes_in_scratch(&mut self, bytes: &[u8]) -> ByteRange {
        let mut words = Vec::new();
        for chunk in bytes.chunks(WORD_BYTES as usize) {
            let padding = 8 * (WORD_BYTES as usize - chunk.len());
            words.push(self.ir.word(U256::from_be_slice(chunk) << padding));
        }
        ByteRange { start: self.in_scratch(&words), size: self.number(bytes.len() as u64) }
    }

    /// The length of a word without its leading zero bytes.
    fn significant_bytes(&mut self, word: Value) -> Value {
        let count = self.ir.new_variable(Type::I256);
        let zero = self.number(0);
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
            self.ir.apply(ChainOp::MemoryStore, &[address, word]);
        }
        self.number(start)
    }
}
