//! Finding the innermost natural loops of a function.
//!
//! An edge is a *back edge* if its target dominates its source. The target is then the *header* of a
//! loop, and the source is a *latch*. The loop consists of the header and of every block that can
//! reach a latch without passing the header.
//!
//! ```text
//! preheader ──► header ──► body ──► latch
//!                 ▲  └──► exit        │
//!                 └───────────────────┘
//! ```
//!
//! Innermost loops do not overlap, so a pass can change them all after one analysis.

use ct_ir::{Block, Function, Terminator, Value};
use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::control_flow::ControlFlow;

pub(crate) struct Loop {
    /// In order, so the header is first.
    pub blocks: Vec<Block>,
    /// The blocks that jump back to the header.
    pub latches: Vec<Block>,
    /// The blocks outside the loop that lead to the header.
    pub entries: Vec<Block>,
    /// The parameters and instructions of its blocks.
    values: FxHashSet<Value>,
}

impl Loop {
    pub fn header(&self) -> Block {
        self.blocks[0]
    }

    /// Whether only one block enters the loop, and goes nowhere else. Code at the end of such a block
    /// runs exactly once before the loop.
    pub fn has_preheader(&self, function: &Function) -> bool {
        let [entry] = self.entries[..] else { return false };
        matches!(function[entry].terminator, Terminator::Jump(_))
    }

    /// Only for a loop that has one, as all those of [`crate::edit::loops::with_preheaders`] do.
    pub fn preheader(&self) -> Block {
        debug_assert_eq!(self.entries.len(), 1);
        self.entries[0]
    }

    pub fn contains(&self, block: Block) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }

    /// Whether a value is computed in the loop. Any other is the same in every iteration.
    pub fn defines(&self, value: Value) -> bool {
        self.values.contains(&value)
    }

    /// Notes that an instruction has been moved out of the loop.
    pub fn remove(&mut self, value: Value) {
        self.values.remove(&value);
    }

    pub fn instructions<'a>(&'a self, function: &'a Function) -> impl Iterator<Item = Value> + 'a {
        self.blocks.iter().flat_map(|&block| function[block].instructions.iter().copied())
    }

    /// The number of instructions and terminators.
    pub fn size(&self, function: &Function) -> usize {
        self.instructions(function).count() + self.blocks.len()
    }

    /// Whether every iteration that is followed by another runs `block`.
    pub fn always_runs(&self, block: Block, flow: &ControlFlow) -> bool {
        self.latches.iter().all(|&latch| flow.dominates(block, latch))
    }
}

/// A quick test. Blocks are in reverse postorder, so only a loop has an edge that goes backwards.
pub(crate) fn has_loop(function: &Function) -> bool {
    function.blocks.indices().any(|block| function.successors(block).any(|next| next <= block))
}

/// The loops that hold no other loop.
pub(crate) fn innermost(function: &Function, flow: &ControlFlow) -> Vec<Loop> {
    // For each block, the header of the innermost loop that holds it.
    let mut headers = function.per_block(None);
    let mut loops = Vec::new();
    // An inner loop's header comes after the outer one's, so going backwards meets it first.
    for header in function.blocks.indices().rev() {
        let sources = flow.predecessors[header].iter();
        let (latches, entries): (Vec<Block>, Vec<Block>) =
            sources.partition(|&&source| flow.dominates(header, source));
        if latches.is_empty() {
            continue;
        }
        let Some(blocks) = claim_blocks(header, &latches, flow, &mut headers) else { continue };
        let mut values = FxHashSet::default();
        for &block in &blocks {
            values.extend(function[block].definitions());
        }
        loops.push(Loop { blocks, latches, entries, values });
    }
    loops
}

/// Walks back from the latches, and notes `header` for each block that no inner loop has claimed.
/// Gives the blocks in order, unless it met an inner loop.
fn claim_blocks(
    header: Block,
    latches: &[Block],
    flow: &ControlFlow,
    headers: &mut IndexVec<Block, Option<Block>>,
) -> Option<Vec<Block>> {
    let mut blocks = vec![header];
    let mut pending = latches.to_vec();
    let mut is_innermost = true;
    headers[header] = Some(header);
    while let Some(block) = pending.pop() {
        match headers[block] {
            Some(owner) if owner == header => {}
            Some(_) => is_innermost = false,
            None => {
                headers[block] = Some(header);
                blocks.push(block);
                pending.extend(&flow.predecessors[block]);
            }
        }
    }
    blocks.sort_unstable();
    is_innermost.then_some(blocks)
}
