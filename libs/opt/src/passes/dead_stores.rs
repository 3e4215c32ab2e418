//! Dead store elimination. A store is dropped if every path from it overwrites the same address
//! before anything can read it. On a chain, each store that goes saves at least 100 gas.
//!
//! ```text
//! storage.store 0_i256, %first
//! %n: i256 = data.load 0_i256        =>    %n: i256 = data.load 0_i256
//! storage.store 0_i256, %n                 storage.store 0_i256, %n
//! ```
//!
//! The pass walks backwards, and keeps the addresses that are sure to be overwritten. A path that
//! ends in a run-time error need not overwrite them, since nothing is left of a failed run but its
//! output. A path that ends the run with success does count, since it makes storage last. But no
//! global outlives the entry.

use ct_ir::{Block, Function, Linkage, Op, Terminator, Type, Value};
use index_vec::IndexVec;

use crate::Summaries;
use crate::analysis::aliases::{Access, Address, Aliases};
use crate::analysis::control_flow::ControlFlow;
use crate::analysis::non_null::NonNull;

/// How many addresses are tracked, and how long a failing block may be to count as one. Both bound
/// the time that the pass takes.
const MOST_TRACKED: usize = 16;
const MOST_FAILING_INSTRUCTIONS: usize = 32;

/// An address that is sure to be overwritten before it is read.
#[derive(Clone, Copy, PartialEq)]
struct Overwritten {
    address: Address,
    /// Whether the collector follows what is stored there.
    holds_reference: bool,
}

pub(super) fn run(function: &mut Function, summaries: &Summaries) {
    let is_store =
        |&value: &Value| function[value].ty == Type::Void && function.region(value).is_some();
    let least_stores = if function.linkage == Linkage::Entry { 1 } else { 2 };
    if function.instructions().filter(is_store).count() < least_stores {
        return;
    }
    let mut stores = find_overwritten_stores(Aliases { function, summaries });
    if stores.is_empty() {
        return;
    }

    // A store that may fail has to stay, or its error would come later or not at all.
    let flow = ControlFlow::new(function);
    let non_null = NonNull::new(function, &flow);
    stores.retain(|&(block, store)| match function[store].op {
        Op::RecordSet(_) => non_null.passes_check(function, block, store),
        _ => !function.effects(store).may_fail,
    });
    let mut is_dead = function.per_value(false);
    for (_, store) in stores {
        is_dead[store] = true;
    }
    function.retain_instructions(|value| !is_dead[value]);
}

fn find_overwritten_stores(aliases: Aliases) -> Vec<(Block, Value)> {
    let function = aliases.function;
    let mut stores = Vec::new();
    let lost_at_exit = lost_at_exit(function);
    // The start of a loop is visited after its end, so along a back edge nothing is known.
    let mut at_starts = function.per_block(Vec::new());
    for block in function.blocks.indices().rev() {
        let mut overwritten = at_end(aliases, block, &at_starts, &lost_at_exit);
        for &value in function[block].instructions.iter().rev() {
            let Some(Access { address, stored: Some(stored) }) = Access::of(function, value) else {
                forget_what_is_read(aliases, value, &mut overwritten);
                continue;
            };
            if overwritten.iter().any(|it| it.address == address) {
                stores.push((block, value));
                continue;
            }
            if overwritten.len() == MOST_TRACKED {
                overwritten.remove(0);
            }
            let holds_reference = matches!(function[stored].ty, Type::Ref(_) | Type::Big);
            overwritten.push(Overwritten { address, holds_reference });
        }
        at_starts[block] = overwritten;
    }
    stores
}

/// The run ends when the entry does, and then its globals are as good as overwritten.
fn lost_at_exit(function: &Function) -> Vec<Overwritten> {
    let mut lost = Vec::new();
    if function.linkage != Linkage::Entry {
        return lost;
    }
    for value in function.instructions() {
        if let Op::GlobalSet(_) = function[value].op
            && let Some(Access { address, .. }) = Access::of(function, value)
            && let global = (Overwritten { address, holds_reference: false })
            && !lost.contains(&global)
            && lost.len() < MOST_TRACKED / 2
        {
            lost.push(global);
        }
    }
    lost
}

/// What all the successors of a block overwrite, leaving aside those that fail without reading it.
fn at_end(
    aliases: Aliases,
    block: Block,
    at_starts: &IndexVec<Block, Vec<Overwritten>>,
    lost_at_exit: &[Overwritten],
) -> Vec<Overwritten> {
    let function = aliases.function;
    let is_failing = |&next: &Block| {
        function[next].terminator == Terminator::Abort
            && function[next].instructions.len() <= MOST_FAILING_INSTRUCTIONS
    };
    let mut continuing = function.successors(block).filter(|next| !is_failing(next));
    let mut overwritten = match continuing.next() {
        Some(first) => at_starts[first].clone(),
        None => lost_at_exit.to_vec(),
    };
    for other in continuing {
        overwritten.retain(|it| at_starts[other].contains(it));
    }
    for failing in function.successors(block).filter(is_failing) {
        for &value in &function[failing].instructions {
            forget_what_is_read(aliases, value, &mut overwritten);
        }
    }
    overwritten
}

fn forget_what_is_read(aliases: Aliases, instruction: Value, overwritten: &mut Vec<Overwritten>) {
    if overwritten.is_empty() {
        return;
    }
    // The collector reads every reference. Storing null may be what frees enough memory to go on.
    let may_collect = aliases.may_allocate(instruction);
    overwritten.retain(|it| {
        let is_traced = may_collect && it.holds_reference;
        !is_traced && !aliases.may_read(instruction, it.address)
    });
}
