//! Liveness. A value is *live* at a point if some path from there uses it. Constants never are.
//!
//! In SSA form no fixed point is needed: a value is live on every path from its one definition to a
//! use, so it is enough to walk back from each use until the definition is met.

use std::collections::BTreeSet;

use ct_ir::{Block, BlockData, Function, Value};
use index_vec::IndexVec;

/// Ordered, so that code which is generated from one is the same on every run.
pub(crate) type LiveSet = BTreeSet<Value>;

/// For each block, the values that are live after its terminator.
pub(crate) fn live_out(function: &Function) -> IndexVec<Block, LiveSet> {
    let predecessors = function.predecessors();
    let mut defining_blocks = function.per_value(None);
    let mut live = function.per_block(LiveSet::new());
    for (block, data) in function.blocks.iter_enumerated() {
        for value in data.definitions() {
            defining_blocks[value] = Some(block);
        }
        for used in function.uses_in(block) {
            let Some(defining_block) = defining_blocks[used] else { continue };
            let mut pending = vec![block];
            while let Some(needing) = pending.pop() {
                if needing == defining_block {
                    continue;
                }
                for &source in &predecessors[needing] {
                    if live[source].insert(used) {
                        pending.push(source);
                    }
                }
            }
        }
    }
    live
}

/// The values that are live before each instruction of a block, and lastly before its terminator.
pub(crate) fn live_before_each(
    function: &Function,
    data: &BlockData,
    live_out: &LiveSet,
) -> Vec<LiveSet> {
    let is_variable = |value: &Value| !function.is_constant(*value);
    let mut live = live_out.clone();
    live.extend(data.terminator.uses().filter(is_variable));
    let mut sets = vec![live.clone()];
    for value in data.instructions.iter().rev() {
        live.remove(value);
        live.extend(function[*value].args.iter().copied().filter(is_variable));
        sets.push(live.clone());
    }
    sets.reverse();
    sets
}
