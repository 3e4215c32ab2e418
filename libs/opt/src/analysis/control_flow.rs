//! Dominators and predecessors, which most passes need together. The dominator tree itself is built
//! in `ct-ir`, since the verifier and SSA construction need it too.

use ct_ir::{Block, Dominators, Function, Predecessors, Terminator, Value};

pub(crate) struct ControlFlow {
    pub dominators: Dominators,
    pub predecessors: Predecessors,
}

impl ControlFlow {
    pub fn new(function: &Function) -> Self {
        let predecessors = function.predecessors();
        let dominators = Dominators::with_predecessors(function, &predecessors);
        Self { dominators, predecessors }
    }

    /// Whether every path to `block` passes `dominator`. A block dominates itself.
    pub fn dominates(&self, dominator: Block, block: Block) -> bool {
        self.dominators.dominates(dominator, block)
    }

    /// If the only way into `block` is one side of a branch: the condition, and its value on that side.
    pub fn entry_condition(&self, function: &Function, block: Block) -> Option<(Value, bool)> {
        let [source] = self.predecessors[block][..] else { return None };
        let Terminator::Branch(condition, [if_true, _]) = &function[source].terminator else {
            return None;
        };
        Some((*condition, if_true.target == block))
    }
}
