//! Finding what the fast copy of a loop can do without.

use ct_ir::{
    Block, Comparison, Conversion, Function, NativeOp, Op, Terminator, Type, Value, VectorOp,
};
use rustc_hash::FxHashSet;

use super::Check;
use crate::analysis::control_flow::ControlFlow;
use crate::analysis::induction::Counter;
use crate::analysis::loops::Loop;

pub(super) struct Plan {
    pub counter: Counter,
    /// The values that are linear functions of the counter, each after its operands.
    pub linear_values: Vec<Value>,
    /// The bounds checks, null checks and tests for overflow that a guard can prove.
    pub provable_checks: Vec<Value>,
    /// The branches that check a linear value against an invariant one.
    pub range_checks: Vec<RangeCheck>,
    /// The extensions of an `i32` on which those checks depend. The guard shows that they do not wrap.
    pub extensions: Vec<Value>,
    /// The linear values that are addresses of `raw.load` or `raw.store`.
    pub raw_addresses: Vec<Value>,
    /// The loads and stores whose vector is invariant and whose index is linear.
    pub vector_accesses: Vec<Value>,
    /// The same values as `linear_values`, for looking them up.
    linear_set: FxHashSet<Value>,
}

/// A check that passes if `index` is less than `end`, without a sign.
pub(super) struct RangeCheck {
    pub check: Check,
    pub index: Value,
    pub end: Value,
}

impl Plan {
    /// `None` if no check can be proved.
    pub fn new(
        function: &Function,
        found: &Loop,
        counter: Counter,
        flow: &ControlFlow,
    ) -> Option<Self> {
        let mut plan = Self {
            counter,
            linear_values: Vec::new(),
            provable_checks: Vec::new(),
            range_checks: Vec::new(),
            extensions: Vec::new(),
            raw_addresses: Vec::new(),
            vector_accesses: Vec::new(),
            linear_set: FxHashSet::default(),
        };
        for block in found.blocks.iter().copied() {
            plan.add_block(function, found, block, flow);
        }
        // An allocation may move a vector, which would leave a `vector.skip` of it dangling.
        if found.instructions(function).any(|value| function[value].op.effects().allocates) {
            plan.vector_accesses.clear();
        }
        plan.settle_extensions(function);
        (!plan.provable_checks.is_empty() || !plan.range_checks.is_empty()).then_some(plan)
    }

    /// Finds the extensions that the checks depend on, and gives up the accesses that depend on others.
    fn settle_extensions(&mut self, function: &Function) {
        let mut is_needed: FxHashSet<Value> = self.range_checks.iter().map(|it| it.index).collect();
        for &check in &self.provable_checks {
            is_needed.extend(&function[check].args);
        }
        for &value in self.linear_values.iter().rev() {
            if is_needed.contains(&value) {
                is_needed.extend(&function[value].args);
            }
        }
        let mut is_unsure = FxHashSet::default();
        for &value in &self.linear_values {
            let node = &function[value];
            let is_extension = matches!(node.op, Op::Convert(_)) && node.ty == Type::I64;
            if is_extension && is_needed.contains(&value) {
                // No length passes 2^32, so the proof of a bounds check covers this too.
                let is_checked = |&check: &Value| {
                    function[check].op == Op::Native(NativeOp::CheckIndex)
                        && function[check].args[0] == value
                };
                let is_unsigned = node.op == Op::Convert(Conversion::ZeroExtend);
                if !is_unsigned || !self.provable_checks.iter().any(is_checked) {
                    self.extensions.push(value);
                }
            } else if is_extension || node.args.iter().any(|arg| is_unsure.contains(arg)) {
                is_unsure.insert(value);
            }
        }
        self.raw_addresses.retain(|address| !is_unsure.contains(address));
        self.vector_accesses.retain(|&access| !is_unsure.contains(&function[access].args[1]));
    }

    fn range_check(&self, function: &Function, found: &Loop, block: Block) -> Option<RangeCheck> {
        let check = Check::ending(function, block)?;
        let (Op::Compare(op), &[a, b]) =
            (function[check.condition].op, &function[check.condition].args[..])
        else {
            return None;
        };
        let (index, end) = match if check.passes_if { op } else { op.negated() } {
            Comparison::ULt => (a, b),
            Comparison::UGt => (b, a),
            _ => return None,
        };
        let is_provable = self.linear_set.contains(&index) && !found.defines(end);
        is_provable.then_some(RangeCheck { check, index, end })
    }

    fn add_block(&mut self, function: &Function, found: &Loop, block: Block, flow: &ControlFlow) {
        for value in function[block].definitions().filter(|&value| found.defines(value)) {
            if self.is_provable_check(function, found, value, block, flow) {
                self.provable_checks.push(value);
            }
            // The lines of the guard hold only once the loop has tested its counter.
            if flow.dominates(self.counter.body, block) {
                self.note_access(function, found, value);
            }
            let is_known_linear = |operand| self.linear_set.contains(&operand);
            if self.counter.is_linear(function, found, is_known_linear, value) {
                self.linear_set.insert(value);
                self.linear_values.push(value);
            }
        }
        if flow.dominates(self.counter.body, block) && found.always_runs(block, flow) {
            self.range_checks.extend(self.range_check(function, found, block));
        }
        // A test for overflow may have been hoisted, leaving only its branch in the loop.
        if let Terminator::Branch(condition, _) = function[block].terminator
            && !found.defines(condition)
            && tests_overflow(function[condition].op)
        {
            self.provable_checks.push(condition);
        }
    }

    fn is_provable_check(
        &self,
        function: &Function,
        found: &Loop,
        value: Value,
        block: Block,
        flow: &ControlFlow,
    ) -> bool {
        // The counter is within its bounds only once the loop has tested it.
        let is_after_test = flow.dominates(self.counter.body, block);
        let has_known_ends = |operand: &Value| {
            !found.defines(*operand) || is_after_test && self.linear_set.contains(operand)
        };
        match (function[value].op, &function[value].args[..]) {
            (Op::Native(NativeOp::CheckIndex), [index, length]) => {
                // A check on only some paths may well be one that would fail on the others, and then
                // the guard would never pass.
                found.always_runs(block, flow) && has_known_ends(index) && !found.defines(*length)
            }
            (Op::Vector(VectorOp::Len), &[vector]) => !found.defines(vector),
            (op, operands) => tests_overflow(op) && operands.iter().all(has_known_ends),
        }
    }

    fn note_access(&mut self, function: &Function, found: &Loop, value: Value) {
        match (function[value].op, &function[value].args[..]) {
            (Op::Native(NativeOp::Load | NativeOp::Store), [address, ..])
                if function[*address].op != Op::Param
                    && self.linear_set.contains(address)
                    && !self.raw_addresses.contains(address) =>
            {
                self.raw_addresses.push(*address);
            }
            (Op::Native(NativeOp::VectorLoad | NativeOp::VectorStore), [vector, index, ..])
                if !found.defines(*vector) && self.linear_set.contains(index) =>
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
