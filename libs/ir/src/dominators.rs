//! The dominator tree, by the Semi-NCA algorithm of Georgiadis. The simpler iterative algorithm
//! is quadratic on a long `else if` chain.

use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::{Block, Function};

pub struct Dominators {
    /// The entry is its own.
    parents: IndexVec<Block, Block>,
    /// Each block's subtree is a range of positions in a preorder walk of the tree.
    subtrees: IndexVec<Block, std::ops::Range<u32>>,
}

impl Dominators {
    pub fn new(function: &Function) -> Self {
        let parents = immediate_dominators(function);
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

    /// For each block, the joins at which its dominance ends.
    pub fn frontiers(&self, function: &Function) -> IndexVec<Block, SmallVec<[Block; 4]>> {
        let mut frontiers = function.lists_per_block();
        for (join, predecessors) in function.predecessors().into_iter_enumerated() {
            for mut block in predecessors {
                while block != self.parent(join) && frontiers[block].last() != Some(&join) {
                    frontiers[block].push(join);
                    block = self.parent(block);
                }
            }
        }
        frontiers
    }
}

fn immediate_dominators(function: &Function) -> IndexVec<Block, Block> {
    // From here on, a block goes by its number in a depth-first walk.
    let mut numbers = function.per_block(usize::MAX);
    let (mut blocks, mut dominators) =
        (Vec::with_capacity(numbers.len()), Vec::with_capacity(numbers.len()));
    let mut pending = vec![(Block::ENTRY, 0)];
    while let Some((block, parent)) = pending.pop() {
        if numbers[block] == usize::MAX {
            numbers[block] = blocks.len();
            pending.extend(function.successors(block).map(|next| (next, blocks.len())));
            blocks.push(block);
            dominators.push(parent);
        }
    }

    let predecessors = function.predecessors();
    let mut semidominators: Vec<usize> = (0..blocks.len()).collect();
    let mut forest =
        Forest { ancestors: dominators.clone(), least: semidominators.clone(), path: Vec::new() };
    for number in (1..blocks.len()).rev() {
        let sources = predecessors[blocks[number]].iter().map(|&source| numbers[source]);
        let least = sources.map(|source| forest.least_above(source, number)).min();
        semidominators[number] = least.expect("every block is reachable");
        forest.least[number] = semidominators[number];
    }

    let mut parents = function.per_block(Block::ENTRY);
    for number in 1..blocks.len() {
        while dominators[number] > semidominators[number] {
            dominators[number] = dominators[dominators[number]];
        }
        parents[blocks[number]] = blocks[dominators[number]];
    }
    parents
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
