//! Finds the accesses of vectors and byte strings whose index is sure to be in range.
//!
//! The length of an object never changes. That is lost once the length is a word of memory like any
//! other, so the passes could not find this out later. Here neither access needs a check:
//!
//! ```text
//!   %length: i256 = vector.len %items
//!   %copy: Items = vector.new %length
//!   …
//!   %goes_on: bool = ult %i, %length
//!   branch %goes_on, body, done
//! body:
//!   %item: i256 = vector.get %items, %i
//!   vector.set %copy, %i, %item
//! ```
//!
//! Each object and each number gets a *bound*: one value that stands for all the lengths that are known
//! to be equal. Above, `%items` is the bound of `%items`, `%length` and `%copy`. An index is below a bound
//! in all that a test of the two dominates, or an earlier access.

use ct_ir::{Block, BytesOp, Comparison, Dominators, Function, Op, Terminator, Value, VectorOp};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) fn accesses_in_range(function: &Function) -> FxHashSet<Value> {
    let mut in_range = FxHashSet::default();
    if !function.instructions().any(|it| is_access(function[it].op)) {
        return in_range;
    }
    let bounds = find_bounds(function);
    let predecessors = function.predecessors();
    let dominators = Dominators::with_predecessors(function, &predecessors);
    let mut facts = Facts { dominators: &dominators, scopes: FxHashMap::default() };
    for block in dominators.preorder() {
        if let [source] = predecessors[block][..]
            && let Some((index, limit)) = tested_on_edge(function, source, block)
        {
            facts.learn(index, bounds[limit], block);
        }
        for &value in &function[block].instructions {
            let node = &function[value];
            if !is_access(node.op) {
                continue;
            }
            let bound = bounds[node.args[0]];
            let index = node.args[1];
            if is_constant_below(function, index, bound) || facts.hold(index, bound, block) {
                in_range.insert(value);
            }
            facts.learn(index, bound, block);
        }
    }
    in_range
}

/// For an index and a bound, the block from which on the index is known to be the less.
struct Facts<'a> {
    dominators: &'a Dominators,
    scopes: FxHashMap<(Value, Value), Block>,
}

impl Facts<'_> {
    fn hold(&self, index: Value, bound: Value, block: Block) -> bool {
        let scope = self.scopes.get(&(index, bound));
        scope.is_some_and(|&scope| self.dominators.dominates(scope, block))
    }

    /// A walk in preorder never returns to a scope that it has left, so one scope is enough to keep.
    fn learn(&mut self, index: Value, bound: Value, block: Block) {
        if !self.hold(index, bound, block) {
            self.scopes.insert((index, bound), block);
        }
    }
}

pub(super) fn is_access(op: Op) -> bool {
    matches!(op, Op::Vector(VectorOp::Get | VectorOp::Set) | Op::Bytes(BytesOp::Get))
}

fn find_bounds(function: &Function) -> IndexVec<Value, Value> {
    let mut bounds: IndexVec<Value, Value> = function.per_value(()).indices().collect();
    for value in function.instructions() {
        let node = &function[value];
        if let Op::Vector(VectorOp::New | VectorOp::Len) | Op::Bytes(BytesOp::New | BytesOp::Len) =
            node.op
        {
            bounds[value] = bounds[node.args[0]];
        }
    }
    bounds
}

/// Two numbers, of which the first is the less if `source` goes on to `target`.
fn tested_on_edge(function: &Function, source: Block, target: Block) -> Option<(Value, Value)> {
    let Terminator::Branch(condition, [if_true, if_false]) = &function[source].terminator else {
        return None;
    };
    let test = &function[*condition];
    let Op::Compare(comparison) = test.op else { return None };
    if if_true.target == if_false.target {
        return None;
    }
    let known = if target == if_true.target { comparison } else { comparison.negated() };
    match known {
        Comparison::ULt => Some((test.args[0], test.args[1])),
        Comparison::UGt => Some((test.args[1], test.args[0])),
        _ => None,
    }
}

fn is_constant_below(function: &Function, index: Value, bound: Value) -> bool {
    match (function.as_int(index), function.as_int(bound)) {
        (Some(index), Some(bound)) => index.unsigned() < bound.unsigned(),
        _ => false,
    }
}
