//! Which references cannot be null.
//!
//! An operation on a null reference ends the run. So once one has been passed, the reference is not
//! null in all the code that the operation dominates:
//!
//! ```text
//! %x: i64 = record.get 0, %point    ; may fail
//! %y: i64 = record.get 1, %point    ; cannot fail
//! ```

use ct_ir::{Block, Dominators, Function, Op, Value, VectorOp};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// How many checks are remembered for one reference, which bounds the time of a query.
const MOST_CHECKS: usize = 4;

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
    pub fn new(function: &Function, dominators: &'a Dominators) -> Self {
        let mut analysis = Self { dominators, checks: FxHashMap::default() };
        for (block, data) in function.blocks.iter_enumerated() {
            for &instruction in &data.instructions {
                analysis.note(function, block, instruction);
            }
        }
        analysis
    }

    /// Takes in an instruction. It must come after all those of its block that have been noted.
    pub fn note(&mut self, function: &Function, block: Block, instruction: Value) {
        let Some(reference) = proved_non_null(function, instruction) else { return };
        if self.holds_after(reference, block) {
            return;
        }
        let checks = self.checks.entry(reference).or_default();
        if checks.len() < MOST_CHECKS {
            checks.push(Check { block, instruction });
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

/// The reference that is not null once this instruction has run.
fn proved_non_null(function: &Function, instruction: Value) -> Option<Value> {
    let node = &function[instruction];
    match node.op {
        Op::RecordNew | Op::Vector(VectorOp::New) => Some(instruction),
        Op::RecordGet(_) | Op::RecordSet(_) | Op::Vector(_) => Some(node.args[0]),
        _ => None,
    }
}
