//! Loop rotation: the test at the top of a loop is copied to its bottom, so a round takes one
//! branch instead of two. The original test remains as a guard that runs once.

use ct_ir::{Block, BlockData, Dominators, Edge, Function, Terminator, Value};
use rustc_hash::FxHashMap;

use crate::loops::has_loop;

/// The most instructions that are copied for one loop.
const COPIED: usize = 24;

pub(crate) fn run(function: &mut Function) {
    if !has_loop(function) {
        return;
    }
    separate_nested_headers(function);
    // Every back edge gets its block first, since a copied test may hold an outer loop's.
    let bottoms: Vec<(Block, Edge)> = (back_edges_to_tests(function).into_iter())
        .map(|(latch, position)| {
            let bottom = function.blocks.push(BlockData::default());
            (
                bottom,
                std::mem::replace(
                    &mut function[latch].terminator.edges_mut()[position],
                    bottom.into(),
                ),
            )
        })
        .collect();
    let mut copies = Vec::new();
    for (bottom, edge) in &bottoms {
        copy_test(function, *bottom, edge, &mut copies);
    }
    if !bottoms.is_empty() {
        ct_ir::repair_ssa(function, &copies);
        function.order_blocks();
    }
}

/// Where the body of a loop starts with another loop, puts a block between the two headers, which
/// can take over from the outer one.
fn separate_nested_headers(function: &mut Function) {
    let (mut is_header, block_count) = (function.per_block(false), function.blocks.len());
    for block in function.blocks.indices() {
        function.successors(block).for_each(|next| is_header[next] |= next <= block);
    }
    for outer in function.blocks.indices().filter(|&block| is_header[block]) {
        let (mut terminator, location) =
            (function[outer].terminator.clone(), function[outer].location);
        let Terminator::Branch(_, edges) = &mut terminator else { continue };
        for edge in edges.iter_mut().filter(|edge| edge.target > outer && is_header[edge.target]) {
            let onward = std::mem::replace(edge, function.blocks.next_idx().into());
            let terminator = Terminator::Jump(onward);
            function.blocks.push(BlockData { terminator, location, ..BlockData::default() });
        }
        function[outer].terminator = terminator;
    }
    if function.blocks.len() > block_count {
        function.order_blocks();
    }
}

/// Each as its source, and its position among the edges from there.
fn back_edges_to_tests(function: &Function) -> Vec<(Block, usize)> {
    let (dominators, predecessors) = (Dominators::new(function), function.predecessors());
    let mut back_edges = Vec::new();
    for (header, data) in function.blocks.iter_enumerated() {
        let mut latches = predecessors[header].clone();
        latches.retain(|latch| dominators.dominates(header, *latch));
        // The block that takes over as the header must be the only way round, or the loop would
        // get two entries.
        let is_next_header = |body: Block| {
            predecessors[body].len() == 1
                && latches.iter().all(|&latch| dominators.dominates(body, latch))
        };
        let is_test = matches!(data.terminator, Terminator::Branch(..));
        if is_test
            && latches.len() * (data.instructions.len() + 1) <= COPIED
            && function.successors(header).any(is_next_header)
        {
            latches.dedup();
            for &latch in &latches {
                let positions =
                    function.successors(latch).enumerate().filter(|&(_, next)| next == header);
                back_edges.extend(positions.map(|(position, _)| (latch, position)));
            }
        }
    }
    back_edges
}

/// Makes `bottom` do what following `edge` would, and notes its values in `copies`.
fn copy_test(
    function: &mut Function,
    bottom: Block,
    edge: &Edge,
    copies: &mut Vec<(Block, Value, Value)>,
) {
    let BlockData { params, instructions, mut terminator, location } =
        function[edge.target].clone();
    let mut stand_ins: FxHashMap<Value, Value> =
        params.iter().copied().zip(edge.args.iter().copied()).collect();
    let mut copied = Vec::new();
    for &value in &instructions {
        let mut node = function[value].clone();
        node.args.iter_mut().for_each(|arg| *arg = stand_ins.get(arg).copied().unwrap_or(*arg));
        copied.push(function.add(node));
        stand_ins.insert(value, copied[copied.len() - 1]);
    }
    terminator.uses_mut().for_each(|used| *used = stand_ins.get(used).copied().unwrap_or(*used));
    function[bottom] = BlockData { params: Vec::new(), instructions: copied, terminator, location };
    copies.extend(
        params.iter().chain(&instructions).map(|original| (bottom, *original, stand_ins[original])),
    );
}
