//! Records, vectors and byte strings become addresses in memory.
//!
//! | Object | Its words |
//! |---|---|
//! | A record | Its fields |
//! | A vector | Its length, and then its elements |
//! | A byte string | Its length, and then its bytes, with room up to a whole number of words |
//!
//! Objects are allocated on the heap, and freed only by `memory.release`. Nothing checks for null, so a
//! front end must set each reference before it is used.

mod bounds;

use ct_ir::text::Library;
use ct_ir::{
    Binary, Block, BytesOp, ChainOp, ConsoleOp, Constant, Conversion, Function, Global, Location,
    Module, Node, Op, Substitution, Type, U256, Value, VectorOp,
};

use crate::memory::{FRAME_GLOBAL, WORD_BYTES};

/// Rewrites the operations on objects. The routines of `objects.ir` do those that take more than a line.
pub(super) fn lower_objects(module: &mut Module) {
    module.has_objects_in_memory = false;
    let routines = Library::add(module, "objects", include_str!("objects.ir"));
    // Objects outlive the calls that make them, which the saving of frames must allow for.
    module.globals.push(Global { name: FRAME_GLOBAL.into(), ty: Type::I256 });
    for global in &mut module.globals {
        global.ty = as_address(global.ty);
    }
    for function in &mut module.functions {
        for param in &mut function.signature.params {
            *param = as_address(*param);
        }
        function.signature.result = as_address(function.signature.result);
        lower_function(function, &routines);
    }
}

fn is_on_object(op: Op) -> bool {
    matches!(
        op,
        Op::RecordNew
            | Op::RecordGet(_)
            | Op::RecordSet(_)
            | Op::Vector(_)
            | Op::Bytes(_)
            | Op::Console(ConsoleOp::WriteBytes)
    )
}

fn as_address(ty: Type) -> Type {
    if matches!(ty, Type::Ref(_) | Type::Bytes) { Type::I256 } else { ty }
}

fn lower_function(function: &mut Function, routines: &Library) {
    let in_range = bounds::accesses_in_range(function);
    let mut substitution = Substitution::default();
    let zero = function.constant(Constant::word(U256::ZERO));
    for value in function.per_value(()).indices() {
        let ty = function[value].ty;
        if ty != as_address(ty) && function.is_constant(value) {
            substitution.replace(value, zero);
        }
        function[value].ty = as_address(ty);
    }
    for block in function.blocks.indices() {
        for value in std::mem::take(&mut function[block].instructions) {
            let node = function[value].clone();
            let is_needless_cast =
                node.op == Op::Convert(Conversion::Bits) && function[node.args[0]].ty == node.ty;
            if is_needless_cast {
                substitution.replace(value, node.args[0]);
            } else if is_on_object(node.op) {
                let mut code = Rewriter { function, block, location: node.location, routines };
                if bounds::is_access(node.op) && !in_range.contains(&value) {
                    code.check_index(node.args[0], node.args[1]);
                }
                if let Some(result) = code.rewrite(&node) {
                    substitution.replace(value, result);
                }
            } else {
                function[block].instructions.push(value);
            }
        }
    }
    substitution.apply(function);
}

/// Appends the instructions that stand for one.
struct Rewriter<'a> {
    function: &'a mut Function,
    block: Block,
    location: Location,
    routines: &'a Library,
}

impl Rewriter<'_> {
    fn check_index(&mut self, object: Value, index: Value) {
        let index = self.cast(index, Type::I256);
        self.call("check_index", &[object, index], Type::Void);
    }

    /// Gives the value that stands for the result, if there is one.
    fn rewrite(&mut self, node: &Node) -> Option<Value> {
        let args: Vec<Value> = node.args.iter().map(|&arg| self.cast(arg, Type::I256)).collect();
        let word = match node.op {
            Op::RecordNew => self.new_record(&args),
            Op::RecordGet(field) => {
                let address = self.offset(args[0], field.into());
                self.chain(ChainOp::MemoryLoad, &[address])
            }
            Op::RecordSet(field) => {
                let address = self.offset(args[0], field.into());
                self.chain(ChainOp::MemoryStore, &[address, args[1]])
            }
            Op::Vector(op) => self.vector(op, &args),
            Op::Bytes(op) => self.bytes(op, &args, node.ty),
            Op::Console(_) => self.call("write_bytes", &args, Type::Void),
            _ => unreachable!("`{}` is no operation on an object", node.op.name()),
        };
        (node.ty != Type::Void).then(|| self.cast(word, node.ty))
    }

    fn new_record(&mut self, fields: &[Value]) -> Value {
        let size = self.word(WORD_BYTES * fields.len() as u64);
        let record = self.chain(ChainOp::Allocate, &[size]);
        for (position, &field) in (0..).zip(fields) {
            let address = self.offset(record, position);
            self.chain(ChainOp::MemoryStore, &[address, field]);
        }
        record
    }

    fn vector(&mut self, op: VectorOp, args: &[Value]) -> Value {
        match op {
            VectorOp::New => self.call("vector_new", args, Type::I256),
            VectorOp::Len => self.chain(ChainOp::MemoryLoad, args),
            VectorOp::Get => {
                let address = self.element_address(args[0], args[1]);
                self.chain(ChainOp::MemoryLoad, &[address])
            }
            VectorOp::Set => {
                let address = self.element_address(args[0], args[1]);
                self.chain(ChainOp::MemoryStore, &[address, args[2]])
            }
        }
    }

    fn element_address(&mut self, vector: Value, index: Value) -> Value {
        let first = self.offset(vector, 1);
        let shift = self.word(WORD_BYTES.ilog2().into());
        let distance = self.push(Op::Binary(Binary::Shl), &[index, shift], Type::I256);
        self.add(first, distance)
    }

    /// It writes nothing but the length, so bytes that are in scratch already become the string's.
    fn new_bytes(&mut self, length: Value) -> Value {
        let size = match self.function.as_int(length) {
            Some(constant) if constant.unsigned() <= U256::from(u32::MAX) => {
                let length: u64 = constant.unsigned().to();
                self.word(WORD_BYTES + length.next_multiple_of(WORD_BYTES))
            }
            // Memory needs no alignment, and rounding would cost more gas than the spare bytes do.
            _ => {
                let length_and_padding = self.word(2 * WORD_BYTES - 1);
                self.add(length, length_and_padding)
            }
        };
        let bytes = self.chain(ChainOp::Allocate, &[size]);
        self.chain(ChainOp::MemoryStore, &[bytes, length]);
        bytes
    }

    fn bytes(&mut self, op: BytesOp, args: &[Value], result: Type) -> Value {
        let routine = match op {
            BytesOp::Len => return self.chain(ChainOp::MemoryLoad, args),
            BytesOp::Address => return self.offset(args[0], 1),
            BytesOp::Equal => return self.call("bytes_equal", args, Type::Bool),
            BytesOp::New | BytesOp::FromScratch => return self.new_bytes(args[0]),
            BytesOp::FromMemory => {
                let bytes = self.new_bytes(args[1]);
                let first = self.offset(bytes, 1);
                self.chain(ChainOp::MemoryCopy, &[first, args[0], args[1]]);
                return bytes;
            }
            BytesOp::Get => "bytes_get",
            BytesOp::Set => "bytes_set",
            BytesOp::Copy => "bytes_copy",
            BytesOp::StoreWord => "bytes_store_word",
            BytesOp::ToMemory => "bytes_to_memory",
        };
        self.call(routine, args, if result == Type::Void { Type::Void } else { Type::I256 })
    }

    /// The address that is this many words further on.
    fn offset(&mut self, address: Value, words: u64) -> Value {
        let distance = self.word(WORD_BYTES * words);
        self.add(address, distance)
    }

    fn add(&mut self, left: Value, right: Value) -> Value {
        self.push(Op::Binary(Binary::Add), &[left, right], Type::I256)
    }

    /// Every value is one word, so this takes no code.
    fn cast(&mut self, value: Value, to: Type) -> Value {
        let from = self.function[value].ty;
        let conversion = match from {
            _ if from == to => return value,
            Type::Bool => Conversion::ZeroExtend,
            _ => Conversion::Bits,
        };
        self.push(Op::Convert(conversion), &[value], to)
    }

    fn word(&mut self, number: u64) -> Value {
        self.function.constant(Constant::word(U256::from(number)))
    }

    fn call(&mut self, routine: &str, args: &[Value], result: Type) -> Value {
        self.push(Op::Call(self.routines.function(routine)), args, result)
    }

    fn chain(&mut self, op: ChainOp, args: &[Value]) -> Value {
        self.push(Op::Chain(op), args, op.result())
    }

    fn push(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let value = self.function.add(Node::new(op, args, ty, self.location));
        self.function[self.block].instructions.push(value);
        value
    }
}
