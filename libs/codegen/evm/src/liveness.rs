//! Liveness analysis: which values each block needs from the blocks before it.
//!
//! It works by path exploration, one value at a time. From each block that uses the value it walks
//! back along the edges, and marks the value as live on entry, until it meets the definition. In SSA form
//! the definition dominates every use, so each such walk does end there.

use ct_ir::{Block, Function, Value};
use index_vec::IndexVec;

use crate::trees::{Bodies, Body};

pub(crate) struct Liveness {
    live_in: IndexVec<Block, Vec<Value>>,
}

impl Liveness {
    pub fn new(function: &Function, bodies: &Bodies) -> Self {
        let defining_blocks = defining_blocks(function, bodies);
        let predecessors = function.predecessors();
        let mut live_in: IndexVec<Block, Vec<Value>> = function.per_block(Vec::new());
        for (value, mut pending) in using_blocks(function, bodies).into_iter_enumerated() {
            while let Some(block) = pending.pop() {
                // Values are added in order, so this one can only be the last of a list.
                let is_marked = live_in[block].last() == Some(&value);
                if block != defining_blocks[value] && !is_marked {
                    live_in[block].push(value);
                    pending.extend(&predecessors[block]);
                }
            }
        }
        Self { live_in }
    }

    /// The values that are live on entry to a block, in order. Its own parameters are not among them.
    pub fn live_in(&self, block: Block) -> &[Value] {
        &self.live_in[block]
    }

    /// The values that must outlast the statements of a block. A value is listed once for each use by
    /// the terminator, and once for each successor that needs it.
    pub fn needed_at_end(&self, body: &Body) -> Vec<Value> {
        let mut needed = body.terminator_uses();
        for transfer in &body.transfers {
            needed.extend(self.live_in(transfer.target));
        }
        needed
    }
}

/// The block that defines each value. The return address, which no block lists, belongs to the entry.
fn defining_blocks(function: &Function, bodies: &Bodies) -> IndexVec<Value, Block> {
    let mut blocks = function.per_value(Block::ENTRY);
    for (block, body) in bodies.iter_enumerated() {
        for &param in &function[block].params {
            blocks[param] = block;
        }
        for result in body.results() {
            blocks[result] = block;
        }
    }
    blocks
}

/// The blocks that use each value, with repeats.
fn using_blocks(function: &Function, bodies: &Bodies) -> IndexVec<Value, Vec<Block>> {
    let mut blocks = function.per_value(Vec::new());
    for (block, body) in bodies.iter_enumerated() {
        for value in body.statement_uses().chain(body.terminator_uses()) {
            blocks[value].push(block);
        }
    }
    blocks
}
