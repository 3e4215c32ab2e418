//! Inlining for the EVM, which weighs the gas of a call against the bytes of a copy.
//!
//! A call costs about 40 gas and 10 bytes. So a function that is called from one place is inlined
//! whatever its size, since the original then goes. One that is called from several is inlined if all the
//! copies together add few enough bytes, but not into cold code, whose gas does not matter. Functions are
//! visited with the callees first, so a body is copied with its own calls inlined.

use ct_ir::{Function, FunctionId, Linkage, Module, Op, Value, call_graph};
use index_vec::{IndexVec, index_vec};

use crate::analysis::loops::has_loop;
use crate::edit::inline_call::{MOST_DEPTH, inline_calls};

const CALL_BYTES: usize = 10;
/// How many bytes all the copies of one function may add, and how many each may.
const MOST_GROWTH: usize = 500;
const MOST_GROWTH_PER_CALL: usize = 200;
/// A function up to this size spends much of its gas on being called, so any number of copies will do.
const SMALL_BYTES: usize = 32;
/// A function of this size is far too large for a chain, and more code would only slow the passes down.
const MOST_FUNCTION_BYTES: usize = 96 << 10;
/// The copies may add this much to an empty module, and nothing to one as large as a chain allows.
const MODULE_BYTES: usize = 12 << 10;

#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Never,
    OnUsualPaths,
    Always,
}

pub(super) fn run(module: &mut Module) {
    let present: usize = module.functions.iter().map(estimated_bytes).sum();
    let mut budget = MODULE_BYTES.saturating_sub(present / 2);
    let call_counts = count_calls(module);
    let is_cold = call_graph::cold_functions(module);
    let mut choices: IndexVec<FunctionId, Choice> =
        index_vec![Choice::Never; module.functions.len()];
    let mut depths: IndexVec<FunctionId, u8> = index_vec![0; module.functions.len()];
    let mut sizes: IndexVec<FunctionId, usize> = index_vec![0; module.functions.len()];
    for id in call_graph::callees_first(module) {
        if module.functions[id].references().any(|callee| choices[callee] != Choice::Never) {
            let mut caller = module.functions[id].clone();
            let is_warm = caller.warm_blocks();
            let mut bytes = estimated_bytes(&caller);
            inline_calls(module, &mut caller, |callee, block| {
                let is_wanted = match choices[callee] {
                    Choice::Never => false,
                    Choice::OnUsualPaths => is_warm[block] && !is_cold[id],
                    Choice::Always => true,
                };
                let has_room = bytes <= MOST_FUNCTION_BYTES || sizes[callee] <= SMALL_BYTES;
                let is_chosen = is_wanted && has_room;
                if is_chosen {
                    bytes += sizes[callee];
                    depths[id] = depths[id].max(depths[callee] + 1);
                }
                is_chosen
            });
            module.functions[id] = caller;
        }
        let function = &module.functions[id];
        let calls_itself = function.references().any(|callee| callee == id);
        // Inline assembly may define labels, which a copy would define again.
        let can_be_copied = function.has_body() && !function.has_inline_assembly();
        if can_be_copied && !calls_itself && depths[id] < MOST_DEPTH {
            sizes[id] = estimated_bytes(function);
            choices[id] = choose(function, sizes[id], call_counts[id], &mut budget);
        }
    }
}

fn choose(function: &Function, bytes: usize, call_count: usize, budget: &mut usize) -> Choice {
    let original = if function.linkage == Linkage::Internal { bytes } else { 0 };
    let growth = (call_count * bytes).saturating_sub(call_count * CALL_BYTES + original);
    if growth == 0 {
        return Choice::Always;
    }
    // A loop takes far longer than its call, so little would be saved.
    let is_small = bytes <= SMALL_BYTES || (growth <= MOST_GROWTH && bytes <= MOST_GROWTH_PER_CALL);
    let is_cheap = is_small && growth <= *budget;
    if !is_cheap || has_loop(function) {
        return Choice::Never;
    }
    *budget -= growth;
    Choice::OnUsualPaths
}

fn count_calls(module: &Module) -> IndexVec<FunctionId, usize> {
    let mut counts = index_vec![0; module.functions.len()];
    for function in &module.functions {
        for callee in function.references() {
            counts[callee] += 1;
        }
    }
    counts
}

fn estimated_bytes(function: &Function) -> usize {
    let operand_bytes = |&arg: &Value| match function.as_int(arg) {
        Some(constant) => 1 + constant.unsigned().byte_len(),
        None => 1,
    };
    let mut bytes = 0;
    for value in function.instructions() {
        let node = &function[value];
        bytes += node.args.iter().map(operand_bytes).sum::<usize>();
        bytes += match node.op {
            Op::Call(_) => CALL_BYTES,
            Op::Chain(op) if op.uses_work_area() => 8,
            Op::GlobalGet(_) | Op::GlobalSet(_) => 3,
            _ => 0,
        };
    }
    // Each block but the first is jumped to.
    bytes + 4 * function.blocks.len().saturating_sub(1)
}
