//! Stack scheduling: adds the `DUP`, `SWAP` and `POP` instructions that bring each operand to the top of
//! the stack when it is needed.
//!
//! The scheduler runs the function on a model of the stack, block by block, and keeps the code that the
//! model emits. Each slot knows how many uses its value has left. So a value is copied while it has
//! further uses, moved at its last use, and popped if it is dead and in the way.
//!
//! The layout of a block says which value is in which slot when the block starts. A block with one
//! predecessor inherits the stack as it is. At a join, the first edge to arrive fixes the layout, and each
//! later edge shuffles its stack to match. A loop may then exchange that layout for a better one.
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

mod arrivals;
mod blocks;
mod branches;
mod edges;
mod frames;
mod loops;
mod scheduler;

pub(crate) use self::loops::SearchBudget;
pub(crate) use self::scheduler::Analyses;
use self::scheduler::Scheduler;
use crate::listing::{Item, Listing};
use crate::memory::Memory;

pub(crate) fn schedule(
    analyses: Analyses,
    memory: &mut Memory,
    budget: &mut SearchBudget,
) -> Listing {
    let mut scheduler = Scheduler::new(analyses, memory);
    let mut block_items: Vec<Vec<Item>> = Vec::new();
    // Cold blocks come last, so the usual paths fix the layouts.
    for &block in analyses.placement.order() {
        scheduler.improve_loop_layout(block, budget);
        scheduler.schedule_block(block);
        block_items.push(scheduler.items.drain(..).collect());
    }

    let mut items = Vec::with_capacity(block_items.iter().map(Vec::len).sum());
    for (&block, own_items) in analyses.placement.order().iter().zip(block_items) {
        items.append(&mut scheduler.preheaders[block]);
        items.append(&mut scheduler.latch_stubs[block]);
        items.extend(own_items);
    }
    items.append(&mut scheduler.stubs);
    Listing {
        function: analyses.id,
        items,
        return_address: analyses.return_address,
        next_label: scheduler.next_label,
    }
}
