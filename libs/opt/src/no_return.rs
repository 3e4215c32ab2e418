//! Ends a block at a call of a function that never returns. A check that fails then no longer
//! joins the path on which it passes, and need keep no value alive.

use ct_ir::{Module, Op, Terminator, Value};
use index_vec::index_vec;

pub(crate) fn run(module: &mut Module) {
    let mut never_returns = index_vec![false; module.functions.len()];
    for id in module.callees_first() {
        let (function, mut has_changed) = (&mut module.functions[id], false);
        for block in function.blocks.indices() {
            let is_final = |&value: &Value| matches!(function[value].op, Op::Call(callee) if never_returns[callee]);
            if let Some(position) = function[block].instructions.iter().position(is_final) {
                function[block].instructions.truncate(position + 1);
                (function[block].terminator, has_changed) = (Terminator::Abort, true);
            }
        }
        if has_changed {
            function.order_blocks();
        }
        let returns =
            function.blocks.iter().any(|it| matches!(it.terminator, Terminator::Return(_)));
        never_returns[id] = !returns && !function.blocks.is_empty();
    }
}
