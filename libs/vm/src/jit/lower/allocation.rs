//! Inline allocation of records and vectors.
//!
//! An object is taken from the heap's [`Room`] by moving its top forward. The room holds zeros, so
//! only the header and the fields that are not zero are written. The runtime is asked only when the
//! room is used up.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use ct_ir::{Constant, Node, Value};

use super::Lowering;
use super::memory::{Address, kind_of};
use crate::heap::{Room, layout};
use crate::jit::emitter::Emitter;
use crate::jit::request::Request;
use crate::runtime::Service;
use crate::word::{POINTER_TAG, WORD_BYTES, Word};

const TOP: i32 = offset_of!(Room, top) as i32;
const LIMIT: i32 = offset_of!(Room, limit) as i32;

impl Lowering<'_, '_> {
    pub(super) fn new_record(&mut self, node: &Node, fields: &[clif::Value]) -> clif::Value {
        let kind = kind_of(node.ty);
        let layout = &self.program.layouts[kind];
        let words = layout.record_words();
        let code = &mut self.code;
        let size = code.word((words * WORD_BYTES) as Word);
        let claim = Claim::new(code, size);
        let make_room = |code: &mut Emitter| {
            claim.undo(code);
            code.request(Request::Serve(Service::MakeRoom { words: words as u32 }), &[]);
            let size = code.word((words * WORD_BYTES) as Word);
            Claim::new(code, size).start
        };
        let start = code.choose_seldom(claim.has_failed, make_room, |_| claim.start);
        let record = write_kind(code, start, kind);

        for (position, field) in layout.fields.iter().enumerate() {
            if !self.is_zero(node.args[position]) {
                let address = Address { base: start, offset: field.offset as i32 };
                self.store(fields[position], address, field.storage);
            }
        }
        record
    }

    pub(super) fn new_vector(&mut self, node: &Node, length: clif::Value) -> clif::Value {
        let kind = kind_of(node.ty);
        let layout = &self.program.layouts[kind];
        let known_length = self.function.as_int(node.args[0]);
        let known_length = known_length.and_then(|int| u32::try_from(int.as_i64()).ok());
        let code = &mut self.code;
        let size = match known_length {
            Some(length) => code.word((layout.words(length as usize) * WORD_BYTES) as Word),
            None => vector_size(code, length, layout.element().bytes()),
        };
        let claim = Claim::new(code, size);
        let ask_runtime = |code: &mut Emitter| {
            claim.undo(code);
            code.request(Request::Serve(Service::VectorNew { shape: kind }), &[length])
        };
        code.choose_seldom(claim.has_failed, ask_runtime, |code| {
            let offset = layout::LENGTH_OFFSET as i32;
            code.ins().istore32(MemFlagsData::trusted(), length, claim.start, offset);
            write_kind(code, claim.start, kind)
        })
    }

    /// Whether the value is a constant whose bits are all zero.
    fn is_zero(&self, value: Value) -> bool {
        match self.function.as_constant(value) {
            Some(Constant::Int(int)) => int.as_i64() == 0,
            Some(Constant::Null(_) | Constant::F32 { bits: 0 } | Constant::F64 { bits: 0 }) => true,
            _ => false,
        }
    }
}

/// The bytes that a vector takes. For a length that is negative or too large, this is more than
/// any room has, so the runtime gets to report the error.
fn vector_size(code: &mut Emitter, length: clif::Value, element_bytes: usize) -> clif::Value {
    let longest = code.word(u32::MAX.into());
    let length = code.ins().umin(length, longest);
    let contents = code.shift_left(length, element_bytes.ilog2());
    // This adds the header, and rounds up to whole words.
    let header_and_padding = code.word((2 * WORD_BYTES - 1) as Word);
    let padded = code.ins().iadd(contents, header_and_padding);
    let whole_words = code.word(!(WORD_BYTES as Word - 1));
    code.ins().band(padded, whole_words)
}

/// Bytes that have been taken from the room. The top moves before the limit is tested, which makes
/// the usual path shortest.
struct Claim {
    start: clif::Value,
    has_failed: clif::Value,
}

impl Claim {
    fn new(code: &mut Emitter, size: clif::Value) -> Self {
        let flags = MemFlagsData::trusted();
        let room = code.address(code.addresses().room, "heap room");
        let start = code.ins().load(I64, flags, room, TOP);
        let end = code.ins().iadd(start, size);
        code.ins().store(flags, end, room, TOP);
        let limit = code.ins().load(I64, flags, room, LIMIT);
        Self { start, has_failed: code.ins().icmp(IntCC::UnsignedGreaterThan, end, limit) }
    }

    fn undo(&self, code: &mut Emitter) {
        store_in_room(code, TOP, self.start);
    }
}

/// Writes the lower half of an object's header, and gives the reference to the object.
fn write_kind(code: &mut Emitter, start: clif::Value, kind: u32) -> clif::Value {
    let header = code.ins().iconst(I32, layout::header(kind, 0) as i64);
    code.ins().store(MemFlagsData::trusted(), header, start, 0);
    let tag = code.word(POINTER_TAG);
    code.ins().iadd(start, tag)
}

pub(super) fn load_from_room(code: &mut Emitter, offset: i32) -> clif::Value {
    let room = code.address(code.addresses().room, "heap room");
    code.ins().load(I64, MemFlagsData::trusted(), room, offset)
}

pub(super) fn store_in_room(code: &mut Emitter, offset: i32, value: clif::Value) {
    let room = code.address(code.addresses().room, "heap room");
    code.ins().store(MemFlagsData::trusted(), value, room, offset);
}
