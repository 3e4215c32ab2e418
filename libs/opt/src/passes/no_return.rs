//! Ends a block at a call of a function that never returns, since what follows cannot run.
//!
//! ```text
//! failed:                          failed:
//!   call report(%index)      =>      call report(%index)
//!   jump checked                     abort
//! ```
//!
//! A check that fails then no longer joins the path on which it passes. So it keeps no value alive,
//! and that path knows that the check has passed.

use ct_ir::{Function, FunctionId, Module, Op, Terminator, Value};
use index_vec::{IndexVec, index_vec};

pub(super) fn run(module: &mut Module) {
    let mut never_returns = index_vec![false; module.functions.len()];
    for id in ct_ir::call_graph::callees_first(module) {
        let function = &mut module.functions[id];
        cut_blocks(function, &never_returns);
        never_returns[id] = function.has_body() && !function.may_return();
    }
}

fn cut_blocks(function: &mut Function, never_returns: &IndexVec<FunctionId, bool>) {
    let mut has_changed = false;
    for block in function.blocks.indices() {
        let is_final = |&value: &Value| match function[value].op {
            Op::Call(callee) => never_returns[callee],
            _ => false,
        };
        if let Some(position) = function[block].instructions.iter().position(is_final) {
            function[block].instructions.truncate(position + 1);
            function[block].terminator = Terminator::Abort;
            has_changed = true;
        }
    }
    if has_changed {
        function.order_blocks();
    }
}
