//! Decides which calls save their caller's frame to memory. The EVM's stack holds 1,024 values, so
//! a recursive call must, and so must one that starts a very long chain.

use ct_ir::{FunctionId, Module};
use index_vec::{IndexVec, index_vec};

/// A frame and a call's operands take under 32 places, so this many frames always fit.
const FRAMES_ON_STACK: usize = 30;

pub(crate) struct Calls {
    /// Functions that can call one another share a number.
    cycles: IndexVec<FunctionId, FunctionId>,
    /// By that number: how many frames a call of it can put on the stack.
    heights: IndexVec<FunctionId, usize>,
}

impl Calls {
    /// Finds the strongly connected components by Kosaraju's method.
    pub fn new(module: &Module) -> Self {
        let count = module.functions.len();
        let mut callers: IndexVec<FunctionId, Vec<FunctionId>> = index_vec![Vec::new(); count];
        for (id, function) in module.functions.iter_enumerated() {
            function.references().for_each(|callee| callers[callee].push(id));
        }
        let (mut cycles, mut callers_first) = (index_vec![None; count], Vec::new());
        for leader in ct_ir::call_graph::callees_first(module).into_iter().rev() {
            let mut pending = vec![leader];
            while let Some(id) = pending.pop() {
                if Option::is_none(&cycles[id]) {
                    cycles[id] = Some(leader);
                    callers_first.push(id);
                    pending.extend(&callers[id]);
                }
            }
        }
        let mut calls =
            Self { cycles: cycles.into_iter().flatten().collect(), heights: index_vec![1; count] };
        for id in callers_first.into_iter().rev() {
            for callee in module.functions[id].references() {
                let height = calls.heights[calls.cycles[callee]]
                    + usize::from(!calls.saves_frame(id, callee));
                let own = &mut calls.heights[calls.cycles[id]];
                *own = height.max(*own);
            }
        }
        calls
    }

    pub fn saves_frame(&self, caller: FunctionId, callee: FunctionId) -> bool {
        self.cycles[caller] == self.cycles[callee]
            || self.heights[self.cycles[callee]] >= FRAMES_ON_STACK
    }
}
