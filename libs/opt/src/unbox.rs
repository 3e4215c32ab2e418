//! Gives the type `i32` to each block parameter of type `any` that only ever receives integers.
//! Its uses get a fresh `box`, which `simplify` then cancels against their `unbox`.

use ct_ir::{Block, Constant, Conversion, Function, Node, Op, Type, Value};
use index_vec::IndexVec;

use crate::simplify::{converted, unboxed};

pub(crate) fn run(function: &mut Function) {
    let is_integer = integer_params(function);
    let mut narrowed = function.per_block(Vec::new());
    for block in function.blocks.indices() {
        let mut boxes = Vec::new();
        for (position, old) in function[block].params.clone().into_iter().enumerate() {
            if is_integer[old] {
                let new = function.add(Node::param(Type::I32));
                function[block].params[position] = new;
                (function[old].op, function[old].args) =
                    (Op::Convert(Conversion::Box), [new][..].into());
                boxes.push(old);
                narrowed[block].push(position);
            }
        }
        function[block].instructions.splice(0..0, boxes);
    }
    for block in function.blocks.indices() {
        let mut terminator = std::mem::take(&mut function[block].terminator);
        for edge in terminator.edges_mut() {
            for &position in &narrowed[edge.target] {
                edge.args[position] =
                    unboxed(function, edge.args[position]).expect("a boxed integer");
            }
        }
        function[block].terminator = terminator;
    }
}

/// Assumes that every parameter qualifies, then strikes out those that something else reaches.
fn integer_params(function: &Function) -> IndexVec<Value, bool> {
    let mut is_integer = function.per_value(false);
    let inner_blocks =
        function.blocks.iter_enumerated().filter(|(block, _)| *block != Block::ENTRY);
    let candidates: Vec<Value> = (inner_blocks.flat_map(|(_, data)| data.params.iter().copied()))
        .filter(|&param| function[param].ty == Type::Any)
        .collect();
    if candidates.is_empty() {
        return is_integer;
    }
    candidates.iter().for_each(|&param| is_integer[param] = true);

    let is_boxed_integer = |value| {
        matches!(function.as_constant(value), Some(Constant::AnyInt(_)))
            || converted(function, value, Conversion::Box)
                .is_some_and(|inner| function[inner].ty == Type::I32)
    };
    let (incoming, mut feeds, mut struck) =
        (function.incoming(), function.per_value(Vec::new()), Vec::new());
    for &param in &candidates {
        for &arg in &incoming[param] {
            if is_integer[arg] {
                feeds[arg].push(param);
            } else if !is_boxed_integer(arg) {
                struck.push(param);
            }
        }
    }
    while let Some(param) = struck.pop() {
        is_integer[param] = false;
        struck.append(&mut feeds[param]);
    }
    is_integer
}
