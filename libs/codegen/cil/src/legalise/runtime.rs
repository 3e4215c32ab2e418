//! Adding the routines of `runtime.ir` to a module.

use ct_ir::text::Library;
use ct_ir::{Function, FunctionId, GlobalId, Linkage, Location, Module, SourcePosition, Type};
use index_vec::IndexVec;

const NAME: &str = "runtime";

pub(super) struct Runtime {
    library: Library,
    /// The functions before this one are the program's own.
    pub first_routine: FunctionId,
    /// The heap type that holds a byte string.
    pub bytes_type: Type,
    results: IndexVec<FunctionId, Type>,
}

/// A function of the runtime, with what a call of it needs to know.
#[derive(Clone, Copy)]
pub(super) struct Routine {
    pub id: FunctionId,
    pub result: Type,
}

impl Runtime {
    pub fn add(module: &mut Module) -> Self {
        let first_routine = module.functions.next_idx();
        let bytes_type = Type::Ref(module.heap_types.next_idx());
        let library = Library::add(module, NAME, include_str!("runtime.ir"));

        let first_file = module.locations.files().next().unwrap_or(NAME).to_string();
        let file = module.locations.add_file(&first_file);
        let line = SourcePosition::INTERNAL_LINE;
        let internal = module.locations.add(SourcePosition { file, line, inlined: None });
        for routine in &mut module.functions[first_routine..] {
            if routine.linkage == Linkage::External {
                // The VM knows a host function by its bare name.
                routine.name.drain(..NAME.len() + ":".len());
            }
            locate(routine, internal);
        }
        let results = module.functions.iter().map(|function| function.signature.result).collect();
        Self { library, first_routine, bytes_type, results }
    }

    pub fn routine(&self, name: &str) -> Routine {
        let id = self.library.function(name);
        Routine { id, result: self.results[id] }
    }

    /// The globals that carry limbs 1 to 3 of a function's result.
    pub fn upper_limbs(&self) -> [GlobalId; 3] {
        ["limb1", "limb2", "limb3"].map(|name| self.library.global(name))
    }
}

fn locate(function: &mut Function, location: Location) {
    for value in function.instruction_list() {
        function[value].location = location;
    }
    for block in &mut function.blocks {
        block.location = location;
    }
}
