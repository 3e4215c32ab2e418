//! Liveness analysis: which values each block needs from the blocks before it.
//!
//! It works by path exploration, one value at a time. From each block that uses the value it walks
//! back along the edges, and marks the value as live on entry, until it meets the definition. In SSA form
//! the definition dominates every use, so each such walk does end there.
//!
//! A huge function may have thousands of values alive across thousands of blocks, and listing them all
//! would take quadratic time. Nearly all of them must live in memory anyway, where nothing needs to know
//! for how long. So the walk for a value stops at a block that is *crowded* with heavier ones, and that
//! value is spilled. Its own uses are still marked.

use std::cmp::Reverse;

use ct_ir::{Block, Function, Value};
use index_vec::IndexVec;

use crate::spill::Weights;
use crate::trees::{Bodies, Body};

/// A block is crowded once this many values are live on entry to it.
const CROWD: usize = 256;

pub(crate) struct Liveness {
    live_in: IndexVec<Block, Vec<Value>>,
    crowded_out: Vec<Value>,
}

impl Liveness {
    /// A function that `saves_frames` must know each value that outlives a call, so it has no crowds.
    pub fn new(
        function: &Function,
        bodies: &Bodies,
        weights: &Weights,
        saves_frames: bool,
    ) -> Self {
        let defining_blocks = defining_blocks(function, bodies);
        let predecessors = function.predecessors();
        let mut live_in: IndexVec<Block, Vec<Value>> = function.per_block(Vec::new());
        let mut crowded_out = Vec::new();
        let mut uses: Vec<_> = using_blocks(function, bodies).into_iter_enumerated().collect();
        uses.retain(|(_, blocks)| !blocks.is_empty());
        uses.sort_by_key(|&(value, _)| Reverse(weights[value]));
        for (value, mut pending) in uses {
            let mut is_crowded_out = false;
            while let Some(block) = pending.pop() {
                // Values are added one by one, so this one can only be the last of a list.
                let is_marked = live_in[block].last() == Some(&value);
                if block != defining_blocks[value] && !is_marked {
                    is_crowded_out |= !saves_frames && live_in[block].len() >= CROWD;
                    live_in[block].push(value);
                    if !is_crowded_out {
                        pending.extend(&predecessors[block]);
                    }
                }
            }
            if is_crowded_out {
                crowded_out.push(value);
            }
        }
        for values in &mut live_in {
            values.sort_unstable();
        }
        Self { live_in, crowded_out }
    }

    /// The values that must be spilled, since some blocks in which they are live do not list them.
    pub fn crowded_out(&self) -> &[Value] {
        &self.crowded_out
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
