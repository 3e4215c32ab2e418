//! Gives locals to values by linear scan. A block parameter and its arguments prefer one local,
//! which makes most moves vanish.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::ops::RangeInclusive;

use ct_cil::{Type, Version};
use ct_ir::{Block, Substitution, Value};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::select::Selector;
use crate::trees::Trees;

pub(crate) struct Slots {
    /// The type of each local; the arguments come first.
    pub types: Vec<Type>,
    of: IndexVec<Value, Option<u32>>,
}

/// Counts block starts, roots and terminators in the order of the code.
type Position = u32;

impl Slots {
    pub fn new(selector: &Selector, trees: &Trees) -> Self {
        let function = selector.function;
        let mut webs = webs(selector, trees);
        let mut slots = Self { types: Vec::new(), of: function.per_value(None) };
        let mut free: FxHashMap<Type, BTreeSet<usize>> = FxHashMap::default();
        let mut busy: BinaryHeap<Reverse<(Position, usize)>> = BinaryHeap::new();
        let mut preferred = function.per_value(None);
        for (value, life) in lives(selector, trees) {
            // A tree loads before it stores, so a local is free at its last use. Arguments, all
            // at position 0, must not share.
            while let Some(&Reverse((end, slot))) = busy.peek()
                && end <= *life.start()
                && *life.start() > 0
            {
                busy.pop();
                free.entry(slots.types[slot]).or_default().insert(slot);
            }
            let ty = selector.types.of(function[value].ty).expect("selection checked the type");
            let (free, web) = (free.entry(ty).or_default(), webs.resolve(value));
            let reused = preferred[web]
                .and_then(|slot| free.take(&(slot as usize)))
                .or_else(|| free.pop_first());
            let slot = reused.unwrap_or_else(|| {
                slots.types.push(ty);
                slots.types.len() - 1
            });
            (slots.of[value], preferred[web]) = (Some(slot as u32), Some(slot as u32));
            busy.push(Reverse((*life.end(), slot)));
        }
        slots
    }

    /// The local of a value, if it has one.
    pub fn of(&self, value: Value) -> Option<usize> {
        self.of[value].map(|slot| slot as usize)
    }
}

/// Groups each parameter with its arguments, under one of them.
fn webs(selector: &Selector, trees: &Trees) -> Substitution {
    let function = selector.function;
    let mut webs = Substitution::default();
    for edge in function.blocks.iter().flat_map(|block| block.terminator.edges()) {
        for (param, arg) in
            trees.moves(selector, edge).filter(|&(_, arg)| !function.is_constant(arg))
        {
            let leader = webs.resolve(arg);
            webs.replace(leader, param);
        }
    }
    webs
}

/// Each value that needs a local, in the order of definition, with the stretch in which it does.
fn lives(
    selector: &Selector,
    trees: &Trees,
) -> impl Iterator<Item = (Value, RangeInclusive<Position>)> {
    let function = selector.function;
    let mut starts: IndexVec<Block, Position> = IndexVec::from_vec(vec![0]);
    for (block, forest) in trees.blocks.iter_enumerated() {
        starts.push(starts[block] + forest.roots.len() as Position + 2);
    }
    let loop_ends = loop_ends(selector, &starts);

    let mut lives = function.per_value((0, 0));
    let mut defined = Vec::with_capacity(lives.len());
    let mut open_loops: Vec<RangeInclusive<Position>> = Vec::new();
    for (block, forest) in trees.blocks.iter_enumerated() {
        let start = starts[block];
        while open_loops.pop_if(|open| *open.end() < start).is_some() {}
        open_loops.extend(loop_ends[block].map(|end| start..=end));

        for &param in function[block]
            .params
            .iter()
            .filter(|&&param| trees.is_used[param] || block == Block::ENTRY)
        {
            lives[param] = (start, start);
            defined.push(param);
        }
        let loads = forest.roots.iter().map(|root| &root.loads).chain([&forest.ending_loads]);
        for (index, (position, loads)) in (start + 1..).zip(loads).enumerate() {
            for &loaded in &trees.loads[loads.clone()] {
                // A value from before a loop is needed again in the next round.
                let (definition, end) = lives[loaded];
                let entered =
                    open_loops.get(open_loops.partition_point(|open| *open.start() <= definition));
                lives[loaded] = (definition, end.max(entered.map_or(position, |open| *open.end())));
            }
            if let Some(value) = forest.roots.get(index).map(|root| root.value) {
                // Version 1 has no `pop`, so there an unused result is stored too.
                let is_dropped = !trees.is_used[value] && selector.version > Version::V1;
                if function[value].ty != ct_ir::Type::Void && !is_dropped {
                    lives[value] = (position, position);
                    defined.push(value);
                }
            }
        }
    }
    defined.into_iter().map(move |value| (value, lives[value].0..=lives[value].1))
}

/// For each target of a backward edge, the last position from which control can come back to it.
/// Loops that overlap are widened until they nest.
fn loop_ends(
    selector: &Selector,
    starts: &IndexVec<Block, Position>,
) -> IndexVec<Block, Option<Position>> {
    let function = selector.function;
    let mut ends = function.per_block(None);
    let mut later_loops: Vec<RangeInclusive<Position>> = Vec::new();
    for block in function.blocks.indices().rev() {
        for header in function.successors(block).filter(|&target| target <= block) {
            ends[header] = ends[header].max(Some(starts[block + 1] - 1));
        }
        if let Some(end) = &mut ends[block] {
            while let Some(inner) = later_loops.pop_if(|later| later.start() <= end) {
                *end = (*end).max(*inner.end());
            }
            later_loops.push(starts[block]..=*end);
        }
    }
    ends
}
