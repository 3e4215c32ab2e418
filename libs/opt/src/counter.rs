//! Recognising a loop that counts, and the values that move in step with its counter.

use ct_ir::{Binary, Block, Comparison, Dominators, Function, Op, Terminator, Type, Value};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::loops::Loop;

/// A header parameter that changes by the same amount each round.
#[derive(Clone, Copy)]
pub(crate) struct Induction {
    pub start: Value,
    pub step: Value,
    pub is_subtracted: bool,
}

pub(crate) struct Counter {
    pub value: Value,
    /// The loop goes on while `value` compares so with `bound`: `Lt`, `Le`, `Gt` or `Ge`.
    pub comparison: Comparison,
    pub bound: Value,
    /// The block that is entered when it does.
    pub body: Block,
    /// The counter's, and those of the other parameters if it counts by ones.
    pub inductions: FxHashMap<Value, Induction>,
}

/// Analyses that all the loops of a function share.
pub(crate) struct Flow {
    pub dominators: Dominators,
    predecessors: IndexVec<Block, SmallVec<[Block; 4]>>,
}

impl Flow {
    pub fn new(function: &Function) -> Self {
        Self { dominators: Dominators::new(function), predecessors: function.predecessors() }
    }
}

impl Counter {
    pub fn find(
        function: &Function,
        found: &Loop,
        Flow { dominators, predecessors }: &Flow,
    ) -> Option<Self> {
        let mut inductions = inductions(function, found);
        let mut counter =
            found.blocks.iter().find_map(|&block| {
                let Terminator::Branch(condition, edges) = &function[block].terminator else {
                    return None;
                };
                let (Op::Compare(op), &[a, b]) =
                    (function[*condition].op, &function[*condition].args[..])
                else {
                    return None;
                };
                let (body, op) = match edges.each_ref().map(|edge| found.contains(edge.target)) {
                    [true, false] => (edges[0].target, op),
                    [false, true] => (edges[1].target, op.negated()),
                    _ => return None,
                };
                let (value, comparison, bound) =
                    if found.defines(a) { (a, op, b) } else { (b, op.swapped(), a) };
                let rises = !inductions.get(&value)?.is_subtracted;
                let comparison = match (comparison, rises) {
                    (Comparison::Lt | Comparison::Le, true)
                    | (Comparison::Gt | Comparison::Ge, false) => comparison,
                    _ => return None,
                };
                let is_passed =
                    found.latches.iter().all(|&latch| dominators.dominates(body, latch));
                (is_passed && predecessors[body].len() == 1 && !found.defines(bound)).then(|| {
                    Self { value, comparison, bound, body, inductions: FxHashMap::default() }
                })
            })?;
        let counts_by_ones =
            function.as_int(inductions[&counter.value].step).is_some_and(|it| it.is_one());
        inductions.retain(|&param, _| counts_by_ones || param == counter.value);
        counter.inductions = inductions;
        Some(counter)
    }

    /// Whether a value is an invariant plus an invariant multiple of the counter, in wrapping
    /// arithmetic. `known` must hold the answers for the loop's values before this one.
    pub fn is_linear(
        &self,
        function: &Function,
        found: &Loop,
        known: impl Fn(Value) -> bool,
        value: Value,
    ) -> bool {
        let follows = |operand| !found.defines(operand) || known(operand);
        match (function[value].op, &function[value].args[..]) {
            (Op::Param, _) => self.inductions.contains_key(&value),
            (Op::Binary(Binary::Add | Binary::Sub), &[a, b]) => follows(a) && follows(b),
            (Op::Binary(Binary::Mul), &[a, b]) => {
                follows(a) && follows(b) && !(found.defines(a) && found.defines(b))
            }
            _ => false,
        }
    }
}

fn inductions(function: &Function, found: &Loop) -> FxHashMap<Value, Induction> {
    let header = found.header();
    let edges = found.latches.iter().flat_map(|&latch| function[latch].terminator.edges());
    let back_edges = Vec::from_iter(edges.filter(|edge| edge.target == header));
    let starts = &function[found.preheader].terminator.edges()[0].args;
    let induction = |(position, &param): (usize, &Value)| {
        let change = |edge: &&ct_ir::Edge| match &function[edge.args[position]] {
            next if next.ty != Type::I64 => None,
            next => match (next.op, &next.args[..]) {
                (Op::Binary(Binary::Add), &[a, step] | &[step, a]) if a == param => {
                    Some((step, false))
                }
                (Op::Binary(Binary::Sub), &[a, step]) if a == param => Some((step, true)),
                _ => None,
            },
        };
        let (step, is_subtracted) = change(&back_edges[0])?;
        let is_steady = back_edges.iter().all(|edge| change(edge) == Some((step, is_subtracted)));
        (is_steady && !found.defines(step))
            .then_some((param, Induction { start: starts[position], step, is_subtracted }))
    };
    function[header].params.iter().enumerate().filter_map(induction).collect()
}
