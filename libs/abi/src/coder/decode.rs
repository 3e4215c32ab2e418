//! Decoding. It is strict: if the data is cut short, an offset or a length passes its end, or a scalar
//! does not fit its type, the run reverts with no data. Bytes that nothing points to are ignored.
//!
//! An offset or a length is compared with the end of the data before it is used, so no sum can wrap.

use ct_ir::{
    ArrayOp, Binary, Builder, BytesOp, ChainOp, Comparison, ConsoleOp, Conversion, Emit, Op,
    Terminator, Type, U256, Value,
};

use super::{Coder, MemoryRange, part_types, room, scalars};
use crate::types::{AbiType, WORD, head_size, static_size};

/// The arguments of a call follow its selector.
const ARGUMENTS_START: u64 = 4;
/// What a run says of malformed data, where it cannot revert. It fits one word.
const MALFORMED: &str = "the ABI encoding is malformed";

/// Where an encoding is.
#[derive(Clone, Copy)]
pub enum Source {
    /// The arguments of the present call.
    CallData,
    /// Unless all the types are static, it must be part of a `bytes`, which decoded strings then share.
    Memory(MemoryRange),
}

/// A source within one function.
#[derive(Clone, Copy)]
enum Input {
    CallData,
    Memory { end: Value },
}

impl Input {
    fn load(self, ir: &mut Builder, address: Value) -> Value {
        let op = match self {
            Self::CallData => ChainOp::DataLoad,
            Self::Memory { .. } => ChainOp::MemoryLoad,
        };
        ir.chain(op, &[address])
    }

    fn copy(self, ir: &mut Builder, to: Value, from: Value, size: Value) {
        let op = match self {
            Self::CallData => ChainOp::DataCopy,
            Self::Memory { .. } => ChainOp::MemoryCopy,
        };
        ir.chain(op, &[to, from, size]);
    }

    /// Whether a number is greater than the address at which the data ends.
    fn is_exceeded_by(self, ir: &mut Builder, number: Value) -> Value {
        let end = match self {
            Self::CallData => ir.chain(ChainOp::DataSize, &[]),
            Self::Memory { end } => end,
        };
        ir.test(Comparison::UGt, number, end)
    }
}

impl Coder {
    /// Decodes values, each of which has its type in the ABI and in the IR.
    pub fn decode(
        &mut self,
        ir: &mut Builder,
        source: Source,
        types: &[(AbiType, Type)],
    ) -> Vec<Value> {
        if types.is_empty() {
            return Vec::new();
        }
        let (input, start) = match source {
            Source::CallData => (Input::CallData, ir.word(ARGUMENTS_START)),
            Source::Memory(data) => {
                (Input::Memory { end: ir.add(data.address, data.size) }, data.address)
            }
        };
        self.decode_tuple(ir, input, start, types)
    }

    /// Memory into which a call can put results of these types, if their size is known and small.
    pub fn room_for(&mut self, ir: &mut Builder, types: &[(AbiType, Type)]) -> Option<MemoryRange> {
        let size = static_size(types.iter().map(|(ty, _)| ty))?;
        if size > super::MOST_FIXED_BYTES {
            return None;
        }
        Some(MemoryRange { address: room(ir, Some(size)), size: ir.word(size) })
    }

    /// One branch checks the size of the head and all the scalars in it.
    fn decode_tuple(
        &mut self,
        ir: &mut Builder,
        input: Input,
        start: Value,
        types: &[(AbiType, Type)],
    ) -> Vec<Value> {
        let head_end = ir.add(start, head_size(types.iter().map(|(ty, _)| ty)));
        let is_short = input.is_exceeded_by(ir, head_end);
        let mut faults = ir.convert(Conversion::ZeroExtend, is_short, Type::I256);
        // For each value: its address in the head, and its word if it is a scalar.
        let mut head = Vec::new();
        let mut offset: u64 = 0;
        for (ty, held_in) in types {
            let address = ir.add(start, offset);
            offset = offset.saturating_add(ty.head_size());
            let word = ty.is_scalar().then(|| input.load(ir, address));
            if let Some(word) = word
                && let Some(stray) = scalars::stray_bits(ir, ty, word, *held_in)
            {
                faults = ir.compute(Binary::Or, faults, stray);
            }
            head.push((address, word));
        }
        let is_malformed = ir.to_bool(faults);
        self.reject_if(ir, is_malformed);

        let mut values = Vec::new();
        for ((ty, held_in), (address, word)) in types.iter().zip(head) {
            values.push(match word {
                Some(word) => scalars::from_word(ir, word, *held_in),
                None => self.decode_part(ir, input, start, address, (ty, *held_in)),
            });
        }
        values
    }

    /// Decodes a value that is no scalar, from its place in a head that begins at `start`.
    fn decode_part(
        &mut self,
        ir: &mut Builder,
        input: Input,
        start: Value,
        address: Value,
        (ty, held_in): (&AbiType, Type),
    ) -> Value {
        let is_static = ty.static_size().is_some();
        let mut args = if is_static { vec![address] } else { vec![start, input.load(ir, address)] };
        if let Input::Memory { end } = input {
            args.push(end);
        }
        self.call(ir, ("decode", ty), &args, held_in, |coder, ir, params| {
            let input = match input {
                Input::CallData => Input::CallData,
                Input::Memory { .. } => Input::Memory { end: params[params.len() - 1] },
            };
            let mut address = params[0];
            if !is_static {
                let is_outside = input.is_exceeded_by(ir, params[1]);
                coder.reject_if(ir, is_outside);
                address = ir.add(address, params[1]);
            }
            Some(coder.decode_at(ir, input, address, (ty, held_in)))
        })
    }

    fn decode_at(
        &mut self,
        ir: &mut Builder,
        input: Input,
        address: Value,
        (ty, held_in): (&AbiType, Type),
    ) -> Value {
        match ty {
            AbiType::Tuple(components) => {
                let types = components.iter().map(|component| component.ty.clone());
                let types: Vec<_> = types.zip(part_types(ir, held_in)).collect();
                let fields = self.decode_tuple(ir, input, address, &types);
                ir.push(Op::RecordNew, &fields, held_in)
            }
            AbiType::FixedArray(element, length) => {
                let length = ir.word(*length);
                self.check_extent(ir, input, address, length, element.head_size());
                self.decode_elements(ir, input, address, length, (element, held_in))
            }
            AbiType::Array(element) => {
                let length = input.load(ir, address);
                let first = ir.add(address, WORD);
                self.check_extent(ir, input, first, length, element.head_size());
                self.decode_elements(ir, input, first, length, (element, held_in))
            }
            _ => {
                let length = input.load(ir, address);
                let first = ir.add(address, WORD);
                self.check_extent(ir, input, first, length, 1);
                self.decode_bytes(ir, input, first, length)
            }
        }
    }

    /// Rejects the data unless it holds `count` things of `size` bytes, from `first` on.
    fn check_extent(
        &mut self,
        ir: &mut Builder,
        input: Input,
        first: Value,
        count: Value,
        size: u64,
    ) {
        let total = ir.compute(Binary::Mul, count, size);
        let end = ir.add(first, total);
        // The end may have wrapped, but then the count is too large by itself.
        let is_too_many = input.is_exceeded_by(ir, count);
        let is_cut_short = input.is_exceeded_by(ir, end);
        let is_malformed = ir.compute(Binary::Or, is_too_many, is_cut_short);
        self.reject_if(ir, is_malformed);
    }

    fn decode_bytes(
        &mut self,
        ir: &mut Builder,
        input: Input,
        first: Value,
        length: Value,
    ) -> Value {
        if self.is_heap_collected {
            return ir.bytes_op(BytesOp::FromMemory, &[first, length], Type::Bytes);
        }
        if let Input::Memory { .. } = input {
            // The length and the bytes lie as those of a string do, and neither string can change.
            let address = ir.sub(first, WORD);
            return ir.convert(Conversion::Bits, address, Type::Bytes);
        }
        let bytes = ir.bytes_op(BytesOp::New, &[length], Type::Bytes);
        let address = ir.bytes_op(BytesOp::Address, &[bytes], Type::I256);
        input.copy(ir, address, first, length);
        bytes
    }

    /// `held_in` is the type of the whole array in the IR.
    fn decode_elements(
        &mut self,
        ir: &mut Builder,
        input: Input,
        first: Value,
        length: Value,
        (element, held_in): (&AbiType, Type),
    ) -> Value {
        if held_in == Type::Array {
            return self.decode_array(ir, input, first, length);
        }
        let element_held_in = part_types(ir, held_in)[0];
        let count = self.to_size(ir, length);
        let vector = self.unfilled_vector(ir, held_in, count);
        let elements = self.elements(ir, vector);
        if self.has_encoded_elements(element) {
            let size = ir.compute(Binary::Mul, length, WORD);
            input.copy(ir, elements.first, first, size);
            self.check_scalars(ir, input, MemoryRange { address: first, size }, element);
            return vector;
        }
        let head = ir.variable_with(first);
        elements.each(ir, count, |ir, position| {
            let address = ir.get(head);
            let value = match element.is_scalar() {
                true => self.decode_scalar(ir, input, address, (element, element_held_in)),
                false => self.decode_part(ir, input, first, address, (element, element_held_in)),
            };
            elements.set(ir, position, value);
            ir.update_variable(head, Binary::Add, element.head_size());
        });
        vector
    }

    /// Rejects the data unless each of these words encodes a value of the type. The loop only gathers
    /// their bits, and one branch after it tests those.
    fn check_scalars(&mut self, ir: &mut Builder, input: Input, words: MemoryRange, ty: &AbiType) {
        if matches!(ty, AbiType::Uint(256) | AbiType::Int(256) | AbiType::FixedBytes(32)) {
            return;
        }
        let none = ir.word(0);
        let gathered = ir.variable_with(none);
        let end = ir.add(words.address, words.size);
        ir.repeat_by(words.address, end, WORD, |ir, address| {
            let word = input.load(ir, address);
            let bits = scalars::bits_to_gather(ir, ty, word);
            ir.update_variable(gathered, Binary::Or, bits);
        });
        let gathered = ir.get(gathered);
        let stray = scalars::stray_gathered_bits(ir, ty, gathered);
        let is_malformed = ir.to_bool(stray);
        self.reject_if(ir, is_malformed);
    }

    /// An `int64[]` as an `array`.
    fn decode_array(
        &mut self,
        ir: &mut Builder,
        input: Input,
        first: Value,
        length: Value,
    ) -> Value {
        let count = ir.convert(Conversion::Bits, length, Type::I64);
        let array = ir.apply(ArrayOp::New, &[count]);
        ir.repeat(0, length, |ir, position| {
            let distance = ir.compute(Binary::Mul, position, WORD);
            let address = ir.add(first, distance);
            let element = self.decode_scalar(ir, input, address, (&AbiType::Int(64), Type::I64));
            let index = ir.convert(Conversion::Bits, position, Type::I64);
            ir.apply(ArrayOp::Set, &[array, index, element]);
        });
        array
    }

    fn decode_scalar(
        &mut self,
        ir: &mut Builder,
        input: Input,
        address: Value,
        (ty, held_in): (&AbiType, Type),
    ) -> Value {
        let word = input.load(ir, address);
        if let Some(stray) = scalars::stray_bits(ir, ty, word, held_in) {
            let is_malformed = ir.to_bool(stray);
            self.reject_if(ir, is_malformed);
        }
        scalars::from_word(ir, word, held_in)
    }

    fn reject_if(&mut self, ir: &mut Builder, is_malformed: Value) {
        if !self.is_heap_collected {
            return ir.revert_if(is_malformed);
        }
        ir.when(is_malformed, |ir| {
            self.call(ir, ("reject", &AbiType::Bytes), &[], Type::Void, |_, ir, _| {
                let length = ir.int(Type::I64, MALFORMED.len() as i64);
                let message = ir.bytes_op(BytesOp::New, &[length], Type::Bytes);
                let start = ir.int(Type::I64, 0);
                let padding_bits = 8 * (WORD as usize - MALFORMED.len());
                let word = ir.word(U256::from_be_slice(MALFORMED.as_bytes()) << padding_bits);
                ir.bytes_op(BytesOp::StoreWord, &[message, start, word], Type::Void);
                ir.apply(ConsoleOp::Fail, &[message]);
                ir.terminate(Terminator::Abort);
                None
            });
            ir.terminate(Terminator::Abort);
        });
    }
}
