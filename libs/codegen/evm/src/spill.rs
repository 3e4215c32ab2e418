//! Spilling: chooses the values that live in memory instead of on the stack.
//!
//! `DUP` and `SWAP` reach only 16 slots deep. So each block is walked backwards with the set of values
//! that are live on the stack. Wherever those and the temporaries of a statement need more than 16 slots,
//! the value with the least weight is spilled. A weight counts uses, and those in loops count for more.
//!
//! A spilled value has a cell of memory for its whole life. It is stored there where it is defined, and
//! loaded at each use. If the reach were 4, and `a` had the least weight:
//!
//! ```text
//! d = b + c      On the stack     Temporaries    Slots
//! before         [a, b, c]        2              5, which is too many
//! after          [b, c]           2              4, and each use of `a` is `PUSH cell MLOAD`
//! ```
//!
//! This is sound because spilling a value never takes more slots anywhere: the copy that is loaded is one
//! of the temporaries, which are counted anyway. So a statement that fits goes on fitting, and one walk is
//! enough. The scheduler drops dead values before they could put a live one out of reach. A recursive
//! call would overwrite the cells of its caller, so it saves them with the rest of the frame.

use std::collections::BTreeSet;

use ct_evm::Opcode;
use ct_ir::{Block, Dominators, Function, Value};
use index_vec::IndexVec;

use crate::frequency::Frequencies;
use crate::liveness::Liveness;
use crate::memory::{Cell, Memory};
use crate::operand::Operand;
use crate::trees::{Bodies, Body, Leaf};

/// Where each value of a function lives.
pub(crate) struct Spills {
    cells: IndexVec<Value, Option<Cell>>,
    is_empty: bool,
}

impl Spills {
    pub fn new(
        function: &Function,
        bodies: &Bodies,
        liveness: &Liveness,
        weights: &Weights,
        memory: &mut Memory,
    ) -> Self {
        let is_spilled = function.per_value(false);
        let mut spiller = Spiller { weights, is_spilled, on_stack: BTreeSet::new() };
        for &value in liveness.crowded_out() {
            spiller.is_spilled[value] = true;
        }
        for (block, body) in bodies.iter_enumerated() {
            spiller.walk_block(&function[block].params, body, liveness);
        }
        if !spiller.is_spilled.contains(&true) {
            return Self { cells: function.per_value(None), is_empty: true };
        }
        Self { cells: assign_cells(function, bodies, spiller.is_spilled, memory), is_empty: false }
    }

    /// The cell of a value, if it is spilled.
    pub fn cell(&self, value: Value) -> Option<Cell> {
        self.cells[value]
    }

    pub fn is_empty(&self) -> bool {
        self.is_empty
    }

    pub fn is_spilled(&self, value: Value) -> bool {
        self.cells[value].is_some()
    }

    /// Where to find the word of a leaf.
    pub fn locate(&self, leaf: Leaf) -> Operand {
        match leaf {
            Leaf::Value(value) => self.cells[value].map_or(Operand::Value(value), Operand::Cell),
            Leaf::Immediate(immediate) => Operand::Immediate(immediate),
        }
    }
}

/// In SSA form, two values can be live at once only if the definition of one dominates that of the
/// other. So a block need only avoid the cells of the blocks that dominate it, and the functions of a
/// dispatcher share theirs.
fn assign_cells(
    function: &Function,
    bodies: &Bodies,
    mut needs_cell: IndexVec<Value, bool>,
    memory: &mut Memory,
) -> IndexVec<Value, Option<Cell>> {
    let dominators = Dominators::new(function);
    let mut cells = function.per_value(None);
    let mut pool: Vec<Cell> = Vec::new();
    // How many cells of the pool each block and its dominators take.
    let mut taken_counts = function.per_block(0);
    for (block, body) in bodies.iter_enumerated() {
        let mut taken =
            if block == Block::ENTRY { 0 } else { taken_counts[dominators.parent(block)] };
        for value in function[block].params.iter().copied().chain(body.results()) {
            if std::mem::take(&mut needs_cell[value]) {
                if taken == pool.len() {
                    pool.push(memory.new_cell());
                }
                cells[value] = Some(pool[taken]);
                taken += 1;
            }
        }
        taken_counts[block] = taken;
    }
    // No block defines the return address.
    if let Some(return_address) = needs_cell.position(|&is_left| is_left) {
        cells[return_address] = Some(memory.new_cell());
    }
    cells
}

struct Spiller<'a> {
    weights: &'a Weights,
    is_spilled: IndexVec<Value, bool>,
    /// The values that are live and not spilled, at the point that the walk has reached.
    on_stack: BTreeSet<Candidate>,
}

/// A value that could be spilled. Candidates sort by weight, so the first is the cheapest to spill.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    weight: u64,
    value: Value,
}

impl Spiller<'_> {
    fn walk_block(&mut self, params: &[Value], body: &Body, liveness: &Liveness) {
        self.on_stack.clear();
        self.make_live(&liveness.needed_at_end(body));
        self.make_room(body.terminator_temporaries());
        for statement in body.statements.iter().rev() {
            if let Some(result) = statement.result {
                self.on_stack.remove(&self.candidate(result));
            }
            self.make_live(&statement.action.values());
            self.make_room(statement.action.temporaries());
        }
        // An edge may set a parameter that the block then has no use for. The condition of a branch may
        // lie on top of them all.
        self.make_live(params);
        self.make_room(1);
    }

    fn make_live(&mut self, values: &[Value]) {
        for &value in values {
            if !self.is_spilled[value] {
                self.on_stack.insert(self.candidate(value));
            }
        }
    }

    fn make_room(&mut self, temporaries: usize) {
        while self.on_stack.len() + temporaries > Opcode::REACH {
            let cheapest = self.on_stack.pop_first().expect("no statement needs the whole reach");
            self.is_spilled[cheapest.value] = true;
        }
    }

    fn candidate(&self, value: Value) -> Candidate {
        Candidate { weight: self.weights[value], value }
    }
}

/// An estimate of how many loads and stores it would cost to spill each value.
pub(crate) type Weights = IndexVec<Value, u64>;

pub(crate) fn weights(function: &Function, bodies: &Bodies, frequencies: &Frequencies) -> Weights {
    let mut weights = function.per_value(0_u64);
    for (block, body) in bodies.iter_enumerated() {
        let frequency = frequencies.if_usual(block).count();
        let mut count = |value: Value| weights[value] = weights[value].saturating_add(frequency);
        for value in body.statement_uses().chain(body.results()) {
            count(value);
        }
        for assignment in body.moves() {
            count(assignment.param);
            if let Some(arg) = assignment.arg.value() {
                count(arg);
            }
        }
        if let Some(operand) = &body.operand {
            for value in operand.values() {
                count(value);
            }
        }
    }
    weights
}
