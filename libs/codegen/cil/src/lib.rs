//! The CIL back end. `legalise` rewrites wide integers, byte strings and memory. `support` states what
//! may be left, and `check` holds a module to that. Each function then goes through these steps:
//!
//! 1. `select` gives each instruction its opcodes, from the table in `patterns`;
//! 2. `trees` finds the values that can wait on the operand stack;
//! 3. `live_ranges` works out for how long each other value is needed, and `locals` packs them into
//!    locals;
//! 4. `emit` lays out the blocks, and turns block arguments into stores;
//! 5. `method` writes the result as text.
//!
//! `opcode_map` pairs opcodes with operations of the IR. The JIT lifts bytecode with the same table,
//! through [`operation`].

mod check;
mod code;
mod emit;
mod host_functions;
mod legalise;
mod live_ranges;
mod locals;
mod method;
mod opcode_map;
mod patterns;
mod select;
mod support;
mod trees;
mod types;

use ct_cil::Version;
use ct_cil::asm::Writer;
use ct_ir::{Function, Module, Refusal};
use ct_source::Sources;

use crate::method::{Method, SourceLines};
pub use crate::opcode_map::operation;
use crate::support::SUPPORT;
use crate::types::Types;

/// An instruction of the IR becomes about this many of CIL.
const EXPANSION: usize = 2;

/// Assembly in the oldest version that can hold the module. `sources` supplies the text of lines.
pub fn generate(module: &Module, sources: &Sources) -> Result<String, Vec<Refusal>> {
    if !legalise::is_needed(module) {
        return generate_legal(module, sources);
    }
    // Legalisation changes signatures, so those of host functions are checked as they were declared.
    check_declarations(module)?;
    generate_legal(&legalise::legalise(module.clone())?, sources)
}

fn generate_legal(module: &Module, sources: &Sources) -> Result<String, Vec<Refusal>> {
    let types = Types::new(module)?;
    // The attempt can still fail, since the number of locals is known only once they are allocated.
    if check::fits_version_1(module, &types)
        && let Ok(assembly) = write_assembly(module, &types, sources, Version::V1)
    {
        return Ok(assembly);
    }
    check::check_version_2(module, &types)?;
    write_assembly(module, &types, sources, Version::V2)
}

/// Checks only the types, globals and host functions that a module declares. It suits a module that
/// has not been optimised, whose other faults the passes may yet remove.
pub fn check_declarations(module: &Module) -> Result<(), Vec<Refusal>> {
    let types = Types::new(module)?;
    let refusals = host_functions::check(module, &types);
    if refusals.is_empty() { Ok(()) } else { Err(refusals) }
}

fn write_assembly(
    module: &Module,
    types: &Types,
    sources: &Sources,
    version: Version,
) -> Result<String, Vec<Refusal>> {
    let lines = SourceLines::new(module, sources);
    let is_verifiable = true;
    let mut writer = Writer::new(version, is_verifiable, &types.declarations);
    let size: usize = module.functions.iter().map(Function::size).sum();
    writer.reserve(EXPANSION * size);
    if let Some(first_file) = module.locations.files().next() {
        writer.file(first_file);
    }
    for function in module.functions.iter().filter(|function| function.has_body()) {
        match Method::compile(module, function, types, version) {
            Ok(method) => method.write(&lines, &mut writer),
            Err(fault) => {
                return Err(vec![SUPPORT.refuse(module, function, fault.location, &fault.reason)]);
            }
        }
    }
    Ok(writer.finish())
}
