//! Redundant branch elimination. A branch is decided if every way to it has taken the same side of an
//! earlier branch on the same condition, as with a second check of one index.
//!
//! ```text
//!   branch %fits, first, failed            branch %fits, first, failed
//! first:                             =>  first:
//!   branch %fits, second, failed           branch true, second, failed
//! ```
//!
//! It is sound because in SSA form a condition never changes. `value-numbering` makes equal conditions
//! one value beforehand, and `simplify-cfg` turns the decided branch into a jump afterwards.

use ct_ir::{Block, Constant, Function, Terminator, Value};
use rustc_hash::FxHashMap;

use crate::analysis::control_flow::ControlFlow;

/// A condition has the value `truth` in all the blocks that `from` dominates.
#[derive(Clone, Copy)]
struct Fact {
    from: Block,
    truth: bool,
}

pub(super) fn run(function: &mut Function) {
    let flow = ControlFlow::new(function);
    let mut latest_facts: FxHashMap<Value, Fact> = FxHashMap::default();
    for block in flow.dominators.preorder() {
        if let Some((condition, truth)) = flow.entry_condition(function, block)
            && !function.is_constant(condition)
        {
            latest_facts.insert(condition, Fact { from: block, truth });
        }
        if let Terminator::Branch(condition, _) = function[block].terminator
            && let Some(fact) = latest_facts.get(&condition)
            && flow.dominates(fact.from, block)
        {
            let decided = function.constant(Constant::bool(fact.truth));
            function[block].terminator.set_condition(decided);
        }
    }
}
