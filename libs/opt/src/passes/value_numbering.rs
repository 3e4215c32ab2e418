//! Global value numbering, which eliminates common subexpressions. An instruction is replaced by an
//! equal one that dominates it.
//!
//! ```text
//! %a: i64 = add %x, %y             %a: i64 = add %x, %y
//! %b: i64 = add %y, %x       =>    %c: i64 = mul %a, %a
//! %c: i64 = mul %a, %b
//! ```
//!
//! It applies only where the operands alone decide the result. An instruction that may fail counts
//! too: had it been going to fail, the earlier one would have ended the run.

use std::hash::BuildHasher;

use ct_ir::{Args, Block, Dominators, Function, Op, Substitution, Type, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// What two instructions share if they give the same value.
#[derive(PartialEq, Hash)]
struct Expression {
    op: Op,
    args: Args,
    ty: Type,
}

#[derive(Clone, Copy)]
struct Candidate {
    block: Block,
    value: Value,
}

pub(super) fn run(function: &mut Function) {
    // Inline assembly counts the stack from empty, and may overwrite any memory that a value could
    // be spilled to. So no value is made to outlive it.
    if function.has_inline_assembly() {
        return;
    }
    let dominators = Dominators::new(function);
    let mut substitution = Substitution::default();
    // The key is the hash of an expression, since a table of whole expressions would outgrow the
    // processor's cache. One candidate for each is enough: in preorder, a candidate that does not
    // dominate the present block dominates no later one either.
    let mut candidates: FxHashMap<u64, Candidate> =
        FxHashMap::with_capacity_and_hasher(function.size(), FxBuildHasher);
    for block in dominators.preorder() {
        for value in function[block].instructions.clone() {
            substitution.update(function, value);
            if !function[value].op.is_repeatable() {
                continue;
            }
            let expression = Expression::of(function, value);
            let present = Candidate { block, value };
            let earlier = candidates.entry(FxBuildHasher.hash_one(&expression)).or_insert(present);
            let is_redundant = earlier.value != value
                && dominators.dominates(earlier.block, block)
                && Expression::of(function, earlier.value) == expression;
            if is_redundant {
                substitution.replace(value, earlier.value);
            } else {
                *earlier = present;
            }
        }
    }
    substitution.apply(function);
}

impl Expression {
    fn of(function: &Function, value: Value) -> Self {
        let node = &function[value];
        let mut args = Args::from_slice(&node.args);
        if node.op.is_commutative() {
            args.sort_unstable();
        }
        Self { op: node.op, args, ty: node.ty }
    }
}
