//! A model of the EVM's stack that writes the code for what is done to it.

use ct_evm::Opcode;

use crate::code::{Code, Operand, code};
use crate::trees::{Leaf, Tree};

/// What it costs to get rid of a dead value later.
const DEAD_VALUE_GAS: u32 = 5;

#[derive(Clone, Default)]
pub(crate) struct Stack {
    /// The top is last.
    pub places: Vec<Place>,
    pub code: Vec<Code>,
}

#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub holds: Operand,
    /// Nothing needs it any more once this is 0.
    pub uses_left: u32,
}

const TEMPORARY: Place = Place { holds: Operand::Temporary, uses_left: 1 };

impl Stack {
    pub fn operands(&self) -> Vec<Operand> {
        self.places.iter().map(|place| place.holds).collect()
    }

    pub fn gas(&self) -> u32 {
        self.code.iter().map(|code| code.gas()).sum()
    }

    /// Pushes a copy of an operand.
    pub fn push(&mut self, operand: Operand) {
        match operand {
            Operand::Cell(cell) => self.code.extend(code![cell, Opcode::MLOAD]),
            Operand::Immediate(immediate) => self.code.push(immediate.into()),
            _ => self.code.push(Opcode::dup(self.depth_of(operand) + 1).into()),
        }
        self.places.push(Place { holds: operand, uses_left: 0 });
    }

    pub fn pop(&mut self) {
        self.apply(&code![Opcode::POP], 1, false);
    }

    /// Exchanges the top with the place `depth` below it.
    pub fn swap(&mut self, depth: usize) {
        let top = self.places.len() - 1;
        if depth > 0 {
            self.places.swap(top, top - depth);
            let swap = Opcode::swap(depth).into();
            match self.code.last() {
                Some(&last) if last == swap => _ = self.code.pop(),
                Some(&last) if last == Opcode::dup(depth).into() => {}
                _ => self.code.push(swap),
            }
        }
    }

    /// Runs code that takes `operands` from the top, and perhaps leaves a result.
    pub fn apply(&mut self, code: &[Code], operands: usize, has_result: bool) {
        self.code.extend(code);
        self.places.truncate(self.places.len() - operands);
        self.places.extend(has_result.then_some(TEMPORARY));
    }

    /// Removes what nothing needs. The top takes the place of each, so that a new value of a
    /// variable tends to land where the old one was.
    pub fn drop_dead(&mut self) {
        while let Some(depth) = self.places.iter().rev().position(|place| place.uses_left == 0) {
            self.swap(depth);
            self.pop();
        }
    }

    /// Evaluates a tree in the cheapest order. `resolve` tells where a leaf lives.
    pub fn compute(&mut self, tree: &Tree, has_result: bool, resolve: &impl Fn(Leaf) -> Operand) {
        let attempt = |mut orders: u32| {
            let mut trial = Self { places: self.places.clone(), code: Vec::new() };
            trial.evaluate(tree, 0, &mut orders, resolve);
            trial
        };
        let cost = |trial: &Self| {
            trial.gas()
                + DEAD_VALUE_GAS
                    * trial.places.iter().filter(|place| place.uses_left == 0).count() as u32
        };
        let best = (0..1 << choices(tree))
            .map(attempt)
            .min_by_key(cost)
            .expect("there is at least one order");
        self.places = best.places;
        self.code.extend(best.code);
        self.apply(&[], usize::from(!has_result), false);
    }

    /// `pending` temporaries are on top already. Each pair of operands takes its order from one bit of `orders`.
    fn evaluate(
        &mut self,
        tree: &Tree,
        pending: usize,
        orders: &mut u32,
        resolve: &impl Fn(Leaf) -> Operand,
    ) {
        let (operands, code, mirrored) = match tree {
            Tree::Leaf(leaf) => return self.take(resolve(*leaf), pending),
            Tree::Apply { operands, code, mirrored } => (operands, code, mirrored),
        };
        let mut in_order = Vec::from_iter(operands.iter().rev());
        let is_reversed = operands.len() == 2 && std::mem::replace(orders, *orders >> 1) & 1 == 1;
        if is_reversed {
            in_order.reverse();
        }
        for (done, operand) in in_order.into_iter().enumerate() {
            self.evaluate(operand, pending + done, orders, resolve);
        }
        let mut code = code.clone();
        match mirrored {
            Some(opcode) if is_reversed => code[0] = (*opcode).into(),
            None if is_reversed => self.swap(1),
            _ => {}
        }
        self.apply(&code, operands.len(), true);
    }

    /// Brings an operand to the top as a temporary. At its last use it is moved rather than copied,
    /// if that is cheap.
    pub fn take(&mut self, operand: Operand, pending: usize) {
        if let Operand::Value(_) = operand {
            let depth = self.depth_of(operand);
            let index = self.places.len() - 1 - depth;
            self.places[index].uses_left -= 1;
            if self.places[index].uses_left == 0 && pending <= 1 {
                // The one pending temporary steps down first, so that it ends up right below.
                self.swap(pending);
                self.swap(if depth > pending { depth } else { 0 });
                return *self.places.last_mut().expect("it was found") = TEMPORARY;
            }
        }
        self.push(operand);
        *self.places.last_mut().expect("it was pushed") = TEMPORARY;
    }

    /// 0 is the top. Of several copies, the one that is still needed comes first.
    fn depth_of(&self, operand: Operand) -> usize {
        let copies =
            self.places.iter().rev().enumerate().filter(|(_, place)| place.holds == operand);
        copies
            .min_by_key(|(_, place)| place.uses_left == 0)
            .expect("a live value is on the stack")
            .0
    }
}

/// How many pairs of operands a tree has.
fn choices(tree: &Tree) -> usize {
    match tree {
        Tree::Leaf(_) => 0,
        Tree::Apply { operands, .. } => {
            usize::from(operands.len() == 2) + operands.iter().map(choices).sum::<usize>()
        }
    }
}
