//! Going from one block to the next with the stack that it expects.

use ct_evm::Opcode;
use ct_ir::{Block, Value};

use super::{Scheduler, resolve};
use crate::code::{Code, Label, Line, Operand, code};
use crate::stack::{Place, Stack};
use crate::trees::{Leaf, Tree};

/// What a detour through a stub costs: a `JUMPDEST`, a push and a `JUMP`.
const STUB_GAS: u32 = 12;

impl Scheduler<'_> {
    /// Takes the edge at `position` among those of `block`.
    pub(super) fn follow(&mut self, block: Block, position: usize, next: Option<Block>) {
        let target = self.target(block, position);
        if self.is_join[target] && !self.takes_any_stack(target) {
            let moves = self.set_spilled_params(block, position);
            let wanted = self.wanted_by(target, &moves);
            self.stack.shuffle(&wanted);
        } else if !self.takes_any_stack(target) {
            self.entries[target] = Some(self.stack.operands());
        }
        if next != Some(target) {
            self.stack.code.extend(code![self.label_of(target), Opcode::JUMP]);
        }
    }

    pub(super) fn branch(&mut self, block: Block, condition: &Tree, next: Option<Block>) {
        let targets = [0, 1].map(|position| self.target(block, position));
        let jumps = usize::from(
            Some(targets[0]) == next
                || Some(targets[1]) != next && self.takes_any_stack(targets[1]),
        );
        let (target, stays) = (targets[jumps], 1 - jumps);

        let before = self.stack.clone();
        self.test(condition, jumps == 0);
        let is_direct = if self.takes_any_stack(target) {
            true
        } else if self.is_join[target] {
            self.arrange_for_jump(block, jumps, condition, before)
        } else {
            self.entries[target] =
                self.stack.operands().split_last().map(|(_, below)| below.to_vec());
            true
        };
        let label = if is_direct { self.label_of(target) } else { self.new_label() };
        self.stack.apply(&code![label, Opcode::JUMPI], 1, false);
        self.end_line(false);
        if !is_direct {
            self.stub(label, block, jumps);
        }
        self.follow(block, stays, next);
    }

    /// Leaves a word that is nonzero exactly when the condition is as `wanted`.
    fn test(&mut self, condition: &Tree, mut wanted: bool) {
        if !wanted && let Some(opposite) = condition.opposite() {
            return self.compute(&opposite, true);
        }
        let start = self.stack.code.len();
        self.compute(condition, true);
        let code = &mut self.stack.code;
        while code.len() > start && code.pop_if(|last| *last == Opcode::ISZERO.into()).is_some() {
            wanted = !wanted;
        }
        match code[start..].last_mut() {
            _ if wanted => {}
            Some(last @ Code::Op(Opcode::EQ)) => *last = Opcode::SUB.into(),
            _ => code.push(Opcode::ISZERO.into()),
        }
    }

    /// Tries to give the stack the layout of a join, under the condition, so that the branch can
    /// jump straight there. That may be cheaper `before` the test than after it.
    fn arrange_for_jump(
        &mut self,
        block: Block,
        jumps: usize,
        condition: &Tree,
        before: Stack,
    ) -> bool {
        let (target, other) = (self.target(block, jumps), self.target(block, 1 - jumps));
        let moves = &self.bodies[block].moves;
        if moves[jumps]
            .iter()
            .any(|&(param, arg)| self.cells[param].is_some() && arg.value() != Some(param))
        {
            return false;
        }
        let wanted = self.wanted_by(target, &self.resolved(&moves[jumps]));
        let is_kept =
            |&value: &Value| self.cells[value].is_some() || wanted.contains(&Operand::Value(value));
        let other_args = Vec::from_iter(moves[1 - jumps].iter().filter_map(|(_, arg)| arg.value()));
        if !self.liveness.live_in[other].iter().chain(&other_args).all(is_kept) {
            return false;
        }
        // Constants and copies among the arguments take room that spilling has not counted here.
        let can_go_first = condition.values().iter().all(is_kept)
            && wanted.len() + condition.temporaries() <= Opcode::REACH;

        let unshuffled = self.stack.clone();
        self.stack.shuffle(&[&wanted[..], &[Operand::Temporary]].concat());
        if can_go_first {
            let shuffled_last = std::mem::replace(&mut self.stack, before);
            self.stack.shuffle(&wanted);
            self.stack
                .places
                .iter_mut()
                .for_each(|place| *place = Place { uses_left: u32::MAX, ..*place });
            self.test(condition, jumps == 0);
            if shuffled_last.gas() < self.stack.gas() {
                self.stack = shuffled_last;
            }
        }
        // A loop pays for the detour in every round; elsewhere the other path pays for the shuffle.
        let is_worth_it = target <= block || self.stack.gas() <= unshuffled.gas() + STUB_GAS;
        if !is_worth_it {
            self.stack = unshuffled;
        }
        is_worth_it
    }

    fn stub(&mut self, label: Label, block: Block, position: usize) {
        let (stack, lines) = (self.stack.clone(), std::mem::take(&mut self.lines));
        self.lines.push(Line::Label(label, self.stack.operands(), false));
        self.follow(block, position, None);
        self.end_line(false);
        self.stubs.append(&mut self.lines);
        (self.stack, self.lines) = (stack, lines);
    }

    /// Stores the arguments for the parameters that live in memory, and gives the other moves.
    fn set_spilled_params(&mut self, block: Block, position: usize) -> Vec<(Value, Operand)> {
        let mut moves = self.resolved(&self.bodies[block].moves[position]);
        moves.retain(|&(param, arg)| self.cells[param].map(Operand::Cell) != Some(arg));
        let mut overwritten =
            Vec::from_iter(moves.iter().filter_map(|&(param, _)| self.cells[param]));
        overwritten.sort_unstable();
        // The moves are simultaneous, so a cell that one of them overwrites is read through a copy.
        for (_, arg) in &mut moves {
            if matches!(arg, Operand::Cell(cell) if overwritten.binary_search(cell).is_ok()) {
                let copy = self.memory.new_cell();
                self.store(std::mem::replace(arg, Operand::Cell(copy)), copy);
            }
        }
        moves.retain(|&(param, arg)| {
            self.cells[param].inspect(|&cell| self.store(arg, cell)).is_none()
        });
        moves
    }

    /// What the stack must hold for a join, in terms of the values here.
    fn wanted_by(&mut self, target: Block, moves: &[(Value, Operand)]) -> Vec<Operand> {
        let layout =
            self.entries[target].clone().unwrap_or_else(|| self.cheapest_layout(target, moves));
        let passed = |&operand: &Operand| {
            moves
                .iter()
                .find(|&&(param, _)| operand == Operand::Value(param))
                .map_or(operand, |&(_, arg)| arg)
        };
        self.entries[target].insert(layout).iter().map(passed).collect()
    }

    /// A layout in which as much as possible stays where it is now.
    fn cheapest_layout(&self, target: Block, moves: &[(Value, Operand)]) -> Vec<Operand> {
        let live =
            self.liveness.live_in[target].iter().map(|&value| (value, Operand::Value(value)));
        let mut unplaced = Vec::from_iter(
            live.chain(moves.iter().copied()).filter(|&(value, _)| self.cells[value].is_none()),
        );
        let size = unplaced.len();
        let mut take = |place: &Place| {
            Some(unplaced.remove(unplaced.iter().position(|&(_, source)| source == place.holds)?).0)
        };
        let mut layout = Vec::from_iter(self.stack.places.iter().take(size).map(&mut take));
        layout.resize(size, None);
        let mut rest = unplaced.into_iter().map(|(value, _)| value);
        layout
            .into_iter()
            .filter_map(|kept| kept.or_else(|| rest.next()))
            .map(Operand::Value)
            .collect()
    }

    fn resolved(&self, moves: &[(Value, Leaf)]) -> Vec<(Value, Operand)> {
        moves.iter().map(|&(param, arg)| (param, resolve(self.cells, arg))).collect()
    }

    fn target(&self, block: Block, position: usize) -> Block {
        self.function[block].terminator.edges()[position].target
    }
}
