//! The loads and checks that are the same in every iteration, but that `hoist-invariants` must leave
//! because they can fail. The guard tests first whether they would, so the fast loop can do without.
//!
//! ```text
//! body:                                       branch (ne %rows, null), more, slow
//!   %size: i32 = record.get 2, %rows        more:
//!   branch (ult %i, %size), ok, fail    =>    %size: i32 = record.get 2, %rows
//! ok:                                         branch (ult %i, %size), fast, slow
//! ```
//!
//! Only code that runs in every iteration counts. Any other may be skipped just when it would fail.

use ct_ir::{
    Block, Comparison, Constant, Function, NativeOp, Node, Op, Terminator, Type, Value, VectorOp,
};

use super::Check;
use crate::analysis::aliases::{Aliases, LoopWriters};
use crate::analysis::control_flow::ControlFlow;
use crate::analysis::loops::Loop;
use crate::edit::Cursor;

/// In the order in which the loop meets them.
#[derive(Clone, Copy)]
pub(super) enum Invariant {
    Instruction { block: Block, value: Value },
    Branch(Check),
}

/// Finds the invariants of a loop, and notes in `found` that it no longer defines them.
pub(super) fn find(aliases: Aliases, found: &mut Loop, flow: &ControlFlow) -> Vec<Invariant> {
    let function = aliases.function;
    let mut blocks = found.blocks.clone();
    blocks.retain(|&block| found.always_runs(block, flow));
    // A call that allocates takes so long that little would be gained.
    let is_slow = |&value: &Value| {
        matches!(function[value].op, Op::Call(_) | Op::CallIndirect) && aliases.may_allocate(value)
    };
    if blocks.iter().any(|&block| function[block].instructions.iter().any(is_slow)) {
        return Vec::new();
    }

    let writers = LoopWriters::new(function, found);
    let mut invariants = Vec::new();
    for block in blocks {
        for &value in &function[block].instructions {
            let can_move = match function[value].op {
                _ if function[value].args.iter().any(|&arg| found.defines(arg)) => false,
                Op::Vector(VectorOp::Len) | Op::Native(NativeOp::CheckIndex) => true,
                Op::GlobalGet(_) | Op::RecordGet(_) | Op::Native(NativeOp::VectorLoad) => {
                    writers.unchanging_load(aliases, value).is_some()
                }
                _ => function.effects(value).is_pure(),
            };
            if can_move {
                found.remove(value);
                invariants.push(Invariant::Instruction { block, value });
            }
        }
        if let Some(check) = Check::ending(function, block)
            && !found.defines(check.condition)
        {
            invariants.push(Invariant::Branch(check));
        }
    }
    invariants
}

/// Moves the invariants to the guard, each behind the test that it cannot fail.
pub(super) fn hoist(invariants: &[Invariant], code: &mut Cursor, slow_path: Block) {
    for &invariant in invariants {
        match invariant {
            Invariant::Instruction { block, value } => {
                code.function[block].instructions.retain(|&other| other != value);
                if let Some(is_safe) = test_of_safety(code, value) {
                    code.jump_unless(is_safe, slow_path);
                }
                if code.function[value].op != Op::Native(NativeOp::CheckIndex) {
                    code.function[code.block].instructions.push(value);
                }
            }
            Invariant::Branch(check) => {
                if check.passes_if {
                    code.jump_unless(check.condition, slow_path);
                } else {
                    code.jump_if(check.condition, slow_path);
                }
                check.remove(code.function);
            }
        }
    }
}

fn test_of_safety(code: &mut Cursor, instruction: Value) -> Option<Value> {
    let Node { op, args, .. } = code.function[instruction].clone();
    match op {
        Op::RecordGet(_) | Op::Vector(VectorOp::Len) => {
            let null = code.function.constant(Constant::Null(code.function[args[0]].ty));
            Some(code.compare(Comparison::Ne, args[0], null))
        }
        Op::Native(NativeOp::CheckIndex) => Some(code.compare(Comparison::ULt, args[0], args[1])),
        Op::Native(NativeOp::VectorLoad) => {
            let length = code.push(Op::Native(NativeOp::VectorSize), &args[..1], Type::I64);
            Some(code.compare(Comparison::ULt, args[1], length))
        }
        _ => None,
    }
}

impl Check {
    /// The check with which a block ends, if it ends with one.
    pub(super) fn ending(function: &Function, block: Block) -> Option<Self> {
        let Terminator::Branch(condition, [if_true, if_false]) = &function[block].terminator else {
            return None;
        };
        let passes_if = function.fails(if_false.target);
        (passes_if != function.fails(if_true.target)).then_some(Self {
            block,
            condition: *condition,
            passes_if,
        })
    }

    pub(super) fn remove(self, function: &mut Function) {
        let passes = function.constant(Constant::bool(self.passes_if));
        function[self.block].terminator.set_condition(passes);
    }
}
