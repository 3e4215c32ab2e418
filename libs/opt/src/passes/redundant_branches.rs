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
//! one value beforehand, `a >= b` counts as the opposite of `a < b`, and `simplify-cfg` turns the decided branch into a jump afterwards.

use ct_ir::{Block, Comparison, Constant, Function, Op, Terminator, Value};
use rustc_hash::FxHashMap;

use crate::analysis::control_flow::ControlFlow;

/// What a condition asks, in one form for all the ways of writing a comparison.
#[derive(PartialEq, Eq, Hash)]
enum Question {
    Compare(Comparison, Value, Value),
    Other(Value),
}

impl Question {
    /// Also says whether the condition is true when the answer is no.
    fn of(function: &Function, condition: Value) -> (Self, bool) {
        use Comparison::*;
        match (function[condition].op, &function[condition].args[..]) {
            // With a NaN, `a >= b` and `a < b` are both false.
            (Op::Compare(op), &[a, b]) if !function[a].ty.is_float() => match op {
                Eq | Lt | ULt => (Self::Compare(op, a, b), false),
                Ne | Ge | UGe => (Self::Compare(op.negated(), a, b), true),
                Gt | UGt => (Self::Compare(op.swapped(), b, a), false),
                Le | ULe => (Self::Compare(op.negated().swapped(), b, a), true),
            },
            _ => (Self::Other(condition), false),
        }
    }
}

/// A question has the answer `truth` in all the blocks that `from` dominates.
#[derive(Clone, Copy)]
struct Fact {
    from: Block,
    truth: bool,
}

pub(super) fn run(function: &mut Function) {
    let flow = ControlFlow::new(function);
    let mut latest_facts: FxHashMap<Question, Fact> = FxHashMap::default();
    for block in flow.dominators.preorder() {
        if let Some((condition, truth)) = flow.entry_condition(function, block)
            && !function.is_constant(condition)
        {
            let (question, is_opposite) = Question::of(function, condition);
            latest_facts.insert(question, Fact { from: block, truth: truth != is_opposite });
        }
        if let Terminator::Branch(condition, _) = function[block].terminator
            && let (question, is_opposite) = Question::of(function, condition)
            && let Some(fact) = latest_facts.get(&question)
            && flow.dominates(fact.from, block)
        {
            let decided = function.constant(Constant::bool(fact.truth != is_opposite));
            function[block].terminator.set_condition(decided);
        }
    }
}
