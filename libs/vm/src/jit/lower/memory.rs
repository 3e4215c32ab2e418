//! Arrays, globals, and the records and vectors of the heap.
//!
//! The pass `split-accesses` has already split each access of an element into its checks and a plain
//! load or store, so only those parts arrive here.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use ct_ir::{ArrayOp, Binary, GlobalId, NativeOp, Node, Op, Type, Value, VectorOp};

use super::Lowering;
use crate::heap::layout::{self, Storage};
use crate::jit::emitter::{Emitter, native_type};
use crate::jit::request::Request;
use crate::runtime::Service;
use crate::word::{POINTER_TAG, WORD_BYTES, Word};

/// The distance from a reference to the header of its object. A reference is a tagged address.
const HEADER_OFFSET: i32 = -(POINTER_TAG as i32);
/// The distance to the length of a vector.
const LENGTH_OFFSET: i32 = HEADER_OFFSET + layout::LENGTH_OFFSET as i32;
/// The distance to the first element.
pub(super) const CONTENTS_OFFSET: i32 = HEADER_OFFSET + WORD_BYTES as i32;

/// An address in two parts. A load or a store adds the offset at no cost.
#[derive(Clone, Copy)]
pub(super) struct Address {
    pub base: clif::Value,
    pub offset: i32,
}

impl Address {
    pub fn sum(self, code: &mut Emitter) -> clif::Value {
        let offset = code.word(self.offset as Word);
        code.ins().iadd(self.base, offset)
    }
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

            Op::RecordNew => Some(self.new_record(node, args)),
            Op::RecordGet(field) | Op::RecordSet(field) => {
                self.check_null(args[0]);
                let kind = kind_of(self.first_operand_type(node));
                let field = self.program.layouts[kind].fields[field as usize];
                let offset = HEADER_OFFSET + field.offset as i32;
                self.access_object(node, args, Address { base: args[0], offset }, field.storage)
            }

            Op::Vector(VectorOp::New) => Some(self.new_vector(node, args[0])),
            Op::Vector(VectorOp::Len) => {
                self.check_null(args[0]);
                Some(self.vector_length(args[0]))
            }
            Op::Native(NativeOp::VectorSize) => Some(self.vector_length_or_zero(args[0])),
            Op::Native(NativeOp::VectorLoad | NativeOp::VectorStore) => {
                let mut address = self.skip_elements(node, args[0]);
                address.offset += CONTENTS_OFFSET;
                self.access_object(node, args, address, self.element_storage(node))
            }
            Op::Native(NativeOp::VectorSkip) => {
                Some(self.skip_elements(node, args[0]).sum(&mut self.code))
            }
            _ => unreachable!("neither the lifter nor a pass makes `{}`", node.op.name()),
        }
    }

    /// Loads a field or an element, or stores it if the instruction has no result.
    fn access_object(
        &mut self,
        node: &Node,
        args: &[clif::Value],
        address: Address,
        storage: Storage,
    ) -> Option<clif::Value> {
        if node.ty != Type::Void {
            return Some(self.load(node.ty, address, storage));
        }
        let value = args[args.len() - 1];
        self.store(value, address, storage);
        if storage == Storage::Pointer {
            self.write_barrier(node, value, address);
        }
        None
    }

    /// Each value is stored in the size that it has in a register, except a function.
    fn load(&mut self, ty: Type, address: Address, storage: Storage) -> clif::Value {
        let Address { base, offset } = address;
        let flags = MemFlagsData::trusted();
        match native_type(ty) {
            I64 if storage == Storage::Narrow => self.code.ins().uload32(flags, base, offset),
            native => self.code.ins().load(native, flags, base, offset),
        }
    }

    /// This leaves any write barrier to the caller.
    pub(super) fn store(&mut self, value: clif::Value, address: Address, storage: Storage) {
        let Address { base, offset } = address;
        let flags = MemFlagsData::trusted();
        if storage == Storage::Narrow && self.code.type_of(value) == I64 {
            self.code.ins().istore32(flags, value, base, offset);
        } else {
            self.code.ins().store(flags, value, base, offset);
        }
    }

    /// Loads a global or an element of an array, or stores it if the instruction has no result.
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
        self.element(vector, node.args[1], self.element_storage(node).bytes())
    }

    /// How the vector that is the first operand of `node` stores its elements.
    pub(super) fn element_storage(&self, node: &Node) -> Storage {
        self.program.layouts[kind_of(self.first_operand_type(node))].element()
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
        if self.has_non_null_operand {
            return self.vector_length(vector);
        }
        let reference = std::ptr::from_ref(&EMPTY_HEADER) as usize | POINTER_TAG as usize;
        let empty = self.code.address(reference, "empty vector");
        let readable = self.code.ins().select(vector, vector, empty);
        self.vector_length(readable)
    }

    fn check_null(&mut self, reference: clif::Value) {
        if self.has_non_null_operand {
            return;
        }
        let is_null = self.code.compare_with(IntCC::Equal, reference, 0);
        self.code.fail_if(is_null, Request::Null, &[]);
    }
}

/// The kind of the objects that a reference of this type points to.
pub(super) fn kind_of(ty: Type) -> u32 {
    let Type::Ref(heap_type) = ty else { unreachable!("an object is known by a reference") };
    heap_type.raw()
}
