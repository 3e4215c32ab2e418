//! The pipeline from a prepared module to its assembly.

use ct_ir::{Function, FunctionId, Linkage, Module, Node, Refusal, Type, Value, call_graph};
use ct_source::Sources;
use index_vec::IndexVec;

use crate::calls::Calls;
use crate::frequency::Frequencies;
use crate::listing::Listing;
use crate::liveness::Liveness;
use crate::memory::Memory;
use crate::placement::Placement;
use crate::polish::polish;
use crate::schedule::{Analyses, SearchBudget, schedule};
use crate::spill::{self, Spills};
use crate::switch::{self, TableReach};
use crate::write::{Document, ModuleText, ModuleWriter};
use crate::{support, trees};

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
    document.append(&compiled);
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
    let mut compiler = ModuleCompiler {
        module,
        calls: Calls::new(module),
        is_cold: call_graph::cold_functions(module),
        memory: Memory::new(module),
        search_budget: SearchBudget::default(),
    };
    let mut writer = ModuleWriter::new(module, sources);
    let mut reach = TableReach::default();
    for id in functions_in_order(module) {
        let listing = compiler.compile_function(id);
        reach.add(&listing);
        if !reach.is_enough() {
            return compile_module(&without_switches(module), sources);
        }
        writer.write_function(&listing);
    }
    writer.finish(compiler.memory.heap_start())
}

fn without_switches(module: &Module) -> Module {
    let mut expanded = module.clone();
    for function in expanded.functions.iter_mut().filter(|function| function.has_body()) {
        switch::expand_switches(function);
    }
    expanded
}

/// The functions that have a body. The entry comes first, because the EVM starts at offset 0.
fn functions_in_order(module: &Module) -> Vec<FunctionId> {
    let functions = &module.functions;
    let mut ids: Vec<FunctionId> =
        functions.indices().filter(|&id| functions[id].has_body()).collect();
    ids.sort_by_key(|&id| functions[id].linkage != Linkage::Entry);
    ids
}

/// What the functions of a module share.
struct ModuleCompiler<'a> {
    module: &'a Module,
    calls: Calls,
    is_cold: IndexVec<FunctionId, bool>,
    memory: Memory,
    search_budget: SearchBudget,
}

impl ModuleCompiler<'_> {
    fn compile_function(&mut self, id: FunctionId) -> Listing {
        let mut function = self.module.functions[id].clone();
        let return_address = add_return_address(&mut function);
        let function = &function;
        let calls = &self.calls;

        let bodies = &trees::build(function, return_address, &mut self.memory);
        let frequencies = &Frequencies::new(function, self.is_cold[id]);
        let weights = &spill::weights(function, bodies, frequencies);
        let saves_frames = function.references().any(|callee| calls.saves_frame(id, callee));
        let liveness = &Liveness::new(function, bodies, weights, saves_frames);
        let spills = &Spills::new(function, bodies, liveness, weights, &mut self.memory);
        let placement = &Placement::new(function, bodies, frequencies);
        let analyses = Analyses {
            id,
            function,
            return_address,
            bodies,
            frequencies,
            liveness,
            spills,
            placement,
            calls,
        };
        let mut listing = schedule(analyses, &mut self.memory, &mut self.search_budget);
        polish(&mut listing, function);
        listing
    }
}

/// Makes a value for the return address, so that it is kept alive, moved and spilled like any other.
/// The entry has none, since nothing calls it.
fn add_return_address(function: &mut Function) -> Option<Value> {
    if function.linkage == Linkage::Entry {
        return None;
    }
    Some(function.add(Node::param(Type::I256)))
}
