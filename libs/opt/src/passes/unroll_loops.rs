//! Loop unrolling. A short counted loop gets a version that does four iterations on one test. That
//! version runs while at least four remain, and the original loop does the rest. In the terms of a
//! source language:
//!
//! ```text
//! while (i < n) { body; i += 1 }    =>    while (i < n - 3) { (body; i += 1) four times }
//!                                         while (i < n) { body; i += 1 }
//! ```
//!
//! It is sound if `i < n - 3` implies the three tests that are left out. It does unless `n - 3` wraps
//! or the step is huge, and a guard before the loop goes straight to the original in those cases.

use ct_ir::{Binary, Comparison, Edge, Function, NativeOp, Op, Redefinition, Terminator, Value};

use crate::analysis::induction::Counter;
use crate::analysis::loops::Loop;
use crate::edit::loops::{LoopCopy, with_preheaders};
use crate::edit::{Cursor, order_and_repair};

/// How many iterations the unrolled version does at a time.
const FACTOR: usize = 4;
/// A larger loop than this, in instructions, gains too little.
const MOST_LOOP_SIZE: usize = 28;
/// The most loops that are unrolled in one function.
const MOST_LOOPS: usize = 16;
/// A few times a smaller step than this cannot overflow.
const STEP_LIMIT: i64 = 1 << 30;

pub(super) fn run(function: &mut Function) {
    let Some((loops, flow)) = with_preheaders(function) else { return };
    let is_warm = function.warm_blocks();
    let mut chosen = Vec::new();
    for found in loops {
        if chosen.len() < MOST_LOOPS
            && is_warm[found.header()]
            && is_suitable(function, &found)
            && let Some(counter) = Counter::find(function, &found, &flow)
            && counter.is_plain
            && function.successors(found.header()).any(|next| next == counter.body)
        {
            chosen.push((found, counter));
        }
    }
    if chosen.is_empty() {
        return;
    }
    let mut redefinitions = Vec::new();
    for (found, counter) in &chosen {
        unroll(function, found, counter, &mut redefinitions);
    }
    order_and_repair(function, redefinitions);
}

fn is_suitable(function: &Function, found: &Loop) -> bool {
    let is_quick = |value: Value| match function[value].op {
        Op::Native(NativeOp::Store | NativeOp::VectorStore) => true,
        Op::Binary(Binary::Div | Binary::Rem) => false,
        _ => function.effects(value).is_removable(),
    };
    // The header runs once more on the way from one version to the other, so it must be pure.
    let header = &function[found.header()];
    found.size(function) <= MOST_LOOP_SIZE
        && found.instructions(function).all(is_quick)
        && header.instructions.iter().all(|&value| function.effects(value).is_pure())
}

fn unroll(
    function: &mut Function,
    found: &Loop,
    counter: &Counter,
    redefinitions: &mut Vec<Redefinition>,
) {
    let mut copies = Vec::new();
    for _ in 0..FACTOR {
        copies.push(LoopCopy::new(function, found, redefinitions));
    }
    chain_copies(function, found, counter, &copies);

    let first = &copies[0];
    let location = function[found.header()].location;
    let mut code = Cursor { function, block: found.preheader(), location };
    let earlier_bound = add_guard(&mut code, counter, first);

    // The first copy tests for all four, and leaves the rest to the original loop.
    code.block = first.header();
    let has_room = code.compare(counter.comparison, first.values.get(counter.value), earlier_bound);
    let header = &code.function[first.header()];
    let onward = header.terminator.edges()[0].clone();
    let to_original = Edge { target: found.header(), args: header.params[..].into() };
    code.terminate(Terminator::Branch(has_room, [onward, to_original]));
}

/// Makes each copy lead to the next and the last to the first, and takes the test out of each header.
fn chain_copies(function: &mut Function, found: &Loop, counter: &Counter, copies: &[LoopCopy]) {
    let body_side = function.successors(found.header()).position(|next| next == counter.body);
    let body_side = body_side.expect("the header tests the counter");
    for (position, copy) in copies.iter().enumerate() {
        let next_copy = &copies[(position + 1) % copies.len()];
        for block in copy.blocks() {
            function[block].terminator.retarget(copy.header(), next_copy.header());
        }
        let onward = function[copy.header()].terminator.edges()[body_side].clone();
        function[copy.header()].terminator = Terminator::Jump(onward);
    }
}

/// Makes the preheader enter `first` if that is safe, and else the original loop. Gives the bound of
/// the unrolled loop, which is three steps before the original's.
fn add_guard(code: &mut Cursor, counter: &Counter, first: &LoopCopy) -> Value {
    let entry = code.function[code.block].terminator.edges()[0].clone();
    let not_unrolled = code.function.new_block();
    code.function[not_unrolled].terminator = Terminator::Jump(entry.clone());
    code.function[not_unrolled].location = code.location;

    let step = counter.induction().step;
    let (step_back, is_before) = match step.op {
        Binary::Add => (Binary::Sub, Comparison::Le),
        _ => (Binary::Add, Comparison::Ge),
    };
    let step_limit = code.int(STEP_LIMIT);
    let further_steps = code.int(FACTOR as i64 - 1);
    let distance = code.binary(Binary::Mul, step.amount, further_steps);
    let earlier_bound = code.binary(step_back, counter.bound, distance);

    let is_step_small = code.compare(Comparison::ULt, step.amount, step_limit);
    code.jump_unless(is_step_small, not_unrolled);
    let has_not_wrapped = code.compare(is_before, earlier_bound, counter.bound);
    code.jump_unless(has_not_wrapped, not_unrolled);
    code.terminate(Terminator::Jump(Edge { target: first.header(), args: entry.args }));
    earlier_bound
}
