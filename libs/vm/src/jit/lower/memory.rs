//! Arrays, globals, and the records and vectors of the heap.
//!
//! The pass `split-accesses` has already split each access of an element into its checks and a plain
//! load or store, so only those parts arrive here.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use ct_ir::{ArrayOp, Binary, GlobalId, HeapType, NativeOp, Node, Op, Type, Value, VectorOp};

use super::Lowering;
use crate::heap::{Room, layout};
use crate::jit::emitter::native_type;
use crate::jit::request::Request;
use crate::runtime::Service;
use crate::word::{POINTER_TAG, WORD_BYTES, Word};

/// The distance from a reference to the header of its object. A reference is a tagged address.
const HEADER_OFFSET: i32 = -(POINTER_TAG as i32);
/// The distance to the length of a vector, which is the upper half of its header.
const LENGTH_OFFSET: i32 = HEADER_OFFSET + 4;
/// The distance to the first field or element.
const CONTENTS_OFFSET: i32 = HEADER_OFFSET + WORD_BYTES as i32;

/// An address in two parts. A load or a store adds the offset at no cost.
struct Address {
    base: clif::Value,
    offset: i32,
}

impl Lowering<'_, '_> {
    pub(super) fn memory(&mut self, node: &Node, args: &[clif::Value]) -> Option<clif::Value> {
        match node.op {
            Op::GlobalGet(global) | Op::GlobalSet(global) => {
                let address = self.global(global);
                self.load_or_store(node, args, address)
            }

            Op::Array(ArrayOp::New) => self.serve(Service::ArrayNew, args, node.ty),
            Op::Array(ArrayOp::Free) => self.serve(Service::ArrayFree, args, node.ty),
            // The length is the upper half of an array's word.
            Op::Array(ArrayOp::Len) => Some(self.code.shift_unsigned(args[0], 32)),
            Op::Native(NativeOp::ArrayAddress) => Some(self.array_address(args[0])),
            Op::Native(NativeOp::CheckIndex) => {
                self.check_index(args[0], args[1]);
                None
            }
            Op::Native(NativeOp::Load | NativeOp::Store) => {
                let address = match self.array_element(node.args[0]) {
                    Some(element) => element,
                    None => Address { base: args[0], offset: 0 },
                };
                self.load_or_store(node, args, address)
            }

            Op::RecordNew => Some(self.new_record(heap_type_number(node.ty), args)),
            Op::RecordGet(field) | Op::RecordSet(field) => {
                self.check_null(args[0]);
                let offset = CONTENTS_OFFSET + (field as usize * WORD_BYTES) as i32;
                self.load_or_store(node, args, Address { base: args[0], offset })
            }

            Op::Vector(VectorOp::New) => {
                self.serve(Service::VectorNew { shape: heap_type_number(node.ty) }, args, node.ty)
            }
            Op::Vector(VectorOp::Len) => {
                self.check_null(args[0]);
                Some(self.vector_length(args[0]))
            }
            Op::Native(NativeOp::VectorSize) => Some(self.vector_length_or_zero(args[0])),
            Op::Native(NativeOp::VectorLoad | NativeOp::VectorStore) => {
                let mut address = self.skip_elements(node, args[0]);
                address.offset += CONTENTS_OFFSET;
                self.load_or_store(node, args, address)
            }
            Op::Native(NativeOp::VectorSkip) => {
                let Address { base, offset } = self.skip_elements(node, args[0]);
                let offset = self.code.word(offset as Word);
                Some(self.code.ins().iadd(base, offset))
            }
            _ => unreachable!("neither the lifter nor a pass makes `{}`", node.op.name()),
        }
    }

    /// An instruction without a result stores its last operand, and any other loads.
    ///
    /// A value that is narrower than a word leaves the rest of the word as it is. That rest is zero
    /// from the start, as the interpreter needs it to be.
    fn load_or_store(
        &mut self,
        node: &Node,
        args: &[clif::Value],
        address: Address,
    ) -> Option<clif::Value> {
        let Address { base, offset } = address;
        let flags = MemFlagsData::trusted();
        if node.ty == Type::Void {
            self.code.ins().store(flags, args[args.len() - 1], base, offset);
            return None;
        }
        Some(self.code.ins().load(native_type(node.ty), flags, base, offset))
    }

    fn global(&mut self, global: GlobalId) -> Address {
        let address = self.code.addresses().globals + global.index() * WORD_BYTES;
        let name = &self.program.module.globals[global].name;
        Address { base: self.code.address(address, format_args!("global {name}")), offset: 0 }
    }

    /// The lower half of an array's word is the index of its first element in the arena.
    fn array_address(&mut self, array: clif::Value) -> clif::Value {
        let code = &mut self.code;
        let arena = code.address(code.addresses().arrays, "arena");
        let lower_half = code.ins().ireduce(I32, array);
        let index = code.ins().uextend(I64, lower_half);
        let distance = code.shift_left(index, WORD_BYTES.ilog2());
        code.ins().iadd(arena, distance)
    }

    fn check_index(&mut self, index: clif::Value, length: clif::Value) {
        // Compared without a sign, a negative index is too large.
        let is_outside = self.code.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
        self.code.fail_if(is_outside, Request::OutOfBounds, &[index, length]);
    }

    /// If `address` is `base + index * 8`, computes it again beside the access. Cranelift can then
    /// make it part of the load or store.
    fn array_element(&mut self, address: Value) -> Option<Address> {
        let sum = &self.function[address];
        if sum.op != Op::Binary(Binary::Add) {
            return None;
        }
        let product = &self.function[sum.args[1]];
        if product.op != Op::Binary(Binary::Mul) {
            return None;
        }
        if self.function.as_int(product.args[1])?.as_i64() != WORD_BYTES as i64 {
            return None;
        }
        let base = self.value(sum.args[0]);
        Some(self.element(base, product.args[0], WORD_BYTES))
    }

    /// The reference `vector`, moved on by as many elements as the second operand of `node` says.
    fn skip_elements(&mut self, node: &Node, vector: clif::Value) -> Address {
        let element_bytes = match self.heap_type(self.first_operand_type(node)) {
            Some(HeapType::Vector(Type::I32 | Type::F32)) => 4,
            _ => WORD_BYTES,
        };
        self.element(vector, node.args[1], element_bytes)
    }

    /// `base + index * element_bytes`. The constant in `a[i + 1]` goes into the offset.
    fn element(&mut self, base: clif::Value, index: Value, element_bytes: usize) -> Address {
        let (variable, constant) = self.split_index(index).unwrap_or((index, 0));
        let variable = self.value(variable);
        let distance = self.code.shift_left(variable, element_bytes.ilog2());
        let base = self.code.ins().iadd(base, distance);
        Address { base, offset: constant * element_bytes as i32 }
    }

    /// Reads an index as a value plus a small constant.
    fn split_index(&self, index: Value) -> Option<(Value, i32)> {
        let node = &self.function[index];
        let sign = match node.op {
            Op::Binary(Binary::Add) => 1,
            Op::Binary(Binary::Sub) => -1,
            _ => return None,
        };
        let amount = i16::try_from(self.function.as_int(node.args[1])?.as_i64()).ok()?;
        Some((node.args[0], sign * i32::from(amount)))
    }

    fn vector_length(&mut self, vector: clif::Value) -> clif::Value {
        self.code.ins().uload32(MemFlagsData::trusted(), vector, LENGTH_OFFSET)
    }

    /// In place of null it reads the header of an empty vector, which needs no branch.
    fn vector_length_or_zero(&mut self, vector: clif::Value) -> clif::Value {
        static EMPTY_HEADER: Word = 0;
        let reference = std::ptr::from_ref(&EMPTY_HEADER) as usize | POINTER_TAG as usize;
        let empty = self.code.address(reference, "empty vector");
        let readable = self.code.ins().select(vector, vector, empty);
        self.vector_length(readable)
    }

    fn check_null(&mut self, reference: clif::Value) {
        let is_null = self.code.compare_with(IntCC::Equal, reference, 0);
        self.code.fail_if(is_null, Request::Null, &[]);
    }

    /// Allocates by moving the top of the heap. Only if the room is used up is the runtime asked.
    fn new_record(&mut self, heap_type: u32, fields: &[clif::Value]) -> clif::Value {
        const TOP: i32 = offset_of!(Room, top) as i32;
        const LIMIT: i32 = offset_of!(Room, limit) as i32;
        let code = &mut self.code;
        let flags = MemFlagsData::trusted();
        let words = 1 + fields.len();
        let room = code.address(code.addresses().room, "heap room");
        let size = code.word((words * WORD_BYTES) as u64);

        let top = code.ins().load(I64, flags, room, TOP);
        let wanted_top = code.ins().iadd(top, size);
        let limit = code.ins().load(I64, flags, room, LIMIT);
        let is_full = code.ins().icmp(IntCC::UnsignedGreaterThan, wanted_top, limit);
        let has_room = code.branch_seldom(is_full);
        code.request(Request::Serve(Service::MakeRoom { words: words as u32 }), &[]);
        code.ins().jump(has_room, &[]);

        // The top is loaded again, since a collection moves it.
        code.switch_to_block(has_room);
        let record = code.ins().load(I64, flags, room, TOP);
        let new_top = code.ins().iadd(record, size);
        let header = code.word(layout::header(heap_type, 0));
        code.ins().store(flags, new_top, room, TOP);
        code.ins().store(flags, header, record, 0);
        for (index, &field) in fields.iter().enumerate() {
            // The room holds what was there before, so each field is written as a whole word.
            let word = code.widen(field);
            code.ins().store(flags, word, record, ((1 + index) * WORD_BYTES) as i32);
        }
        let tag = code.word(POINTER_TAG);
        code.ins().iadd(record, tag)
    }
}

fn heap_type_number(ty: Type) -> u32 {
    let Type::Ref(heap_type) = ty else { unreachable!("a new object is a reference") };
    heap_type.raw()
}
