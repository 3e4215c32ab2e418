//! The part of the back end that runs before the optimiser. It rewrites, in the IR, what the EVM cannot
//! do directly, so that the new code is optimised together with the program.

mod arguments;
mod objects;
mod routines;

use ct_ir::{Linkage, Module, Refusal};

use crate::support::SUPPORT;

/// Prepares a module that has an entry, and each module nested in it.
pub fn prepare(module: &mut Module) -> Result<(), Refusal> {
    for nested in &mut module.nested {
        prepare(&mut nested.module)?;
    }
    check_linkage(module)?;
    if module.has_objects_in_memory {
        objects::lower_objects(module);
    }
    routines::call_routines(module);
    // The entry is the only way into a contract.
    for function in &mut module.functions {
        if function.linkage == Linkage::Exported {
            function.linkage = Linkage::Internal;
        }
    }
    arguments::pass_further_arguments_in_globals(module);
    Ok(())
}

fn check_linkage(module: &Module) -> Result<(), Refusal> {
    let mut has_entry = false;
    for function in &module.functions {
        let reason = match function.linkage {
            Linkage::External => "a chain has no host functions",
            Linkage::Entry if has_entry => "a contract has only one entry",
            Linkage::Entry => {
                has_entry = true;
                continue;
            }
            Linkage::Exported | Linkage::Internal => continue,
        };
        return Err(SUPPORT.refuse(module, function, function.location, reason));
    }
    Ok(())
}
