//! Loop rotation. The test at the top of a loop is copied to its bottom, so that an iteration takes
//! one branch instead of a branch and a jump. The original test remains as a guard that runs once. In
//! the terms of a source language:
//!
//! ```text
//! while (test) { body }    =>    if (test) { do { body } while (test) }
//! ```
//!
//! It is sound because a back edge is only replaced by a copy of the block that it leads to. The values
//! of that block then have several definitions, so SSA form is repaired afterwards.

use ct_ir::{Block, BlockData, Edge, Function, Redefinition, Terminator};

use crate::analysis::control_flow::ControlFlow;
use crate::analysis::loops::has_loop;
use crate::edit::ValueMap;

/// The most instructions that are copied for one loop.
const MOST_COPIED: usize = 24;

pub(super) fn run(function: &mut Function) {
    if !has_loop(function) || function.is_marked_cold(Block::ENTRY) {
        return;
    }
    separate_nested_headers(function);
    // Every back edge is led to its new block before any test is copied, since a test may itself end
    // with the back edge of an outer loop.
    let mut bottoms = Vec::new();
    for (latch, position) in back_edges_to_tests(function) {
        let bottom = function.new_block();
        let edge = &mut function[latch].terminator.edges_mut()[position];
        let back_edge = std::mem::replace(edge, bottom.into());
        bottoms.push((bottom, back_edge));
    }
    if bottoms.is_empty() {
        return;
    }
    let mut redefinitions = Vec::new();
    for (bottom, back_edge) in &bottoms {
        copy_test(function, *bottom, back_edge, &mut redefinitions);
    }
    ct_ir::repair_ssa(function, &redefinitions);
    function.order_blocks();
}

/// After rotation the first block of the body is the header of the loop. If that block is the header
/// of an inner loop already, this puts an empty block before it.
fn separate_nested_headers(function: &mut Function) {
    let mut is_header = function.per_block(false);
    for block in function.blocks.indices() {
        for next in function.successors(block) {
            is_header[next] |= next <= block;
        }
    }
    let block_count = function.blocks.len();
    for outer in function.blocks.indices().filter(|&block| is_header[block]) {
        let mut terminator = function[outer].terminator.clone();
        let Terminator::Branch(_, edges) = &mut terminator else { continue };
        for edge in edges {
            if edge.target > outer && is_header[edge.target] {
                let between = function.new_block();
                let onward = std::mem::replace(edge, between.into());
                function[between].terminator = Terminator::Jump(onward);
                function[between].location = function[outer].location;
            }
        }
        function[outer].terminator = terminator;
    }
    if function.blocks.len() > block_count {
        function.order_blocks();
    }
}

/// The back edges of the loops to rotate, each as its source and its position among that one's edges.
fn back_edges_to_tests(function: &Function) -> Vec<(Block, usize)> {
    let flow = ControlFlow::new(function);
    let mut back_edges = Vec::new();
    for header in function.blocks.indices() {
        let mut latches = flow.predecessors[header].clone();
        latches.retain(|latch| flow.dominates(header, *latch));
        if !can_rotate(function, &flow, header, &latches) {
            continue;
        }
        latches.dedup();
        for latch in latches {
            for (position, next) in function.successors(latch).enumerate() {
                if next == header {
                    back_edges.push((latch, position));
                }
            }
        }
    }
    back_edges
}

fn can_rotate(function: &Function, flow: &ControlFlow, header: Block, latches: &[Block]) -> bool {
    let data = &function[header];
    let copied = latches.len() * (data.instructions.len() + 1);
    // Every iteration must go through the block that takes over as the header, or the loop would get
    // two entries.
    let can_be_header = |body: Block| {
        flow.predecessors[body].len() == 1
            && latches.iter().all(|&latch| flow.dominates(body, latch))
    };
    matches!(data.terminator, Terminator::Branch(..))
        && copied <= MOST_COPIED
        && function.successors(header).any(can_be_header)
}

/// Makes `bottom` do what following `back_edge` would.
fn copy_test(
    function: &mut Function,
    bottom: Block,
    back_edge: &Edge,
    redefinitions: &mut Vec<Redefinition>,
) {
    let header = function[back_edge.target].clone();
    let mut copies = ValueMap::binding(&header.params, &back_edge.args);
    let mut instructions = Vec::new();
    for &value in &header.instructions {
        instructions.push(copies.copy_value(function, value));
    }
    for original in header.definitions() {
        redefinitions.push(Redefinition { block: bottom, original, copy: copies.get(original) });
    }
    let mut terminator = header.terminator;
    copies.update_terminator(&mut terminator);
    function[bottom] =
        BlockData { params: Vec::new(), instructions, terminator, location: header.location };
}
