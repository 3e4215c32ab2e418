//! The code that turns call data into values of the IR, and such values into the output of a call.
//!
//! An encoding starts with a *head*, which has a word for each value. A number stands there itself. For
//! a string or an array, the head has the offset at which its length and its contents follow.
//!
//! Decoding is strict. If the data is cut short or a number does not fit its type, the call reverts
//! with no data. Bytes after the arguments are ignored.

use ct_ir::{
    ArrayOp, Binary, Builder, ChainOp, Comparison, Conversion, Emit, Function, FunctionId, Linkage,
    Signature, Terminator, Type, Value,
};

use crate::types::{AbiType, WORD};

/// The arguments follow the selector.
const ARGUMENTS_START: u64 = 4;

/// Generates coders for one module. It remembers the functions that it has added there.
#[derive(Default)]
pub struct Coder {
    array_decoder: Option<FunctionId>,
    string_returner: Option<FunctionId>,
}

impl Coder {
    /// Decodes the arguments of the present call. Each has its type in the ABI and in the IR.
    pub fn decode_arguments(&mut self, ir: &mut Builder, types: &[(AbiType, Type)]) -> Vec<Value> {
        if !types.is_empty() {
            let size = ir.chain(ChainOp::DataSize, &[]);
            let head_end = ARGUMENTS_START + WORD * types.len() as u64;
            let is_short = ir.test(Comparison::ULt, size, head_end);
            ir.revert_if(is_short);
        }
        let mut values = Vec::new();
        for (position, (abi_type, ty)) in (0..).zip(types) {
            let address = ir.word(ARGUMENTS_START + WORD * position);
            let word = ir.chain(ChainOp::DataLoad, &[address]);
            values.push(match abi_type {
                AbiType::Bool => decode_bool(ir, word),
                AbiType::Int(_) => decode_int(ir, word, *ty),
                AbiType::Array(_) => self.decode_array(ir, word),
                AbiType::String => unreachable!("a `str` cannot be made at run time"),
            });
        }
        values
    }

    /// Ends the run with a value as its output.
    pub fn return_value(&mut self, ir: &mut Builder, abi_type: &AbiType, value: Value) {
        let extension = match abi_type {
            AbiType::Bool => Conversion::ZeroExtend,
            AbiType::Int(_) => Conversion::SignExtend,
            AbiType::String => return self.return_string(ir, value),
            AbiType::Array(_) => unreachable!("an `array` is freed before its function returns"),
        };
        let word = ir.convert(extension, value, Type::I256);
        ir.terminate(Terminator::Halt(Some(word)));
    }

    fn decode_array(&mut self, ir: &mut Builder, offset: Value) -> Value {
        let decoder = *self.array_decoder.get_or_insert_with(|| {
            define(ir, "abi:decode int64[]", Type::I256, Type::Array, write_array_decoder)
        });
        ir.call(decoder, &[offset])
    }

    fn return_string(&mut self, ir: &mut Builder, text: Value) {
        let returner = *self.string_returner.get_or_insert_with(|| {
            define(ir, "abi:return string", Type::Str, Type::Void, write_string_returner)
        });
        ir.call(returner, &[text]);
        ir.terminate(Terminator::Abort);
    }
}

/// Adds a function of one parameter to the module that `caller` builds in.
fn define(
    caller: &mut Builder,
    name: &str,
    param: Type,
    result: Type,
    write_body: fn(&mut Builder, Value),
) -> FunctionId {
    let signature = Signature { params: vec![param], result };
    let module = caller.module();
    let id = module.functions.push(Function::new(name.into(), signature, Linkage::Internal));
    let mut ir = Builder::new(module, id);
    let param = ir.params()[0];
    write_body(&mut ir, param);
    ir.finish();
    id
}

fn decode_bool(ir: &mut Builder, word: Value) -> Value {
    let is_too_large = ir.test(Comparison::UGt, word, 1);
    ir.revert_if(is_too_large);
    ir.test(Comparison::Eq, word, 1)
}

fn decode_int(ir: &mut Builder, word: Value, ty: Type) -> Value {
    let int = ir.convert(Conversion::Truncate, word, ty);
    let extended = ir.convert(Conversion::SignExtend, int, Type::I256);
    let is_too_large = ir.test(Comparison::Ne, extended, word);
    ir.revert_if(is_too_large);
    int
}

fn write_array_decoder(ir: &mut Builder, offset: Value) {
    // Comparing the offset and the length with the size first keeps the sums below from wrapping.
    let size = ir.chain(ChainOp::DataSize, &[]);
    let is_outside = ir.test(Comparison::UGt, offset, size);
    ir.revert_if(is_outside);
    let length_address = ir.add(offset, ARGUMENTS_START);
    let length = ir.chain(ChainOp::DataLoad, &[length_address]);
    let is_too_long = ir.test(Comparison::UGt, length, size);
    ir.revert_if(is_too_long);
    let first = ir.add(length_address, WORD);
    let bytes = ir.compute(Binary::Mul, length, WORD);
    let end = ir.add(first, bytes);
    let is_cut_short = ir.test(Comparison::UGt, end, size);
    ir.revert_if(is_cut_short);

    let count = ir.convert(Conversion::Bits, length, Type::I64);
    let array = ir.apply(ArrayOp::New, &[count]);
    ir.repeat(0, length, |ir, position| {
        let distance = ir.compute(Binary::Mul, position, WORD);
        let address = ir.add(first, distance);
        let word = ir.chain(ChainOp::DataLoad, &[address]);
        let element = decode_int(ir, word, Type::I64);
        let index = ir.convert(Conversion::Bits, position, Type::I64);
        ir.apply(ArrayOp::Set, &[array, index, element]);
    });
    ir.terminate(Terminator::Return(Some(array)));
}

fn write_string_returner(ir: &mut Builder, text: Value) {
    let length = ir.chain(ChainOp::StrSize, &[text]);
    let start = ir.chain(ChainOp::Scratch, &[]);
    ir.store_word(start, WORD);
    let length_address = ir.add(start, WORD);
    ir.store_word(length_address, length);
    let contents = ir.add(start, 2 * WORD);
    ir.chain(ChainOp::StrCopy, &[contents, text]);
    let padding = ir.add(contents, length);
    ir.store_word(padding, 0);

    let rounded_up = ir.add(length, 3 * WORD - 1);
    let size = ir.compute(Binary::And, rounded_up, -32);
    ir.end_run(ChainOp::Return, start, size);
}
