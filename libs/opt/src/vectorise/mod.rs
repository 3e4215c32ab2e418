//! Loop vectorisation. The body of a simple counted loop becomes a [`Kernel`], which does many iterations
//! at a time with the processor's vector instructions. The loop itself stays, for the few that remain.
//! In the terms of a source language:
//!
//! ```text
//!                               if (n - i >= 16 && c is far enough from b) {
//! while (i < n) {                   count = n - i, rounded down to whole vectors
//!     c[i] += f * b[i]    =>        kernel(count, &c[i], &b[i], f)
//!     i += 1                        i += count
//! }                             }
//!                               while (i < n) { c[i] += f * b[i]; i += 1 }
//! ```
//!
//! Only a loop without checks is taken, so this comes after `version-loops`. A kernel does each step of the
//! body for a group of iterations before the next step. That changes no result unless one iteration uses
//! what another of its group stores, which `kernel.is_safe` rules out at run time. Every operation on
//! floats keeps its operands, so a loop that sums floats is left alone.
//!
//! What pays depends on the processor, so this is no row of the table of passes: the JIT calls it.

mod body;
mod kernel;
mod plan;
mod reduction;

use ct_ir::{
    Binary, Comparison, Conversion, Edge, Function, FunctionId, Module, NativeOp, Op, Terminator,
    Type, Value,
};

use self::body::Body;
pub use self::kernel::{Combine, Kernel, Reduction, Step, StepId, Stream, Test};
use self::plan::Plan;
use crate::analysis::induction::Counter;
use crate::analysis::loops::Loop;
use crate::edit::loops::with_preheaders;
use crate::edit::{Cursor, ValueMap};

/// The pass of the JIT's pipeline before which [`run`] belongs.
pub const COMES_BEFORE: &str = crate::passes::UNROLL_LOOPS.name;

/// Fewer iterations than this do not pay for the call of a kernel.
const LEAST_ITERATIONS: i64 = 16;
/// The most loops that are vectorised in one function.
const MOST_LOOPS: usize = 32;

/// `compile` makes machine code of a kernel and gives a number for it, unless the processor lacks
/// something that it needs.
pub fn run(module: &mut Module, id: FunctionId, mut compile: impl FnMut(Kernel) -> Option<u32>) {
    let Some((loops, flow)) = with_preheaders(&mut module.functions[id]) else { return };
    let function = &module.functions[id];
    let is_warm = function.warm_blocks();
    let mut chosen = Vec::new();
    for found in &loops {
        if chosen.len() < MOST_LOOPS
            && is_warm[found.header()]
            && let Some(counter) = Counter::find(function, found, &flow)
            && let Some(body) = Body::find(function, found, &counter)
            && let Some(plan) = Plan::new(module, function, found, &counter, &body)
            && let Some(number) = compile(plan.kernel.clone())
        {
            chosen.push((found, counter, plan, number));
        }
    }
    if chosen.is_empty() {
        return;
    }
    let function = &mut module.functions[id];
    for (found, counter, plan, number) in &chosen {
        call_kernel(function, found, counter, plan, *number);
    }
    function.order_blocks();
}

/// Puts the call of a kernel before its loop, which then starts where the kernel has stopped.
fn call_kernel(function: &mut Function, found: &Loop, counter: &Counter, plan: &Plan, number: u32) {
    let mut entry = function[found.preheader()].terminator.edges()[0].clone();
    let location = function[found.header()].location;
    let without_kernel = function.new_block();
    let mut code = Cursor { function, block: without_kernel, location };
    code.terminate(Terminator::Jump(entry.clone()));

    code.block = found.preheader();
    let runs = code.compare(counter.comparison, counter.induction().start, counter.bound);
    code.jump_unless(runs, without_kernel);
    let iterations = iteration_count(&mut code, counter);
    let least = code.int(LEAST_ITERATIONS);
    let is_long = code.compare(Comparison::Ge, iterations, least);
    code.jump_unless(is_long, without_kernel);

    let params = code.function[found.header()].params.clone();
    let mut first_values = ValueMap::binding(&params, &entry.args);
    let mut operands = vec![code.int(number.into())];
    for &operand in &plan.stream_operands {
        operands.push(first_value(&mut code, found, &mut first_values, operand));
    }
    if !plan.kernel.dependences().is_empty() {
        let is_safe = code.push(Op::Native(NativeOp::KernelIsSafe), &operands, Type::Bool);
        code.jump_unless(is_safe, without_kernel);
    }
    for scalar in &plan.scalars {
        let scalar = scalar.value(code.function);
        operands.push(first_value(&mut code, found, &mut first_values, scalar));
    }
    let whole_vectors = code.int(-(plan.kernel.least_lanes() as i64));
    let count = code.binary(Binary::And, iterations, whole_vectors);
    operands.push(count);
    let result_type = if plan.kernel.reduction.is_some() { plan.kernel.lane } else { Type::Void };
    let result = code.push(Op::Native(NativeOp::KernelRun), &operands, result_type);

    for (&param, arg) in params.iter().zip(&mut entry.args) {
        *arg = match (counter.inductions.get(&param), plan.kernel.reduction) {
            (Some(induction), _) => {
                let distance = product(&mut code, count, induction.step.amount);
                code.binary(induction.step.op, *arg, distance)
            }
            (None, Some(Reduction { combine: Combine::Binary(op), .. })) => {
                code.binary(op, *arg, result)
            }
            // The lanes of a minimum or a maximum have started from the parameter's first value.
            (None, _) => result,
        };
    }
    code.terminate(Terminator::Jump(Edge { target: found.header(), args: entry.args }));
}

/// For a loop that counts by ones, and runs at least once.
fn iteration_count(code: &mut Cursor, counter: &Counter) -> Value {
    let start = counter.induction().start;
    let distance = match counter.comparison {
        Comparison::Lt | Comparison::Le => code.binary(Binary::Sub, counter.bound, start),
        _ => code.binary(Binary::Sub, start, counter.bound),
    };
    if matches!(counter.comparison, Comparison::Lt | Comparison::Gt) {
        return distance;
    }
    let one = code.int(1);
    code.binary(Binary::Add, distance, one)
}

/// Computes what a value is in the first iteration. It must follow from the loop's parameters alone.
fn first_value(code: &mut Cursor, found: &Loop, known: &mut ValueMap, value: Value) -> Value {
    if !found.defines(value) || known.get(value) != value {
        return known.get(value);
    }
    for operand in code.function[value].args.clone() {
        first_value(code, found, known, operand);
    }
    let copy = known.copy_value(code.function, value);
    code.function[code.block].instructions.push(copy);
    copy
}

/// `count * amount`, in the type of `amount`.
fn product(code: &mut Cursor, mut count: Value, amount: Value) -> Value {
    let ty = code.function[amount].ty;
    if ty != Type::I64 {
        count = code.push(Op::Convert(Conversion::Truncate), &[count], ty);
    }
    code.binary(Binary::Mul, count, amount)
}
