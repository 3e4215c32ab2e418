//! Loops, and how they give back memory on a chain.
//!
//! The EVM never frees memory, and its price grows as the square of its size. So a loop that allocates
//! notes the top of the heap before it starts, and after each iteration frees all above that *mark*.
//!
//! That is sound if nothing outside the loop can point above the mark. The only things that can are
//! the variables from outside which the body assigns to, its *roots*. A loop with roots collects garbage
//! instead, once enough has piled up: it copies the roots to the top of the heap, frees everything above
//! the mark, and copies them back down. The next collection waits until the heap has grown by at least
//! their size again, so all the copying costs no more than a few times the allocation.

use ct_ir::{self as ir, Block, ChainOp, Comparison, Emit, Op, ShortCircuit, Value, Variable};

use super::code::Code;
use super::function::Binding;
use super::ownership::Use;
use crate::program::{BodyEffects, Expr, ExprKind, FunctionId, LocalId, Mutability, Statement};
use crate::types::Type;

/// How many bytes a loop with roots may allocate before it collects. They cost about 900 gas.
const GARBAGE_ALLOWANCE: u64 = 8 << 10;

#[derive(Clone, Copy)]
pub(super) struct LoopTargets {
    /// Where `continue` goes.
    pub latch: Block,
    /// Where `break` goes.
    pub after: Block,
}

/// The top of the heap at some point of the code.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    address: Value,
    /// How much code had been written by then.
    position: ir::CodePosition,
}

/// What a loop on a chain notes before it starts.
struct Start {
    mark: Mark,
    /// The top of the heap past which the loop collects.
    limit: Variable,
    assignment_count: usize,
}

impl Code<'_, '_> {
    pub fn innermost_loop(&self) -> LoopTargets {
        *self.frame.loops.last().expect("the checker has seen a loop")
    }

    pub fn while_loop(&mut self, test: &Expr, body: &[Statement]) {
        let test = |code: &mut Self, taken, skipped| code.condition(test, taken, skipped);
        self.run_loop(test, |code| code.block(body), |_| {});
    }

    pub fn range_loop(&mut self, local: LocalId, from: &Expr, to: &Expr, body: &[Statement]) {
        let is_signed = matches!(from.ty, Type::Int(int) if int.is_signed);
        let comparison = if is_signed { Comparison::Lt } else { Comparison::ULt };
        let from = self.value(from);
        let to = self.value(to);
        self.counted_loop(from, comparison, to, 1, |code, counter| {
            code.declare(local, counter);
            code.block(body);
        });
    }

    pub fn element_loop(
        &mut self,
        local: LocalId,
        items: &Expr,
        body: &[Statement],
        effects: &BodyEffects,
    ) {
        let zero = self.size(0);
        if let ExprKind::Read(place) = &items.kind
            && let Some(element) = items.ty.element()
            && self.is_in_storage(place)
            && !self.may_change_state(effects)
        {
            // The array cannot change, so the loop need load only the parts that its body uses.
            let array = self.slot_of(place);
            let length = self.stored_length(&items.ty, array);
            let first = self.first_element_slot(&items.ty, array);
            return self.counted_loop(zero, Comparison::ULt, length, 1, |code, index| {
                let slot = code.element_slot(element, first, index);
                if element.is_aggregate() {
                    code.frame.bind(local, Binding::Storage(slot));
                } else {
                    let value = code.load(element, slot);
                    code.declare(local, value);
                }
                code.block(body);
            });
        }
        let sequence = self.value_for(items, Use::SHARE);
        let length = self.length_of(&items.ty, sequence);
        if items.ty.is_byte_string() {
            return self.counted_loop(zero, Comparison::ULt, length, 1, |code, index| {
                let byte = code.byte_at(sequence, index);
                code.declare(local, byte);
                code.block(body);
            });
        }
        let elements = self.elements(sequence);
        let end = elements.position(&mut self.ir, length);
        self.counted_loop(
            elements.first,
            Comparison::ULt,
            end,
            elements.step(),
            |code, position| {
                let element = elements.get(&mut code.ir, position);
                code.declare(local, element);
                code.block(body);
            },
        );
    }

    fn may_change_state(&self, effects: &BodyEffects) -> bool {
        let callees = &self.frame.function().callees[effects.calls.clone()];
        let changes_state = |&callee: &FunctionId| {
            self.program.functions[self.unit.implementation(callee)].mutability > Mutability::View
        };
        effects.changes_state || callees.iter().any(changes_state)
    }

    fn counted_loop(
        &mut self,
        from: Value,
        comparison: Comparison,
        to: Value,
        stride: u64,
        body: impl FnOnce(&mut Self, Value),
    ) {
        let counter = self.ir.new_variable(self.ir.type_of(from));
        self.ir.set(counter, from);
        let test = |code: &mut Self, taken, skipped| {
            let present = code.ir.get(counter);
            let goes_on = code.test(comparison, present, to);
            code.ir.branch(goes_on, taken, skipped);
        };
        let body = |code: &mut Self| {
            let present = code.ir.get(counter);
            body(code, present);
        };
        // The counter is below its bound, so this cannot overflow.
        let step = |code: &mut Self| {
            let present = code.ir.get(counter);
            let next = code.add(present, stride);
            code.ir.set(counter, next);
        };
        self.run_loop(test, body, step);
    }

    fn run_loop(
        &mut self,
        test: impl FnOnce(&mut Self, Block, Block),
        body: impl FnOnce(&mut Self),
        step: impl FnOnce(&mut Self),
    ) {
        let start = self.is_on_chain().then(|| self.note_start());
        let header = self.ir.new_block();
        let first = self.ir.new_block();
        let targets = LoopTargets { latch: self.ir.new_block(), after: self.ir.new_block() };
        self.ir.enter(header);
        test(self, first, targets.after);

        self.ir.enter(first);
        self.frame.loops.push(targets);
        body(self);
        self.frame.loops.pop();

        self.ir.enter(targets.latch);
        if let Some(start) = start {
            self.free_loop_garbage(&start);
        }
        step(self);
        self.ir.jump(header);
        self.ir.enter(targets.after);
    }

    pub fn mark_memory(&mut self) -> Mark {
        Mark { address: self.chain(ChainOp::Scratch, &[]), position: self.ir.position() }
    }

    /// If the loop turns out not to allocate, the optimiser drops all this.
    fn note_start(&mut self) -> Start {
        let mark = self.mark_memory();
        let limit = self.ir.new_variable(ir::Type::I256);
        let first_limit = self.add(mark.address, GARBAGE_ALLOWANCE);
        self.ir.set(limit, first_limit);
        Start { mark, limit, assignment_count: self.frame.assignments.len() }
    }

    /// Frees what a recursive function has allocated, as it returns.
    pub fn free_recursion_garbage(&mut self, mark: Mark, function: FunctionId) {
        let own_call = Op::Call(self.unit.function(self.ir.module(), function));
        if self.has_allocated_since(mark, |op| op != own_call) {
            self.chain(ChainOp::Release, &[mark.address]);
        }
    }

    fn free_loop_garbage(&mut self, start: &Start) {
        if !self.has_allocated_since(start.mark, |_| true) {
            return;
        }
        let roots = self.roots(start);
        if roots.is_empty() {
            self.chain(ChainOp::Release, &[start.mark.address]);
            return;
        }
        // Copying a value of a recursive type takes frames in the heap, which could overwrite it.
        if roots.iter().any(|&(_, ty)| self.program.is_recursive(ty)) {
            return;
        }
        let top = self.chain(ChainOp::Scratch, &[]);
        let limit = self.ir.get(start.limit);
        let is_due = self.test(Comparison::UGt, top, limit);
        self.when(is_due, |code| code.collect(start, top, &roots));
    }

    fn collect(&mut self, start: &Start, old_top: Value, roots: &[(Variable, &Type)]) {
        self.ir.apply(Op::Cold, &[]);
        self.copy_roots(roots);
        let top = self.chain(ChainOp::Scratch, &[]);
        let live_size = self.sub(top, old_top);
        // The way back down must not overwrite the copies while it reads them.
        let room = self.sub(old_top, start.mark.address);
        let has_room = self.test(Comparison::ULe, live_size, room);
        self.when(has_room, |code| {
            code.chain(ChainOp::Release, &[start.mark.address]);
            code.copy_roots(roots);
        });
        let top = self.chain(ChainOp::Scratch, &[]);
        let allowance = self.add(live_size, GARBAGE_ALLOWANCE);
        let limit = self.add(top, allowance);
        self.ir.set(start.limit, limit);
    }

    fn copy_roots(&mut self, roots: &[(Variable, &Type)]) {
        for &(variable, ty) in roots {
            let value = self.ir.get(variable);
            let copy = self.copy_whole(ty, value);
            self.ir.set(variable, copy);
        }
    }

    fn has_allocated_since(&mut self, mark: Mark, counts: impl Fn(Op) -> bool) -> bool {
        let (module, mut ops) = self.ir.ops_since(mark.position);
        ops.any(|op| counts(op) && self.unit.op_allocates(module, op))
    }
}

impl<'p> Code<'_, 'p> {
    /// The variables from outside the loop that has just ended, which it may have given new memory.
    fn roots(&self, start: &Start) -> Vec<(Variable, &'p Type)> {
        let mut assigned = self.frame.assignments[start.assignment_count..].to_vec();
        assigned.sort_unstable();
        assigned.dedup();
        let mut roots = Vec::new();
        for local in assigned {
            if let Binding::Variable { variable, loop_depth } = self.frame.binding(local)
                && loop_depth <= self.frame.loops.len()
            {
                roots.push((variable, &self.frame.local(local).ty));
            }
        }
        roots
    }
}
