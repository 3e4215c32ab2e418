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
use crate::analysis::loops::Loop;
use crate::edit::Cursor;
use crate::passes::split_accesses::ELEMENT_BYTES;

/// The guard's cursor must be in the block that jumps to the loop. `counter` is its plain counter.
pub(super) fn reduce(guard: &mut Guard, found: &Loop, plan: &Plan, counter: Value) {
    let start = guard.line(plan.counter.value).first;
    for &address in &plan.raw_addresses {
        if guard.line(address).slope == guard.code.int(ELEMENT_BYTES) {
            index_from_base(guard, found, start, counter, address);
        } else {
            step_pointer(guard, found, plan, address);
        }
    }
    for &access in &plan.vector_accesses {
        index_by_counter(guard, start, counter, access);
    }
}

fn index_from_base(guard: &mut Guard, found: &Loop, start: Value, counter: Value, address: Value) {
    let first = guard.line(address).first;
    let element_bytes = guard.code.int(ELEMENT_BYTES);
    let first_offset = guard.compute(Binary::Mul, start, element_bytes);
    let base = guard.compute(Binary::Sub, first, first_offset);

    let location = guard.code.location;
    let function = &mut *guard.code.function;
    let scaling =
        Node::new(Op::Binary(Binary::Mul), &[counter, element_bytes], Type::I64, location);
    let offset = function.add(scaling);
    for &block in &found.blocks {
        let instructions = &mut function[block].instructions;
        if let Some(position) = instructions.iter().position(|&value| value == address) {
            instructions.insert(position, offset);
        }
    }
    function[address] = Node::new(Op::Binary(Binary::Add), &[base, offset], Type::I64, location);
}

fn step_pointer(guard: &mut Guard, found: &Loop, plan: &Plan, address: Value) {
    let line = guard.line(address);
    let step = plan.counter.induction().step;
    let amount = guard.line(step.amount).first;
    let stride = guard.compute(Binary::Mul, line.slope, amount);
    let zero = guard.code.int(0);

    let Cursor { ref mut function, block: entry, location } = guard.code;
    let pointer = function.add_param(found.header(), Type::I64);
    function[entry].terminator.edges_mut()[0].args.push(line.first);
    // `simplify` will replace this sum by the pointer.
    function[address] = Node::new(Op::Binary(Binary::Add), &[pointer, zero], Type::I64, location);
    for &block in &found.blocks {
        if !function.successors(block).any(|target| target == found.header()) {
            continue;
        }
        let next = Cursor { function, block, location }.binary(step.op, pointer, stride);
        for edge in function[block].terminator.edges_mut() {
            if edge.target == found.header() {
                edge.args.push(next);
            }
        }
    }
}

fn index_by_counter(guard: &mut Guard, start: Value, counter: Value, access: Value) {
    let vector = guard.code.function[access].args[0];
    let index = guard.code.function[access].args[1];
    let line = guard.line(index);
    if line.slope != guard.code.int(1) {
        return;
    }
    let offset = guard.compute(Binary::Sub, line.first, start);
    let ty = guard.code.function[vector].ty;
    let skipped = guard.code.push(Op::Native(NativeOp::VectorSkip), &[vector, offset], ty);
    let args = &mut guard.code.function[access].args;
    args[0] = skipped;
    args[1] = counter;
}
