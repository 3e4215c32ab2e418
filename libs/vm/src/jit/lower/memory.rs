//! Arrays, globals, and the records and vectors of the heap.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use ct_ir::{ArrayOp, Binary, HeapType, NativeOp, Node, Op, Type, Value, VectorOp};

use super::Lowering;
use crate::heap::{Room, layout};
use crate::jit::emitter::native_type;
use crate::jit::request::Request;
use crate::runtime::Service;
use crate::word::{POINTER_TAG, WORD_BYTES, Word};

/// From a reference to the word of its object with this number; the header is 0.
fn offset(word: usize) -> i32 {
    (word * WORD_BYTES) as i32 - POINTER_TAG as i32
}

impl Lowering<'_, '_> {
    /// `subject` is the type of the first operand.
    pub(super) fn memory(
        &mut self,
        node: &Node,
        subject: Type,
        args: &[clif::Value],
    ) -> Option<clif::Value> {
        let shape =
            || if let Type::Ref(shape) = node.ty { shape.raw() } else { unreachable!("it is new") };
        let (address, offset) = match (node.op, args) {
            (Op::Array(ArrayOp::New), _) => {
                return self.serve(Service::ArrayNew, args, node.ty);
            }
            (Op::Array(ArrayOp::Free), _) => {
                return self.serve(Service::ArrayFree, args, node.ty);
            }
            (Op::Array(ArrayOp::Len), &[array]) => return Some(self.array_length(array)),
            (Op::Native(NativeOp::ArrayAddress), &[array]) => {
                return Some(self.array_address(array));
            }
            (Op::Native(NativeOp::CheckIndex), &[index, length]) => {
                // Unsigned, a negative index is too large.
                let is_outside =
                    self.code.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
                self.code.fail_if(is_outside, Request::OutOfBounds, args);
                return None;
            }
            (Op::Native(NativeOp::Load | NativeOp::Store), &[address, ..]) => {
                match self.as_element(node.args[0]) {
                    Some((base, index)) => {
                        let base = self.value(base);
                        self.element(base, index, WORD_BYTES)
                    }
                    None => (address, 0),
                }
            }
            (Op::GlobalGet(global) | Op::GlobalSet(global), _) => {
                let address = self.code.addresses.globals + global.index() * WORD_BYTES;
                (self.code.word(address as u64), 0)
            }
            (Op::RecordNew, _) => return Some(self.new_record(shape(), args)),
            (Op::RecordGet(field) | Op::RecordSet(field), &[record, ..]) => {
                self.check_null(record);
                (record, offset(1 + field as usize))
            }
            (Op::Vector(VectorOp::New), _) => {
                return self.serve(Service::VectorNew { shape: shape() }, args, node.ty);
            }
            (Op::Vector(VectorOp::Len), &[vector]) => {
                self.check_null(vector);
                return Some(self.vector_length(vector));
            }
            (Op::Native(NativeOp::VectorSize), &[vector]) => {
                static EMPTY: Word = 0;
                let empty = self.code.word(std::ptr::from_ref(&EMPTY) as Word | POINTER_TAG);
                let vector = self.code.ins().select(vector, vector, empty);
                return Some(self.vector_length(vector));
            }
            (
                Op::Native(
                    op @ (NativeOp::VectorLoad | NativeOp::VectorStore | NativeOp::VectorSkip),
                ),
                &[vector, ..],
            ) => {
                let is_narrow =
                    matches!(self.shape(subject), Some(HeapType::Vector(Type::I32 | Type::F32)));
                let (address, rest) =
                    self.element(vector, node.args[1], if is_narrow { 4 } else { WORD_BYTES });
                if op == NativeOp::VectorSkip {
                    let rest = self.code.word(rest as Word);
                    return Some(self.code.ins().iadd(address, rest));
                }
                (address, rest + offset(1))
            }
            _ => unreachable!("neither the lifter nor a pass makes `{}`", node.op.name()),
        };
        // Only native code reads these places, so a narrow value may leave the rest of its word.
        let (code, flags) = (&mut self.code, MemFlagsData::trusted());
        if node.ty == Type::Void {
            code.ins().store(flags, args[args.len() - 1], address, offset);
            return None;
        }
        Some(code.ins().load(native_type(node.ty), flags, address, offset))
    }

    /// The base and the index, for an address that is `base + index * 8`.
    fn as_element(&self, address: Value) -> Option<(Value, Value)> {
        let operands = |value: Value, op| {
            Some(&self.function[value])
                .filter(|it| it.op == Op::Binary(op))
                .map(|it| (it.args[0], it.args[1]))
        };
        let (base, distance) = operands(address, Binary::Add)?;
        let (index, size) = operands(distance, Binary::Mul)?;
        (self.function.as_int(size)?.as_i64() == WORD_BYTES as i64).then_some((base, index))
    }

    /// An address and an offset from it. The constant in `a[i + 1]` goes to the offset, which is free.
    fn element(&mut self, base: clif::Value, index: Value, bytes: usize) -> (clif::Value, i32) {
        let Node { op, args, .. } = &self.function[index];
        let small = || i16::try_from(self.function.as_int(args[1])?.as_i64()).ok().map(i32::from);
        let (index, beyond) = match op {
            Op::Binary(Binary::Add) if let Some(amount) = small() => (args[0], amount),
            Op::Binary(Binary::Sub) if let Some(amount) = small() => (args[0], -amount),
            _ => (index, 0),
        };
        let (index, scale) = (self.value(index), self.code.word(bytes.ilog2().into()));
        let distance = self.code.ins().ishl(index, scale);
        (self.code.ins().iadd(base, distance), beyond * bytes as i32)
    }

    fn array_length(&mut self, array: clif::Value) -> clif::Value {
        let half = self.code.word(32);
        self.code.ins().ushr(array, half)
    }

    fn array_address(&mut self, array: clif::Value) -> clif::Value {
        let code = &mut self.code;
        let (arena, scale) = (code.word(code.addresses.arrays as u64), code.word(3));
        let start = code.ins().ireduce(I32, array);
        let start = code.ins().uextend(I64, start);
        let start = code.ins().ishl(start, scale);
        code.ins().iadd(arena, start)
    }

    fn vector_length(&mut self, vector: clif::Value) -> clif::Value {
        // The upper half of the header.
        self.code.ins().uload32(MemFlagsData::trusted(), vector, offset(0) + 4)
    }

    fn check_null(&mut self, reference: clif::Value) {
        let is_null = self.code.compare_with(IntCC::Equal, reference, 0);
        self.code.fail_if(is_null, Request::Null, &[]);
    }

    fn new_record(&mut self, shape: u32, fields: &[clif::Value]) -> clif::Value {
        let (code, flags, words) = (&mut self.code, MemFlagsData::trusted(), 1 + fields.len());
        let [top_at, limit_at] =
            [offset_of!(Room, top), offset_of!(Room, limit)].map(|it| it as i32);
        let (room, size) =
            (code.word(code.addresses.room as u64), code.word((words * WORD_BYTES) as u64));
        let top = code.ins().load(I64, flags, room, top_at);
        let (end, limit) =
            (code.ins().iadd(top, size), code.ins().load(I64, flags, room, limit_at));
        let is_full = code.ins().icmp(IntCC::UnsignedGreaterThan, end, limit);
        let has_room = code.branch_seldom(is_full);
        code.request(Request::Serve(Service::MakeRoom { words: words as u32 }), &[]);
        code.ins().jump(has_room, &[]);

        code.switch_to_block(has_room);
        let top = code.ins().load(I64, flags, room, top_at);
        let (end, header) = (code.ins().iadd(top, size), code.word(layout::header(shape, 0)));
        code.ins().store(flags, end, room, top_at);
        for (word, &value) in [&header].into_iter().chain(fields).enumerate() {
            code.ins().store(flags, value, top, (word * WORD_BYTES) as i32);
        }
        let tag = code.word(POINTER_TAG);
        code.ins().iadd(top, tag)
    }
}
