//! The pipeline from a prepared module to its assembly.

use ct_ir::{Function, FunctionId, Linkage, Module, Node, Refusal, Type, Value};
use ct_source::Sources;

use crate::calls::Calls;
use crate::listing::Listing;
use crate::liveness::Liveness;
use crate::memory::Memory;
use crate::placement::Placement;
use crate::schedule::{Analyses, schedule};
use crate::spill::{self, Spills};
use crate::write::{Document, ModuleText, write_module};
use crate::{support, switch, trees};

/// The assembly for a module, which must have been through [`prepare`](crate::prepare()). `sources`
/// supplies the source lines that the assembly quotes.
pub fn generate(module: &Module, sources: &Sources) -> Result<String, Vec<Refusal>> {
    let mut document = Document::new(module.is_creation_code);
    append_program(&mut document, module, sources)?;
    Ok(document.finish())
}

/// Appends the code of a module, and a `.program` for each nested module that this code uses.
fn append_program(
    document: &mut Document,
    module: &Module,
    sources: &Sources,
) -> Result<(), Vec<Refusal>> {
    support::check(module)?;
    let compiled = compile_module(module, sources);
    document.append(&compiled.text);
    for id in compiled.used_modules {
        document.open_program(id);
        append_program(document, &module.nested[id].module, sources)?;
        document.close_program();
    }
    if compiled.uses_code_end {
        document.define_code_end();
    }
    Ok(())
}

fn compile_module(module: &Module, sources: &Sources) -> ModuleText {
    let calls = Calls::new(module);
    let mut memory = Memory::new(module);
    let mut listings = Vec::new();
    for id in functions_in_order(module) {
        listings.push(compile_function(module, id, &calls, &mut memory));
    }
    if !switch::tables_reach(&listings) {
        let mut expanded = module.clone();
        for function in expanded.functions.iter_mut().filter(|function| function.has_body()) {
            switch::expand_switches(function);
        }
        return compile_module(&expanded, sources);
    }
    write_module(module, sources, &listings, memory.heap_start())
}

/// The functions that have a body. The entry comes first, because the EVM starts at offset 0.
fn functions_in_order(module: &Module) -> Vec<FunctionId> {
    let functions = &module.functions;
    let mut ids: Vec<FunctionId> =
        functions.indices().filter(|&id| functions[id].has_body()).collect();
    ids.sort_by_key(|&id| functions[id].linkage != Linkage::Entry);
    ids
}

fn compile_function(
    module: &Module,
    id: FunctionId,
    calls: &Calls,
    memory: &mut Memory,
) -> Listing {
    let mut function = module.functions[id].clone();
    let return_address = add_return_address(&mut function);
    let function = &function;

    let bodies = &trees::build(function, return_address, memory);
    let weights = &spill::weights(function, bodies);
    let saves_frames = function.references().any(|callee| calls.saves_frame(id, callee));
    let liveness = &Liveness::new(function, bodies, weights, saves_frames);
    let spills = &Spills::new(function, bodies, liveness, weights, memory);
    let placement = &Placement::new(function, bodies);
    let analyses =
        Analyses { id, function, return_address, bodies, liveness, spills, placement, calls };
    schedule(analyses, memory)
}

/// Makes a value for the return address, so that it is kept alive, moved and spilled like any other.
/// The entry has none, since nothing calls it.
fn add_return_address(function: &mut Function) -> Option<Value> {
    if function.linkage == Linkage::Entry {
        return None;
    }
    Some(function.add(Node::param(Type::I256)))
}
