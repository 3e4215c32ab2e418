//! Which locals of a method are live: may be read before they are next written.
//!
//! A method may be huge, and only a few of its locals are asked about. So each local is
//! worked out alone when it is first asked about, by a search backwards from the blocks that read it.

use ct_cil::{Instruction, MethodId, Object, Opcode, Proof};
use rustc_hash::{FxHashMap, FxHashSet};

/// A basic block is known by the code offset at which it starts.
type BlockStart = u32;

pub(crate) struct Liveness {
    predecessors: FxHashMap<BlockStart, Vec<BlockStart>>,
    locals: Vec<Local>,
}

#[derive(Clone, Default)]
struct Local {
    /// The first access in each block that has any, in the order of the blocks.
    first_accesses: Vec<(BlockStart, Access)>,
    /// The blocks at whose start it is live.
    live_in: Option<FxHashSet<BlockStart>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Access {
    Read,
    Write,
}

/// The local that an instruction uses, and how.
pub(crate) fn local_access(instruction: Instruction) -> Option<(usize, Access)> {
    let local = instruction.operand as usize;
    match instruction.opcode {
        Opcode::LoadLocal | Opcode::LoadLocalW => Some((local, Access::Read)),
        Opcode::StoreLocal | Opcode::StoreLocalW => Some((local, Access::Write)),
        _ => None,
    }
}

impl Liveness {
    pub fn new(object: &Object, proof: &Proof, method: MethodId) -> Self {
        let mut predecessors = FxHashMap::<BlockStart, Vec<BlockStart>>::default();
        let mut locals = vec![Local::default(); object.method_type(method).locals.len()];
        let mut labels = object.targets(method).into_iter().peekable();
        let mut block = object.methods()[method].code_offset;
        let mut falls_through = false;
        for instruction in object.instructions(method) {
            let offset = instruction.offset;
            if proof.depth(offset).is_none() {
                continue;
            }
            while labels.next_if(|&label| label < offset).is_some() {}
            if labels.peek() == Some(&offset) && block != offset {
                if falls_through {
                    predecessors.entry(offset).or_default().push(block);
                }
                block = offset;
            }
            if let Some((local, access)) = local_access(instruction) {
                let accesses = &mut locals[local].first_accesses;
                if accesses.last().is_none_or(|&(last_block, _)| last_block != block) {
                    accesses.push((block, access));
                }
            }
            falls_through = instruction.opcode.falls_through();
            if instruction.target().is_some() {
                for successor in instruction.successors() {
                    predecessors.entry(successor).or_default().push(block);
                }
                block = instruction.end();
            }
        }
        Self { predecessors, locals }
    }

    /// `offset` must be where a jump leads, whether it is taken or not.
    pub fn is_live(&mut self, local: usize, offset: u32) -> bool {
        let Local { first_accesses, live_in } = &mut self.locals[local];
        live_in.get_or_insert_with(|| search(first_accesses, &self.predecessors)).contains(&offset)
    }
}

fn search(
    first_accesses: &[(BlockStart, Access)],
    predecessors: &FxHashMap<BlockStart, Vec<BlockStart>>,
) -> FxHashSet<BlockStart> {
    let mut worklist = Vec::new();
    for &(block, access) in first_accesses {
        if access == Access::Read {
            worklist.push(block);
        }
    }
    let mut live_in: FxHashSet<BlockStart> = worklist.iter().copied().collect();
    while let Some(block) = worklist.pop() {
        for &predecessor in predecessors.get(&block).into_iter().flatten() {
            // A block with an access either writes the local first, or is in the set already.
            let access = first_accesses.binary_search_by_key(&predecessor, |&(block, _)| block);
            if access.is_err() && live_in.insert(predecessor) {
                worklist.push(predecessor);
            }
        }
    }
    live_in
}
