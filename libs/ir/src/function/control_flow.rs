//! The edges between a function's blocks, and the order of the blocks.

use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::{Args, Block, ChainOp, Function, Op, Terminator, Value};

/// The source of each edge into each block. A branch with both edges to one block counts twice.
pub type Predecessors = IndexVec<Block, SmallVec<[Block; 4]>>;

impl Function {
    pub fn successors(&self, block: Block) -> impl DoubleEndedIterator<Item = Block> {
        self[block].terminator.edges().iter().map(|edge| edge.target)
    }

    pub fn predecessors(&self) -> Predecessors {
        let mut predecessors = self.lists_per_block();
        for block in self.blocks.indices() {
            for successor in self.successors(block) {
                predecessors[successor].push(block);
            }
        }
        predecessors
    }

    /// For each block parameter, the values that edges pass to it.
    pub fn incoming(&self) -> IndexVec<Value, Args> {
        let mut incoming = self.lists_per_value();
        for edge in self.blocks.iter().flat_map(|block| block.terminator.edges()) {
            for (&param, &arg) in self[edge.target].params.iter().zip(&edge.args) {
                incoming[param].push(arg);
            }
        }
        incoming
    }

    /// Whether each block can be reached without passing one that fails or is marked as cold.
    pub fn warm_blocks(&self) -> IndexVec<Block, bool> {
        let mut is_warm = self.per_block(false);
        is_warm[Block::ENTRY] = true;
        for block in self.blocks.indices() {
            if block != Block::ENTRY && self.is_cold(block) {
                is_warm[block] = false;
            }
            if is_warm[block] {
                for next in self.successors(block).filter(|&next| next > block) {
                    is_warm[next] = true;
                }
            }
        }
        is_warm
    }

    fn is_cold(&self, block: Block) -> bool {
        self.fails(block) || self.is_marked_cold(block)
    }

    pub fn is_marked_cold(&self, block: Block) -> bool {
        self[block].instructions.iter().any(|&value| self[value].op == Op::Cold)
    }

    /// Whether a block ends the run, other than with an instruction that ends it well.
    pub fn fails(&self, block: Block) -> bool {
        let last_op = self[block].instructions.last().map(|&value| self[value].op);
        let succeeds = matches!(last_op, Some(Op::Chain(ChainOp::Return | ChainOp::SelfDestruct)));
        self[block].terminator == Terminator::Abort && !succeeds
    }

    /// The first block, other than the entry, that no earlier block leads to.
    pub fn first_misplaced_block(&self) -> Option<Block> {
        let mut is_reached = self.per_block(false);
        for block in self.blocks.indices() {
            if block != Block::ENTRY && !is_reached[block] {
                return Some(block);
            }
            for next in self.successors(block) {
                is_reached[next] = true;
            }
        }
        None
    }

    /// Renumbers the blocks in reverse postorder, staying close to their present order, and drops the
    /// unreachable ones. Gives the old number of each block that remains.
    pub fn order_blocks(&mut self) -> IndexVec<Block, Block> {
        let old_numbers: IndexVec<Block, Block> = self.postorder().into_iter().rev().collect();
        if old_numbers.iter().copied().eq(self.blocks.indices()) {
            return old_numbers;
        }
        let mut new_numbers = self.per_block(Block::ENTRY);
        let mut blocks = IndexVec::with_capacity(old_numbers.len());
        for &old in &old_numbers {
            new_numbers[old] = blocks.push(std::mem::take(&mut self.blocks[old]));
        }
        self.blocks = blocks;
        for edge in self.blocks.iter_mut().flat_map(|block| block.terminator.edges_mut()) {
            edge.target = new_numbers[edge.target];
        }
        old_numbers
    }

    fn postorder(&self) -> Vec<Block> {
        let mut postorder = Vec::with_capacity(self.blocks.len());
        let mut is_seen = self.per_block(false);
        is_seen[Block::ENTRY] = true;
        let mut path = vec![Block::ENTRY];
        while let Some(&block) = path.last() {
            // The successor that is visited first ends up last once the order is reversed.
            match self.successors(block).filter(|&next| !is_seen[next]).max() {
                Some(next) => {
                    is_seen[next] = true;
                    path.push(next);
                }
                None => {
                    postorder.push(block);
                    path.pop();
                }
            }
        }
        postorder
    }

    /// Whether each block lies between the two ends of a backward edge. Every block of a loop does, and
    /// few others.
    pub fn blocks_that_may_repeat(&self) -> IndexVec<Block, bool> {
        let mut may_repeat = self.per_block(false);
        let mut earliest_header = self.blocks.next_idx();
        for block in self.blocks.indices().rev() {
            for next in self.successors(block).filter(|&next| next <= block) {
                earliest_header = earliest_header.min(next);
            }
            may_repeat[block] = earliest_header <= block && self.successors(block).next().is_some();
        }
        may_repeat
    }

    /// For each header of a loop, the last block that jumps back there.
    pub fn loop_ends(&self) -> IndexVec<Block, Option<Block>> {
        let mut loop_ends = self.per_block(None);
        for block in self.blocks.indices() {
            for header in self.successors(block).filter(|&next| next <= block) {
                loop_ends[header] = Some(block);
            }
        }
        loop_ends
    }

    /// How many loops each block is in, if a loop is taken to be all the blocks from its header to its
    /// end. A block that ends the call runs once, wherever it lies.
    pub fn estimated_loop_depths(&self) -> IndexVec<Block, u32> {
        let mut depths = self.per_block(0);
        let mut open_ends: Vec<Block> = Vec::new();
        for (block, end) in self.loop_ends().into_iter_enumerated() {
            open_ends.retain(|&open| open >= block);
            open_ends.extend(end);
            if self.successors(block).next().is_some() {
                depths[block] = open_ends.len() as u32;
            }
        }
        depths
    }
}
