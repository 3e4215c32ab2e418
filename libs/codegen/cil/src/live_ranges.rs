//! Live ranges: for each value that needs a local, one stretch of the code in which it does.
//!
//! A range runs from the definition to the last use, in the order of the blocks. That alone would be
//! wrong in a loop, whose next iteration needs the value again:
//!
//! ```text
//!   %n: i64 = read.int           %n starts here
//! loop:
//!   write.int %n                 its last use
//!   %m: i64 = read.int           must not take the local of %n
//!   branch %again, loop, exit    so %n ends here
//! ```
//!
//! So a use counts as being at the end of the outermost loop that holds the use but not the definition.
//! This is sound because a definition comes before its uses, and control can return to an earlier
//! position only along the backward edge of a loop. It needs no dataflow analysis.

use ct_cil::Version;
use ct_ir::{Block, Function, Type, Value};
use index_vec::IndexVec;

use crate::select::Selector;
use crate::trees::{Loads, Trees};

/// Counts block starts, roots and terminators in the order of the code.
pub(crate) type Position = u32;

/// The position at which the arguments of the function are defined.
pub(crate) const ENTRY_POSITION: Position = 0;

/// A stretch of positions, with both of its ends.
#[derive(Clone, Copy, Default)]
pub(crate) struct Interval {
    pub start: Position,
    pub end: Position,
}

pub(crate) struct LiveRanges {
    /// The values that need a local, in the order of their definitions.
    pub values: Vec<Value>,
    pub intervals: IndexVec<Value, Interval>,
}

impl LiveRanges {
    pub fn new(selector: &Selector, trees: &Trees) -> Self {
        let function = selector.function;
        let starts = block_starts(trees);
        let loop_ends = loop_ends(function, &starts);
        let intervals = function.per_value(Interval::default());
        let mut ranges = Self { values: Vec::with_capacity(intervals.len()), intervals };
        // The loops around the present block, the outermost first.
        let mut loops: Vec<Interval> = Vec::new();
        for (block, forest) in trees.blocks.iter_enumerated() {
            let mut position = starts[block];
            while loops.last().is_some_and(|innermost| innermost.end < position) {
                loops.pop();
            }
            if let Some(end) = loop_ends[block] {
                loops.push(Interval { start: position, end });
            }

            for &param in &function[block].params {
                if trees.is_used(param) || block == Block::ENTRY {
                    ranges.define(param, position);
                }
            }
            for root in &forest.roots {
                position += 1;
                ranges.extend_to(position, trees, &root.loads, &loops);
                if is_stored(selector, trees, root.value) {
                    ranges.define(root.value, position);
                }
            }
            ranges.extend_to(position + 1, trees, &forest.terminator_loads, &loops);
        }
        ranges
    }

    fn define(&mut self, value: Value, position: Position) {
        self.values.push(value);
        self.intervals[value] = Interval { start: position, end: position };
    }

    /// Extends the ranges of the values that are loaded at `position`, within `loops`.
    #[inline]
    fn extend_to(&mut self, position: Position, trees: &Trees, loads: &Loads, loops: &[Interval]) {
        for &value in trees.loaded_values(loads) {
            let interval = &mut self.intervals[value];
            let around_definition = loops.partition_point(|it| it.start <= interval.start);
            let needed_until = match loops.get(around_definition) {
                Some(entered_later) => entered_later.end,
                None => position,
            };
            interval.end = interval.end.max(needed_until);
        }
    }
}

/// Whether the result of a root goes to a local. Version 1 has no `pop`, so there even an unused
/// result does.
fn is_stored(selector: &Selector, trees: &Trees, root: Value) -> bool {
    let has_result = selector.function[root].ty != Type::Void;
    has_result && (trees.is_used(root) || selector.version == Version::V1)
}

/// The first position of each block, and then the one past the last block.
fn block_starts(trees: &Trees) -> IndexVec<Block, Position> {
    let mut starts = IndexVec::with_capacity(trees.blocks.len() + 1);
    let mut position = ENTRY_POSITION;
    for forest in &trees.blocks {
        starts.push(position);
        // The parameters and the terminator have a position each.
        position += forest.roots.len() as Position + 2;
    }
    starts.push(position);
    starts
}

/// For each target of a backward edge, the last position from which control can come back to it.
/// Loops that overlap are widened until they nest.
fn loop_ends(
    function: &Function,
    starts: &IndexVec<Block, Position>,
) -> IndexVec<Block, Option<Position>> {
    let mut ends = function.per_block(None);
    // The outermost loops that start after the present block, the nearest last.
    let mut later_loops: Vec<Interval> = Vec::new();
    for block in function.blocks.indices().rev() {
        let terminator_position = starts[block + 1] - 1;
        for target in function.successors(block) {
            if target <= block {
                ends[target] = ends[target].max(Some(terminator_position));
            }
        }
        let Some(mut end) = ends[block] else { continue };
        while let Some(overlapping) = later_loops.pop_if(|later| later.start <= end) {
            end = end.max(overlapping.end);
        }
        ends[block] = Some(end);
        later_loops.push(Interval { start: starts[block], end });
    }
    ends
}
