//! Which values are still needed at each point.

use std::collections::BTreeSet;

use ct_ir::{Block, BlockData, Function, Value};
use index_vec::IndexVec;

/// The values that are alive before each instruction of a block, and before its terminator.
pub(super) fn live_before_each(
    function: &Function,
    data: &BlockData,
    at_end: &BTreeSet<Value>,
) -> Vec<BTreeSet<Value>> {
    let is_variable = |value: &Value| !function.is_constant(*value);
    let mut live = at_end.clone();
    live.extend(data.terminator.uses().filter(is_variable));
    let mut all = vec![live.clone()];
    for value in data.instructions.iter().rev() {
        live.remove(value);
        live.extend(function[*value].args.iter().copied().filter(is_variable));
        all.push(live.clone());
    }
    all.reverse();
    all
}

/// Traces each use back to its definition.
pub(super) fn live_at_ends(function: &Function) -> IndexVec<Block, BTreeSet<Value>> {
    let (predecessors, mut homes) = (function.predecessors(), function.per_value(None));
    let mut live = function.per_block(BTreeSet::new());
    for (block, data) in function.blocks.iter_enumerated() {
        data.params.iter().chain(&data.instructions).for_each(|&value| homes[value] = Some(block));
        let operands =
            data.instructions.iter().flat_map(|&value| function[value].args.iter().copied());
        for used in operands.chain(data.terminator.uses()) {
            let Some(home) = homes[used] else { continue };
            let mut pending = vec![block];
            while let Some(needs_it) = pending.pop() {
                let sources = predecessors[needs_it].iter().filter(|_| needs_it != home);
                pending.extend(sources.filter(|&&source| live[source].insert(used)));
            }
        }
    }
    live
}
