//! Schedules one block: its start, its statements and its terminator.

use ct_evm::Opcode;
use ct_ir::{Block, ChainOp, Op, Terminator, Value};

use super::arrivals::Outlook;
use super::scheduler::{CallSite, Scheduler};
use crate::code::{Immediate, Label, code};
use crate::listing::Item;
use crate::memory::WORD_BYTES;
use crate::operand::Operand;
use crate::stack::{Stack, StackSlot};
use crate::trees::{Action, Body, Leaf, Statement};

impl Scheduler<'_> {
    pub(super) fn schedule_block(&mut self, block: Block) {
        let body = &self.analyses.bodies[block];
        self.count_uses(body);
        self.start_block(block);
        for statement in &body.statements {
            self.tidy_stack(block, statement.action.temporaries());
            self.items.push(Item::Source(statement.location));
            self.statement(statement);
        }
        self.tidy_stack(block, body.terminator_temporaries());
        self.items.push(Item::Source(self.analyses.function[block].location));
        self.terminator(block);
        self.end_line();
    }

    fn count_uses(&mut self, body: &Body) {
        self.remaining_uses.clear();
        for value in body.statement_uses().chain(self.analyses.liveness.needed_at_end(body)) {
            *self.remaining_uses.entry(value).or_default() += 1;
        }
        for result in body.results() {
            self.is_defined_later[result] = true;
        }
    }

    /// Places the label of a block, and sets the model to its layout.
    fn start_block(&mut self, block: Block) {
        // A block that takes any stack has no layout.
        let layout = self.layouts[block].clone().unwrap_or_default();
        self.stack = Stack::new(self.slots_for(&layout));
        self.stack.is_left_untidy = self.outlooks[block] == Outlook::EndOfRun;
        self.items.push(Item::Frequency(self.analyses.frequencies.of_block(block)));
        let note = self.stack.note();
        if block == Block::ENTRY {
            let label = Label::Function(self.analyses.id);
            let has_more_below = self.analyses.return_address.is_some();
            self.items.push(Item::Label { label, note, has_more_below });
            self.store_spilled_params(&layout);
        } else {
            let has_more_below = self.has_more_below[block];
            self.items.push(Item::Label { label: self.labels[block], note, has_more_below });
        }
    }

    /// Of several copies of a value in a layout, only the deepest is live. No copy of a spilled value is.
    fn slots_for(&self, layout: &[Operand]) -> Vec<StackSlot> {
        let mut slots = Vec::with_capacity(layout.len());
        for (index, &holds) in layout.iter().enumerate() {
            let is_deepest_copy = !layout[..index].contains(&holds);
            slots.push(match holds {
                Operand::Value(value)
                    if is_deepest_copy && !self.analyses.spills.is_spilled(value) =>
                {
                    self.slot_for(value)
                }
                _ => StackSlot { holds, uses_left: 0 },
            });
        }
        slots
    }

    /// A caller passes everything on the stack, so the function itself stores what it has spilled.
    fn store_spilled_params(&mut self, params: &[Operand]) {
        for &param in params {
            if let Operand::Value(value) = param
                && let Some(cell) = self.analyses.spills.cell(value)
            {
                self.stack.store(param, cell);
            }
        }
    }

    /// Removes dead slots and ends the line, ahead of code that needs `temporaries` slots. Outside
    /// loops, dead slots do no harm until they would put a live one out of reach.
    fn tidy_stack(&mut self, block: Block, temporaries: usize) {
        if self.outlooks[block] == Outlook::RemovedAtOnce {
            self.stack.remove_dead();
        } else {
            self.stack.remove_dead_down_to(Opcode::REACH - temporaries);
        }
        self.end_line_with_note();
    }

    fn statement(&mut self, statement: &Statement) {
        let spills = self.analyses.spills;
        for value in statement.action.values() {
            *self.remaining_uses.get_mut(&value).expect("the use was counted") -= 1;
        }
        let has_result = statement.result.is_some();
        match &statement.action {
            Action::Compute(tree) if has_result => self.stack.compute(tree, spills),
            Action::Compute(tree) => self.stack.execute(tree, spills),
            Action::Call { callee, args } => {
                let call = CallSite { callee: *callee, args, has_result };
                if self.analyses.calls.saves_frame(self.analyses.id, call.callee) {
                    self.call_saving_frame(&call);
                } else {
                    self.call_keeping_frame(&call);
                }
            }
        }
        if let Some(result) = statement.result {
            self.define(result);
        }
    }

    /// An ordinary call, during which the caller's values stay on the stack.
    fn call_keeping_frame(&mut self, call: &CallSite) {
        let return_label = self.new_label();
        self.stack.fetch(Operand::Immediate(Immediate::Label(return_label)), 0);
        for (position, &arg) in call.args.iter().enumerate() {
            self.stack.fetch(self.analyses.spills.locate(arg), position + 1);
        }
        self.jump_to_callee(call, return_label);
    }

    /// Makes `value` of the temporary that a statement has left. It is on top, unless a saved frame has
    /// been restored above it.
    fn define(&mut self, value: Value) {
        self.is_defined_later[value] = false;
        let depth = self.stack.depth_of(Operand::Temporary);
        match self.analyses.spills.cell(value) {
            Some(cell) => {
                self.stack.swap(depth);
                self.stack.pop_into(cell);
            }
            None => *self.stack.slot_mut(depth) = self.slot_for(value),
        }
    }

    fn terminator(&mut self, block: Block) {
        let body = &self.analyses.bodies[block];
        match self.analyses.function[block].terminator {
            Terminator::Jump(_) => {
                self.take_edge(block, &body.transfers[0], self.analyses.placement.next(block));
            }
            Terminator::Branch(..) => self.branch(block),
            Terminator::Switch(..) => self.switch(block),
            Terminator::Return(_) if let Some(address) = body.return_address => {
                self.return_to_caller(body, address);
            }
            // The entry has no caller, so its `return` ends the run.
            Terminator::Return(_) | Terminator::Halt(_) => self.halt(body),
            Terminator::Abort => self.abort(block),
        }
    }

    /// Leaves only `[result, return address]` of the frame, and jumps.
    fn return_to_caller(&mut self, body: &Body, address: Value) {
        let spills = self.analyses.spills;
        let mut wanted = Vec::new();
        if let Some(result) = &body.operand {
            self.stack.compute(result, spills);
            wanted.push(Operand::Temporary);
        }
        wanted.push(spills.locate(Leaf::Value(address)));
        self.stack.shuffle(&wanted);
        self.stack.emit(&code![Opcode::JUMP]);
    }

    fn halt(&mut self, body: &Body) {
        let Some(output) = &body.operand else {
            self.stack.emit(&code![Opcode::STOP]);
            return;
        };
        self.stack.compute(output, self.analyses.spills);
        // The run is over, so the word at address 0 may be overwritten.
        self.stack.emit(&code![0, Opcode::MSTORE, WORD_BYTES, 0, Opcode::RETURN]);
    }

    /// An `abort` needs no code after an instruction that has ended the run.
    fn abort(&mut self, block: Block) {
        use ChainOp::{Panic, Return, Revert, SelfDestruct};
        let function = self.analyses.function;
        let last_op = function[block].instructions.last().map(|&value| function[value].op);
        let has_ended = matches!(last_op, Some(Op::Chain(Return | Revert | SelfDestruct | Panic)));
        if !has_ended {
            self.stack.emit(&code![Label::ASSERTION_FAILED, Opcode::JUMP]);
        }
    }
}
