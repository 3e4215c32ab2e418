//! Simplification of the control-flow graph. Other passes leave decided branches and empty blocks
//! behind, and this one clears them away, in four steps:
//!
//! 1. An edge into an empty block goes straight to where that block would go (jump threading).
//! 2. A branch on a constant becomes a jump, and the blocks that nothing reaches are dropped.
//! 3. A block parameter that can have only one value is replaced by that value.
//! 4. A block is appended to its only predecessor, if that ends with a jump.
//!
//! ```text
//!   jump test(true)
//! test(%b: bool):
//!   branch %b, yes, no       =>      print 1_any
//! yes:
//!   print 1_any
//! ```
//!
//! No step changes which instructions run, or their order.

use ct_ir::{Block, Edge, Function, Op, Substitution, Terminator, Value};
use index_vec::IndexVec;

pub(super) fn run(function: &mut Function) {
    // Nothing can lead back to the entry, so a single block has no edges.
    if function.blocks.len() == 1 {
        return;
    }
    skip_empty_blocks(function);
    resolve_decided_branches(function);
    remove_trivial_params(function);
    merge_straight_runs(function);
}

/// Where a block parameter stands.
#[derive(Clone, Copy)]
struct ParamPosition {
    block: Block,
    index: usize,
}

type ParamPositions = IndexVec<Value, Option<ParamPosition>>;

fn skip_empty_blocks(function: &mut Function) {
    let mut positions: ParamPositions = function.per_value(None);
    for (block, data) in function.blocks.iter_enumerated() {
        for (index, &param) in data.params.iter().enumerate() {
            positions[param] = Some(ParamPosition { block, index });
        }
    }
    let can_be_skipped = skippable_blocks(function, &positions);
    // Working backwards skips a whole chain of empty blocks in one step.
    for block in function.blocks.indices().rev() {
        for side in 0..function[block].terminator.edges().len() {
            let edge = &function[block].terminator.edges()[side];
            if can_be_skipped[edge.target]
                && let Some(shortcut) = edge_through(function, edge, &positions)
            {
                function[block].terminator.edges_mut()[side] = shortcut;
            }
        }
    }
}

/// The blocks that have no instructions, and whose parameters no other block uses.
fn skippable_blocks(function: &Function, positions: &ParamPositions) -> IndexVec<Block, bool> {
    let mut can_be_skipped = function.per_block(false);
    for (block, data) in function.blocks.iter_enumerated() {
        can_be_skipped[block] = data.instructions.is_empty();
        for used in function.uses_in(block) {
            if let Some(position) = positions[used]
                && position.block != block
            {
                can_be_skipped[position.block] = false;
            }
        }
    }
    can_be_skipped
}

/// The edge that does what `edge` and its empty target do together, if that is decided.
fn edge_through(function: &Function, edge: &Edge, positions: &ParamPositions) -> Option<Edge> {
    let resolve = |value: Value| match positions[value] {
        Some(position) if position.block == edge.target => edge.args[position.index],
        _ => value,
    };
    let onward = decided_edge(function, &function[edge.target].terminator, resolve)?;
    let args = onward.args.iter().copied().map(resolve).collect();
    Some(Edge { target: onward.target, args })
}

/// The edge that a terminator is sure to take, when its condition is what `resolve` makes of it.
fn decided_edge<'a>(
    function: &Function,
    terminator: &'a Terminator,
    resolve: impl Fn(Value) -> Value,
) -> Option<&'a Edge> {
    match terminator {
        Terminator::Jump(edge) => Some(edge),
        Terminator::Branch(_, [if_true, if_false]) if if_true == if_false => Some(if_true),
        Terminator::Branch(condition, [if_true, if_false]) => {
            let is_true = function.as_int(resolve(*condition))?.is_one();
            Some(if is_true { if_true } else { if_false })
        }
        _ => None,
    }
}

fn resolve_decided_branches(function: &mut Function) {
    for block in function.blocks.indices() {
        let terminator = &function[block].terminator;
        if matches!(terminator, Terminator::Branch(..))
            && let Some(edge) = decided_edge(function, terminator, |value| value)
        {
            let edge = edge.clone();
            drop_cold_marks(function, edge.target);
            function[block].terminator = Terminator::Jump(edge);
        }
    }
    function.order_blocks();
}

/// The side of a branch that is sure to be taken is not rare, whatever it was marked as.
fn drop_cold_marks(function: &mut Function, block: Block) {
    let mut instructions = std::mem::take(&mut function[block].instructions);
    instructions.retain(|&value| function[value].op != Op::Cold);
    function[block].instructions = instructions;
}

/// Replaces each parameter that receives only itself and one other value.
fn remove_trivial_params(function: &mut Function) {
    let mut params: Vec<Value> = function.inner_params().collect();
    if params.is_empty() {
        return;
    }
    let incoming = function.incoming();
    let mut substitution = Substitution::default();
    // Replacing one parameter can make another trivial, in an inner loop or in an outer one. Going
    // to and fro follows a chain in either direction in one sweep.
    loop {
        let count_before = params.len();
        params.retain(|&param| match only_source(param, &incoming[param], &mut substitution) {
            Some(source) => {
                substitution.replace(param, source);
                false
            }
            None => true,
        });
        if params.len() == count_before {
            break;
        }
        params.reverse();
    }
    substitution.apply(function);
}

/// The one value among `args` that is not `param` itself.
fn only_source(param: Value, args: &[Value], substitution: &mut Substitution) -> Option<Value> {
    let mut source = None;
    for &arg in args {
        let arg = substitution.resolve(arg);
        if arg == param || source == Some(arg) {
            continue;
        }
        if source.is_some() {
            return None;
        }
        source = Some(arg);
    }
    source
}

/// A block with one predecessor has no parameters left, since they were all trivial.
fn merge_straight_runs(function: &mut Function) {
    let mut entry_counts = function.per_block(0_u32);
    for block in function.blocks.indices() {
        for next in function.successors(block) {
            entry_counts[next] += 1;
        }
    }
    for block in function.blocks.indices() {
        while let Terminator::Jump(Edge { target, .. }) = function[block].terminator
            && entry_counts[target] == 1
        {
            let next = std::mem::take(&mut function[target]);
            function[block].instructions.extend(next.instructions);
            function[block].terminator = next.terminator;
            function[block].location = next.location;
        }
    }
    function.order_blocks();
}
