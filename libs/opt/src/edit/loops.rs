//! Giving a loop a preheader, and copying a loop.

use std::ops::Range;

use ct_ir::{Args, Block, Edge, Function, Redefinition, Terminator, Type};

use super::ValueMap;
use crate::analysis::control_flow::ControlFlow;
use crate::analysis::loops::{self, Loop};

/// Gives each innermost loop a preheader, unless it has one. Returns the loops and the control flow
/// after that change, or `None` if there is no loop.
pub(crate) fn with_preheaders(function: &mut Function) -> Option<(Vec<Loop>, ControlFlow)> {
    if !loops::has_loop(function) {
        return None;
    }
    let flow = ControlFlow::new(function);
    let mut found = loops::innermost(function, &flow);
    if found.iter().all(|it| it.has_preheader(function)) {
        return Some((found, flow));
    }
    found.retain(|it| !it.has_preheader(function));
    for lacking in &found {
        add_preheader(function, lacking);
    }
    function.order_blocks();
    let flow = ControlFlow::new(function);
    Some((loops::innermost(function, &flow), flow))
}

/// Sends every edge that enters the loop through a new block, which passes its arguments on.
fn add_preheader(function: &mut Function, found: &Loop) {
    let header = found.header();
    let preheader = function.new_block();
    let mut args = Args::new();
    for param in function[header].params.clone() {
        args.push(function.add_param(preheader, function[param].ty));
    }
    function[preheader].terminator = Terminator::Jump(Edge { target: header, args });
    function[preheader].location = function[header].location;
    for &entry in &found.entries {
        function[entry].terminator.retarget(header, preheader);
    }
}

/// A copy of a loop. Its exits lead where the original's do.
pub(crate) struct LoopCopy {
    /// The numbers of its blocks, which are in the order of the original's.
    blocks: Range<usize>,
    pub values: ValueMap,
}

impl LoopCopy {
    /// Appends a copy that nothing leads to yet. Code after the loop may then be reached from either
    /// version, so each copied value is noted in `redefinitions`, for [`super::order_and_repair`].
    pub fn new(
        function: &mut Function,
        original: &Loop,
        redefinitions: &mut Vec<Redefinition>,
    ) -> Self {
        let header = function.blocks.next_idx();
        let mut values = ValueMap::default();
        for &original_block in &original.blocks {
            let block = function.blocks.next_idx();
            let mut data = function[original_block].clone();
            for value in data.params.iter_mut().chain(&mut data.instructions) {
                let copy = values.copy_value(function, *value);
                if function[copy].ty != Type::Void {
                    redefinitions.push(Redefinition { block, original: *value, copy });
                }
                *value = copy;
            }
            values.update_terminator(&mut data.terminator);
            for edge in data.terminator.edges_mut() {
                if let Ok(position) = original.blocks.binary_search(&edge.target) {
                    edge.target = header + position;
                }
            }
            function.blocks.push(data);
        }
        Self { blocks: header.index()..function.blocks.len(), values }
    }

    pub fn header(&self) -> Block {
        Block::new(self.blocks.start)
    }

    pub fn blocks(&self) -> impl Iterator<Item = Block> + use<> {
        self.blocks.clone().map(Block::new)
    }
}
