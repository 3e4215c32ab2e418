//! Unboxing. A block parameter of type `any` that only ever receives integers gets the type `i32`, so
//! that a loop in a language without types need not check its variables in each iteration.
//!
//! ```text
//!   jump header(0_any)                   jump header(0_i32)
//! header(%n: any):               =>    header(%int: i32):
//!   %m: i32 = unbox %n                   %n: any = box %int
//!                                        %m: i32 = unbox %n
//! ```
//!
//! The old parameter becomes a `box` of the new one, so its uses need no change. `simplify` then
//! cancels that against each `unbox`.

use ct_ir::{Block, Constant, Conversion, Function, Node, Op, Type, Value};
use index_vec::IndexVec;

use crate::edit::boxes;

pub(super) fn run(function: &mut Function) {
    let is_any = |&param: &Value| function[param].ty == Type::Any;
    let candidates: Vec<Value> = function.inner_params().filter(is_any).collect();
    if candidates.is_empty() {
        return;
    }
    let is_integer = find_integer_params(function, &candidates);
    let mut narrowed_positions = function.per_block(Vec::new());
    for block in function.blocks.indices() {
        narrowed_positions[block] = narrow_params(function, block, &is_integer);
    }
    for block in function.blocks.indices() {
        let mut terminator = std::mem::take(&mut function[block].terminator);
        for edge in terminator.edges_mut() {
            for &position in &narrowed_positions[edge.target] {
                let contents = boxes::contents(function, edge.args[position]);
                edge.args[position] = contents.expect("the argument is a boxed integer");
            }
        }
        function[block].terminator = terminator;
    }
}

/// Starts by assuming that every candidate holds an integer, which lets one go round a loop. Then it
/// rejects those that may receive anything else, and in turn those that they are passed to.
fn find_integer_params(function: &Function, candidates: &[Value]) -> IndexVec<Value, bool> {
    let mut is_integer = function.per_value(false);
    for &param in candidates {
        is_integer[param] = true;
    }
    let incoming = function.incoming();
    let mut passed_to = function.per_value(Vec::new());
    let mut rejected = Vec::new();
    for &param in candidates {
        for &arg in &incoming[param] {
            if is_integer[arg] {
                passed_to[arg].push(param);
            } else if !is_boxed_integer(function, arg) {
                rejected.push(param);
            }
        }
    }
    while let Some(param) = rejected.pop() {
        is_integer[param] = false;
        rejected.append(&mut passed_to[param]);
    }
    is_integer
}

fn is_boxed_integer(function: &Function, value: Value) -> bool {
    match function.operand_of(value, Op::Convert(Conversion::Box)) {
        Some(contents) => function[contents].ty == Type::I32,
        None => matches!(function.as_constant(value), Some(Constant::AnyInt(_))),
    }
}

/// Gives the positions of the parameters that it has narrowed.
fn narrow_params(
    function: &mut Function,
    block: Block,
    is_integer: &IndexVec<Value, bool>,
) -> Vec<usize> {
    let mut positions = Vec::new();
    let mut boxings = Vec::new();
    for (position, old) in function[block].params.clone().into_iter().enumerate() {
        if is_integer[old] {
            let new = function.add(Node::param(Type::I32));
            function[block].params[position] = new;
            function[old].rewrite(Op::Convert(Conversion::Box), &[new]);
            boxings.push(old);
            positions.push(position);
        }
    }
    function[block].instructions.splice(0..0, boxings);
    positions
}
