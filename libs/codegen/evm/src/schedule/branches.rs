//! Schedules a conditional branch, or a `switch`.
//!
//! `JUMPI` takes one edge, and the code after it takes the other. Both leave with the same stack, which is
//! a problem when the jump goes to a join that wants another layout. There are two ways out:
//!
//! ```text
//! Shuffle first, and jump directly        Jump to a stub
//!
//!     shuffle, test                           test
//!     JUMPI join                              JUMPI stub
//!     the other edge                          the other edge
//!                                         stub:
//!                                             shuffle
//!                                             JUMP join
//! ```
//!
//! A stub always works, but costs a second jump. A direct jump makes both paths run the shuffle, so it is
//! sound only if the shuffle keeps all that the other path needs, and writes no memory. The stub of an
//! edge that closes a loop goes before the header, and falls into it.

use ct_evm::Opcode;
use ct_ir::{Block, Value};

use super::arrivals::Arrival;
use super::edges::cheapest;
use super::scheduler::Scheduler;
use crate::code::{Label, code};
use crate::frequency::Frequency;
use crate::listing::Item;
use crate::operand::Operand;
use crate::stack::Stack;
use crate::trees::{Transfer, Tree};

/// What the detour through a stub costs: a `JUMPDEST`, a push and a `JUMP`.
const STUB_GAS: u32 = 12;

/// A branch, once it is decided which edge `JUMPI` takes.
struct Branch<'a> {
    block: Block,
    condition: &'a Tree,
    /// The value of the condition for which `JUMPI` jumps.
    jumps_if: bool,
    taken: &'a Transfer,
    not_taken: &'a Transfer,
}

impl<'a> Scheduler<'a> {
    pub(super) fn branch(&mut self, block: Block) {
        let branch = self.orient_branch(block);
        let target = branch.taken.target;
        let before_test = self.stack.clone();
        self.stack.compute_condition(branch.condition, branch.jumps_if, self.analyses.spills);

        let is_direct = match self.arrivals[target] {
            Arrival::AnyStack => true,
            Arrival::Inherited => {
                let mut under_condition = self.stack.operands();
                under_condition.pop();
                self.layouts[target] = Some(under_condition);
                true
            }
            Arrival::Join | Arrival::FinalJoin => self.try_direct_jump(&branch, before_test),
        };
        if is_direct {
            self.jump_if(self.labels[target]);
        } else {
            let stub = self.new_label();
            self.jump_if(stub);
            self.add_stub(stub, block, branch.taken);
        }
        self.take_edge(block, branch.not_taken, self.analyses.placement.next(block));
    }

    /// All edges leave with the same stack, so one to a join goes through a stub.
    pub(super) fn switch(&mut self, block: Block) {
        let body = &self.analyses.bodies[block];
        let address = body.operand.as_ref().expect("a switch has an operand");
        self.stack.compute(address, self.analyses.spills);
        self.stack.consume(&code![Opcode::JUMP], 1);
        self.end_line();

        let mut targets = Vec::new();
        for transfer in &body.transfers {
            let mut label = self.labels[transfer.target];
            match self.arrivals[transfer.target] {
                Arrival::AnyStack => {}
                Arrival::Inherited => self.layouts[transfer.target] = Some(self.stack.operands()),
                Arrival::Join | Arrival::FinalJoin => {
                    label = self.new_label();
                    self.add_stub(label, block, transfer);
                }
            }
            targets.push(label);
        }
        self.items.push(Item::JumpTable { block, targets });
    }

    /// Chooses the edge for `JUMPI`. It is best to fall into the block that comes next. Failing that, it
    /// is best to jump to a block that needs no shuffle.
    fn orient_branch(&self, block: Block) -> Branch<'a> {
        let body = &self.analyses.bodies[block];
        let condition = body.operand.as_ref().expect("a branch has a condition");
        let if_true = &body.transfers[0];
        let if_false = &body.transfers[1];
        let next = self.analyses.placement.next(block);
        let jumps_if = if next == Some(if_true.target) {
            false
        } else if next == Some(if_false.target) {
            true
        } else {
            self.arrivals[if_false.target] != Arrival::AnyStack
        };
        if jumps_if {
            Branch { block, condition, jumps_if, taken: if_true, not_taken: if_false }
        } else {
            Branch { block, condition, jumps_if, taken: if_false, not_taken: if_true }
        }
    }

    fn jump_if(&mut self, label: Label) {
        self.stack.consume(&code![label, Opcode::JUMPI], 1);
        self.end_line();
    }

    /// With the condition on top, tries to give the stack under it the layout of the join that the branch
    /// jumps to. Says whether it did; if not, the stack is unchanged.
    fn try_direct_jump(&mut self, branch: &Branch, before_test: Stack) -> bool {
        if self.writes_memory(branch.taken) {
            return false;
        }
        let target = branch.taken.target;
        let params = self.bind_params(branch.taken);
        let mut under_condition = self.stack.operands();
        under_condition.pop();
        let mut choices = self.stacks_for_join(target, &params, &under_condition);
        choices.retain(|wanted| self.keeps_all_for(branch.not_taken, wanted));
        let Some(wanted) = cheapest(&under_condition, choices) else { return false };

        let mut shuffled = self.shuffle_after_test(&wanted);
        if let Some(other) = self.shuffle_before_test(branch, &wanted, before_test)
            && other.gas() <= shuffled.gas()
        {
            shuffled = other;
        }
        // A loop would pay for a stub in every iteration. Elsewhere, the other path pays for the shuffle.
        let closes_loop = target <= branch.block;
        let is_cheap = shuffled.gas() <= self.stack.gas() + STUB_GAS;
        let is_worthwhile = closes_loop || (is_cheap && !self.burdens_loop(branch, &wanted));
        if is_worthwhile {
            self.stack = shuffled;
        }
        is_worthwhile
    }

    /// Whether the branch guards a loop, and the shuffle makes a copy that the loop would have to drop.
    /// A loop is seldom skipped, so then the stub is better.
    fn burdens_loop(&self, branch: &Branch, wanted: &[Operand]) -> bool {
        let header = branch.not_taken.target;
        if self.analyses.frequencies.loop_end(header).is_none() {
            return false;
        }
        let needed = self.analyses.liveness.live_in(header).len() + branch.not_taken.moves.len();
        let present = self.stack.height() - 1;
        wanted.len() > needed.max(present)
    }

    fn shuffle_after_test(&self, wanted: &[Operand]) -> Stack {
        let mut with_condition = wanted.to_vec();
        with_condition.push(Operand::Temporary);
        let mut stack = self.stack.clone();
        stack.shuffle(&with_condition);
        stack
    }

    /// Shuffling first saves moving the condition out of the way, but the test must still be possible
    /// afterwards.
    fn shuffle_before_test(
        &self,
        branch: &Branch,
        wanted: &[Operand],
        mut stack: Stack,
    ) -> Option<Stack> {
        let condition = branch.condition;
        let has_operands = condition.values().iter().all(|&value| self.survives(value, wanted));
        // Constants and copies among the arguments take slots that spilling has not counted here.
        let has_room = wanted.len() + condition.temporaries() <= Opcode::REACH;
        if !has_operands || !has_room {
            return None;
        }
        stack.shuffle(wanted);
        stack.pin_all();
        stack.compute_condition(condition, branch.jumps_if, self.analyses.spills);
        Some(stack)
    }

    /// Whether an edge changes a parameter that is spilled.
    fn writes_memory(&self, transfer: &Transfer) -> bool {
        transfer.moves.iter().any(|assignment| {
            let is_unchanged = assignment.arg.value() == Some(assignment.param);
            self.analyses.spills.is_spilled(assignment.param) && !is_unchanged
        })
    }

    /// Whether all that an edge needs is still there after a shuffle to `wanted`.
    fn keeps_all_for(&self, transfer: &Transfer, wanted: &[Operand]) -> bool {
        let live = self.analyses.liveness.live_in(transfer.target).iter().copied();
        let args = transfer.moves.iter().filter_map(|assignment| assignment.arg.value());
        live.chain(args).all(|value| self.survives(value, wanted))
    }

    fn survives(&self, value: Value, wanted: &[Operand]) -> bool {
        self.analyses.spills.is_spilled(value) || wanted.contains(&Operand::Value(value))
    }

    /// Schedules an edge out of line. The present block then goes on with its stack unchanged.
    fn add_stub(&mut self, label: Label, source: Block, transfer: &Transfer) {
        let target = transfer.target;
        let frequency = self.analyses.frequencies.of_edge(source, target);
        let goes_before_header =
            target <= source && frequency != Frequency::Rare && self.latch_stubs[target].is_empty();
        let stack_of_block = self.stack.clone();
        let start = self.items.len();
        self.items.push(Item::Frequency(frequency));
        self.place_label(label);
        self.take_edge(source, transfer, goes_before_header.then_some(target));
        self.end_line();
        if goes_before_header {
            let entry_frequency = self.analyses.frequencies.of_block(target).outside_loop();
            let entry = self.pass_latch_stub(target, &stack_of_block.operands());
            let stub = &mut self.latch_stubs[target];
            stub.push(Item::Frequency(entry_frequency));
            stub.extend(entry.into_iter().map(Item::Code));
            stub.extend(self.items.drain(start..));
        } else {
            self.stubs.extend(self.items.drain(start..));
        }
        self.stack = stack_of_block;
    }
}
