//! Removes the instructions and block parameters that nothing observable depends on. Marking from
//! the roots also catches a loop variable that only feeds itself.

use ct_ir::{Function, Value};

pub(crate) fn run(function: &mut Function) {
    let mut pending: Vec<Value> = (function.instructions())
        .filter(|&value| !function.effect(value).is_removable())
        .chain(function.blocks.iter().filter_map(|block| block.terminator.operand()))
        .collect();
    let (incoming, mut is_live) = (function.incoming(), function.per_value(false));
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut is_live[value], true) {
            pending.extend(function[value].args.iter().chain(&incoming[value]));
        }
    }
    function.retain_instructions(|value| is_live[value]);
    function.retain_params(|param| is_live[param]);
}
