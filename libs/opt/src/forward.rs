//! A load takes the value that was last loaded from its place or stored there, as long as nothing
//! that could change it has come between. What is known passes to a block with one predecessor.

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

pub(crate) fn run(function: &mut Function) {
    let predecessors = function.predecessors();
    let mut at_ends = function.per_block(Vec::<(Place, Value)>::new());
    let mut substitution = Substitution::default();
    for block in function.blocks.indices() {
        let mut known = match predecessors[block][..] {
            [only] => at_ends[only].clone(),
            _ => Vec::new(),
        };
        for value in function[block].instructions.clone() {
            substitution.update(function, value);
            let Some((place, stored)) = access(function, value) else {
                if function.effect(value) == Effect::Acts && !only_allocates(function[value].op) {
                    known.clear();
                }
                continue;
            };
            if stored.is_some() {
                known.retain(|(other, _)| {
                    (other.load, other.container) != (place.load, place.container)
                });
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
