//! Inlining for `scalar-replacement`. A record that comes from a call or goes into one escapes, so this
//! pass inlines small functions where they are all that stands in the way:
//!
//! ```text
//! %lot: Lot = call load_lot(%slot)            %seller: i256 = storage.load %slot
//! %price: i256 = record.get 1, %lot     =>    %price: i256 = storage.load %next_slot
//!                                             %lot: Lot = record.new %seller, %price
//! ```
//!
//! Once the record is replaced, the load of the seller is dead. Functions are visited with the callers
//! first, so only original bodies are copied.

use ct_ir::{Function, FunctionId, HeapType, Module, Op, Type, Value, call_graph};
use index_vec::IndexVec;

use super::simplify_cfg;
use crate::edit::inline_call::inline_calls;

/// The largest function that is inlined, and what all the copies in a module may add, in instructions.
const MOST_CALLEE_SIZE: usize = 80;
const MOST_GROWTH: usize = 1500;
/// The most levels of inlined calls.
const MOST_DEPTH: usize = 4;

pub(super) fn run(module: &mut Module) {
    if !module.heap_types.iter().any(|it| matches!(it.definition, HeapType::Record(_))) {
        return;
    }
    // The size of each function that may be inlined.
    let mut sizes: IndexVec<FunctionId, Option<usize>> = IndexVec::new();
    for (id, function) in module.functions.iter_enumerated() {
        let size = function.size();
        let can_be_copied = function.has_body() && !function.has_inline_assembly();
        let calls_itself = function.references().any(|callee| callee == id);
        sizes.push((can_be_copied && !calls_itself && size <= MOST_CALLEE_SIZE).then_some(size));
    }
    let mut budget = MOST_GROWTH;
    for id in call_graph::callees_first(module).into_iter().rev() {
        sizes[id] = None;
        for _ in 0..MOST_DEPTH {
            let choices = choose_calls(module, &module.functions[id], &sizes, &mut budget);
            if !choices.contains(&true) {
                break;
            }
            let mut choices = choices.into_iter();
            let mut caller = module.functions[id].clone();
            inline_calls(module, &mut caller, |_, _| choices.next() == Some(true));
            // This drops the block parameters through which the records now pass.
            simplify_cfg::run(&mut caller);
            module.functions[id] = caller;
        }
    }
}

/// For each call in order, whether to inline it.
fn choose_calls(
    module: &Module,
    function: &Function,
    sizes: &IndexVec<FunctionId, Option<usize>>,
    budget: &mut usize,
) -> Vec<bool> {
    let may_stay = records_that_may_stay(module, function, sizes);
    let mut choices = Vec::new();
    for value in function.instructions() {
        let node = &function[value];
        let Op::Call(callee) = node.op else { continue };
        let is_in_the_way = may_stay[value] || node.args.iter().any(|&arg| may_stay[arg]);
        match sizes[callee] {
            Some(size) if is_in_the_way && size <= *budget => {
                *budget -= size;
                choices.push(true);
            }
            _ => choices.push(false),
        }
    }
    choices
}

/// The records that are made here or by a small function, and that escape only into small functions.
fn records_that_may_stay(
    module: &Module,
    function: &Function,
    sizes: &IndexVec<FunctionId, Option<usize>>,
) -> IndexVec<Value, bool> {
    let is_record = |ty: Type| matches!(module.heap_type(ty), Some(HeapType::Record(_)));
    let mut may_stay = function.per_value(false);
    for value in function.instructions() {
        let node = &function[value];
        let is_small_call = matches!(node.op, Op::Call(callee) if sizes[callee].is_some());
        may_stay[value] = node.op == Op::RecordNew || (is_small_call && is_record(node.ty));
        let escaping = match node.op {
            _ if is_small_call => &[],
            Op::RecordNew | Op::RecordGet(_) => &[],
            Op::RecordSet(_) => &node.args[1..],
            _ => &node.args[..],
        };
        for &arg in escaping {
            may_stay[arg] = false;
        }
    }
    for block in &function.blocks {
        if let Some(result) = block.terminator.operand() {
            may_stay[result] = false;
        }
    }
    may_stay
}
