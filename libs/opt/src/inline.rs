//! Replaces calls of small functions by their bodies, callees first.

use ct_ir::{Block, Function, FunctionId, Module, Op, Terminator, Value};
use index_vec::{IndexVec, index_vec};

use crate::loops::has_loop;
use crate::splice;

/// The largest function that is inlined, in instructions; and the same where code is dear.
const CALLEE_SIZE: usize = 60;
const SMALL_CALLEE_SIZE: usize = 12;
/// A caller may grow by this much, or by its own size if that is more.
const GROWTH: usize = 600;
/// Most code runs only a few times, and is quicker to call than to compile again. So this much of
/// the growth may go to callees that are not small, and the rest only where a loop calls nothing else.
const GROWTH_ELSEWHERE: usize = 60;
/// Bounds the length of an instruction's location, which would otherwise grow with the program.
const DEPTH: u8 = 8;

pub(crate) fn run(module: &mut Module) {
    let returns =
        |it: &Function| it.blocks.iter().any(|it| matches!(it.terminator, Terminator::Return(_)));
    inline(module, |callee| callee.size() <= CALLEE_SIZE && returns(callee));
}

/// A long constant takes as much code as many instructions, so a function with one is left alone.
pub(crate) fn run_small(module: &mut Module) {
    inline(module, |callee| {
        let is_long =
            |&arg: &Value| callee.as_int(arg).is_some_and(|int| int.magnitude().bit_len() > 64);
        callee.size() <= SMALL_CALLEE_SIZE
            && !callee.instructions().any(|value| callee[value].args.iter().any(is_long))
    });
}

fn inline(module: &mut Module, is_small: impl Fn(&Function) -> bool) {
    let mut callees: IndexVec<FunctionId, Option<Callee>> =
        index_vec![None; module.functions.len()];
    for id in module.callees_first() {
        let mut depth = 0;
        if module.functions[id].references().any(|callee| callees[callee].is_some()) {
            let mut caller = module.functions[id].clone();
            depth = inline_calls(module, &mut caller, &callees);
            module.functions[id] = caller;
        }
        let caller = &module.functions[id];
        let (size, is_recursive) = (caller.size(), caller.references().any(|callee| callee == id));
        if size > 0 && is_small(caller) && depth < DEPTH && !is_recursive {
            callees[id] = Some(Callee { size, depth, extra: extra_size(caller) });
        }
    }
}

/// A function that is worth inlining.
#[derive(Clone, Copy)]
struct Callee {
    size: usize,
    /// How many levels of calls have been inlined into it.
    depth: u8,
    /// What it takes of [`GROWTH_ELSEWHERE`].
    extra: usize,
}

/// A loop outweighs its call. What leads only to an error does not make a function large.
fn extra_size(function: &Function) -> usize {
    let going_on = function.blocks.iter().filter(|block| block.terminator != Terminator::Abort);
    match going_on.map(|block| block.instructions.len() + 1).sum() {
        ..=SMALL_CALLEE_SIZE => 0,
        _ if has_loop(function) => usize::MAX,
        size => size,
    }
}

/// Gives the depth of inlining that results.
fn inline_calls(
    module: &mut Module,
    caller: &mut Function,
    callees: &IndexVec<FunctionId, Option<Callee>>,
) -> u8 {
    let (mut budget, mut spare, mut depth) = (GROWTH.max(caller.size()), GROWTH_ELSEWHERE, 0);
    let is_tight = tight_loops(caller, callees);
    splice::replace_calls(module, caller, |id, block| {
        let Some(callee) = callees[id].filter(|callee| callee.size <= budget) else { return false };
        if !is_tight[block] {
            let Some(left) = spare.checked_sub(callee.extra) else { return false };
            spare = left;
        }
        (budget, depth) = (budget - callee.size, depth.max(callee.depth + 1));
        true
    });
    depth
}

/// Whether each block lies in a loop, going by their order, where every call could be inlined.
fn tight_loops(
    caller: &Function,
    callees: &IndexVec<FunctionId, Option<Callee>>,
) -> IndexVec<Block, bool> {
    let stays = |&value: &Value| matches!(caller[value].op, Op::Call(id) if callees[id].is_none());
    // For each block, the earliest from which no call stays up to its end.
    let mut clear_from = caller.per_block(Block::ENTRY);
    for (block, data) in caller.blocks.iter_enumerated().skip(1) {
        clear_from[block] =
            if data.terminator != Terminator::Abort && data.instructions.iter().any(stays) {
                block + 1
            } else {
                clear_from[block - 1]
            };
    }
    let (mut is_tight, mut start) = (caller.per_block(false), caller.blocks.next_idx());
    for block in caller.blocks.indices().rev() {
        let headers =
            caller.successors(block).filter(|next| (clear_from[block]..=block).contains(next));
        start = headers.fold(start, Block::min);
        is_tight[block] = start <= block;
    }
    is_tight
}
