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
use index_vec::IndexVec;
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
    let mut numbering = Numbering::new(function);
    let mut substitution = Substitution::default();
    for block in numbering.dominators.preorder() {
        for position in 0..function[block].instructions.len() {
            let value = function[block].instructions[position];
            substitution.update(function, value);
            if let Some(earlier) = numbering.find_equal(function, block, value) {
                substitution.replace(value, earlier);
            }
        }
    }
    substitution.apply(function);
}

/// The instructions that have been met so far.
pub(super) struct Numbering {
    dominators: Dominators,
    /// For each value, the first instruction whose newest operand it is. Most have no other, so most
    /// instructions never get into `candidates`, whose accesses miss the processor's cache.
    first_users: IndexVec<Value, Option<Candidate>>,
    /// The key is the hash of an expression. One candidate for each is enough: in preorder, a candidate
    /// that does not dominate the present block dominates no later one either.
    candidates: FxHashMap<u64, Candidate>,
}

impl Numbering {
    pub fn new(function: &Function) -> Self {
        let candidates = FxHashMap::default();
        Self {
            dominators: Dominators::new(function),
            first_users: function.per_value(None),
            candidates,
        }
    }

    /// Takes in the next instruction. Gives an equal one that dominates it, if one has been met.
    pub fn find_equal(&mut self, function: &Function, block: Block, value: Value) -> Option<Value> {
        let node = &function[value];
        if !node.op.is_repeatable() {
            return None;
        }
        let present = Candidate { block, value };
        let can_stand_in = |earlier: Candidate| {
            earlier.value != value
                && function[earlier.value].op == node.op
                && self.dominators.dominates(earlier.block, block)
                && Expression::of(function, earlier.value) == Expression::of(function, value)
        };
        if let Some(&newest) = node.args.iter().filter(|&&arg| !function.is_constant(arg)).max() {
            let first = *self.first_users[newest].get_or_insert(present);
            if first.value == value {
                return None;
            }
            if can_stand_in(first) {
                return Some(first.value);
            }
        }
        let hash = FxBuildHasher.hash_one(Expression::of(function, value));
        let earlier = self.candidates.insert(hash, present).filter(|&it| can_stand_in(it))?;
        self.candidates.insert(hash, earlier);
        Some(earlier.value)
    }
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
