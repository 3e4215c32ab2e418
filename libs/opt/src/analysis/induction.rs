//! Induction variables, and the loops that count with one.
//!
//! An *induction variable* is a parameter of the header that changes by the same amount in every
//! iteration. A loop is *counted* if every iteration compares one with a bound that does not change,
//! and leaves the loop once it has passed the bound. Here `%i` is the *counter*:
//!
//! ```text
//!   jump header(0_i64)
//! header(%i: i64):
//!   %goes_on: bool = lt %i, %bound
//!   branch %goes_on, body, exit
//! body:
//!   %next: i64 = add %i, 1_i64
//!   jump header(%next)
//! ```

use ct_ir::{Binary, Block, Comparison, Function, Op, Terminator, Type, Value};
use rustc_hash::FxHashMap;

use super::control_flow::ControlFlow;
use super::loops::Loop;

#[derive(Clone, Copy)]
pub(crate) struct Induction {
    pub start: Value,
    pub step: Step,
}

/// What each iteration does to an induction variable.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Step {
    /// `Add` or `Sub`.
    pub op: Binary,
    pub amount: Value,
}

pub(crate) struct Counter {
    pub value: Value,
    /// The loop goes on while `value` compares so with `bound`: `Lt`, `Le`, `Gt` or `Ge`.
    pub comparison: Comparison,
    /// Whether the loop tests just that, on `i64`. If it tests an `i32`, without a sign, or for being
    /// different, then the above holds only for a loop that starts within its bound, and far from wrapping.
    pub is_plain: bool,
    pub bound: Value,
    /// The block that is entered when the loop goes on.
    pub body: Block,
    /// The counter's own induction. If it counts by ones, those of the other parameters are here too,
    /// since each is then a linear function of the counter.
    pub inductions: FxHashMap<Value, Induction>,
}

impl Counter {
    /// The counter of a loop that has a preheader, if the loop is counted.
    pub fn find(function: &Function, found: &Loop, flow: &ControlFlow) -> Option<Self> {
        let mut inductions = find_inductions(function, found);
        let mut candidates = found.blocks.iter().filter_map(|&block| {
            Self::tested_by(function, found, block)?.signed(function, &inductions)
        });
        let mut counter = candidates.find(|it| it.counts(found, &inductions, flow))?;

        let amount = inductions[&counter.value].step.amount;
        let counts_by_ones = function.as_int(amount).is_some_and(|int| int.is_one());
        if !counts_by_ones {
            inductions.retain(|&param, _| param == counter.value);
        }
        counter.inductions = inductions;
        Some(counter)
    }

    pub fn induction(&self) -> Induction {
        self.inductions[&self.value]
    }

    /// Whether a value has the form `a + b * counter` in wrapping arithmetic, where `a` and `b` do not
    /// change in the loop. `is_known_linear` must answer for the loop's values before this one. The
    /// extension of an `i32` counts too, though it is linear only as long as that does not wrap.
    pub fn is_linear(
        &self,
        function: &Function,
        found: &Loop,
        is_known_linear: impl Fn(Value) -> bool,
        value: Value,
    ) -> bool {
        use ct_ir::Conversion::{SignExtend, Truncate, ZeroExtend};
        let is_linear = |operand| !found.defines(operand) || is_known_linear(operand);
        match (function[value].op, &function[value].args[..]) {
            (Op::Param, _) => self.inductions.contains_key(&value),
            (Op::Binary(Binary::Add | Binary::Sub), &[a, b]) => is_linear(a) && is_linear(b),
            (Op::Convert(ZeroExtend | SignExtend | Truncate), &[a]) => {
                is_known_linear(a) && matches!(function[value].ty, Type::I32 | Type::I64)
            }
            (Op::Binary(Binary::Mul), &[a, b]) => {
                let has_invariant_factor = !found.defines(a) || !found.defines(b);
                has_invariant_factor && is_linear(a) && is_linear(b)
            }
            _ => false,
        }
    }

    /// A candidate, if `block` compares two values and leaves the loop on one of the answers.
    fn tested_by(function: &Function, found: &Loop, block: Block) -> Option<Self> {
        let Terminator::Branch(condition, [if_true, if_false]) = &function[block].terminator else {
            return None;
        };
        let Op::Compare(tested) = function[*condition].op else { return None };
        let (body, comparison) =
            match (found.contains(if_true.target), found.contains(if_false.target)) {
                (true, false) => (if_true.target, tested),
                (false, true) => (if_false.target, tested.negated()),
                _ => return None,
            };
        let [left, right] = function[*condition].args[..] else { return None };
        let inductions = FxHashMap::default();
        if found.defines(left) {
            Some(Self { value: left, comparison, is_plain: false, bound: right, body, inductions })
        } else {
            let comparison = comparison.swapped();
            Some(Self { value: right, comparison, is_plain: false, bound: left, body, inductions })
        }
    }

    /// Restates the comparison of a candidate as a signed one.
    fn signed(
        mut self,
        function: &Function,
        inductions: &FxHashMap<Value, Induction>,
    ) -> Option<Self> {
        use Comparison::*;
        let step = inductions.get(&self.value)?.step;
        let is_by_ones = function.as_int(step.amount).is_some_and(|int| int.is_one());
        let signed = match self.comparison {
            Lt | Le | Gt | Ge => self.comparison,
            ULt => Lt,
            ULe => Le,
            // A larger step could pass the bound, or go below zero.
            Ne if is_by_ones && step.op == Binary::Add => Lt,
            Ne | UGt if is_by_ones => Gt,
            _ => return None,
        };
        self.is_plain = signed == self.comparison && function[self.value].ty == Type::I64;
        self.comparison = signed;
        Some(self)
    }

    /// Whether a candidate steps towards a fixed bound, and is tested in every iteration.
    fn counts(
        &self,
        found: &Loop,
        inductions: &FxHashMap<Value, Induction>,
        flow: &ControlFlow,
    ) -> bool {
        let Some(induction) = inductions.get(&self.value) else { return false };
        let steps_towards_bound = match self.comparison {
            Comparison::Lt | Comparison::Le => induction.step.op == Binary::Add,
            Comparison::Gt | Comparison::Ge => induction.step.op == Binary::Sub,
            _ => false,
        };
        steps_towards_bound
            && !found.defines(self.bound)
            && found.always_runs(self.body, flow)
            && flow.predecessors[self.body].len() == 1
    }
}

fn find_inductions(function: &Function, found: &Loop) -> FxHashMap<Value, Induction> {
    let header = found.header();
    let entry_edge = &function[found.preheader()].terminator.edges()[0];
    let mut back_edges = Vec::new();
    for &latch in &found.latches {
        let edges = function[latch].terminator.edges();
        back_edges.extend(edges.iter().filter(|edge| edge.target == header));
    }

    let mut inductions = FxHashMap::default();
    for (position, &param) in function[header].params.iter().enumerate() {
        let mut steps = back_edges.iter().map(|edge| step(function, param, edge.args[position]));
        let Some(first) = steps.next().flatten() else { continue };
        if steps.all(|other| other == Some(first)) && !found.defines(first.amount) {
            inductions.insert(param, Induction { start: entry_edge.args[position], step: first });
        }
    }
    inductions
}

/// How `next` differs from `param`, if it is an `i32` or `i64` sum or difference of it.
fn step(function: &Function, param: Value, next: Value) -> Option<Step> {
    let node = &function[next];
    if !matches!(node.ty, Type::I32 | Type::I64) {
        return None;
    }
    match (node.op, &node.args[..]) {
        (Op::Binary(op @ (Binary::Add | Binary::Sub)), &[left, amount]) if left == param => {
            Some(Step { op, amount })
        }
        (Op::Binary(Binary::Add), &[amount, right]) if right == param => {
            Some(Step { op: Binary::Add, amount })
        }
        _ => None,
    }
}
