//! Vectors, for generated code that knows its indexes to be in range.
//!
//! Such code steps through *positions*. On a collected heap, a position is an index. In memory it is the
//! address of the element, so that a step is one addition and an access is one load or store.

use ct_ir::{
    Binary, Builder, ChainOp, Conversion, Emit, Function, FunctionId, Linkage, Op, Operand,
    Signature, SourcePosition, Terminator, Type, Value, VectorOp,
};

use super::{Coder, part_types};
use crate::types::WORD;

/// The elements of one vector.
#[derive(Clone, Copy)]
pub struct Elements {
    vector: Value,
    is_in_memory: bool,
    /// In memory, for elements that are no `i256`.
    casts: Option<Casts>,
    /// The position of element 0.
    pub first: Value,
}

/// The functions that convert between a type and the word that represents it. A front end may not use
/// `bits` itself, so it calls these, and inlining leaves nothing of them.
#[derive(Clone, Copy)]
pub(super) struct Casts {
    to_word: FunctionId,
    from_word: FunctionId,
}

impl Coder {
    pub fn elements(&mut self, ir: &mut Builder, vector: Value) -> Elements {
        if self.is_heap_collected {
            let first = ir.int(Type::I64, 0);
            return Elements { vector, is_in_memory: false, casts: None, first };
        }
        let ty = ir.type_of(vector);
        let element = part_types(ir, ty)[0];
        let casts = (element != Type::I256).then(|| self.casts_of(ir, element));
        let to_word = self.casts_of(ir, ty).to_word;
        let address = ir.call(to_word, &[vector]);
        Elements { vector, is_in_memory: true, casts, first: ir.add(address, WORD) }
    }

    /// A new vector, all of whose elements the caller must set. The length is not checked, so it must be
    /// that of something which exists already.
    pub fn unfilled_vector(&mut self, ir: &mut Builder, ty: Type, length: Value) -> Value {
        if self.is_heap_collected {
            return ir.push(Op::Vector(VectorOp::New), &[length], ty);
        }
        let size = vector_size(ir, length);
        let address = ir.chain(ChainOp::Allocate, &[size]);
        ir.store_word(address, length);
        let from_word = self.casts_of(ir, ty).from_word;
        ir.call(from_word, &[address])
    }

    fn casts_of(&mut self, ir: &mut Builder, ty: Type) -> Casts {
        *self.casts.entry(ty).or_insert_with(|| Casts {
            to_word: add_cast(ir, ty, Type::I256),
            from_word: add_cast(ir, Type::I256, ty),
        })
    }
}

fn add_cast(ir: &mut Builder, from: Type, to: Type) -> FunctionId {
    let file = ir.file();
    let module = ir.module();
    let name = format!("abi:{} as {}", module.type_name(from), module.type_name(to));
    let signature = Signature { params: vec![from], result: to };
    let id = module.functions.push(Function::new(name, signature, Linkage::Internal));
    let mut cast = Builder::new(module, id);
    if let Some(file) = file {
        cast.set_line(file, SourcePosition::INTERNAL_LINE);
    }
    let conversion = if from == Type::Bool { Conversion::ZeroExtend } else { Conversion::Bits };
    let result = cast.convert(conversion, cast.params()[0], to);
    cast.terminate(Terminator::Return(Some(result)));
    cast.finish();
    id
}

impl Elements {
    /// How far apart the positions of two neighbours are.
    pub fn step(self) -> u64 {
        if self.is_in_memory { WORD } else { 1 }
    }

    /// The position of an index, which may be the length.
    pub fn position(self, ir: &mut Builder, index: impl Operand) -> Value {
        let index = index.into_value(ir, ir.type_of(self.first));
        if !self.is_in_memory {
            return index;
        }
        let distance = ir.compute(Binary::Mul, index, WORD);
        ir.add(self.first, distance)
    }

    /// Runs `body` for the positions of the first `count` elements.
    pub fn each<'m, E: Emit<'m>>(
        self,
        code: &mut E,
        count: Value,
        body: impl FnOnce(&mut E, Value),
    ) {
        let end = self.position(code.ir(), count);
        code.repeat_by(self.first, end, self.step(), body);
    }

    pub fn get(self, ir: &mut Builder, position: Value) -> Value {
        if !self.is_in_memory {
            return ir.vector_get(self.vector, position);
        }
        let word = ir.chain(ChainOp::MemoryLoad, &[position]);
        match self.casts {
            Some(casts) => ir.call(casts.from_word, &[word]),
            None => word,
        }
    }

    pub fn set(self, ir: &mut Builder, position: Value, value: Value) {
        if !self.is_in_memory {
            return ir.vector_set(self.vector, position, value);
        }
        let word = match self.casts {
            Some(casts) => ir.call(casts.to_word, &[value]),
            None => value,
        };
        ir.store_word(position, word);
    }
}

/// How many bytes a vector takes in memory, with the word for its length.
pub(super) fn vector_size(ir: &mut Builder, length: Value) -> Value {
    let element_bytes = ir.compute(Binary::Mul, length, WORD);
    ir.add(element_bytes, WORD)
}
