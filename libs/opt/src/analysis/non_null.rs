//! Which references cannot be null.
//!
//! An operation on a null reference ends the run. So once one has been passed, the reference is not
//! null in all the code that the operation dominates:
//!
//! ```text
//! %x: i64 = record.get 0, %point    ; may fail
//! %y: i64 = record.get 1, %point    ; cannot fail
//! ```
//!
//! The same holds on the side of a branch that has found the reference to differ from null.

use ct_ir::{Block, Comparison, Constant, Dominators, Function, Op, Value, VectorOp};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::control_flow::ControlFlow;

/// How many checks are remembered for one reference, which bounds the time of a query.
const MOST_CHECKS: usize = 16;

pub(crate) struct NonNull<'a> {
    dominators: &'a Dominators,
    /// For each reference, instructions that check it and that no other such check dominates.
    checks: FxHashMap<Value, SmallVec<[Check; 1]>>,
}

#[derive(Clone, Copy)]
struct Check {
    block: Block,
    instruction: Value,
}

impl<'a> NonNull<'a> {
    pub fn new(function: &Function, flow: &'a ControlFlow) -> Self {
        let mut analysis = Self::branches_only(function, flow);
        for (block, data) in function.blocks.iter_enumerated() {
            for &instruction in &data.instructions {
                analysis.note(function, block, instruction);
            }
        }
        analysis
    }

    fn branches_only(function: &Function, flow: &'a ControlFlow) -> Self {
        let mut analysis = Self { dominators: &flow.dominators, checks: FxHashMap::default() };
        for block in function.blocks.indices() {
            if let Some((condition, truth)) = flow.entry_condition(function, block)
                && let Some(reference) = found_non_null(function, condition, truth)
            {
                analysis.add(reference, Check { block, instruction: condition });
            }
        }
        analysis
    }

    /// Takes in an instruction. It must come after all those of its block that have been noted.
    pub fn note(&mut self, function: &Function, block: Block, instruction: Value) {
        if let Some(reference) = proved_non_null(function, instruction) {
            self.add(reference, Check { block, instruction });
        }
    }

    fn add(&mut self, reference: Value, check: Check) {
        if self.holds_after(reference, check.block) {
            return;
        }
        let checks = self.checks.entry(reference).or_default();
        if checks.len() < MOST_CHECKS {
            checks.push(check);
        }
    }

    /// Whether the reference is known not to be null at the end of `block`.
    pub fn holds_after(&self, reference: Value, block: Block) -> bool {
        self.dominating_checks(reference, block).next().is_some()
    }

    /// Whether the null check of an instruction in `block` is sure to pass.
    pub fn passes_check(&self, function: &Function, block: Block, instruction: Value) -> bool {
        let reference = function[instruction].args[0];
        // Of the checks in one block only the first is kept, so any other one precedes this.
        self.dominating_checks(reference, block).any(|check| check.instruction != instruction)
    }

    fn dominating_checks(&self, reference: Value, block: Block) -> impl Iterator<Item = &Check> {
        let checks = self.checks.get(&reference).into_iter().flatten();
        checks.filter(move |check| self.dominators.dominates(check.block, block))
    }
}

/// For each instruction, whether its first operand is a reference that cannot be null there.
pub fn non_null_operands(function: &Function) -> IndexVec<Value, bool> {
    let mut is_non_null = function.per_value(false);
    if !function.instructions().any(|value| proved_non_null(function, value).is_some()) {
        return is_non_null;
    }
    let flow = ControlFlow::new(function);
    let mut analysis = NonNull::branches_only(function, &flow);
    for (block, data) in function.blocks.iter_enumerated() {
        for &value in &data.instructions {
            if let Some(&first) = function[value].args.first() {
                is_non_null[value] = analysis.holds_after(first, block);
            }
            analysis.note(function, block, value);
        }
    }
    is_non_null
}

/// The reference that is not null if a comparison has this result.
fn found_non_null(function: &Function, condition: Value, truth: bool) -> Option<Value> {
    let node = &function[condition];
    let says_different =
        node.op == Op::Compare(if truth { Comparison::Ne } else { Comparison::Eq });
    let is_with_null =
        says_different && matches!(function.as_constant(node.args[1]), Some(Constant::Null(_)));
    is_with_null.then(|| node.args[0])
}

/// The reference that is not null once this instruction has run.
fn proved_non_null(function: &Function, instruction: Value) -> Option<Value> {
    let node = &function[instruction];
    match node.op {
        Op::RecordNew | Op::Vector(VectorOp::New) => Some(instruction),
        Op::RecordGet(_) | Op::RecordSet(_) | Op::Vector(_) => Some(node.args[0]),
        _ => None,
    }
}
