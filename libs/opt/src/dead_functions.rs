//! Removes the functions that no exported one can reach.

use ct_ir::{FunctionId, Linkage, Module, Op};
use index_vec::{IndexVec, index_vec};

pub(crate) fn run(module: &mut Module) {
    let functions = &mut module.functions;
    let mut pending: Vec<FunctionId> = functions
        .indices()
        .filter(|&id| matches!(functions[id].linkage, Linkage::Exported | Linkage::Entry))
        .collect();
    if pending.len() == functions.len() {
        return;
    }
    let mut is_needed: IndexVec<FunctionId, bool> = index_vec![false; functions.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_needed[id], true) {
            pending.extend(functions[id].references());
        }
    }

    let mut new_ids: IndexVec<FunctionId, FunctionId> = IndexVec::new();
    for (id, function) in std::mem::take(functions).into_iter_enumerated() {
        new_ids.push(functions.next_idx());
        if is_needed[id] {
            functions.push(function);
        }
    }
    for function in functions {
        for value in function.instructions().collect::<Vec<_>>() {
            if let Op::Call(id) | Op::FunctionRef(id) = &mut function[value].op {
                *id = new_ids[*id];
            }
        }
    }
}
