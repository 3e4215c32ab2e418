//! Replacing byte strings, memory, failures and the harder arithmetic. Most become a call of a routine
//! in `runtime.ir`, which also says how a byte string is held. A few that are common in loops and take
//! only some instructions are written out in place.

use ct_ir::{
    Binary, BytesOp, ChainOp, Comparison, ConsoleOp, Constant, Conversion, Function, HeapType, Int,
    Module, Node, Op, Overflow, Signature, StringId, Substitution, Type, U256, Value, VectorOp,
};

use super::editor::Editor;
use super::runtime::Runtime;

/// The codes of Solidity's `Panic(uint256)`, with their causes.
const PANICS: [(u8, &str); 7] = [
    (0x01, "assertion failed"),
    (0x11, "arithmetic overflow"),
    (0x12, "division by zero"),
    (0x21, "no such enum value"),
    (0x31, "pop from an empty array"),
    (0x32, "index out of bounds"),
    (0x41, "out of memory"),
];

pub(super) fn lower(module: &mut Module, runtime: &Runtime) {
    let replace_bytes = |ty: &mut Type| {
        if *ty == Type::Bytes {
            *ty = runtime.bytes_type;
        }
    };
    let replace_in_signature = |signature: &mut Signature| {
        signature.params.iter_mut().for_each(replace_bytes);
        replace_bytes(&mut signature.result);
    };
    for global in &mut module.globals {
        replace_bytes(&mut global.ty);
    }
    for heap_type in &mut module.heap_types {
        match &mut heap_type.definition {
            HeapType::Record(fields) => fields.iter_mut().for_each(replace_bytes),
            HeapType::Vector(element) => replace_bytes(element),
            HeapType::Function(signature) => replace_in_signature(signature),
        }
    }
    let mut functions = std::mem::take(&mut module.functions);
    for function in &mut functions[..runtime.first_routine] {
        replace_in_signature(&mut function.signature);
        if function.has_body() {
            super::counters::narrow(function);
            lower_function(module, function, runtime);
        }
    }
    module.functions = functions;
}

fn lower_function(module: &mut Module, function: &mut Function, runtime: &Runtime) {
    let mut substitution = Substitution::default();
    let null = function.constant(Constant::Null(runtime.bytes_type));
    for value in function.per_value(()).indices() {
        if function[value].ty == Type::Bytes {
            function[value].ty = runtime.bytes_type;
            if function.is_constant(value) {
                substitution.replace(value, null);
            }
        }
    }

    let blocks = function.blocks.indices();
    let mut lowering = Lowering { module, code: Editor::new(function, runtime) };
    for block in blocks {
        for value in lowering.code.start_block(block) {
            let node = lowering.code.function[value].clone();
            lowering.code.location = node.location;
            match lowering.instruction(&node) {
                Some(replacement) => substitution.replace(value, replacement),
                None => lowering.code.keep(value),
            }
        }
    }
    substitution.apply(function);
    function.order_blocks();
}

struct Lowering<'a> {
    module: &'a mut Module,
    code: Editor<'a>,
}

impl Lowering<'_> {
    /// Appends what stands for an instruction, and gives its result. `None` means that it stays.
    fn instruction(&mut self, node: &Node) -> Option<Value> {
        let args = &node.args[..];
        match node.op {
            Op::Binary(op) if node.ty == Type::I256 => self.arithmetic(op, args),
            Op::Compare(op) => self.carry_test(op, args[0], args[1]),
            Op::Overflows(op) => self.overflows(op, args[0], args[1]),
            Op::Bytes(op) => self.bytes(op, args, node.ty),
            Op::Chain(op) => self.chain(op, args),
            Op::Console(ConsoleOp::WriteBytes) => Some(self.code.call("write_bytes", args)),
            Op::Console(ConsoleOp::Fail) => Some(self.code.call("fail_bytes", args)),
            _ => None,
        }
    }

    fn arithmetic(&mut self, op: Binary, args: &[Value]) -> Option<Value> {
        let has_constant = args.iter().any(|&arg| self.code.function.is_constant(arg));
        let divisor = self.code.function.as_int(args[1]).map(|int| int.unsigned());
        if matches!(op, Binary::UDiv | Binary::URem)
            && let Some(divisor) = divisor
            && divisor.is_power_of_two()
        {
            return Some(self.divide_by_power_of_two(op, args[0], divisor));
        }
        let routine = match op {
            // A constant seldom has more than one limb, so its product is short enough to write out.
            Binary::Mul if !has_constant => "mul",
            Binary::Div | Binary::Rem | Binary::UDiv | Binary::URem => op.name(),
            Binary::DivOrZero | Binary::RemOrZero => op.name(),
            Binary::UDivOrZero | Binary::URemOrZero => op.name(),
            Binary::Pow | Binary::UPow => op.name(),
            _ => return None,
        };
        Some(self.code.call(routine, args))
    }

    /// `op` is `UDiv` or `URem`.
    fn divide_by_power_of_two(&mut self, op: Binary, dividend: Value, divisor: U256) -> Value {
        if op == Binary::UDiv {
            let count = self.constant(Type::I256, U256::from(divisor.trailing_zeros()));
            self.code.binary(Binary::UShr, dividend, count)
        } else {
            let mask = self.constant(Type::I256, divisor - U256::ONE);
            self.code.binary(Binary::And, dividend, mask)
        }
    }

    /// A checked sum of words tests whether it is less than a term. The top bits alone tell that: there
    /// is a carry if both terms have theirs set, or if one has and the sum has not.
    fn carry_test(&mut self, op: Comparison, sum: Value, term: Value) -> Option<Value> {
        let node = &self.code.function[sum];
        let is_wide_sum = node.op == Op::Binary(Binary::Add) && node.ty == Type::I256;
        if op != Comparison::ULt || !is_wide_sum || !node.args.contains(&term) {
            return None;
        }
        let [a, b, sum] = [node.args[0], node.args[1], sum].map(|word| self.top_limb(word));
        let code = &mut self.code;
        let both = code.binary(Binary::And, a, b);
        let either = code.binary(Binary::Or, a, b);
        let not_sum = code.binary_with(Binary::Xor, sum, -1);
        let lost = code.binary(Binary::And, either, not_sum);
        let carries = code.binary(Binary::Or, both, lost);
        Some(code.compare_with(Comparison::Lt, carries, 0))
    }

    fn top_limb(&mut self, word: Value) -> Value {
        let count = self.constant(Type::I256, U256::from(192));
        let lowered = self.code.binary(Binary::UShr, word, count);
        self.code.convert(Conversion::Truncate, lowered, Type::I64)
    }

    fn constant(&mut self, ty: Type, bits: U256) -> Value {
        self.code.function.constant(Constant::Int(Int::wrap(ty, bits)))
    }

    fn overflows(&mut self, op: Overflow, a: Value, b: Value) -> Option<Value> {
        for (variable, factor) in [(a, b), (b, a)] {
            if let Some(factor) = self.code.function.as_int(factor)
                && !factor.is_zero()
                && (op == Overflow::UnsignedMul || !factor.is_negative())
            {
                return Some(self.overflows_by_constant(op, variable, factor));
            }
        }
        match self.code.type_of(a) {
            Type::I32 => Some(self.overflows_i32(op, a, b)),
            Type::I64 => Some(self.overflows_i64(op, a, b)),
            Type::I256 => Some(self.overflows_i256(op, a, b)),
            _ => None,
        }
    }

    /// With a positive constant for one factor, the other must lie within the limits divided by that.
    /// Range analysis can often decide such a comparison.
    fn overflows_by_constant(&mut self, op: Overflow, variable: Value, factor: Int) -> Value {
        let ty = factor.ty();
        let all_ones = Int::wrap(ty, U256::MAX).unsigned();
        if op == Overflow::UnsignedMul {
            let greatest = self.constant(ty, all_ones / factor.unsigned());
            return self.code.compare(Comparison::UGt, variable, greatest);
        }
        // Moving the range so that it starts at 0 lets one comparison test both its ends.
        let signed_max: U256 = all_ones >> 1;
        let above_zero = signed_max / factor.unsigned();
        let below_zero = (signed_max + U256::ONE) / factor.unsigned();
        let bias = self.constant(ty, below_zero);
        let moved = self.code.binary(Binary::Add, variable, bias);
        let greatest = self.constant(ty, below_zero + above_zero);
        self.code.compare(Comparison::UGt, moved, greatest)
    }

    /// Most factors are so small that their product must fit, and need no call.
    fn overflows_i256(&mut self, op: Overflow, a: Value, b: Value) -> Value {
        if op == Overflow::SignedMul {
            return self.code.call(op.name(), &[a, b]);
        }
        let both = self.code.binary(Binary::Or, a, b);
        let half_word = self.constant(Type::I256, U256::from(u128::MAX));
        let is_one_large = self.code.compare(Comparison::UGt, both, half_word);
        self.code.and_then(is_one_large, |code| code.call(op.name(), &[a, b]))
    }

    fn overflows_i32(&mut self, op: Overflow, a: Value, b: Value) -> Value {
        let code = &mut self.code;
        let extend = match op {
            Overflow::UnsignedMul => Conversion::ZeroExtend,
            Overflow::SignedMul => Conversion::SignExtend,
        };
        let wide_a = code.convert(extend, a, Type::I64);
        let wide_b = code.convert(extend, b, Type::I64);
        let exact = code.binary(Binary::Mul, wide_a, wide_b);
        let wrapped = code.convert(Conversion::Truncate, exact, Type::I32);
        let extended = code.convert(extend, wrapped, Type::I64);
        code.compare(Comparison::Ne, extended, exact)
    }

    /// The product fits if its high half only extends its low half.
    fn overflows_i64(&mut self, op: Overflow, a: Value, b: Value) -> Value {
        let code = &mut self.code;
        let mut high = code.call("multiply_high", &[a, b]);
        if op == Overflow::UnsignedMul {
            return code.compare_with(Comparison::Ne, high, 0);
        }
        // Read without its sign, a negative factor is 2^64 too large. That has added the other factor
        // to the high half.
        for (factor, other) in [(a, b), (b, a)] {
            let sign = code.binary_with(Binary::Shr, factor, 63);
            let excess = code.binary(Binary::And, sign, other);
            high = code.binary(Binary::Sub, high, excess);
        }
        let low = code.binary(Binary::Mul, a, b);
        let sign = code.binary_with(Binary::Shr, low, 63);
        code.compare(Comparison::Ne, high, sign)
    }

    fn bytes(&mut self, op: BytesOp, args: &[Value], result: Type) -> Option<Value> {
        let size_type = match op {
            BytesOp::New => self.code.type_of(args[0]),
            BytesOp::Len => result,
            BytesOp::Get | BytesOp::Set | BytesOp::Copy | BytesOp::StoreWord => {
                self.code.type_of(args[1])
            }
            _ => Type::I64,
        };
        if size_type != Type::I64 {
            return None;
        }
        Some(match op {
            BytesOp::New => self.code.call("bytes_new", args),
            BytesOp::Equal => self.code.call("bytes_equal", args),
            BytesOp::Len => self.byte_count(args[0]),
            BytesOp::Get => self.byte_at(args[0], args[1]),
            BytesOp::Address | BytesOp::FromScratch => {
                let scratch = self.scratch();
                self.code.call(op.name(), &[scratch, args[0]])
            }
            BytesOp::Set | BytesOp::Copy | BytesOp::StoreWord => self.code.call(op.name(), args),
            BytesOp::ToMemory | BytesOp::FromMemory => self.code.call(op.name(), args),
        })
    }

    fn byte_count(&mut self, bytes: Value) -> Value {
        let first = self.code.int(0);
        self.element(bytes, first)
    }

    fn byte_at(&mut self, bytes: Value, index: Value) -> Value {
        let count = self.byte_count(bytes);
        self.code.check_index(index, count);
        let group = self.code.binary_with(Binary::UShr, index, 2);
        let position = self.code.binary_with(Binary::Add, group, 1);
        let element = self.element(bytes, position);
        let lower_bytes = self.code.binary_with(Binary::And, index, 3);
        let lower_bits = self.code.binary_with(Binary::Shl, lower_bytes, 3);
        let shifted = self.code.binary(Binary::UShr, element, lower_bits);
        self.code.binary_with(Binary::And, shifted, 0xff)
    }

    /// An element of the vector that holds a byte string, as an `i64`.
    fn element(&mut self, bytes: Value, position: Value) -> Value {
        let element = self.code.push(Op::Vector(VectorOp::Get), &[bytes, position], Type::I32);
        self.code.convert(Conversion::ZeroExtend, element, Type::I64)
    }

    fn chain(&mut self, op: ChainOp, args: &[Value]) -> Option<Value> {
        use ChainOp::*;
        match op {
            Scratch => Some(self.scratch()),
            Panic => {
                let code = self.code.function.as_int(args[0])?.unsigned();
                let message = Constant::AnyStr(self.panic_message(code));
                let message = self.code.function.constant(message);
                Some(self.code.call("fail", &[message]))
            }
            AddMod | MulMod | Byte | Hash | HashPair | MemoryLoad | MemoryStore
            | MemoryStoreByte | MemoryCopy | Keccak | Sha256 | Ripemd160 | StrSize | StrCopy
            | Revert => Some(self.code.call(op.name(), args)),
            _ => None,
        }
    }

    /// Nothing is allocated in memory, so all is free but the part that the program lays out itself.
    fn scratch(&mut self) -> Value {
        let address = u64::from(self.module.reserved_memory).next_multiple_of(32);
        self.code.function.constant(Constant::word(U256::from(address)))
    }

    fn panic_message(&mut self, code: U256) -> StringId {
        match PANICS.iter().find(|(known, _)| code == U256::from(*known)) {
            Some((_, cause)) => self.module.intern(cause),
            None => self.module.intern(&format!("the program panicked with code {code:#x}")),
        }
    }
}
