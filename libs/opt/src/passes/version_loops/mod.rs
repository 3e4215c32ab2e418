//! Loop versioning, to eliminate bounds checks. A counted loop gets a *fast copy* without the checks
//! that can be proved before it starts. In the terms of a source language:
//!
//! ```text
//! for (i = 0; i < n; i++)          if (0 < n && n - 1 < a.length)
//!     sum += a[i]            =>        for (i = 0; i < n; i++) sum += unchecked a[i]
//!                                  else
//!                                      for (i = 0; i < n; i++) sum += a[i]
//! ```
//!
//! If the guard fails, the original loop runs, so an error still comes in the iteration and at the
//! line where it belongs. The work has four steps:
//!
//! 1. [`invariants`] finds the loads and checks that are the same in every iteration.
//! 2. [`plan`] finds the checks whose operands are linear functions of the counter.
//! 3. [`guard`] tests each of those for the first and the last iteration, and says why that is enough.
//! 4. This file keeps a copy of the loop as the slow one, and takes the checks out of the original.
//!    [`counter`] gives that a counter of 64 bits, and [`addresses`] makes its addresses cheaper.

mod addresses;
mod counter;
mod guard;
mod invariants;
mod plan;

use ct_ir::{
    Block, Constant, Edge, Function, NativeOp, Op, Redefinition, Terminator, Value, VectorOp,
};

use self::guard::Guard;
use self::invariants::Invariant;
use self::plan::Plan;
use crate::Summaries;
use crate::analysis::aliases::Aliases;
use crate::analysis::induction::Counter;
use crate::analysis::loops::Loop;
use crate::edit::loops::{LoopCopy, with_preheaders};
use crate::edit::{Cursor, order_and_repair};

/// The most instructions in one loop that is copied, and in all those of a function.
const MOST_LOOP_SIZE: usize = 300;
const MOST_GROWTH: usize = 2000;
/// A loop without a plan is copied if at least one in this many of its instructions is invariant.
const SIZE_FOR_EACH_INVARIANT: usize = 10;

/// A branch of which one side fails.
#[derive(Clone, Copy)]
struct Check {
    block: Block,
    condition: Value,
    /// The value of the condition that leads to the other side.
    passes_if: bool,
}

/// A loop that is worth a copy.
struct Versioned {
    found: Loop,
    invariants: Vec<Invariant>,
    plan: Option<Plan>,
}

pub(super) fn run(function: &mut Function, summaries: &Summaries) {
    let Some((loops, flow)) = with_preheaders(function) else { return };
    let is_warm = function.warm_blocks();
    let mut budget = MOST_GROWTH;
    let mut chosen = Vec::new();
    for mut found in loops {
        let size = found.size(function);
        if size > MOST_LOOP_SIZE.min(budget) || !is_warm[found.header()] {
            continue;
        }
        let invariants = invariants::find(Aliases { function, summaries }, &mut found, &flow);
        let counter = Counter::find(function, &found, &flow);
        let plan = counter.and_then(|counter| Plan::new(function, &found, counter, &flow));
        if plan.is_some() || invariants.len() * SIZE_FOR_EACH_INVARIANT >= size {
            budget -= size;
            chosen.push(Versioned { found, invariants, plan });
        }
    }
    if chosen.is_empty() {
        return;
    }
    let mut redefinitions = Vec::new();
    for versioned in &chosen {
        make_fast(function, versioned, &mut redefinitions);
    }
    order_and_repair(function, redefinitions);
}

fn make_fast(
    function: &mut Function,
    versioned: &Versioned,
    redefinitions: &mut Vec<Redefinition>,
) {
    let Versioned { found, invariants, plan } = versioned;
    let entry = function[found.preheader()].terminator.edges()[0].clone();
    let location = function[found.header()].location;
    let slow_loop = LoopCopy::new(function, found, redefinitions);
    let slow_path = function.new_block();
    let mut code = Cursor { function, block: slow_path, location };
    code.mark_cold();
    code.terminate(Terminator::Jump(Edge { target: slow_loop.header(), args: entry.args.clone() }));

    code.block = found.preheader();
    invariants::hoist(invariants, &mut code, slow_path);
    let Some(plan) = plan else { return code.terminate(Terminator::Jump(entry)) };
    let mut guard = Guard::new(code, slow_path, found, plan);
    guard.prove_all(found, plan);
    guard.code.terminate(Terminator::Jump(entry));

    remove_checks(guard.code.function, found, plan);
    let counter = counter::make_plain(&mut guard, found, &plan.counter);
    addresses::reduce(&mut guard, found, plan, counter);
}

fn remove_checks(function: &mut Function, found: &Loop, plan: &Plan) {
    let proved = &plan.provable_checks;
    let never = function.constant(Constant::bool(false));
    for &block in &found.blocks {
        for value in std::mem::take(&mut function[block].instructions) {
            if proved.contains(&value) {
                match function[value].op {
                    Op::Native(NativeOp::CheckIndex) => continue,
                    Op::Vector(VectorOp::Len) => {
                        function[value].op = Op::Native(NativeOp::VectorSize);
                    }
                    _ => {}
                }
            }
            function[block].instructions.push(value);
        }
        // The other checks are tests for overflow, which a branch acts on.
        if let Terminator::Branch(condition, _) = function[block].terminator
            && proved.contains(&condition)
        {
            function[block].terminator.set_condition(never);
        }
    }
    for range in &plan.range_checks {
        range.check.remove(function);
    }
}
