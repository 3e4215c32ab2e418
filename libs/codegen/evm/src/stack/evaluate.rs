//! Evaluates an expression tree on the stack, in its cheapest order.
//!
//! A leaf is copied to the top with `DUP`, except at the last use of its value. Then it is moved there,
//! which costs nothing if it is on top already, and leaves no dead slot to remove. So the order of the
//! operands matters. This is `a < b`, at the last use of both. `LT` wants `a` on top:
//!
//! ```text
//! `b` first             [a, b]        `a` first             [a, b]
//! move b                [a, b]        move a     SWAP1      [b, a]
//! move a     SWAP1      [b, a]        move b     SWAP1      [a, b]     The two swaps cancel.
//!            LT         [a < b]                  GT         [a < b]
//! ```
//!
//! Trees are small, so both orders are tried for each operation with two operands, in all combinations.
//! Any order is sound, because no operand in a tree writes anything or can fail.

use ct_evm::Opcode;

use super::model::{Stack, StackSlot};
use crate::code::Code;
use crate::operand::Operand;
use crate::spill::Spills;
use crate::trees::{Leaf, Operation, Tree};

/// What it costs to remove a dead slot later, with a `SWAP` and a `POP`.
const DEAD_SLOT_GAS: u32 = 5;

/// An order of evaluation for a whole tree. It has a bit for each operation that offers a choice.
struct Order {
    bits: u32,
}

impl Order {
    /// Whether an operation gets its two operands the other way round.
    fn exchanges(&mut self, operation: &Operation) -> bool {
        if let Some(is_exchanged) = fixed_order(operation) {
            return is_exchanged;
        }
        let is_exchanged = self.bits & 1 == 1;
        self.bits >>= 1;
        is_exchanged
    }
}

/// Whether to exchange the operands of an operation, if that needs no search. A constant is best pushed
/// last, since it would only be in the way of the other operand.
fn fixed_order(operation: &Operation) -> Option<bool> {
    match &operation.operands[..] {
        [Tree::Leaf(Leaf::Immediate(_)), _] => Some(false),
        [_, Tree::Leaf(Leaf::Immediate(_))] if operation.mirrored_opcode().is_some() => Some(true),
        [_, _] => None,
        _ => Some(false),
    }
}

/// How many operations of a tree offer a choice.
fn count_choices(tree: &Tree) -> usize {
    let Tree::Operation(operation) = tree else { return 0 };
    let below: usize = operation.operands.iter().map(count_choices).sum();
    if fixed_order(operation).is_none() { below + 1 } else { below }
}

impl Stack {
    /// Evaluates a tree, and leaves its result as a temporary.
    pub fn compute(&mut self, tree: &Tree, spills: &Spills) {
        let mut order = self.best_order(tree, spills);
        self.evaluate(tree, 0, &mut order, spills);
    }

    fn best_order(&self, tree: &Tree, spills: &Spills) -> Order {
        let choice_count = count_choices(tree);
        if choice_count == 0 {
            return Order { bits: 0 };
        }
        let mut trial = Self {
            slots: Vec::with_capacity(Opcode::REACH + 1),
            code: Vec::with_capacity(Opcode::REACH + 1),
            is_left_untidy: self.is_left_untidy,
        };
        let cost_of = |&bits: &u32| {
            trial.slots.clone_from(&self.slots);
            trial.code.clear();
            // The last instruction may be a swap, which the first of the tree would cancel.
            trial.code.extend(self.code.last());
            trial.evaluate(tree, 0, &mut Order { bits }, spills);
            trial.cost()
        };
        Order { bits: (0..1 << choice_count).min_by_key(cost_of).unwrap_or(0) }
    }

    /// Evaluates a tree whose root has no result.
    pub fn execute(&mut self, tree: &Tree, spills: &Spills) {
        self.compute(tree, spills);
        // The model has a temporary for every operation, but the code of this one left none.
        self.slots.pop();
    }

    /// Leaves a word for `JUMPI`, which is nonzero exactly when `condition` has the value `jumps_if`.
    pub fn compute_condition(&mut self, condition: &Tree, jumps_if: bool, spills: &Spills) {
        if !jumps_if && let Some(negated) = condition.negated_comparison() {
            self.compute(&negated, spills);
            return;
        }
        self.compute(condition, spills);

        // `JUMPI` takes any nonzero word as true, so of the final `ISZERO`s at most one is needed.
        let mut must_negate = !jumps_if;
        while self.code.ends_with(&[Opcode::ISZERO.into()]) {
            self.code.pop();
            must_negate = !must_negate;
        }
        if must_negate {
            match self.code.last_mut() {
                // Two words differ exactly when their difference is nonzero.
                Some(last @ Code::Op(Opcode::EQ)) => *last = Opcode::SUB.into(),
                _ => self.code.push(Opcode::ISZERO.into()),
            }
        }
    }

    /// Brings an operand to the top as a temporary, above the `pending` temporaries that are there.
    pub fn fetch(&mut self, operand: Operand, pending: usize) {
        if let Operand::Value(_) = operand {
            let depth = self.depth_of(operand);
            let needs_two_swaps = pending == 1 && depth > 1;
            let is_copy_cheaper = self.is_left_untidy && needs_two_swaps;
            let slot = self.slot_mut(depth);
            slot.uses_left -= 1;
            // With more temporaries in the way, a move would cost more than it saves.
            if slot.is_dead() && pending <= 1 && !is_copy_cheaper {
                self.move_to_top(depth, pending);
                *self.slot_mut(0) = StackSlot::TEMPORARY;
                return;
            }
        }
        self.push(operand);
        *self.slot_mut(0) = StackSlot::TEMPORARY;
    }

    /// A pending temporary `t` first steps down, so that it ends up right under the moved word `x`:
    /// `[x, a, b, t]` becomes `[x, a, t, b]`, and then `[b, a, t, x]`.
    fn move_to_top(&mut self, depth: usize, pending: usize) {
        self.swap(pending);
        if depth > pending {
            self.swap(depth);
        }
    }

    /// `pending` counts the temporaries on top that wait for operations further up the tree.
    fn evaluate(&mut self, tree: &Tree, pending: usize, order: &mut Order, spills: &Spills) {
        let operation = match tree {
            Tree::Leaf(leaf) => return self.fetch(spills.locate(*leaf), pending),
            Tree::Operation(operation) => operation,
        };
        if let [first, second] = &operation.operands[..]
            && order.exchanges(operation)
        {
            self.evaluate(first, pending, order, spills);
            self.evaluate(second, pending + 1, order, spills);
            self.apply_exchanged(operation);
            return;
        }
        // The first operand must end up on top, so it is evaluated last.
        for (done, operand) in operation.operands.iter().rev().enumerate() {
            self.evaluate(operand, pending + done, order, spills);
        }
        self.produce(&operation.code, operation.operands.len());
    }

    /// Runs an operation whose two operands lie on the stack in the wrong order.
    fn apply_exchanged(&mut self, operation: &Operation) {
        match operation.mirrored_opcode() {
            Some(opcode) => {
                self.emit(&[opcode.into()]);
                self.produce(&operation.code[1..], 2);
            }
            None => {
                self.swap(1);
                self.produce(&operation.code, 2);
            }
        }
    }

    /// The gas of the code so far, and of tidying up after it.
    fn cost(&self) -> u32 {
        let dead_slots = self.slots.iter().filter(|slot| slot.is_dead()).count();
        // Even a slot that is never removed brings the limit of the stack nearer.
        let gas_each = if self.is_left_untidy { 1 } else { DEAD_SLOT_GAS };
        self.gas() + gas_each * dead_slots as u32
    }
}
