//! The [write barrier](crate::heap::barrier) in native code.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use ct_ir::{Node, Op, Value};

use super::Lowering;
use super::allocation::{load_from_room, store_in_room};
use super::memory::Address;
use crate::heap::Room;
use crate::heap::barrier::CARD_BYTES;
use crate::jit::emitter::Emitter;
use crate::word::{WORD_BYTES, Word};

const NURSERY: i32 = offset_of!(Room, barrier.nursery) as i32;
const CARD_ORIGIN: i32 = offset_of!(Room, barrier.card_origin) as i32;
const LOG_END: i32 = offset_of!(Room, barrier.log_end) as i32;

impl Lowering<'_, '_> {
    /// Keeps [`Self::young_record`] true, after an instruction has been lowered.
    pub(super) fn track_young_record(&mut self, instruction: Value) {
        if self.function[instruction].op == Op::RecordNew {
            self.young_record = Some(instruction);
        } else if self.function.effects(instruction).allocates {
            self.young_record = None;
        }
    }

    /// Follows the instruction `store`, which has put a reference or a `big` in `slot`.
    pub(super) fn write_barrier(&mut self, store: &Node, value: clif::Value, slot: Address) {
        // A constant is null or a small `big`.
        let is_constant = self.function.as_constant(store.args[store.args.len() - 1]).is_some();
        if is_constant || self.young_record == Some(store.args[0]) {
            return;
        }
        let code = &mut self.code;
        // A record's reference tells its age, but the base of an element may lie outside its vector.
        let is_field = matches!(store.op, Op::RecordSet(_));
        let within_object = if is_field { slot.base } else { slot.sum(code) };
        // The distance from the nursery is negative for what is old. So one test of a sign finds an
        // old object with a young value.
        let nursery = load_from_room(code, NURSERY);
        let object_distance = code.ins().isub(within_object, nursery);
        let value_distance = code.ins().isub(value, nursery);
        let inverted = code.ins().bnot(value_distance);
        let both = code.ins().band(object_distance, inverted);
        let is_old_to_young = code.compare_with(IntCC::SignedLessThan, both, 0);

        let done = code.branch_seldom(is_old_to_young);
        let slot = slot.sum(code);
        remember(code, slot);
        code.ins().jump(done, &[]);
        code.switch_to_block(done);
    }
}

/// Adds the slot at an address to the remembered set.
fn remember(code: &mut Emitter, slot: clif::Value) {
    let flags = MemFlagsData::trusted();
    let number = code.shift_unsigned(slot, CARD_BYTES.ilog2());
    let distance = code.shift_left(number, WORD_BYTES.ilog2());
    let origin = load_from_room(code, CARD_ORIGIN);
    let card = code.ins().iadd(origin, distance);
    let old_bits = code.ins().load(I64, flags, card, 0);
    // A shift takes its count modulo 64, which leaves the slot's position in its card.
    let position = code.shift_unsigned(slot, WORD_BYTES.ilog2());
    let one = code.word(1);
    let bit = code.ins().ishl(one, position);
    let new_bits = code.ins().bor(old_bits, bit);
    code.ins().store(flags, new_bits, card, 0);

    // The entry is always written, but the log grows to include it only if the card was empty.
    let log_end = load_from_room(code, LOG_END);
    code.ins().store(flags, number, log_end, 0);
    let entry_bytes = code.word(WORD_BYTES as Word);
    let after_entry = code.ins().iadd(log_end, entry_bytes);
    let new_end = code.ins().select(old_bits, log_end, after_entry);
    store_in_room(code, LOG_END, new_end);
}
