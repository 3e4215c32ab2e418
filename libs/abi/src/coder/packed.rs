//! The two encodings that have no offsets and no lengths, and so cannot be decoded: that of
//! `abi.encodePacked`, and the one whose hash stands for an indexed parameter of an event.

use ct_ir::{Binary, Builder, BytesOp, ChainOp, Emit, Type, Value};

use super::encode::bytes_from;
use super::{Coder, MemoryRange, components_of, room, scalars};
use crate::types::{AbiType, WORD};

impl Coder {
    /// Packs values in memory that lasts until the next allocation, call or encoding.
    pub fn pack(&mut self, ir: &mut Builder, items: &[(AbiType, Value)]) -> MemoryRange {
        // Each scalar is written as a whole word, so the last may reach past the end.
        let sizes: Option<Vec<u64>> = items.iter().map(|(ty, _)| ty.packed_size()).collect();
        let reach = sizes.map(|sizes| sizes.iter().rev().skip(1).sum::<u64>() + WORD);
        let address = room(ir, reach);
        let end = self.pack_at(ir, address, items);
        MemoryRange { address, size: ir.sub(end, address) }
    }

    /// Packs values as a new `bytes`.
    pub fn pack_to_bytes(&mut self, ir: &mut Builder, items: &[(AbiType, Value)]) -> Value {
        bytes_from(ir, |ir, address| self.pack_at(ir, address, items))
    }

    /// The topic that stands for an indexed parameter: a scalar itself, and otherwise a hash.
    pub fn topic(&mut self, ir: &mut Builder, ty: &AbiType, value: Value) -> Value {
        if ty.is_scalar() {
            return scalars::to_word(ir, ty, value);
        }
        if matches!(ty, AbiType::Bytes | AbiType::String) {
            let address = ir.bytes_op(BytesOp::Address, &[value], Type::I256);
            let size = self.byte_count(ir, value);
            return ir.chain(ChainOp::Keccak, &[address, size]);
        }
        let input = self.pack(ir, &[(ty.clone(), value)]);
        ir.chain(ChainOp::Keccak, &[input.address, input.size])
    }

    fn pack_at(&mut self, ir: &mut Builder, start: Value, items: &[(AbiType, Value)]) -> Value {
        let mut address = start;
        for (ty, value) in items {
            address = match (ty, ty.packed_size()) {
                (_, Some(size)) => {
                    let mut word = scalars::to_word(ir, ty, *value);
                    if !matches!(ty, AbiType::FixedBytes(_)) {
                        word = ir.compute(Binary::Shl, word, 8 * (WORD - size));
                    }
                    ir.store_word(address, word);
                    ir.add(address, size)
                }
                (AbiType::Bytes | AbiType::String, _) => self.write_bytes(ir, *value, address),
                _ => self.flatten(ir, ty, *value, address),
            };
        }
        address
    }

    /// Writes the parts of an array or a tuple one after another, each padded to whole words. Gives
    /// the address of the end.
    fn flatten(&mut self, ir: &mut Builder, ty: &AbiType, value: Value, address: Value) -> Value {
        if ty.is_scalar() {
            let word = scalars::to_word(ir, ty, value);
            ir.store_word(address, word);
            return ir.add(address, WORD);
        }
        self.call(ir, ("flatten", ty), &[value, address], Type::I256, |coder, ir, params| {
            let &[value, start] = params else { unreachable!("it has two operands") };
            Some(match ty {
                AbiType::Tuple(components) => {
                    let mut end = start;
                    for (ty, part) in components_of(ir, components, value) {
                        end = coder.flatten(ir, &ty, part, end);
                    }
                    end
                }
                AbiType::Array(element) | AbiType::FixedArray(element, _) => {
                    let length = coder.length_of(ir, ty, value);
                    coder.flatten_elements(ir, element, value, length, start)
                }
                _ => coder.write_padded(ir, value, start),
            })
        })
    }

    fn flatten_elements(
        &mut self,
        ir: &mut Builder,
        element: &AbiType,
        vector: Value,
        length: Value,
        start: Value,
    ) -> Value {
        if element.static_size().is_some() {
            return self.encode_elements(ir, element, vector, length, start);
        }
        let end = ir.variable_with(start);
        let elements = self.elements(ir, vector);
        let count = self.to_size(ir, length);
        elements.each(ir, count, |ir, position| {
            let part = elements.get(ir, position);
            let address = ir.get(end);
            let next = self.flatten(ir, element, part, address);
            ir.set(end, next);
        });
        ir.get(end)
    }
}
