//! The EVM back end. Before the optimiser runs, [`prepare`] rewrites what the EVM cannot do directly. Then
//! [`generate`] takes each function through these steps:
//!
//! 1. [`select`] gives each instruction its opcodes;
//! 2. [`trees`] nests the values that are computed right where they are needed;
//! 3. [`liveness`] finds what each block needs, and [`spill`] what must leave the stack;
//! 4. [`schedule`] plays the blocks on a model of the [`stack`];
//! 5. [`write`] makes text of it all.

mod calls;
mod code;
mod liveness;
mod memory;
mod prepare;
mod schedule;
mod select;
mod shuffle;
mod spill;
mod stack;
mod support;
mod trees;
mod write;

use ct_ir::{Linkage, Module, Refusal};
use ct_source::Sources;

use crate::calls::Calls;
use crate::memory::Memory;
pub use crate::prepare::prepare;
use crate::support::SUPPORT;
use crate::write::Written;

/// Indentation stops growing at this depth, which keeps the text proportional to the module.
const DEEPEST_INDENTED: usize = 8;

/// Why something cannot be compiled.
type Unfit = String;

/// Assembly for a module that has been through [`prepare`]. `sources` supplies the text of lines.
pub fn generate(module: &Module, sources: &Sources) -> Result<String, Vec<Refusal>> {
    let mut text = String::from(if module.is_creation_code { ".evm creation\n" } else { ".evm\n" });
    append_program(&mut text, module, sources, 0)?;
    Ok(text + "\n.end\n")
}

/// Appends the code of a module, and a `.program` for each nested one that it uses. `depth` counts
/// the modules around it.
fn append_program(
    text: &mut String,
    module: &Module,
    sources: &Sources,
    depth: usize,
) -> Result<(), Vec<Refusal>> {
    let margin = "    ".repeat(depth.min(DEEPEST_INDENTED));
    let written = own_code(module, sources)?;
    let code = if depth == 0 { &written.text } else { written.text.trim_start_matches('\n') };
    for line in code.split_inclusive('\n') {
        if line != "\n" {
            text.push_str(&margin);
        }
        text.push_str(line);
    }
    for id in written.nested {
        text.push_str(&format!("\n{margin}.program {} {{\n", write::program_name(id)));
        append_program(text, &module.nested[id].module, sources, depth + 1)?;
        text.push_str(&format!("{margin}}}\n"));
    }
    Ok(())
}

fn own_code(module: &Module, sources: &Sources) -> Result<Written, Vec<Refusal>> {
    let refusals = SUPPORT.check(module);
    if !refusals.is_empty() {
        return Err(refusals);
    }
    let (calls, mut memory) = (Calls::new(module), Memory::new(module));
    let mut ids = Vec::from_iter(
        module.functions.indices().filter(|&id| !module.functions[id].blocks.is_empty()),
    );
    // The EVM starts at offset 0.
    ids.sort_by_key(|&id| module.functions[id].linkage != Linkage::Entry);
    let compile = |id| {
        let lines = schedule::schedule(module, id, &calls, &mut memory);
        lines.map(|lines| (id, lines)).map_err(|why| {
            vec![SUPPORT.refuse(module, &module.functions[id], module.functions[id].location, &why)]
        })
    };
    let functions = ids.into_iter().map(compile).collect::<Result<Vec<_>, _>>()?;
    Ok(write::write(module, sources, &functions, memory.end()))
}
