//! The dominator tree. A block *dominates* another if every path from the entry to the other passes it.
//!
//! The tree is built by the Semi-NCA algorithm of Georgiadis, since the simpler iterative algorithm is
//! quadratic on a long `else if` chain. Blocks are numbered by a depth-first walk. The *semidominator*
//! of a block is the lowest-numbered one with a path to it whose inner blocks all have higher numbers
//! than it has. Those are found from the last block to the first. A block's immediate dominator is then
//! the nearest common ancestor, in the tree so far, of its semidominator and its parent in the walk.

use std::ops::Range;

use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::{Block, Function, Predecessors};

pub struct Dominators {
    /// The immediate dominator of each block. The entry is its own.
    parents: IndexVec<Block, Block>,
    /// Each block's subtree is a range of positions in a preorder walk of the tree.
    subtrees: IndexVec<Block, Range<u32>>,
}

impl Dominators {
    pub fn new(function: &Function) -> Self {
        Self::with_predecessors(function, &function.predecessors())
    }

    /// For a caller that has the predecessors at hand.
    pub fn with_predecessors(function: &Function, predecessors: &Predecessors) -> Self {
        let parents = immediate_dominators(function, predecessors);
        // A dominator comes before the blocks that it dominates, so no walk of the tree is needed.
        let mut sizes = function.per_block(1);
        for (block, &parent) in parents.iter_enumerated().skip(1).rev() {
            sizes[parent] += sizes[block];
        }
        let mut subtrees = function.per_block(0..sizes[Block::ENTRY]);
        let mut next_free = function.per_block(1);
        for (block, &parent) in parents.iter_enumerated().skip(1) {
            let start = next_free[parent];
            subtrees[block] = start..start + sizes[block];
            next_free[parent] += sizes[block];
            next_free[block] = start + 1;
        }
        Self { parents, subtrees }
    }

    /// The immediate dominator. The entry is its own.
    pub fn parent(&self, block: Block) -> Block {
        self.parents[block]
    }

    /// Whether every path to `block` passes `dominator`. A block dominates itself.
    pub fn dominates(&self, dominator: Block, block: Block) -> bool {
        self.subtrees[dominator].contains(&self.subtrees[block].start)
    }

    /// The blocks, each followed at once by all that it dominates.
    pub fn preorder(&self) -> Vec<Block> {
        let mut order = vec![Block::ENTRY; self.parents.len()];
        for (block, subtree) in self.subtrees.iter_enumerated() {
            order[subtree.start as usize] = block;
        }
        order
    }

    /// The dominance frontier of each block: the joins at which its dominance ends.
    pub(crate) fn frontiers(
        &self,
        function: &Function,
        predecessors: &Predecessors,
    ) -> IndexVec<Block, SmallVec<[Block; 4]>> {
        let mut frontiers = function.lists_per_block();
        for (join, sources) in predecessors.iter_enumerated() {
            for &source in sources {
                let mut block = source;
                while block != self.parent(join) && frontiers[block].last() != Some(&join) {
                    frontiers[block].push(join);
                    block = self.parent(block);
                }
            }
        }
        frontiers
    }
}

fn immediate_dominators(
    function: &Function,
    predecessors: &Predecessors,
) -> IndexVec<Block, Block> {
    let walk = DepthFirstWalk::new(function);
    let semidominators = semidominators(&walk, predecessors);
    let mut dominators = walk.parents;
    let mut tree = function.per_block(Block::ENTRY);
    for number in 1..walk.blocks.len() {
        while dominators[number] > semidominators[number] {
            dominators[number] = dominators[dominators[number]];
        }
        tree[walk.blocks[number]] = walk.blocks[dominators[number]];
    }
    tree
}

/// The blocks, numbered in the order in which a depth-first walk enters them.
struct DepthFirstWalk {
    numbers: IndexVec<Block, usize>,
    /// By number, the block and the number of the one that it was entered from.
    blocks: Vec<Block>,
    parents: Vec<usize>,
}

impl DepthFirstWalk {
    const UNSEEN: usize = usize::MAX;

    fn new(function: &Function) -> Self {
        let mut numbers = function.per_block(Self::UNSEEN);
        let mut blocks = Vec::with_capacity(numbers.len());
        let mut parents = Vec::with_capacity(numbers.len());
        let mut pending = vec![(Block::ENTRY, 0)];
        while let Some((block, parent)) = pending.pop() {
            if numbers[block] == Self::UNSEEN {
                let number = blocks.len();
                numbers[block] = number;
                blocks.push(block);
                parents.push(parent);
                pending.extend(function.successors(block).map(|next| (next, number)));
            }
        }
        Self { numbers, blocks, parents }
    }
}

/// By number, the number of each block's semidominator.
fn semidominators(walk: &DepthFirstWalk, predecessors: &Predecessors) -> Vec<usize> {
    let mut semidominators: Vec<usize> = (0..walk.blocks.len()).collect();
    let mut forest =
        Forest { ancestors: walk.parents.clone(), least: semidominators.clone(), path: Vec::new() };
    for number in (1..walk.blocks.len()).rev() {
        let sources = predecessors[walk.blocks[number]].iter().map(|&source| walk.numbers[source]);
        let least = sources.map(|source| forest.least_above(source, number)).min();
        semidominators[number] = least.expect("every block is reachable");
        forest.least[number] = semidominators[number];
    }
    semidominators
}

/// The part of the depth-first tree that has been processed, with its paths compressed.
struct Forest {
    ancestors: Vec<usize>,
    /// The least semidominator between a block and its entry in `ancestors`.
    least: Vec<usize>,
    path: Vec<usize>,
}

impl Forest {
    /// The least semidominator of `start` and those of its ancestors that come after `current`.
    fn least_above(&mut self, start: usize, current: usize) -> usize {
        if start <= current {
            return start;
        }
        let mut top = start;
        while self.ancestors[top] > current {
            self.path.push(top);
            top = self.ancestors[top];
        }
        while let Some(below) = self.path.pop() {
            self.least[below] = self.least[below].min(self.least[top]);
            self.ancestors[below] = self.ancestors[top];
            top = below;
        }
        self.least[start]
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::{BlockData, Constant, Linkage, Signature, Terminator, Type};

    fn graph(edges: &[(usize, usize)]) -> Function {
        let signature = Signature { params: vec![], result: Type::Void };
        let mut function = Function::new("f".into(), signature, Linkage::Internal);
        let condition = function.constant(Constant::bool(true));
        let target = |number: usize| Block::new(1 + number % (edges.len() - 1)).into();
        for &(first, second) in edges {
            let terminator = Terminator::Branch(condition, [target(first), target(second)]);
            function.blocks.push(BlockData { terminator, ..BlockData::default() });
        }
        function.order_blocks();
        function
    }

    fn reachable_without(function: &Function, avoided: Block) -> Vec<Block> {
        let (mut seen, mut pending) = (Vec::new(), vec![Block::ENTRY]);
        while let Some(block) = pending.pop() {
            if block != avoided && !seen.contains(&block) {
                seen.push(block);
                pending.extend(function.successors(block));
            }
        }
        seen
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), cases: 1000, ..Config::default() })]

        #[test]
        fn dominance_matches_its_definition(edges in prop::collection::vec((0..40usize, 0..40usize), 2..20)) {
            let function = graph(&edges);
            let dominators = Dominators::new(&function);
            for dominator in function.blocks.indices() {
                let reachable = reachable_without(&function, dominator);
                for block in function.blocks.indices() {
                    prop_assert_eq!(dominators.dominates(dominator, block), !reachable.contains(&block));
                }
            }
        }
    }
}
