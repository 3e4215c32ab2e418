//! Strength reduction of the addresses in the fast copy of a loop. The guard has the first value and
//! the slope of each, so the loop need not compute them from scratch.
//!
//! | Access | Becomes |
//! |---|---|
//! | `a[k + i]` of an array | `base + i * 8`, which a processor computes within the load |
//! | `a[k + i * n]` of an array | A pointer that is a parameter of the loop, and is stepped |
//! | `v[k + i]` of a vector | `w[i]`, where `w` is `vector.skip v, k` |

use ct_ir::{Binary, NativeOp, Node, Op, Type, Value};

use super::guard::Guard;
use super::plan::Plan;
use crate::edit::Cursor;
use crate::edit::loops::LoopCopy;
use crate::passes::split_accesses::ELEMENT_BYTES;

/// The guard's cursor must be in the block that jumps to the copy.
pub(super) fn reduce(guard: &mut Guard, plan: &Plan, copy: &LoopCopy) {
    for &address in &plan.raw_addresses {
        if guard.line(address).slope == guard.code.int(ELEMENT_BYTES) {
            index_from_base(guard, plan, copy, address);
        } else {
            step_pointer(guard, plan, copy, address);
        }
    }
    for &access in &plan.vector_accesses {
        index_by_counter(guard, plan, copy, access);
    }
}

fn index_from_base(guard: &mut Guard, plan: &Plan, copy: &LoopCopy, original: Value) {
    let first = guard.line(original).first;
    let element_bytes = guard.code.int(ELEMENT_BYTES);
    let first_offset = guard.compute(Binary::Mul, plan.counter.induction().start, element_bytes);
    let base = guard.compute(Binary::Sub, first, first_offset);

    let address = copy.values.get(original);
    let counter = copy.values.get(plan.counter.value);
    let location = guard.code.location;
    let function = &mut *guard.code.function;
    let scaling =
        Node::new(Op::Binary(Binary::Mul), &[counter, element_bytes], Type::I64, location);
    let offset = function.add(scaling);
    for block in copy.blocks() {
        let instructions = &mut function[block].instructions;
        if let Some(position) = instructions.iter().position(|&value| value == address) {
            instructions.insert(position, offset);
        }
    }
    function[address] = Node::new(Op::Binary(Binary::Add), &[base, offset], Type::I64, location);
}

fn step_pointer(guard: &mut Guard, plan: &Plan, copy: &LoopCopy, original: Value) {
    let line = guard.line(original);
    let step = plan.counter.induction().step;
    let stride = guard.compute(Binary::Mul, line.slope, step.amount);
    let zero = guard.code.int(0);

    let Cursor { ref mut function, block: entry, location } = guard.code;
    let pointer = function.add_param(copy.header(), Type::I64);
    function[entry].terminator.edges_mut()[0].args.push(line.first);
    // `simplify` will replace this sum by the pointer.
    function[copy.values.get(original)] =
        Node::new(Op::Binary(Binary::Add), &[pointer, zero], Type::I64, location);
    for block in copy.blocks() {
        if !function.successors(block).any(|target| target == copy.header()) {
            continue;
        }
        let next = Cursor { function, block, location }.binary(step.op, pointer, stride);
        for edge in function[block].terminator.edges_mut() {
            if edge.target == copy.header() {
                edge.args.push(next);
            }
        }
    }
}

fn index_by_counter(guard: &mut Guard, plan: &Plan, copy: &LoopCopy, access: Value) {
    let vector = guard.code.function[access].args[0];
    let index = guard.code.function[access].args[1];
    let line = guard.line(index);
    if line.slope != guard.code.int(1) {
        return;
    }
    let offset = guard.compute(Binary::Sub, line.first, plan.counter.induction().start);
    let ty = guard.code.function[vector].ty;
    let skipped = guard.code.push(Op::Native(NativeOp::VectorSkip), &[vector, offset], ty);
    let args = &mut guard.code.function[copy.values.get(access)].args;
    args[0] = skipped;
    args[1] = copy.values.get(plan.counter.value);
}
