//! Chooses the layout of a loop's header by what the loop does with it.
//!
//! The edge that enters a loop fixes a layout without knowing the loop. So before an innermost loop is
//! scheduled, it is rehearsed with other layouts, each of which has two slots exchanged. If one takes
//! less gas, the search goes on from there. The best is reached by a shuffle before the loop:
//!
//! ```text
//! entry: [i, n]                             entry: [i, n]
//!     SWAP1 PUSH 1 ADD                          SWAP1
//!     SWAP1 DUP1 DUP3 LT JUMPI entry   =>   loop: [n, i]
//!                                               PUSH 1 ADD DUP2 DUP2 LT JUMPI loop
//! ```
//!
//! Any layout is sound, since it is fixed before the first edge that leads back to it is scheduled.

use ct_evm::Opcode;
use ct_ir::Block;

use super::scheduler::Scheduler;
use crate::code::{Code, code};
use crate::frequency::Frequency;
use crate::listing::{Item, estimated_gas};
use crate::operand::Operand;
use crate::stack::Stack;

/// How many statements and terminators may still be rehearsed. That is enough for the loops of a
/// contract of the usual size, and keeps the time for a huge module proportional to it.
pub(crate) struct SearchBudget(usize);

impl Default for SearchBudget {
    fn default() -> Self {
        Self(4000)
    }
}

/// A longer loop spends little of its gas on the shuffle at its end.
const MOST_STATEMENTS: usize = 60;
/// An exchange must involve one of this many slots at the top, which are where the work is done.
const TOP_SLOTS: usize = 2;

const ALL_ITERATIONS: u64 = 64;

/// A loop that is worth the search.
struct Loop {
    /// The header is first. Cold blocks are left out, and so are those that end the call.
    blocks: Vec<Block>,
    /// For each of those, in how many of [`ALL_ITERATIONS`] it is taken to run.
    shares: Vec<u64>,
    statement_count: usize,
}

impl Scheduler<'_> {
    /// If `header` starts a loop that another layout suits better, switches to that.
    pub(super) fn improve_loop_layout(&mut self, header: Block, budget: &mut SearchBudget) {
        let Some(found) = self.innermost_loop(header) else { return };
        let Some(first) = self.layouts[header].clone() else { return };
        let Some(mut least_gas) = self.rehearse(&found, &first, budget) else { return };
        let mut best = first.clone();
        loop {
            let gas_before = least_gas;
            for layout in exchanges(&best) {
                let Some(gas) = self.rehearse(&found, &layout, budget) else { break };
                let gas = gas.saturating_add(self.entry_gas(header, &first, &layout));
                if gas < least_gas {
                    least_gas = gas;
                    best = layout;
                }
            }
            if least_gas == gas_before {
                break;
            }
        }
        if best != first {
            self.switch_layout(header, best);
        }
    }

    fn innermost_loop(&self, header: Block) -> Option<Loop> {
        let frequencies = self.analyses.frequencies;
        let end = frequencies.loop_end(header)?;
        // A rehearsal with spilled values could take cells of memory for good.
        let is_searchable = frequencies.of_block(header) > Frequency::ONCE
            && self.analyses.spills.is_empty()
            && end.index() - header.index() < MOST_STATEMENTS;
        if !is_searchable {
            return None;
        }
        let mut found = Loop { blocks: Vec::new(), shares: Vec::new(), statement_count: 0 };
        for block in (header.index()..=end.index()).map(Block::new) {
            if block != header && frequencies.loop_end(block).is_some() {
                return None;
            }
            if frequencies.of_block(block) > Frequency::ONCE {
                found.blocks.push(block);
                found.statement_count += self.analyses.bodies[block].statements.len() + 1;
            }
        }
        found.shares = self.shares(&found.blocks);
        (found.statement_count <= MOST_STATEMENTS).then_some(found)
    }

    /// The edges that stay in the loop are taken to be equally likely.
    fn shares(&self, blocks: &[Block]) -> Vec<u64> {
        let mut shares = vec![0; blocks.len()];
        shares[0] = ALL_ITERATIONS;
        for (index, &block) in blocks.iter().enumerate() {
            let successors = self.analyses.function.successors(block);
            let inside: Vec<usize> =
                successors.filter_map(|next| blocks.binary_search(&next).ok()).collect();
            for &next in inside.iter().filter(|&&next| next > index) {
                shares[next] += shares[index] / inside.len() as u64;
            }
        }
        shares
    }

    /// The gas of a loop with this layout at its header, or nothing if the budget is spent. The
    /// scheduler is left as it was.
    fn rehearse(
        &mut self,
        found: &Loop,
        layout: &[Operand],
        budget: &mut SearchBudget,
    ) -> Option<u64> {
        budget.0 = budget.0.checked_sub(found.statement_count)?;
        let header = found.blocks[0];
        let mut saved_layouts = vec![(header, self.layouts[header].clone())];
        for &block in &found.blocks {
            for target in self.analyses.function.successors(block) {
                saved_layouts.push((target, self.layouts[target].clone()));
            }
        }
        let stub_count = self.stubs.len();

        self.layouts[header] = Some(layout.to_vec());
        let mut gas = 0_u64;
        for (&block, &share) in found.blocks.iter().zip(&found.shares) {
            self.schedule_block(block);
            self.items.extend(self.stubs.drain(stub_count..));
            self.items.append(&mut self.latch_stubs[header]);
            gas = gas.saturating_add(estimated_gas(&self.items).saturating_mul(share));
            self.items.clear();
        }

        for (block, layout) in saved_layouts {
            self.layouts[block] = layout;
        }
        Some(gas / ALL_ITERATIONS)
    }

    fn entry_gas(&self, header: Block, from: &[Operand], to: &[Operand]) -> u64 {
        let mut stack = Stack::holding(from);
        stack.shuffle(to);
        self.entry_frequency(header).count().saturating_mul(stack.gas().into())
    }

    fn entry_frequency(&self, header: Block) -> Frequency {
        self.analyses.frequencies.of_block(header).outside_loop()
    }

    /// Code that takes the path into a loop past the stub before its header. `at_stub` is the stack
    /// with which the stub starts, and the model has the one with which it ends.
    pub(super) fn pass_latch_stub(&self, header: Block, at_stub: &[Operand]) -> Vec<Code> {
        let jump = code![self.labels[header], Opcode::JUMP];
        let layout = self.layouts[header].as_deref().expect("an edge has fixed the layout");
        let Some(wanted) = stack_before_shuffle(at_stub, &self.stack.operands(), layout) else {
            return jump;
        };
        // It may be cheaper to run through the stub, with a stack that it turns into the layout.
        let mut stack = Stack::holding(layout);
        stack.shuffle(&wanted);
        let through: Vec<Code> = stack.take_code().collect();
        if through.len() <= jump.len() && self.analyses.spills.is_empty() { through } else { jump }
    }

    /// The edges that have been scheduled lead to a shuffle. The later ones get a label after that.
    fn switch_layout(&mut self, header: Block, layout: Vec<Operand>) {
        let entry_layout = self.layouts[header].take().expect("an edge has fixed the layout");
        self.stack = Stack::holding(&entry_layout);
        self.items.push(Item::Frequency(self.entry_frequency(header)));
        self.place_label(self.labels[header]);
        self.stack.shuffle(&layout);
        self.end_line();
        self.preheaders[header] = std::mem::take(&mut self.items);
        self.labels[header] = self.new_label();
        self.layouts[header] = Some(layout);
    }
}

/// Given a shuffle from `before` to `after`, the stack that the same shuffle turns into `result`. There
/// is one if the shuffle only moves and drops words.
fn stack_before_shuffle(
    before: &[Operand],
    after: &[Operand],
    result: &[Operand],
) -> Option<Vec<Operand>> {
    let is_moved =
        |(index, word): (usize, &Operand)| before.contains(word) && !after[..index].contains(word);
    if before.len() > Opcode::REACH || !after.iter().enumerate().all(is_moved) {
        return None;
    }
    // A word that is dropped may be anything, and a copy of the word above it is cheap to make.
    let mut word = *result.last()?;
    let mut stack = Vec::new();
    for old in before.iter().rev() {
        if let Some(index) = after.iter().position(|new| new == old) {
            word = result[index];
        }
        stack.push(word);
    }
    stack.reverse();
    Some(stack)
}

/// The layouts that differ from this one by an exchange of two slots.
fn exchanges(layout: &[Operand]) -> Vec<Vec<Operand>> {
    let mut layouts = Vec::new();
    for upper in layout.len().saturating_sub(TOP_SLOTS)..layout.len() {
        for lower in 0..upper {
            let mut exchanged = layout.to_vec();
            exchanged.swap(lower, upper);
            layouts.push(exchanged);
        }
    }
    layouts
}
