//! Arrays, globals, and the records and vectors of the heap.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use ct_ir::{Builtin, Node, Op, Shape, Type, VectorOp};

use super::Lowering;
use crate::heap::{Room, layout};
use crate::jit::emitter::native_type;
use crate::jit::request::Request;
use crate::runtime::Service;
use crate::word::{POINTER_TAG, WORD_BYTES};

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
            (Op::Builtin(Builtin::ArrayNew), _) => {
                return self.serve(Service::ArrayNew, args, node.ty);
            }
            (Op::Builtin(Builtin::ArrayFree), _) => {
                return self.serve(Service::ArrayFree, args, node.ty);
            }
            (Op::Builtin(Builtin::ArrayLen), &[array]) => return Some(self.array_length(array)),
            (Op::Builtin(Builtin::ArrayGet | Builtin::ArraySet), &[array, index, ..]) => {
                (self.array_element(array, index), 0)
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
            (Op::Vector(VectorOp::Len), &[vector]) => return Some(self.vector_length(vector)),
            (Op::Vector(_), &[vector, index, ..]) => {
                let is_narrow =
                    matches!(self.shape(subject), Some(Shape::Vector(Type::I32 | Type::F32)));
                let length = self.vector_length(vector);
                (self.element(vector, index, length, if is_narrow { 2 } else { 3 }), offset(1))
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

    fn array_length(&mut self, array: clif::Value) -> clif::Value {
        let half = self.code.word(32);
        self.code.ins().ushr(array, half)
    }

    fn array_element(&mut self, array: clif::Value, index: clif::Value) -> clif::Value {
        let length = self.array_length(array);
        let code = &mut self.code;
        let (arena, scale) = (code.word(code.addresses.arrays as u64), code.word(3));
        let start = code.ins().ireduce(I32, array);
        let start = code.ins().uextend(I64, start);
        let start = code.ins().ishl(start, scale);
        let first = code.ins().iadd(arena, start);
        self.element(first, index, length, 3)
    }

    /// The address of an element of `1 << scale` bytes, once its index has been checked.
    fn element(
        &mut self,
        first: clif::Value,
        index: clif::Value,
        length: clif::Value,
        scale: u64,
    ) -> clif::Value {
        let code = &mut self.code;
        // Unsigned, a negative index is too large.
        let is_outside = code.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        code.fail_if(is_outside, Request::OutOfBounds, &[index, length]);
        let scale = code.word(scale);
        let offset = code.ins().ishl(index, scale);
        code.ins().iadd(first, offset)
    }

    fn vector_length(&mut self, vector: clif::Value) -> clif::Value {
        self.check_null(vector);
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
