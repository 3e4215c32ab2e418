//! Dead code elimination, by marking and sweeping.
//!
//! An instruction is live if it writes something or may fail, and so is the operand of a terminator.
//! Whatever a live value is computed from is live too. All else is dropped, since no run can show that
//! it was computed. Working from what is live also catches a loop variable that only feeds itself:
//!
//! ```text
//! header(%unused: i64):                           header:
//!   %next: i64 = add %unused, 1_i64         =>      branch %again, header, exit
//!   branch %again, header(%next), exit
//! ```

use ct_ir::{Function, Value};

pub(super) fn run(function: &mut Function) {
    let mut pending: Vec<Value> = Vec::new();
    pending.extend(function.instructions().filter(|&it| !function.effects(it).is_removable()));
    pending.extend(function.blocks.iter().filter_map(|block| block.terminator.operand()));

    let incoming = function.incoming();
    let mut is_live = function.per_value(false);
    while let Some(value) = pending.pop() {
        if !is_live[value] {
            is_live[value] = true;
            pending.extend(&function[value].args);
            pending.extend(&incoming[value]);
        }
    }
    function.retain_instructions(|value| is_live[value]);
    function.retain_params(|param| is_live[param]);
}
