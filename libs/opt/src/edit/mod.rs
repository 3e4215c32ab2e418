//! Changes that several passes make.

pub(crate) mod boxes;
mod cursor;
pub(crate) mod inline_call;
pub(crate) mod loops;
mod value_map;
pub(crate) mod variables;

use ct_ir::{Function, Redefinition};

pub(crate) use self::cursor::Cursor;
pub(crate) use self::value_map::ValueMap;

/// Restores the order of blocks and then SSA form, after a pass has copied code.
pub(crate) fn order_and_repair(function: &mut Function, redefinitions: Vec<Redefinition>) {
    let mut new_numbers = function.per_block(None);
    for (new, old) in function.order_blocks().into_iter_enumerated() {
        new_numbers[old] = Some(new);
    }
    let mut reachable = Vec::with_capacity(redefinitions.len());
    for redefinition in redefinitions {
        if let Some(block) = new_numbers[redefinition.block] {
            reachable.push(Redefinition { block, ..redefinition });
        }
    }
    ct_ir::repair_ssa(function, &reachable);
}
