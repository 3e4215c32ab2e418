//! Global value numbering: an instruction goes when an equal one dominates it.

use ct_ir::{Dominators, Function, Node, Op, Substitution};
use rustc_hash::FxHashMap;

pub(crate) fn run(function: &mut Function) {
    // Inline assembly counts the stack from empty, and may overwrite any memory that a value could
    // be spilled to. So no value is made to outlive it.
    if function.instructions().any(|value| matches!(function[value].op, Op::Asm(_))) {
        return;
    }
    let dominators = Dominators::new(function);
    let mut substitution = Substitution::default();
    // In preorder, a candidate that does not dominate this block dominates no later one either,
    // so the latest is the only one worth keeping.
    let mut candidates = FxHashMap::default();
    for block in dominators.preorder() {
        for value in function[block].instructions.clone() {
            substitution.update(function, value);
            if !function.effect(value).is_repeatable() {
                continue;
            }
            let Node { op, mut args, ty, .. } = function[value].clone();
            if op.is_commutative() {
                args.sort();
            }
            let candidate = candidates.entry((op, args, ty)).or_insert((block, value));
            if candidate.1 != value && dominators.dominates(candidate.0, block) {
                substitution.replace(value, candidate.1);
            } else {
                *candidate = (block, value);
            }
        }
    }
    substitution.apply(function);
}
