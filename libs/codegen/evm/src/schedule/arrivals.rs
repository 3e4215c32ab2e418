//! What each block expects of the stack, and what it may leave there.

use ct_ir::{Block, Function};
use index_vec::IndexVec;

use super::Analyses;
use crate::trees::{Action, Statement};

/// What a block expects of the stack when it starts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arrival {
    /// The block ends the run and needs nothing from the stack, so any stack will do.
    AnyStack,
    /// The block has one predecessor and no parameters, so it takes that predecessor's stack as it is.
    Inherited,
    /// Each edge must shuffle its stack to the layout of the block.
    Join,
    /// The run ends without another join, so each edge need only have the layout on top of its stack.
    FinalJoin,
}

/// What becomes of a dead slot that a block leaves on the stack.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outlook {
    /// The run ends before any shuffle, so the slot never has to be removed.
    EndOfRun,
    /// A later join or return removes it, at no more cost than now.
    Shuffle,
    /// It is removed at once. In a loop, that tends to put a variable's new value in the place of its
    /// old one. And the notes in inline assembly do not expect it.
    RemovedAtOnce,
}

pub(super) fn classify_arrivals(analyses: Analyses) -> IndexVec<Block, Arrival> {
    let Analyses { function, bodies, liveness, placement, .. } = analyses;
    let predecessors = function.predecessors();
    let classify = |block: Block| {
        let has_params = !function[block].params.is_empty();
        let has_successors = !function[block].terminator.edges().is_empty();
        // A block that returns needs the return address, so it has a live value.
        let needs_values = has_params || !liveness.live_in(block).is_empty();
        // A recursive call must clear the stack, so it has to know what lies there.
        let saves_frame = |statement: &Statement| match statement.action {
            Action::Call { callee, .. } => analyses.calls.saves_frame(analyses.id, callee),
            Action::Compute(_) => false,
        };
        let needs_stack =
            has_successors || needs_values || bodies[block].statements.iter().any(saves_frame);
        if !placement.has_code(block) || !needs_stack {
            Arrival::AnyStack
        } else if has_params || predecessors[block].len() > 1 {
            Arrival::Join
        } else {
            Arrival::Inherited
        }
    };
    function.blocks.indices().map(classify).collect()
}

pub(super) fn classify_outlooks(
    analyses: Analyses,
    arrivals: &IndexVec<Block, Arrival>,
) -> IndexVec<Block, Outlook> {
    let function = analyses.function;
    if function.has_inline_assembly() {
        return function.per_block(Outlook::RemovedAtOnce);
    }
    let may_repeat = function.blocks_that_may_repeat();
    let mut outlooks = function.per_block(Outlook::EndOfRun);
    for block in function.blocks.indices().rev() {
        let meets_shuffle =
            |next: Block| arrivals[next] == Arrival::Join || outlooks[next] != Outlook::EndOfRun;
        let returns = analyses.bodies[block].return_address.is_some();
        if may_repeat[block] {
            outlooks[block] = Outlook::RemovedAtOnce;
        } else if returns || function.successors(block).any(meets_shuffle) {
            outlooks[block] = Outlook::Shuffle;
        }
    }
    outlooks
}

/// Only the entry has final joins. Any other function might leave more words behind with each level of
/// a recursion.
pub(super) fn find_final_joins(
    analyses: Analyses,
    outlooks: &IndexVec<Block, Outlook>,
    arrivals: &mut IndexVec<Block, Arrival>,
) {
    if analyses.return_address.is_some() {
        return;
    }
    for (arrival, &outlook) in arrivals.iter_mut().zip(outlooks) {
        if *arrival == Arrival::Join && outlook == Outlook::EndOfRun {
            *arrival = Arrival::FinalJoin;
        }
    }
}

/// Whether unknown words may lie below the layout of each block.
pub(super) fn find_unknown_depths(
    function: &Function,
    arrivals: &IndexVec<Block, Arrival>,
) -> IndexVec<Block, bool> {
    let mut has_more_below = function.per_block(false);
    for block in function.blocks.indices() {
        has_more_below[block] |= matches!(arrivals[block], Arrival::AnyStack | Arrival::FinalJoin);
        for successor in function.successors(block) {
            has_more_below[successor] |= has_more_below[block];
        }
    }
    has_more_below
}
