//! Inlining: a call of a small function is replaced by the function's body. That saves the call, and
//! lets other passes see the body together with its arguments. This file decides which calls are
//! inlined; [`crate::edit::inline_call`] shows what happens to one.
//!
//! Functions are visited with the callees first, so a body is copied with its own calls inlined.

use ct_ir::{Block, Function, FunctionId, Module, Op, Terminator, Value};
use index_vec::{IndexVec, index_vec};

use crate::analysis::loops::has_loop;
use crate::edit::inline_call::{MOST_DEPTH, inline_calls};

/// The largest function that is inlined, in instructions.
const MOST_CALLEE_SIZE: usize = 60;
/// A function up to this size takes hardly more code than its call.
const TINY_SIZE: usize = 12;
/// A caller may grow by this much, or by its own size if that is more.
const TOTAL_GROWTH: usize = 600;
/// Most code runs only a few times, and is quicker to call than to compile again. So callees that are
/// not tiny may take only this much of the growth, except in a loop that is then left with no call.
const GROWTH_OUTSIDE_LOOPS: usize = 60;

pub(super) fn run(module: &mut Module) {
    inline(module, |callee| callee.size() <= MOST_CALLEE_SIZE && callee.may_return());
}

/// For the EVM, where code is dear. A constant of over 64 bits takes as many bytes as several
/// instructions, so a function that has one is left alone.
pub(super) fn run_small(module: &mut Module) {
    inline(module, |callee| callee.size() <= TINY_SIZE && !has_long_constant(callee));
}

fn has_long_constant(function: &Function) -> bool {
    let is_long =
        |&arg: &Value| function.as_int(arg).is_some_and(|it| it.magnitude().bit_len() > 64);
    function.instructions().any(|value| function[value].args.iter().any(is_long))
}

/// A function that is worth inlining.
#[derive(Clone, Copy)]
struct Candidate {
    size: usize,
    /// How many levels of calls have been inlined into it.
    depth: u8,
    /// What it takes of [`GROWTH_OUTSIDE_LOOPS`].
    cost_outside_loops: usize,
}

type Candidates = IndexVec<FunctionId, Option<Candidate>>;

fn inline(module: &mut Module, is_small: impl Fn(&Function) -> bool) {
    let mut candidates: Candidates = index_vec![None; module.functions.len()];
    for id in ct_ir::call_graph::callees_first(module) {
        let mut depth = 0;
        if module.functions[id].references().any(|callee| candidates[callee].is_some()) {
            let mut caller = module.functions[id].clone();
            depth = inline_into(module, &mut caller, &candidates);
            module.functions[id] = caller;
        }
        let function = &module.functions[id];
        let calls_itself = function.references().any(|callee| callee == id);
        if function.has_body() && is_small(function) && depth < MOST_DEPTH && !calls_itself {
            let cost_outside_loops = cost_outside_loops(function);
            candidates[id] = Some(Candidate { size: function.size(), depth, cost_outside_loops });
        }
    }
}

fn cost_outside_loops(function: &Function) -> usize {
    // Code that leads only to an error does not make a function large.
    let continuing = function.blocks.iter().filter(|block| block.terminator != Terminator::Abort);
    let size = continuing.map(|block| block.instructions.len() + 1).sum();
    if size <= TINY_SIZE {
        0
    } else if has_loop(function) {
        // A loop takes far longer than its call, so little would be saved.
        usize::MAX
    } else {
        size
    }
}

/// Inlines calls in order, as long as the budgets last. Gives the depth of inlining that results.
fn inline_into(module: &mut Module, caller: &mut Function, candidates: &Candidates) -> u8 {
    let mut total_budget = TOTAL_GROWTH.max(caller.size());
    let mut budget_outside_loops = GROWTH_OUTSIDE_LOOPS;
    let mut depth = 0;
    let is_in_loop = blocks_in_inlinable_loops(caller, candidates);
    inline_calls(module, caller, |id, block| {
        let Some(callee) = candidates[id] else { return false };
        let cost_outside_loops = if is_in_loop[block] { 0 } else { callee.cost_outside_loops };
        if callee.size > total_budget || cost_outside_loops > budget_outside_loops {
            return false;
        }
        total_budget -= callee.size;
        budget_outside_loops -= cost_outside_loops;
        depth = depth.max(callee.depth + 1);
        true
    });
    depth
}

/// Whether each block lies in a loop in which every call could be inlined. This is only an estimate,
/// so a loop is taken to be all the blocks between the two ends of a backward edge.
fn blocks_in_inlinable_loops(caller: &Function, candidates: &Candidates) -> IndexVec<Block, bool> {
    let is_lasting_call = |&value: &Value| match caller[value].op {
        Op::Call(callee) => candidates[callee].is_none(),
        _ => false,
    };
    // For each block, the earliest block from which no call remains up to it.
    let mut free_of_calls_from = caller.per_block(Block::ENTRY);
    for (block, data) in caller.blocks.iter_enumerated().skip(1) {
        let keeps_a_call =
            data.terminator != Terminator::Abort && data.instructions.iter().any(is_lasting_call);
        free_of_calls_from[block] =
            if keeps_a_call { block + 1 } else { free_of_calls_from[block - 1] };
    }

    let mut is_in_loop = caller.per_block(false);
    let mut earliest_header = caller.blocks.next_idx();
    for block in caller.blocks.indices().rev() {
        for next in caller.successors(block) {
            if (free_of_calls_from[block]..=block).contains(&next) {
                earliest_header = earliest_header.min(next);
            }
        }
        is_in_loop[block] = earliest_header <= block;
    }
    is_in_loop
}
