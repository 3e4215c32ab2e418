//! Finding what the fast copy of a loop can do without.

use ct_ir::{Block, Function, NativeOp, Op, Terminator, Value, VectorOp};
use rustc_hash::FxHashSet;

use crate::analysis::control_flow::ControlFlow;
use crate::analysis::induction::Counter;
use crate::analysis::loops::Loop;

pub(super) struct Plan {
    pub found: Loop,
    pub counter: Counter,
    /// The values that are linear functions of the counter, each after its operands.
    pub linear_values: Vec<Value>,
    /// The bounds checks, null checks and tests for overflow that a guard can prove.
    pub provable_checks: Vec<Value>,
    /// The linear values that are addresses of `raw.load` or `raw.store`.
    pub raw_addresses: Vec<Value>,
    /// The loads and stores whose vector is invariant and whose index is linear.
    pub vector_accesses: Vec<Value>,
    /// The same values as `linear_values`, for looking them up.
    linear_set: FxHashSet<Value>,
}

impl Plan {
    /// `None` if no check can be proved.
    pub fn new(
        function: &Function,
        found: Loop,
        counter: Counter,
        flow: &ControlFlow,
    ) -> Option<Self> {
        let mut plan = Self {
            found,
            counter,
            linear_values: Vec::new(),
            provable_checks: Vec::new(),
            raw_addresses: Vec::new(),
            vector_accesses: Vec::new(),
            linear_set: FxHashSet::default(),
        };
        for block in plan.found.blocks.clone() {
            plan.add_block(function, block, flow);
        }
        // An allocation may move a vector, which would leave a `vector.skip` of it dangling.
        if plan.found.instructions(function).any(|value| function[value].op.effects().allocates) {
            plan.vector_accesses.clear();
        }
        (!plan.provable_checks.is_empty()).then_some(plan)
    }

    fn add_block(&mut self, function: &Function, block: Block, flow: &ControlFlow) {
        for value in function[block].definitions() {
            if self.is_provable_check(function, value, block, flow) {
                self.provable_checks.push(value);
            }
            self.note_access(function, value);
            let is_known_linear = |operand| self.linear_set.contains(&operand);
            if self.counter.is_linear(function, &self.found, is_known_linear, value) {
                self.linear_set.insert(value);
                self.linear_values.push(value);
            }
        }
        // A test for overflow may have been hoisted, leaving only its branch in the loop.
        if let Terminator::Branch(condition, _) = function[block].terminator
            && !self.found.defines(condition)
            && tests_overflow(function[condition].op)
        {
            self.provable_checks.push(condition);
        }
    }

    fn is_provable_check(
        &self,
        function: &Function,
        value: Value,
        block: Block,
        flow: &ControlFlow,
    ) -> bool {
        // The counter is within its bounds only once the loop has tested it.
        let is_after_test = flow.dominates(self.counter.body, block);
        let has_known_ends = |operand: &Value| {
            !self.found.defines(*operand) || is_after_test && self.linear_set.contains(operand)
        };
        match (function[value].op, &function[value].args[..]) {
            (Op::Native(NativeOp::CheckIndex), [index, length]) => {
                // A check on only some paths may well be one that would fail on the others, and then
                // the guard would never pass.
                self.found.always_runs(block, flow)
                    && has_known_ends(index)
                    && !self.found.defines(*length)
            }
            (Op::Vector(VectorOp::Len), &[vector]) => !self.found.defines(vector),
            (op, operands) => tests_overflow(op) && operands.iter().all(has_known_ends),
        }
    }

    fn note_access(&mut self, function: &Function, value: Value) {
        match (function[value].op, &function[value].args[..]) {
            (Op::Native(NativeOp::Load | NativeOp::Store), [address, ..])
                if function[*address].op != Op::Param
                    && self.linear_set.contains(address)
                    && !self.raw_addresses.contains(address) =>
            {
                self.raw_addresses.push(*address);
            }
            (Op::Native(NativeOp::VectorLoad | NativeOp::VectorStore), [vector, index, ..])
                if !self.found.defines(*vector) && self.linear_set.contains(index) =>
            {
                self.vector_accesses.push(value);
            }
            _ => {}
        }
    }
}

fn tests_overflow(op: Op) -> bool {
    use NativeOp::*;
    matches!(op, Op::Native(AddOverflows | SubOverflows | MulOverflows))
}
