//! Which values each block needs from before it.

use ct_ir::{Block, Function, Terminator, Value};
use index_vec::IndexVec;

use crate::trees::Body;

pub(crate) struct Liveness {
    /// Sorted, and without the block's own parameters.
    pub live_in: IndexVec<Block, Vec<Value>>,
    return_address: Option<Value>,
}

impl Liveness {
    /// Walks back from the uses of each value to its definition.
    pub fn new(
        function: &Function,
        bodies: &IndexVec<Block, Body>,
        return_address: Option<Value>,
    ) -> Self {
        let mut liveness = Self { live_in: function.per_block(Vec::new()), return_address };
        let (mut homes, mut users) =
            (function.per_value(Block::ENTRY), function.per_value(Vec::new()));
        for (block, body) in bodies.iter_enumerated() {
            let results = body.statements.iter().filter_map(|statement| statement.result);
            function[block]
                .params
                .iter()
                .copied()
                .chain(results)
                .for_each(|value| homes[value] = block);
            let in_statements =
                body.statements.iter().flat_map(|statement| statement.action.values());
            in_statements
                .chain(liveness.ending_uses(function, block, body))
                .for_each(|value| users[value].push(block));
        }
        let predecessors = function.predecessors();
        for (value, mut pending) in users.into_iter_enumerated() {
            while let Some(block) = pending.pop() {
                if block != homes[value] && liveness.live_in[block].last() != Some(&value) {
                    liveness.live_in[block].push(value);
                    pending.extend(&predecessors[block]);
                }
            }
        }
        liveness
    }

    /// What must outlast the statements of a block, with a repeat for each use by its terminator.
    pub fn needed_at_end(&self, function: &Function, block: Block, body: &Body) -> Vec<Value> {
        let live_out =
            function.successors(block).flat_map(|next| self.live_in[next].iter().copied());
        self.ending_uses(function, block, body).into_iter().chain(live_out).collect()
    }

    fn ending_uses(&self, function: &Function, block: Block, body: &Body) -> Vec<Value> {
        let returns = matches!(function[block].terminator, Terminator::Return(_));
        let args = body.moves.iter().flatten().filter_map(|(_, arg)| arg.value());
        let operands = body.operand.iter().flat_map(|operand| operand.values());
        operands.chain(args).chain(self.return_address.filter(|_| returns)).collect()
    }
}
