//! Encoding. It writes into free memory in one pass, so it need not know the size beforehand.

use ct_ir::{Binary, Builder, BytesOp, ChainOp, Emit, Terminator, Type, Value};

use super::{Coder, MemoryRange, components_of, room, scalars};
use crate::Param;
use crate::types::{AbiType, WORD, head_size, static_size};

impl Coder {
    /// Encodes values in memory that lasts until the next allocation, call or encoding.
    pub fn encode(&mut self, ir: &mut Builder, items: &[(AbiType, Value)]) -> MemoryRange {
        let address = room(ir, static_size(items.iter().map(|(ty, _)| ty)));
        let end = self.encode_at(ir, address, items);
        MemoryRange { address, size: ir.sub(end, address) }
    }

    /// The same with a selector first, as in call data and in revert data.
    pub fn encode_call(
        &mut self,
        ir: &mut Builder,
        selector: u32,
        items: &[(AbiType, Value)],
    ) -> MemoryRange {
        let size = static_size(items.iter().map(|(ty, _)| ty));
        let start = room(ir, size.map(|size| size.saturating_add(WORD)));
        // The selector is the end of a word of its own, so it is a short constant.
        ir.store_word(start, u64::from(selector));
        let arguments = ir.add(start, WORD);
        let end = self.encode_at(ir, arguments, items);
        let address = ir.add(start, WORD - 4);
        MemoryRange { address, size: ir.sub(end, address) }
    }

    /// Encodes values as a new `bytes`.
    pub fn encode_to_bytes(&mut self, ir: &mut Builder, items: &[(AbiType, Value)]) -> Value {
        bytes_from(ir, |ir, address| self.encode_at(ir, address, items))
    }

    /// Ends the run with these values as its output.
    pub fn return_values(&mut self, ir: &mut Builder, items: &[(AbiType, Value)]) {
        match items {
            [] => ir.terminate(Terminator::Halt(None)),
            [(ty, value)] if ty.is_scalar() => {
                let word = scalars::to_word(ir, ty, *value);
                ir.terminate(Terminator::Halt(Some(word)));
            }
            [(ty, value)] => {
                self.call(ir, ("return", ty), &[*value], Type::Void, |coder, ir, params| {
                    coder.return_object(ir, ty, params[0]);
                    None
                });
                ir.terminate(Terminator::Abort);
            }
            _ => self.encode_and_return(ir, items),
        }
    }

    /// Nothing needs memory after this, so an object that is nearly its own encoding is finished in place.
    fn return_object(&mut self, ir: &mut Builder, ty: &AbiType, value: Value) {
        if let AbiType::FixedArray(element, _) = ty
            && self.has_encoded_elements(element)
        {
            let first = self.elements(ir, value).first;
            return ir.end_run(ChainOp::Return, first, ty.head_size());
        }
        let Some(object) = self.encoded_object(ir, ty, value) else {
            return self.encode_and_return(ir, &[(ty.clone(), value)]);
        };
        // The word before the object may be one of the back end's, so the object makes room for its offset.
        let moved = ir.add(object.address, WORD);
        let size = copy_object(ir, ty, object, moved);
        ir.store_word(object.address, WORD);
        let size = ir.add(size, WORD);
        ir.end_run(ChainOp::Return, object.address, size);
    }

    fn encode_and_return(&mut self, ir: &mut Builder, items: &[(AbiType, Value)]) {
        let output = self.encode(ir, items);
        ir.end_run(ChainOp::Return, output.address, output.size);
    }

    /// Encodes values at an address in free memory, and gives the address of their end.
    pub fn encode_at(
        &mut self,
        ir: &mut Builder,
        start: Value,
        items: &[(AbiType, Value)],
    ) -> Value {
        let mut tail = ir.add(start, head_size(items.iter().map(|(ty, _)| ty)));
        let mut offset: u64 = 0;
        for (ty, value) in items {
            let address = ir.add(start, offset);
            offset = offset.saturating_add(ty.head_size());
            tail = self.encode_part(ir, (ty, *value), start, address, tail);
        }
        tail
    }

    /// Writes one value at its `address` in a head that begins at `start`. If it is not static, it goes
    /// to the `tail`. Gives the new end of the tail.
    fn encode_part(
        &mut self,
        ir: &mut Builder,
        (ty, value): (&AbiType, Value),
        start: Value,
        address: Value,
        tail: Value,
    ) -> Value {
        if ty.is_scalar() {
            let word = scalars::to_word(ir, ty, value);
            ir.store_word(address, word);
            return tail;
        }
        if ty.static_size().is_some() {
            self.encode_whole(ir, ty, value, address);
            return tail;
        }
        let offset = ir.sub(tail, start);
        ir.store_word(address, offset);
        self.encode_whole(ir, ty, value, tail)
    }

    /// Writes a value that is no scalar, and gives the address of its end.
    fn encode_whole(
        &mut self,
        ir: &mut Builder,
        ty: &AbiType,
        value: Value,
        address: Value,
    ) -> Value {
        let ty = &same_when_encoded(ty);
        self.call(ir, ("encode", ty), &[value, address], Type::I256, |coder, ir, params| {
            let &[value, address] = params else { unreachable!("it has two operands") };
            if let Some(object) = coder.encoded_object(ir, ty, value) {
                let size = copy_object(ir, ty, object, address);
                return Some(ir.add(address, size));
            }
            Some(match ty {
                AbiType::Tuple(components) => {
                    let items = components_of(ir, components, value);
                    coder.encode_at(ir, address, &items)
                }
                AbiType::FixedArray(element, _) => {
                    let length = coder.length_of(ir, ty, value);
                    coder.encode_elements(ir, element, value, length, address)
                }
                AbiType::Array(element) => {
                    let length = coder.length_of(ir, ty, value);
                    ir.store_word(address, length);
                    let first = ir.add(address, WORD);
                    coder.encode_elements(ir, element, value, length, first)
                }
                _ => {
                    let length = coder.byte_count(ir, value);
                    ir.store_word(address, length);
                    let first = ir.add(address, WORD);
                    coder.write_padded(ir, value, first)
                }
            })
        })
    }

    pub(super) fn encode_elements(
        &mut self,
        ir: &mut Builder,
        element: &AbiType,
        vector: Value,
        length: Value,
        start: Value,
    ) -> Value {
        let head_size = ir.compute(Binary::Mul, length, element.head_size());
        let head_end = ir.add(start, head_size);
        let elements = self.elements(ir, vector);
        if self.has_encoded_elements(element) {
            ir.chain(ChainOp::MemoryCopy, &[start, elements.first, head_size]);
            return head_end;
        }
        let tail = ir.variable_with(head_end);
        let head = ir.variable_with(start);
        let count = self.to_size(ir, length);
        elements.each(ir, count, |ir, position| {
            let value = elements.get(ir, position);
            let address = ir.get(head);
            let old_tail = ir.get(tail);
            let new_tail = self.encode_part(ir, (element, value), start, address, old_tail);
            ir.set(tail, new_tail);
            ir.update_variable(head, Binary::Add, element.head_size());
        });
        ir.get(tail)
    }

    /// The length of a `bytes` or a `str`, as a word.
    pub(super) fn byte_count(&self, ir: &mut Builder, text: Value) -> Value {
        if ir.type_of(text) == Type::Str {
            return ir.chain(ChainOp::StrSize, &[text]);
        }
        let count = ir.bytes_op(BytesOp::Len, &[text], self.size_type());
        self.to_word(ir, count)
    }

    /// Copies a `bytes` or a `str` into memory, and gives the address of its end.
    pub(super) fn write_bytes(&self, ir: &mut Builder, text: Value, address: Value) -> Value {
        let count = self.byte_count(ir, text);
        if ir.type_of(text) == Type::Str {
            ir.chain(ChainOp::StrCopy, &[address, text]);
        } else {
            ir.bytes_op(BytesOp::ToMemory, &[address, text], Type::Void);
        }
        ir.add(address, count)
    }

    /// The same, with zeros up to a whole number of words.
    pub(super) fn write_padded(&self, ir: &mut Builder, text: Value, address: Value) -> Value {
        let count = self.byte_count(ir, text);
        self.write_bytes(ir, text, address);
        let size = pad(ir, address, count);
        ir.add(address, size)
    }
}

/// Encodes what [`Coder::encoded_object`] has found, and gives the size of the encoding.
fn copy_object(ir: &mut Builder, ty: &AbiType, object: MemoryRange, to: Value) -> Value {
    ir.chain(ChainOp::MemoryCopy, &[to, object.address, object.size]);
    match ty {
        AbiType::Array(_) => object.size,
        _ => pad(ir, to, object.size),
    }
}

/// Writes zeros after some bytes up to a whole number of words, and gives their size with those.
fn pad(ir: &mut Builder, address: Value, size: Value) -> Value {
    let end = ir.add(address, size);
    ir.store_word(end, 0);
    let rounded_up = ir.add(size, WORD - 1);
    ir.compute(Binary::And, rounded_up, -32)
}

/// A new `bytes` of what `write` writes. That gets the address to start at, and gives that of the end.
pub(super) fn bytes_from(
    ir: &mut Builder,
    write: impl FnOnce(&mut Builder, Value) -> Value,
) -> Value {
    let scratch = ir.chain(ChainOp::Scratch, &[]);
    let start = ir.add(scratch, WORD);
    let end = write(ir, start);
    let size = ir.sub(end, start);
    ir.bytes_op(BytesOp::FromScratch, &[size], Type::Bytes)
}

/// One type for all those that are encoded alike, so that they share a function.
fn same_when_encoded(ty: &AbiType) -> AbiType {
    match ty {
        AbiType::String => AbiType::Bytes,
        AbiType::Tuple(components) => {
            let unnamed =
                |it: &Param| Param { name: String::new(), ty: it.ty.clone(), internal_type: None };
            AbiType::Tuple(components.iter().map(unnamed).collect())
        }
        _ => ty.clone(),
    }
}
