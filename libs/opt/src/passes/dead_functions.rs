//! Dead function elimination. It keeps the functions that can be called from outside, and all that
//! they call or refer to. Nothing else can ever run.
//!
//! There is no linker: a language's whole library is added to each program. This pass is what keeps
//! the unused part out of the object, so it runs at `-O0` too.

use ct_ir::{FunctionId, Linkage, Module, Op};
use index_vec::{IndexVec, index_vec};

pub(super) fn run(module: &mut Module) {
    let is_needed = find_needed(module);
    if is_needed.iter().all(|&needed| needed) {
        return;
    }
    let mut new_ids: IndexVec<FunctionId, FunctionId> = IndexVec::new();
    for (id, function) in std::mem::take(&mut module.functions).into_iter_enumerated() {
        new_ids.push(module.functions.next_idx());
        if is_needed[id] {
            module.functions.push(function);
        }
    }
    for function in &mut module.functions {
        for value in function.instruction_list() {
            if let Op::Call(id) | Op::FunctionRef(id) = &mut function[value].op {
                *id = new_ids[*id];
            }
        }
    }
}

fn find_needed(module: &Module) -> IndexVec<FunctionId, bool> {
    let functions = &module.functions;
    let is_root =
        |&id: &FunctionId| matches!(functions[id].linkage, Linkage::Exported | Linkage::Entry);
    let mut pending: Vec<FunctionId> = functions.indices().filter(is_root).collect();
    if pending.len() == functions.len() {
        return index_vec![true; functions.len()];
    }
    let mut is_needed = index_vec![false; functions.len()];
    while let Some(id) = pending.pop() {
        if !is_needed[id] {
            is_needed[id] = true;
            pending.extend(functions[id].references());
        }
    }
    is_needed
}
