//! Takes an edge: gives the stack the layout of the target, and sets the target's parameters.
//!
//! A parameter on the stack needs no assignment. If the layout is `[n, i]` and the edge passes `next` for
//! `i`, the stack is shuffled to `[n, next]`, and the target simply calls that slot `i`.

use ct_evm::Opcode;
use ct_ir::{Block, Value};

use super::arrivals::Arrival;
use super::scheduler::Scheduler;
use crate::code::code;
use crate::listing::Item;
use crate::memory::Cell;
use crate::operand::Operand;
use crate::stack::Stack;
use crate::trees::Transfer;

/// A value that the target of an edge needs, and where its word is before the edge.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    value: Value,
    source: Operand,
}

impl Scheduler<'_> {
    /// Takes an edge unconditionally. It needs no jump if its target is `next`, the block whose code
    /// follows.
    pub(super) fn take_edge(&mut self, source: Block, transfer: &Transfer, next: Option<Block>) {
        let target = transfer.target;
        self.items.push(Item::Frequency(self.analyses.frequencies.of_edge(source, target)));
        match self.arrivals[target] {
            Arrival::AnyStack => {}
            Arrival::Inherited => self.layouts[target] = Some(self.stack.operands()),
            Arrival::Join | Arrival::FinalJoin => {
                let params = self.bind_params(transfer);
                let params_on_stack = self.set_spilled_params(params);
                let present = self.stack.operands();
                let choices = self.stacks_for_join(target, &params_on_stack, &present);
                let wanted = cheapest(&present, choices).expect("the layout itself is a choice");
                self.stack.shuffle(&wanted);
            }
        }
        if next != Some(target) {
            self.stack.emit(&code![self.labels[target], Opcode::JUMP]);
        }
    }

    pub(super) fn bind_params(&self, transfer: &Transfer) -> Vec<Binding> {
        let mut bindings = Vec::with_capacity(transfer.moves.len());
        for assignment in &transfer.moves {
            let source = self.analyses.spills.locate(assignment.arg);
            bindings.push(Binding { value: assignment.param, source });
        }
        bindings
    }

    /// Stores the arguments for the parameters that live in memory. Gives the other parameters.
    fn set_spilled_params(&mut self, mut params: Vec<Binding>) -> Vec<Binding> {
        let spills = self.analyses.spills;
        // A parameter that is passed to itself is in its cell already.
        params.retain(|param| spills.cell(param.value).map(Operand::Cell) != Some(param.source));
        self.copy_overwritten_sources(&mut params);

        let mut on_stack = Vec::new();
        for param in params {
            match spills.cell(param.value) {
                Some(cell) => self.stack.store(param.source, cell),
                None => on_stack.push(param),
            }
        }
        on_stack
    }

    /// The moves of an edge happen all at once, but stores happen one by one. So an argument in a cell
    /// that the edge overwrites is first copied to a new cell, and read from there.
    fn copy_overwritten_sources(&mut self, params: &mut [Binding]) {
        let spills = self.analyses.spills;
        let mut overwritten: Vec<Cell> =
            params.iter().filter_map(|param| spills.cell(param.value)).collect();
        overwritten.sort_unstable();
        for param in params {
            if let Operand::Cell(cell) = param.source
                && overwritten.binary_search(&cell).is_ok()
            {
                let copy = self.memory.new_cell();
                self.stack.store(param.source, copy);
                param.source = Operand::Cell(copy);
            }
        }
    }

    /// The stacks with which an edge may arrive at a join. Below the layout of a final join, any number
    /// of the `present` slots may stay, as long as all is within reach and a condition fits on top.
    pub(super) fn stacks_for_join(
        &mut self,
        target: Block,
        params: &[Binding],
        present: &[Operand],
    ) -> Vec<Vec<Operand>> {
        let top = self.arguments_in_layout(target, params);
        if self.arrivals[target] != Arrival::FinalJoin {
            return vec![top];
        }
        let most_kept = present.len().min((Opcode::REACH - 1).saturating_sub(top.len()));
        (0..=most_kept).map(|kept| [&present[..kept], &top].concat()).collect()
    }

    /// The layout of a join, with each parameter replaced by its argument. If this is the first edge to
    /// arrive, it fixes the layout.
    fn arguments_in_layout(&mut self, target: Block, params: &[Binding]) -> Vec<Operand> {
        let layout = match self.layouts[target].take() {
            Some(layout) => layout,
            None => self.choose_layout(target, params),
        };
        let mut wanted = Vec::with_capacity(layout.len());
        for &operand in &layout {
            let param = params.iter().find(|param| operand == Operand::Value(param.value));
            wanted.push(param.map_or(operand, |param| param.source));
        }
        self.layouts[target] = Some(layout);
        wanted
    }

    /// A layout for a join in which as much as possible stays in the slot where it is now.
    fn choose_layout(&self, target: Block, params: &[Binding]) -> Vec<Operand> {
        let mut unplaced = Vec::new();
        for &value in self.analyses.liveness.live_in(target) {
            unplaced.push(Binding { value, source: Operand::Value(value) });
        }
        unplaced.extend(params);
        unplaced.retain(|binding| !self.analyses.spills.is_spilled(binding.value));

        let present = self.stack.operands();
        if self.arrivals[target] == Arrival::FinalJoin {
            // The layout may start at any height, so only the order counts. What is missing goes on top.
            let position = |binding: &Binding| present.iter().position(|&it| it == binding.source);
            unplaced.sort_by_key(|binding| position(binding).unwrap_or(present.len()));
            return unplaced.iter().map(|binding| Operand::Value(binding.value)).collect();
        }
        // A slot that holds the right word for some value goes to that value.
        let mut slots: Vec<Option<Value>> = vec![None; unplaced.len()];
        for (slot, holds) in slots.iter_mut().zip(present) {
            if let Some(position) = unplaced.iter().position(|binding| binding.source == holds) {
                *slot = Some(unplaced.remove(position).value);
            }
        }
        // The other values fill the gaps.
        let mut layout = Vec::with_capacity(slots.len());
        for slot in slots {
            let value = slot.unwrap_or_else(|| unplaced.remove(0).value);
            layout.push(Operand::Value(value));
        }
        layout
    }
}

/// The choice to which the `present` stack is shuffled for the least gas.
pub(super) fn cheapest(
    present: &[Operand],
    mut choices: Vec<Vec<Operand>>,
) -> Option<Vec<Operand>> {
    if choices.len() == 1 {
        return choices.pop();
    }
    choices.into_iter().min_by_key(|wanted| {
        let mut trial = Stack::holding(present);
        trial.shuffle(wanted);
        trial.gas()
    })
}
