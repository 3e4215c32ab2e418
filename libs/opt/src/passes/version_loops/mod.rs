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
//! line where it belongs. The work has three steps:
//!
//! 1. [`plan`] finds the checks whose operands are linear functions of the counter.
//! 2. [`guard`] tests each of those for the first and the last iteration, and says why that is enough.
//! 3. This file copies the loop without them, and [`addresses`] makes the copy's addresses cheaper.

mod addresses;
mod guard;
mod plan;

use ct_ir::{Constant, Edge, Function, NativeOp, Op, Redefinition, Terminator, Value, VectorOp};

use self::guard::Guard;
use self::plan::Plan;
use crate::analysis::induction::Counter;
use crate::edit::loops::{LoopCopy, with_preheaders};
use crate::edit::{Cursor, order_and_repair};

/// The most instructions in one loop that is copied, and in all those of a function.
const MOST_LOOP_SIZE: usize = 300;
const MOST_GROWTH: usize = 2000;

pub(super) fn run(function: &mut Function) {
    let Some((loops, flow)) = with_preheaders(function) else { return };
    let mut budget = MOST_GROWTH;
    let mut plans = Vec::new();
    for found in loops {
        let size = found.size(function);
        if size <= MOST_LOOP_SIZE.min(budget)
            && let Some(counter) = Counter::find(function, &found, &flow)
            && let Some(plan) = Plan::new(function, found, counter, &flow)
        {
            budget -= size;
            plans.push(plan);
        }
    }
    if plans.is_empty() {
        return;
    }
    let mut redefinitions = Vec::new();
    for plan in &plans {
        add_fast_copy(function, plan, &mut redefinitions);
    }
    order_and_repair(function, redefinitions);
}

fn add_fast_copy(function: &mut Function, plan: &Plan, redefinitions: &mut Vec<Redefinition>) {
    let preheader = plan.found.preheader();
    let entry = function[preheader].terminator.edges()[0].clone();
    let location = function[plan.found.header()].location;
    let slow_path = function.new_block();
    let mut code = Cursor { function, block: slow_path, location };
    code.mark_cold();
    code.terminate(Terminator::Jump(entry.clone()));

    code.block = preheader;
    let mut guard = Guard::new(code, slow_path, plan);
    for &check in &plan.provable_checks {
        guard.prove(check, &plan.found);
    }

    let copy = LoopCopy::new(guard.code.function, &plan.found, redefinitions);
    remove_checks(guard.code.function, plan, &copy);
    guard.code.terminate(Terminator::Jump(Edge { target: copy.header(), args: entry.args }));
    addresses::reduce(&mut guard, plan, &copy);
}

fn remove_checks(function: &mut Function, plan: &Plan, copy: &LoopCopy) {
    let proved: Vec<Value> = plan.provable_checks.iter().map(|&it| copy.values.get(it)).collect();
    let never = function.constant(Constant::bool(false));
    for block in copy.blocks() {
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
}
