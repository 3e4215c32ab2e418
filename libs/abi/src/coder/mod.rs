//! The code that turns encoded bytes into values of the IR, and back.
//!
//! An encoding starts with a *head*. A static value, which always has the same size, stands in the head
//! itself. For any other, the head has the offset at which it follows in the *tail*:
//!
//! ```text
//! (7, "hi")    0x00  7       the number
//!              0x20  0x40    the offset of the string
//!              0x40  2       its length
//!              0x60  "hi"    its bytes, padded with zeros
//! ```
//!
//! | In the ABI | In the IR |
//! |---|---|
//! | A scalar | `bool`, or any integer type that is wide enough. A `bytesN` is on the left of an `i256` |
//! | `bytes`, `string` | `bytes`; or `str`, as the only result |
//! | An array | A vector; or `array`, for an argument of type `int64[]` |
//! | A tuple | A record |
//!
//! A scalar is coded where it is needed. Every other type gets a function, which all its uses share.

mod decode;
mod elements;
mod encode;
mod packed;
mod scalars;

use ct_ir::{
    Builder, ChainOp, Conversion, Emit, Function, FunctionId, HeapType, Linkage, Op, Signature,
    SourcePosition, Terminator, Type, Value, VectorOp,
};
use rustc_hash::FxHashMap;

pub use self::decode::Source;
pub use self::elements::Elements;
use crate::types::{AbiType, WORD};

/// An encoding up to this size is written at address 0, which takes no arithmetic to find.
const MOST_FIXED_BYTES: u64 = 8 * WORD;

/// Generates coders for one module. It remembers the functions that it has added there.
#[derive(Default)]
pub struct Coder {
    /// Whether objects lie on a collected heap, apart from memory, and have `i64` lengths. Otherwise a
    /// vector is its length and then its elements, a word each in memory, and lengths are `i256`.
    is_heap_collected: bool,
    functions: FxHashMap<FunctionKey, FunctionId>,
    casts: FxHashMap<Type, elements::Casts>,
}

/// Bytes in memory.
#[derive(Clone, Copy)]
pub struct MemoryRange {
    pub address: Value,
    pub size: Value,
}

/// What a generated function does, and to which types.
#[derive(PartialEq, Eq, Hash)]
struct FunctionKey {
    verb: &'static str,
    ty: AbiType,
    signature: Signature,
}

impl Coder {
    /// A coder for code that does not run on a chain. Malformed data is then a run-time error.
    pub fn for_collected_heap() -> Self {
        Self { is_heap_collected: true, ..Self::default() }
    }

    /// Calls a generated function, which `body` writes when it is first needed. `body` gets the
    /// parameters, and gives the result if there is one.
    fn call(
        &mut self,
        ir: &mut Builder,
        (verb, ty): (&'static str, &AbiType),
        args: &[Value],
        result: Type,
        body: impl FnOnce(&mut Self, &mut Builder, &[Value]) -> Option<Value>,
    ) -> Value {
        let params = args.iter().map(|&arg| ir.type_of(arg)).collect();
        let key = FunctionKey { verb, ty: ty.clone(), signature: Signature { params, result } };
        if let Some(&id) = self.functions.get(&key) {
            return ir.call(id, args);
        }
        let file = ir.file();
        let name = format!("abi:{verb} {ty} #{}", self.functions.len());
        let module = ir.module();
        let id =
            module.functions.push(Function::new(name, key.signature.clone(), Linkage::Internal));
        self.functions.insert(key, id);

        let mut helper = Builder::new(module, id);
        if let Some(file) = file {
            helper.set_line(file, SourcePosition::INTERNAL_LINE);
        }
        let params = helper.params();
        let value = body(self, &mut helper, &params);
        helper.terminate(Terminator::Return(value));
        helper.finish();
        ir.call(id, args)
    }

    fn size_type(&self) -> Type {
        if self.is_heap_collected { Type::I64 } else { Type::I256 }
    }

    /// A length or an index that is known to be small, in the type that objects take.
    fn to_size(&self, ir: &mut Builder, word: Value) -> Value {
        if self.is_heap_collected {
            ir.convert(Conversion::Truncate, word, Type::I64)
        } else {
            word
        }
    }

    fn to_word(&self, ir: &mut Builder, size: Value) -> Value {
        if self.is_heap_collected {
            ir.convert(Conversion::ZeroExtend, size, Type::I256)
        } else {
            size
        }
    }

    /// The length of a vector, as a word.
    fn length_of(&self, ir: &mut Builder, ty: &AbiType, vector: Value) -> Value {
        if let AbiType::FixedArray(_, length) = ty {
            return ir.word(*length);
        }
        let length = ir.push(Op::Vector(VectorOp::Len), &[vector], self.size_type());
        self.to_word(ir, length)
    }

    /// Whether the elements of an array lie in memory as the very words of their encoding.
    fn has_encoded_elements(&self, element: &AbiType) -> bool {
        !self.is_heap_collected && element.is_scalar()
    }

    /// The memory of a byte string or of a `T[]` of scalars. It holds the length and then the contents,
    /// so it is the encoding but for the padding of a string.
    fn encoded_object(&self, ir: &mut Builder, ty: &AbiType, value: Value) -> Option<MemoryRange> {
        let size = match ty {
            _ if self.is_heap_collected => return None,
            AbiType::Array(element) if element.is_scalar() => {
                let length = self.length_of(ir, ty, value);
                elements::vector_size(ir, length)
            }
            _ if ir.type_of(value) == Type::Bytes => {
                let count = self.byte_count(ir, value);
                ir.add(count, WORD)
            }
            _ => return None,
        };
        Some(MemoryRange { address: ir.convert(Conversion::Bits, value, Type::I256), size })
    }
}

/// Where to write something of this size: at a fixed address if it is known and small, or else in scratch.
fn room(ir: &mut Builder, size: Option<u64>) -> Value {
    match size {
        Some(size) if size <= MOST_FIXED_BYTES => {
            let module = ir.module();
            module.reserved_memory =
                module.reserved_memory.max((ChainOp::WORK_BYTES + size) as u32);
            ir.word(ChainOp::WORK_BYTES)
        }
        _ => ir.chain(ChainOp::Scratch, &[]),
    }
}

/// The types of the fields of a record, or the one type of the elements of a vector.
fn part_types(ir: &mut Builder, ty: Type) -> Vec<Type> {
    match ir.module().heap_type(ty) {
        Some(HeapType::Record(fields)) => fields.clone(),
        Some(HeapType::Vector(element)) => vec![*element],
        _ => unreachable!("a tuple is a record, and an array is a vector"),
    }
}

/// The components of a tuple, each with its value in a record.
fn components_of(
    ir: &mut Builder,
    components: &[crate::Param],
    record: Value,
) -> Vec<(AbiType, Value)> {
    let numbered = components.iter().enumerate();
    numbered.map(|(position, it)| (it.ty.clone(), ir.record_get(record, position))).collect()
}
