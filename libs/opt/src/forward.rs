//! A load takes the value that was last loaded from its place or stored there, as long as nothing
//! that could change it has come between. A block knows what all its predecessors agree on.

use ct_ir::{
    Args, Builtin, Effect, Function, NativeOp, Node, Op, Substitution, Type, Value, VectorOp,
};

/// How many places are remembered, which bounds the search.
const MOST_KNOWN: usize = 16;

#[derive(Clone, PartialEq)]
struct Place {
    /// The load that reads it, and that load's operands.
    load: Op,
    args: Args,
    /// The shape of a record or vector. Places with different loads or shapes never overlap.
    container: Type,
}

impl Place {
    fn may_overlap(&self, other: &Self, function: &Function) -> bool {
        let is_other_slot = || {
            let [mine, theirs] = [self.args[0], other.args[0]];
            mine != theirs && function.is_constant(mine) && function.is_constant(theirs)
        };
        (self.load, self.container) == (other.load, other.container)
            && !(self.load == Op::Builtin(Builtin::StorageLoad) && is_other_slot())
    }
}

pub(crate) fn run(function: &mut Function) {
    let predecessors = function.predecessors();
    let mut at_ends = function.per_block(Vec::<(Place, Value)>::new());
    let mut substitution = Substitution::default();
    for block in function.blocks.indices() {
        // The end of a loop comes later, and so far knows nothing.
        let mut sources = predecessors[block].iter().map(|&source| &at_ends[source]);
        let mut known = sources.next().cloned().unwrap_or_default();
        sources.for_each(|other| known.retain(|fact| other.contains(fact)));
        for value in function[block].instructions.clone() {
            substitution.update(function, value);
            let Some((place, stored)) = access(function, value) else {
                if function.effect(value) == Effect::Acts && !only_allocates(function[value].op) {
                    known.clear();
                }
                continue;
            };
            if stored.is_some() {
                known.retain(|(other, _)| !place.may_overlap(other, function));
            } else if let Some(&(_, held)) = known.iter().find(|(other, _)| *other == place) {
                substitution.replace(value, held);
                continue;
            }
            if known.len() == MOST_KNOWN {
                known.remove(0);
            }
            known.push((place, stored.unwrap_or(value)));
        }
        at_ends[block] = known;
    }
    substitution.apply(function);
}

/// The place that an instruction reads or writes, and what it writes.
fn access(function: &Function, value: Value) -> Option<(Place, Option<Value>)> {
    let Node { op, args, ty, .. } = &function[value];
    let load = match *op {
        Op::Native(NativeOp::Load | NativeOp::Store) => Op::Native(NativeOp::Load),
        Op::Vector(VectorOp::Load | VectorOp::Store) => Op::Vector(VectorOp::Load),
        Op::RecordGet(field) | Op::RecordSet(field) => Op::RecordGet(field),
        Op::GlobalGet(global) | Op::GlobalSet(global) => Op::GlobalGet(global),
        Op::Builtin(Builtin::StorageLoad | Builtin::StorageStore) => {
            Op::Builtin(Builtin::StorageLoad)
        }
        Op::Builtin(Builtin::MemoryLoad | Builtin::MemoryStore) => Op::Builtin(Builtin::MemoryLoad),
        _ => return None,
    };
    let mut args = args.clone();
    let stored = if *ty == Type::Void { args.pop() } else { None };
    let container = args.first().map_or(Type::Void, |&first| function[first].ty);
    Some((Place { load, args, container }, stored))
}

fn only_allocates(op: Op) -> bool {
    matches!(op, Op::RecordNew | Op::Vector(VectorOp::New) | Op::Builtin(Builtin::Cold))
}
