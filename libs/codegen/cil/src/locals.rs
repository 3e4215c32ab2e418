//! Gives locals to values by linear scan, after Poletto and Sarkar.
//!
//! The scan takes the values in the order in which their live ranges start. Each gets a free local of
//! its type, or else a new one, and gives it back when its range ends. So two values that are alive
//! together never share a local.
//!
//! A block parameter and its arguments prefer one local. Here `%i` and `%next` get the same one, and
//! the jump has nothing to move:
//!
//! ```text
//! loop(%i: i64):
//!   %next: i64 = add %i, 1_i64
//!   write.int %next
//!   jump loop(%next)
//! ```

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use ct_cil::Type;
use ct_ir::{Substitution, Value};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::live_ranges::{ENTRY_POSITION, LiveRanges, Position};
use crate::select::Selector;
use crate::trees::{Assignment, Trees};

/// The index of a local.
type Local = u32;

pub(crate) struct Locals {
    /// The type of each local. The arguments come first.
    pub types: Vec<Type>,
    assigned: IndexVec<Value, Option<Local>>,
}

impl Locals {
    pub fn allocate(selector: &Selector, trees: &Trees) -> Self {
        let ranges = LiveRanges::new(selector, trees);
        let mut groups = group_params_with_arguments(selector, trees);
        // For the representative of each group, the local that a member got last.
        let mut preferred = selector.function.per_value(None);
        let mut assigned = selector.function.per_value(None);
        let mut pool = Pool::default();
        for &value in &ranges.values {
            let interval = ranges.intervals[value];
            // A tree loads before it stores, so a local is free at its last use. But the arguments,
            // which all start at one position, must not share.
            if interval.start != ENTRY_POSITION {
                pool.release_until(interval.start);
            }
            let group = groups.resolve(value);
            let local = pool.take(selector.local_type(value), preferred[group], interval.end);
            assigned[value] = Some(local);
            preferred[group] = Some(local);
        }
        Self { types: pool.types, assigned }
    }

    /// The local of a value, if it has one.
    pub fn of(&self, value: Value) -> Option<usize> {
        self.assigned[value].map(|local| local as usize)
    }
}

/// The locals that have been made so far.
#[derive(Default)]
struct Pool {
    types: Vec<Type>,
    free: FxHashMap<Type, BTreeSet<Local>>,
    /// The one that becomes free first is on top.
    busy: BinaryHeap<Reverse<Busy>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Busy {
    until: Position,
    local: Local,
}

impl Pool {
    fn release_until(&mut self, position: Position) {
        while let Some(&Reverse(Busy { until, local })) = self.busy.peek()
            && until <= position
        {
            self.busy.pop();
            self.free.entry(self.types[local as usize]).or_default().insert(local);
        }
    }

    /// Takes the preferred local if it is free, or else the lowest free one, or else a new one.
    fn take(&mut self, ty: Type, preferred: Option<Local>, until: Position) -> Local {
        let free = self.free.entry(ty).or_default();
        let local = if let Some(local) = preferred
            && free.remove(&local)
        {
            local
        } else if let Some(lowest) = free.pop_first() {
            lowest
        } else {
            self.types.push(ty);
            self.types.len() as Local - 1
        };
        self.busy.push(Reverse(Busy { until, local }));
        local
    }
}

/// Puts each block parameter in one group with its arguments. The substitution serves as a union-find
/// structure: it resolves a value to the representative of its group.
fn group_params_with_arguments(selector: &Selector, trees: &Trees) -> Substitution {
    let function = selector.function;
    let mut groups = Substitution::default();
    for block in &function.blocks {
        for edge in block.terminator.edges() {
            for Assignment { param, arg } in trees.assignments(selector, edge) {
                if !function.is_constant(arg) {
                    let representative = groups.resolve(arg);
                    groups.replace(representative, param);
                }
            }
        }
    }
    groups
}
