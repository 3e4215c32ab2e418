//! A branch is decided if every way to it has taken one side of a branch on the same condition.

use ct_ir::{Constant, Dominators, Function, Terminator};
use rustc_hash::FxHashMap;

pub(crate) fn run(function: &mut Function) {
    let (dominators, predecessors) = (Dominators::new(function), function.predecessors());
    // For each condition, the latest block in preorder that is entered only when it has one value.
    let mut known = FxHashMap::default();
    for block in dominators.preorder() {
        if let [only] = predecessors[block][..]
            && let Terminator::Branch(condition, [if_true, if_false]) = &function[only].terminator
            && if_true.target != if_false.target
            && !function.is_constant(*condition)
        {
            known.insert(*condition, (block, if_true.target == block));
        }
        if let Terminator::Branch(condition, _) = function[block].terminator
            && let Some(&(from, truth)) = known.get(&condition)
            && dominators.dominates(from, block)
        {
            let decided = function.constant(Constant::bool(truth));
            if let Terminator::Branch(condition, _) = &mut function[block].terminator {
                *condition = decided;
            }
        }
    }
}
