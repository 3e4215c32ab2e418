//! Deciding which blocks need a parameter for which variables.
//!
//! The values of a variable meet in the *dominance frontier* of each block that writes it: the blocks
//! that it leads to but does not dominate. A parameter is a write too, so the search goes on from there.
//!
//! A variable must get no parameter far outside its life. Otherwise the locals of each arm of a long
//! `else if` would all meet at its end, and the time would grow as the square of its length. Full
//! liveness would cost as much, so [`Life`] is a cheap estimate that errs towards "live".

use index_vec::IndexVec;
use smallvec::SmallVec;

use super::{Accesses, Variable};
use crate::{Block, Dominators, Function, Predecessors};

/// The most blocks through which a life is traced.
const MOST_TRACED: usize = 32;

type Blocks = SmallVec<[Block; 8]>;

/// For each block, the variables that need a parameter there.
pub(super) fn merged_variables(
    function: &Function,
    dominators: &Dominators,
    predecessors: &Predecessors,
    variable_count: usize,
    accesses: &IndexVec<Block, Accesses>,
) -> IndexVec<Block, SmallVec<[Variable; 4]>> {
    let empty_lists = || (0..variable_count).map(|_| Blocks::new()).collect();
    let mut readers: IndexVec<Variable, Blocks> = empty_lists();
    let mut writers: IndexVec<Variable, Blocks> = empty_lists();
    for (block, accesses) in accesses.iter_enumerated() {
        for &(variable, _) in &accesses.reads {
            readers[variable].push(block);
        }
        for &(variable, _) in &accesses.writes {
            writers[variable].push(block);
        }
    }

    let frontiers = dominators.frontiers(function, predecessors);
    let mut merged = function.lists_per_block();
    for (variable, mut pending) in writers.into_iter_enumerated() {
        if pending.is_empty() || readers[variable].is_empty() {
            continue;
        }
        pending.dedup();
        let life = Life::estimate(dominators, predecessors, &readers[variable], &pending);
        while let Some(block) = pending.pop() {
            for &join in &frontiers[block] {
                let has_param = merged[join].last() == Some(&variable);
                if !has_param && life.may_include(join, dominators) {
                    merged[join].push(variable);
                    pending.push(join);
                }
            }
        }
    }
    merged
}

/// The blocks on entry to which a variable may be live.
enum Life {
    Exactly(Blocks),
    /// Only blocks that this one strictly dominates.
    Below(Block),
    Anywhere,
}

impl Life {
    /// `writers` is in order, and not empty.
    fn estimate(
        dominators: &Dominators,
        predecessors: &Predecessors,
        readers: &[Block],
        writers: &[Block],
    ) -> Self {
        if let Some(blocks) = trace(predecessors, readers, writers) {
            return Self::Exactly(blocks);
        }
        // If the first write comes before every read, the variable is dead above it.
        let below_first_write = Self::Below(writers[0]);
        if readers.iter().all(|&reader| below_first_write.may_include(reader, dominators)) {
            below_first_write
        } else {
            Self::Anywhere
        }
    }

    fn may_include(&self, block: Block, dominators: &Dominators) -> bool {
        match self {
            Self::Exactly(blocks) => blocks.contains(&block),
            Self::Below(top) => block != *top && dominators.dominates(*top, block),
            Self::Anywhere => true,
        }
    }
}

/// Walks back from the reads as far as the writes, unless that passes too many blocks.
fn trace(predecessors: &Predecessors, readers: &[Block], writers: &[Block]) -> Option<Blocks> {
    let mut live = Blocks::from_slice(readers);
    for next in 0..MOST_TRACED {
        let Some(&block) = live.get(next) else { return Some(live) };
        if live.len() > MOST_TRACED || predecessors[block].len() > MOST_TRACED {
            break;
        }
        for source in &predecessors[block] {
            if writers.binary_search(source).is_err() && !live.contains(source) {
                live.push(*source);
            }
        }
    }
    None
}
