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
//!
//! Values are visited from the last to the first, so most are marked before they are met, and a huge
//! function streams through the processor's cache. Only a back edge can mark a value that has been passed.

use ct_ir::{Function, Op, Value};

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unmarked,
    /// It was unmarked when it was met.
    Passed,
    Live,
}

pub(super) fn run(function: &mut Function) {
    let incoming = function.incoming();
    let mut states = function.per_value(State::Unmarked);
    // The live values whose sources are still to be marked.
    let mut pending: Vec<Value> = Vec::new();
    for data in function.blocks.iter().rev() {
        // A terminator's operand is defined no later than its block, so it has not been passed.
        if let Some(operand) = data.terminator.operand() {
            states[operand] = State::Live;
        }
        for &value in data.instructions.iter().rev().chain(&data.params) {
            if states[value] != State::Live && function.effects(value).is_removable() {
                states[value] = State::Passed;
                continue;
            }
            states[value] = State::Live;
            pending.push(value);
            while let Some(live) = pending.pop() {
                let node = &function[live];
                let sources = if node.op == Op::Param { &incoming[live] } else { &node.args };
                for &source in sources {
                    if std::mem::replace(&mut states[source], State::Live) == State::Passed {
                        pending.push(source);
                    }
                }
            }
        }
    }
    function.retain_instructions(|value| states[value] == State::Live);
    function.retain_params(|param| states[param] == State::Live);
}
