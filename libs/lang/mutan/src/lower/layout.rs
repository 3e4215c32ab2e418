//! Where each variable lives.
//!
//! | Memory | Holds |
//! |---|---|
//! | From address 0 | Small global arrays; or every global, if the program has assembly |
//! | Next | Scratch space for what the built-ins pass |
//! | Next | The globals that functions use, and whatever the back end spills |
//! | The heap | Large global arrays, since a run pays for all memory below the highest that it touches |
//! | Above those | A stack: the local arrays of each call, and the code that `create` passes |

use ct_ir::{Global, GlobalId, Module, Type};
use index_vec::{IndexVec, index_vec};

use super::names::UniqueNames;
use crate::ast::WORD_BYTES;
use crate::program::{FunctionId, Program, VariableId};

/// How far from address 0 arrays go. Memory of this size costs about 800 gas.
const LOW_ARRAY_BYTES: u64 = 256 * WORD_BYTES;

/// The room above the variables in which assembly cannot harm the calls that are under way.
const ASSEMBLY_SCRATCH_BYTES: u64 = 32 * WORD_BYTES;

#[derive(Clone, Copy)]
pub(super) enum VariableLocation {
    /// In SSA values of the one function that uses it.
    Value,
    Global(GlobalId),
    /// At this address.
    Fixed(u64),
    /// This many bytes into the heap.
    Heap(u64),
    /// This many bytes into the frame of its function.
    Frame(u64),
}

pub(super) struct Layout {
    pub homes: IndexVec<VariableId, VariableLocation>,
    pub frame_bytes: IndexVec<FunctionId, u64>,
    /// What the large arrays take.
    pub heap_bytes: u64,
    scratch: u64,
    scratch_bytes: u64,
}

impl Layout {
    /// Declares in `module` the globals that are needed.
    pub fn new(program: &Program, module: &mut Module) -> Self {
        let mut order: Vec<VariableId> = program.variables.indices().collect();
        if !program.has_assembly {
            order.sort_by_key(|&id| program.variables[id].words());
        }
        let mut homes = index_vec![VariableLocation::Value; order.len()];
        let mut frame_bytes: IndexVec<FunctionId, u64> = index_vec![0; program.functions.len()];
        let mut fixed_bytes = 0;
        let mut heap_bytes = 0;
        let mut names = UniqueNames::default();
        for id in order {
            let variable = &program.variables[id];
            let bytes = variable.bytes();
            let is_array = variable.length.is_some();
            homes[id] = match variable.owner {
                Some(function) if is_array => {
                    VariableLocation::Frame(take(&mut frame_bytes[function], bytes))
                }
                Some(_) => VariableLocation::Value,
                None if program.has_assembly => {
                    VariableLocation::Fixed(take(&mut fixed_bytes, bytes))
                }
                None if is_array && fixed_bytes + bytes <= LOW_ARRAY_BYTES => {
                    VariableLocation::Fixed(take(&mut fixed_bytes, bytes))
                }
                None if is_array => VariableLocation::Heap(take(&mut heap_bytes, bytes)),
                None if variable.is_used_in_function => {
                    let name = names.take(variable.name);
                    VariableLocation::Global(module.globals.push(Global { name, ty: Type::I256 }))
                }
                None => VariableLocation::Value,
            };
        }
        let guards_stack = program.has_assembly && uses_stack(program);
        let scratch_bytes = if guards_stack { ASSEMBLY_SCRATCH_BYTES } else { 0 };
        Self { homes, frame_bytes, heap_bytes, scratch: fixed_bytes, scratch_bytes }
    }

    /// The address of this many words, which are good until the next use of scratch space.
    pub fn scratch(&mut self, words: u64) -> u64 {
        self.scratch_bytes = self.scratch_bytes.max(words * WORD_BYTES);
        self.scratch
    }

    pub fn reserved_bytes(&self) -> u32 {
        let end = self.scratch + self.scratch_bytes;
        end.try_into().expect("the sizes of variables and of a file are limited")
    }
}

/// Whether anything may go on the stack in the heap. The back end saves frames there too.
pub(super) fn uses_stack(program: &Program) -> bool {
    !program.functions.is_empty() || program.creates_from_code
}

/// Moves the end of an area up, and gives where it was.
fn take(end: &mut u64, bytes: u64) -> u64 {
    let start = *end;
    *end += bytes;
    start
}
