//! Turns a branch on `and` or `or` of two conditions into two branches. A processor fuses each branch
//! with its comparison, and the loop passes can then find a counter's test among the others.
//!
//! ```text
//! %both: bool = and %a, %b             branch %a, second, no
//! branch %both, yes, no        =>    second:
//!                                      branch %b, yes, no
//! ```
//!
//! Both conditions are still computed where they were, so no effect is skipped.

use ct_ir::{Binary, Block, Function, Op, Terminator};

/// How often one branch may be split, since each new one repeats the arguments of an edge.
const MOST_SPLITS: usize = 4;

pub(super) fn run(function: &mut Function) {
    let block_count = function.blocks.len();
    for block in function.blocks.indices() {
        for _ in 0..MOST_SPLITS {
            if !split_branch(function, block) {
                break;
            }
        }
    }
    if function.blocks.len() > block_count {
        function.order_blocks();
    }
}

/// Says whether the block ended with a branch that could be split.
fn split_branch(function: &mut Function, block: Block) -> bool {
    let Terminator::Branch(condition, edges) = &function[block].terminator else { return false };
    let node = &function[*condition];
    let (Op::Binary(op @ (Binary::And | Binary::Or)), &[first, second]) = (node.op, &node.args[..])
    else {
        return false;
    };
    let [if_true, if_false] = edges.clone();

    let undecided = function.new_block();
    function[undecided].terminator =
        Terminator::Branch(second, [if_true.clone(), if_false.clone()]);
    function[undecided].location = function[block].location;
    let edges = match op {
        Binary::And => [undecided.into(), if_false],
        _ => [if_true, undecided.into()],
    };
    function[block].terminator = Terminator::Branch(first, edges);
    true
}
