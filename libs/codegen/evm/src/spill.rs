//! Chooses the values that live in memory. `DUP` and `SWAP` reach 16 deep, so wherever more than
//! that are needed at once, those that are used least leave the stack for good.

use std::collections::BTreeSet;

use ct_evm::Opcode;
use ct_ir::{Block, Function, Value};
use index_vec::IndexVec;

use crate::liveness::Liveness;
use crate::memory::{Cell, Memory};
use crate::trees::{Body, Tree};

/// A use in a loop counts this many times one outside it.
const ROUNDS: u64 = 8;

pub(crate) fn spill(
    function: &Function,
    bodies: &IndexVec<Block, Body>,
    liveness: &Liveness,
    memory: &mut Memory,
) -> IndexVec<Value, Option<Cell>> {
    let (weights, mut cells) = (weights(function, bodies), function.per_value(None));
    for (block, body) in bodies.iter_enumerated() {
        let mut on_stack = BTreeSet::new();
        let ending = (
            None,
            liveness.needed_at_end(function, block, body),
            body.operand.as_ref().map_or(1, Tree::temporaries),
        );
        let statements = body
            .statements
            .iter()
            .map(|it| (it.result, it.action.values(), it.action.temporaries()));
        // An edge may set a parameter that the block then has no use for.
        let start = (None, function[block].params.clone(), 1);
        for (defined, used, temporaries) in
            [start].into_iter().chain(statements).chain([ending]).rev()
        {
            defined.inspect(|&value| _ = on_stack.remove(&(weights[value], value)));
            let resident = used.into_iter().filter(|&value| Option::is_none(&cells[value]));
            on_stack.extend(resident.map(|value| (weights[value], value)));
            while on_stack.len() + temporaries > Opcode::REACH {
                let (_, lightest) = on_stack.pop_first().expect("no tree needs the whole reach");
                cells[lightest] = Some(memory.new_cell());
            }
        }
    }
    cells
}

fn weights(function: &Function, bodies: &IndexVec<Block, Body>) -> IndexVec<Value, u64> {
    // The blocks of a loop lie between its header and its last backward edge.
    let mut loop_ends = function.per_block(None);
    for block in function.blocks.indices() {
        function
            .successors(block)
            .filter(|&next| next <= block)
            .for_each(|header| loop_ends[header] = Some(block));
    }
    let (mut weights, mut open_loops) = (function.per_value(0_u64), Vec::new());
    for (block, body) in bodies.iter_enumerated() {
        open_loops.retain(|&end| end >= block);
        open_loops.extend(loop_ends[block]);
        let weight = ROUNDS.saturating_pow(open_loops.len() as u32);
        let in_statements =
            body.statements.iter().flat_map(|it| it.action.values().into_iter().chain(it.result));
        let on_edges = body
            .moves
            .iter()
            .flatten()
            .flat_map(|&(param, arg)| arg.value().into_iter().chain([param]));
        for value in in_statements.chain(on_edges).chain(body.operand.iter().flat_map(Tree::values))
        {
            weights[value] = weights[value].saturating_add(weight);
        }
    }
    weights
}
