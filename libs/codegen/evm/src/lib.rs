//! The EVM back end. Before the optimiser runs, [`prepare`] makes a module a contract. Then
//! [`generate`] takes each function through these steps:
//!
//! 1. [`select`] gives each instruction its opcodes;
//! 2. [`trees`] nests the values that are computed right where they are needed;
//! 3. [`liveness`] finds what each block needs, and [`spill`] what must leave the stack;
//! 4. [`schedule`] plays the blocks on a model of the [`stack`];
//! 5. [`write`] makes text of it all.

mod abi;
mod calls;
mod code;
mod dispatch;
mod liveness;
mod memory;
mod prepare;
mod schedule;
mod select;
mod shuffle;
mod spill;
mod stack;
mod trees;
mod write;

use ct_ir::{Linkage, Module};
use ct_source::text::code;
use ct_source::{Diagnostic, Sources};

pub use crate::abi::abi;
use crate::calls::Calls;
use crate::memory::Memory;
pub use crate::prepare::prepare;

/// Why something cannot be compiled.
type Unfit = String;

/// Assembly for a module that has been through [`prepare`]. `sources` supplies the text of lines.
pub fn generate(module: &Module, sources: &Sources) -> Result<String, Box<Diagnostic>> {
    let (calls, mut memory) = (Calls::new(module), Memory::new(module));
    let mut ids = Vec::from_iter(
        module.functions.indices().filter(|&id| !module.functions[id].blocks.is_empty()),
    );
    // The EVM starts at offset 0.
    ids.sort_by_key(|&id| module.functions[id].linkage != Linkage::Entry);
    let compile = |id| {
        let lines = schedule::schedule(module, id, &calls, &mut memory);
        lines.map(|lines| (id, lines)).map_err(|why| unfit(&module.functions[id].name, &why))
    };
    let functions = ids.into_iter().map(compile).collect::<Result<Vec<_>, _>>()?;
    Ok(write::write(module, sources, &functions, memory.end()))
}

fn unfit(function: &str, why: &str) -> Box<Diagnostic> {
    Diagnostic::unplaced(format!("{} cannot be compiled for the EVM: {why}", code(function))).into()
}
