//! Control-flow clean-up: decided branches become jumps, edges skip empty blocks, parameters with
//! one possible value go, and straight runs of blocks are merged.

use ct_ir::{Block, Edge, Function, Substitution, Terminator, Value};
use index_vec::IndexVec;

pub(crate) fn run(function: &mut Function) {
    skip_empty_blocks(function);
    for block in function.blocks.indices() {
        if let Some(edge) = decided_edge(function, &function[block].terminator, |value| value) {
            function[block].terminator = Terminator::Jump(edge.clone());
        }
    }
    function.order_blocks();
    remove_trivial_params(function);
    merge_straight_runs(function);
}

/// The edge that a terminator is sure to take, when its condition is what `resolve` makes of it.
fn decided_edge<'a>(
    function: &Function,
    terminator: &'a Terminator,
    resolve: impl Fn(Value) -> Value,
) -> Option<&'a Edge> {
    match terminator {
        Terminator::Jump(edge) => Some(edge),
        Terminator::Branch(_, [first, second]) if first == second => Some(first),
        Terminator::Branch(condition, [first, second]) => {
            Some(if function.as_int(resolve(*condition))?.is_one() { first } else { second })
        }
        _ => None,
    }
}

/// Points each edge into an empty block at where that block would go next. Working backwards
/// skips a whole chain of them in one step.
fn skip_empty_blocks(function: &mut Function) {
    let mut homes = function.per_value(None);
    for (block, data) in function.blocks.iter_enumerated() {
        data.params
            .iter()
            .enumerate()
            .for_each(|(index, &param)| homes[param] = Some((block, index)));
    }
    let can_be_skipped = skippable_blocks(function, &homes);
    for block in function.blocks.indices().rev() {
        for position in 0..function[block].terminator.edges().len() {
            let edge = &function[block].terminator.edges()[position];
            if !can_be_skipped[edge.target] {
                continue;
            }
            let empty = &function[edge.target];
            let passed = |value: Value| match homes[value] {
                Some((home, index)) if home == edge.target => edge.args[index],
                _ => value,
            };
            if let Some(onward) = decided_edge(function, &empty.terminator, passed) {
                let args = onward.args.iter().copied().map(passed).collect();
                function[block].terminator.edges_mut()[position] =
                    Edge { target: onward.target, args };
            }
        }
    }
}

/// The blocks without instructions whose parameters no other block uses.
fn skippable_blocks(
    function: &Function,
    homes: &IndexVec<Value, Option<(Block, usize)>>,
) -> IndexVec<Block, bool> {
    let mut can_be_skipped = function.per_block(false);
    for (block, data) in function.blocks.iter_enumerated() {
        can_be_skipped[block] = data.instructions.is_empty();
        let operands =
            data.instructions.iter().flat_map(|&value| function[value].args.iter().copied());
        for (home, _) in operands.chain(data.terminator.uses()).filter_map(|used| homes[used]) {
            can_be_skipped[home] &= home == block;
        }
    }
    can_be_skipped
}

/// Replaces each parameter that receives only itself and one other value. That can make the
/// parameter of an enclosing loop trivial in turn.
fn remove_trivial_params(function: &mut Function) {
    let incoming = function.incoming();
    let mut params: Vec<Value> =
        function.blocks.iter().skip(1).flat_map(|b| b.params.iter().copied()).collect();
    let mut substitution = Substitution::default();
    loop {
        let before = params.len();
        params.retain(|&param| {
            let mut others = incoming[param]
                .iter()
                .map(|&arg| substitution.resolve(arg))
                .filter(|&arg| arg != param);
            let only = others.next().filter(|&first| others.all(|other| other == first));
            only.inspect(|&only| substitution.replace(param, only)).is_none()
        });
        if params.len() == before {
            return substitution.apply(function);
        }
        params.reverse();
    }
}

/// Appends a block to its only predecessor, if that jumps to it. Its parameters were trivial.
fn merge_straight_runs(function: &mut Function) {
    let predecessors = function.predecessors();
    for block in function.blocks.indices() {
        while let Terminator::Jump(Edge { target, .. }) = function[block].terminator
            && predecessors[target].len() == 1
        {
            let next = std::mem::take(&mut function[target]);
            function[block].instructions.extend(next.instructions);
            (function[block].terminator, function[block].location) =
                (next.terminator, next.location);
        }
    }
    function.order_blocks();
}
