//! Drops every store to a global that nothing in the module loads.

use ct_ir::{Module, Op};
use index_vec::{IndexVec, index_vec};

pub(super) fn run(module: &mut Module) {
    let mut is_read: IndexVec<_, bool> = index_vec![false; module.globals.len()];
    for function in &module.functions {
        for value in function.instructions() {
            if let Op::GlobalGet(global) = function[value].op {
                is_read[global] = true;
            }
        }
    }
    for function in &mut module.functions {
        let mut is_dead = function.per_value(false);
        for value in function.instructions() {
            is_dead[value] =
                matches!(function[value].op, Op::GlobalSet(global) if !is_read[global]);
        }
        function.retain_instructions(|value| !is_dead[value]);
    }
}
