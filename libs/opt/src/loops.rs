//! The innermost loops of a function. They do not overlap, so all can be changed in one go.

use ct_ir::{Block, BlockData, Dominators, Edge, Function, Terminator, Type, Value};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) struct Loop {
    /// In order, so the header is first.
    pub blocks: Vec<Block>,
    /// The blocks that jump back to the header.
    pub latches: Vec<Block>,
    /// The only block that enters the loop. It ends with a jump.
    pub preheader: Block,
    values: FxHashSet<Value>,
}

impl Loop {
    pub fn header(&self) -> Block {
        self.blocks[0]
    }

    pub fn contains(&self, block: Block) -> bool {
        self.blocks.binary_search(&block).is_ok()
    }

    pub fn defines(&self, value: Value) -> bool {
        self.values.contains(&value)
    }

    /// The number of instructions and terminators.
    pub fn size(&self, function: &Function) -> usize {
        self.blocks.iter().map(|&block| function[block].instructions.len() + 1).sum()
    }

    /// Appends a copy that nothing leads to yet, and gives its header and its value for each of the
    /// loop's. Those are also noted in `copies`, for [`crate::edit::order_and_repair`].
    pub fn copy(
        &self,
        function: &mut Function,
        copies: &mut Vec<(Block, Value, Value)>,
    ) -> (Block, FxHashMap<Value, Value>) {
        let (header, mut stand_ins) = (function.blocks.next_idx(), FxHashMap::default());
        for &original in &self.blocks {
            let mut data = function[original].clone();
            for value in data.params.iter_mut().chain(&mut data.instructions) {
                let mut node = function[*value].clone();
                node.args.iter_mut().for_each(|arg| *arg = *stand_ins.get(arg).unwrap_or(arg));
                let (has_result, copy) = (node.ty != Type::Void, function.add(node));
                copies.extend(has_result.then_some((function.blocks.next_idx(), *value, copy)));
                stand_ins.insert(std::mem::replace(value, copy), copy);
            }
            data.terminator
                .uses_mut()
                .for_each(|used| *used = *stand_ins.get(used).unwrap_or(used));
            for edge in data.terminator.edges_mut() {
                edge.target =
                    self.blocks.binary_search(&edge.target).map_or(edge.target, |it| header + it);
            }
            function.blocks.push(data);
        }
        (header, stand_ins)
    }

    pub fn blocks_of_copy(&self, header: Block) -> impl Iterator<Item = Block> + use<> {
        (0..self.blocks.len()).map(move |position| header + position)
    }

    pub fn note_moved_out(&mut self, value: Value) {
        self.values.remove(&value);
    }
}

pub(crate) fn has_loop(function: &Function) -> bool {
    function.blocks.indices().any(|block| function.successors(block).any(|next| next <= block))
}

/// Gives each loop a preheader first, if it needs one.
pub(crate) fn innermost(function: &mut Function) -> Vec<Loop> {
    if !has_loop(function) {
        return Vec::new();
    }
    let found = find(function);
    let unprepared =
        Vec::from_iter(found.iter().filter(|(_, entries)| !is_prepared(function, entries)));
    if unprepared.is_empty() {
        return found.into_iter().map(|(found, _)| found).collect();
    }
    for (found, entries) in unprepared {
        add_preheader(function, found.header(), entries);
    }
    function.order_blocks();
    find(function).into_iter().map(|(found, _)| found).collect()
}

fn is_prepared(function: &Function, entries: &[Block]) -> bool {
    matches!(entries, &[only] if matches!(function[only].terminator, Terminator::Jump(_)))
}

fn add_preheader(function: &mut Function, header: Block, entries: &[Block]) {
    let location = function[header].location;
    let preheader = function.blocks.push(BlockData { location, ..BlockData::default() });
    let params = function[header].params.clone();
    let args =
        params.iter().map(|&param| function.add_param(preheader, function[param].ty)).collect();
    function[preheader].terminator = Terminator::Jump(Edge { target: header, args });
    for &entry in entries {
        let edges = function[entry].terminator.edges_mut().iter_mut();
        edges.filter(|edge| edge.target == header).for_each(|edge| edge.target = preheader);
    }
}

/// Each loop with the blocks that enter it.
fn find(function: &Function) -> Vec<(Loop, Vec<Block>)> {
    let (dominators, predecessors) = (Dominators::new(function), function.predecessors());
    let mut owners = function.per_block(None);
    let mut loops = Vec::new();
    // An inner loop's header comes after the outer one's, so it claims its blocks first.
    for header in function.blocks.indices().rev() {
        let (latches, entries): (Vec<Block>, Vec<Block>) =
            predecessors[header].iter().partition(|&&source| dominators.dominates(header, source));
        if latches.is_empty() {
            continue;
        }
        let (mut blocks, mut pending, mut is_innermost) = (vec![header], latches.clone(), true);
        owners[header] = Some(header);
        while let Some(block) = pending.pop() {
            match owners[block] {
                Some(owner) => is_innermost &= owner == header,
                None => {
                    owners[block] = Some(header);
                    blocks.push(block);
                    pending.extend(&predecessors[block]);
                }
            }
        }
        if is_innermost {
            blocks.sort_unstable();
            let data = blocks.iter().map(|&block| &function[block]);
            let values =
                data.flat_map(|it| it.params.iter().chain(&it.instructions)).copied().collect();
            loops.push((Loop { blocks, latches, preheader: entries[0], values }, entries));
        }
    }
    loops
}
