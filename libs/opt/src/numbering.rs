//! Global value numbering: an instruction goes when an equal one dominates it.

use std::hash::BuildHasher;

use ct_ir::{Args, Dominators, Function, Node, Op, Substitution, Type, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};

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
    // A hash is the key, as a table of whole instructions would outgrow the processor's cache.
    let mut candidates = FxHashMap::with_capacity_and_hasher(function.size(), FxBuildHasher);
    for block in dominators.preorder() {
        for value in function[block].instructions.clone() {
            substitution.update(function, value);
            if !function.effect(value).is_repeatable() {
                continue;
            }
            let key = computation(function, value);
            let candidate =
                candidates.entry(FxBuildHasher.hash_one(&key)).or_insert((block, value));
            if candidate.1 != value
                && dominators.dominates(candidate.0, block)
                && computation(function, candidate.1) == key
            {
                substitution.replace(value, candidate.1);
            } else {
                *candidate = (block, value);
            }
        }
    }
    substitution.apply(function);
}

/// What two instructions share if they give the same value.
fn computation(function: &Function, value: Value) -> (Op, Args, Type) {
    let Node { op, ref args, ty, .. } = function[value];
    let mut args = Args::from_slice(args);
    if op.is_commutative() {
        args.sort_unstable();
    }
    (op, args, ty)
}
