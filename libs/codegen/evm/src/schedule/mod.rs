//! Stack scheduling: adds the `DUP`, `SWAP` and `POP` instructions that bring each operand to the top of
//! the stack when it is needed.
//!
//! The scheduler runs the function on a model of the stack, block by block, and keeps the code that the
//! model emits. Each slot knows how many uses its value has left. So a value is copied while it has
//! further uses, moved at its last use, and popped if it is dead and in the way.
//!
//! The layout of a block says which value is in which slot when the block starts. A block with one
//! predecessor inherits the stack as it is. At a join, the first edge to arrive fixes the layout, and each
//! later edge shuffles its stack to match.
//!
//! ```text
//! loop(%i, %sum):                                  [n, i, sum]     the layout of `loop`
//!   %more = add %sum, %i      DUP2 ADD             [n, i, more]    `sum` is moved, `i` is copied
//!   %next = add %i, 1         SWAP1 PUSH 1 ADD     [n, more, next]
//!   jump loop(%next, %more)   SWAP1                [n, next, more] shuffled to the layout
//!                             JUMP loop
//! ```
//!
//! A function starts with `[return address, arguments…]`, and returns with just its result in their
//! place. It never touches the slots below those, which belong to its callers.
//!
//! This is sound for three reasons. Every block comes after one of its predecessors, so its layout is
//! fixed before its code is made. Every edge delivers that layout, so the model is right on all paths.
//! And spilling has left so few live values that each is within the reach of `DUP` and `SWAP`.

mod blocks;
mod branches;
mod edges;
mod frames;
mod scheduler;

use ct_ir::Block;
use index_vec::IndexVec;

pub(crate) use self::scheduler::Analyses;
use self::scheduler::Scheduler;
use crate::listing::{Line, Listing};
use crate::memory::Memory;

pub(crate) fn schedule(analyses: Analyses, memory: &mut Memory) -> Listing {
    let mut scheduler = Scheduler::new(analyses, memory);
    // Layouts are fixed in the order of the IR, whatever the order of the code.
    let mut block_lines: IndexVec<Block, Vec<Line>> = IndexVec::new();
    for block in analyses.function.blocks.indices() {
        if analyses.placement.has_code(block) {
            scheduler.schedule_block(block);
        }
        block_lines.push(std::mem::take(&mut scheduler.lines));
    }

    let mut lines = Vec::new();
    for &block in analyses.placement.order() {
        lines.append(&mut block_lines[block]);
    }
    lines.append(&mut scheduler.stubs);
    Listing { function: analyses.id, lines, return_address: analyses.return_address }
}
