//! Sparse conditional constant propagation, after Wegman and Zadeck.
//!
//! The pass starts from the most hopeful guess: that no block runs and no value is ever computed. It
//! then follows the edges that can be taken, and gives up a hope only when it must. So it finds
//! constants that go round a loop, and ignores values that come from a branch that is never taken:
//!
//! ```text
//!   jump header(1_i64)                     jump header
//! header(%x: i64):                       header:
//!   %y: i64 = mul %x, %x           =>      branch %again, header, exit
//!   branch %again, header(%y), exit      exit:
//! exit:                                    return 1_i64
//!   return %y
//! ```
//!
//! It is sound because it stops only when every guess agrees with those of its operands. It ends
//! because what is known of a value can change only twice.

use std::ops::Range;

use ct_ir::{Block, Constant, Function, Substitution, Terminator, Value};
use index_vec::IndexVec;
use smallvec::SmallVec;

use crate::analysis::fold::fold;

pub(super) fn run(function: &mut Function) {
    let knowledge = Solver::new(function).solve();
    let mut substitution = Substitution::default();
    for (value, known) in knowledge.into_iter_enumerated() {
        if let Knowledge::Constant(constant) = known {
            substitution.replace(value, function.constant(constant));
        }
    }
    substitution.apply(function);
}

/// What is known of a value: the lattice of the algorithm. A value only ever moves down this list.
#[derive(Clone, Copy, PartialEq)]
enum Knowledge {
    NeverComputed,
    Constant(Constant),
    Varies,
}

impl Knowledge {
    /// What is known of a value that may come from either of two.
    fn meet(self, other: Self) -> Self {
        match (self, other) {
            (Self::NeverComputed, known) | (known, Self::NeverComputed) => known,
            _ if self == other => self,
            _ => Self::Varies,
        }
    }
}

/// A use of a value, which must be looked at again when more is known of the value.
#[derive(Clone, Copy)]
enum Use {
    Instruction(Value),
    Terminator(Block),
    /// Each argument counts by itself, since an edge may have thousands.
    Argument {
        block: Block,
        edge: u8,
        param: Value,
        arg: Value,
    },
}

struct Solver<'a> {
    function: &'a Function,
    knowledge: IndexVec<Value, Knowledge>,
    uses: IndexVec<Value, SmallVec<[Use; 1]>>,
    is_block_reached: IndexVec<Block, bool>,
    is_instruction_reached: IndexVec<Value, bool>,
    /// For each edge of a block, whether it can be taken.
    is_edge_taken: IndexVec<Block, [bool; Terminator::MOST_CASES]>,
    worklist: Vec<Use>,
}

impl<'a> Solver<'a> {
    fn new(function: &'a Function) -> Self {
        let mut knowledge = function.per_value(Knowledge::NeverComputed);
        for &param in &function[Block::ENTRY].params {
            knowledge[param] = Knowledge::Varies;
        }
        Self {
            function,
            knowledge,
            uses: find_uses(function),
            is_block_reached: function.per_block(false),
            is_instruction_reached: function.per_value(false),
            is_edge_taken: function.per_block([false; Terminator::MOST_CASES]),
            worklist: Vec::new(),
        }
    }

    fn solve(mut self) -> IndexVec<Value, Knowledge> {
        self.reach(Block::ENTRY);
        while let Some(next) = self.worklist.pop() {
            match next {
                Use::Instruction(value) if self.is_instruction_reached[value] => {
                    self.learn(value, self.evaluate(value));
                }
                Use::Terminator(block) if self.is_block_reached[block] => self.follow_edges(block),
                Use::Argument { block, edge, param, arg }
                    if self.is_edge_taken[block][usize::from(edge)] =>
                {
                    self.learn(param, self.known(arg));
                }
                _ => {}
            }
        }
        self.knowledge
    }

    fn reach(&mut self, block: Block) {
        if self.is_block_reached[block] {
            return;
        }
        self.is_block_reached[block] = true;
        self.worklist.push(Use::Terminator(block));
        for &value in &self.function[block].instructions {
            self.learn(value, self.evaluate(value));
            self.is_instruction_reached[value] = true;
        }
    }

    fn follow_edges(&mut self, block: Block) {
        let terminator = &self.function[block].terminator;
        for position in self.possible_edges(terminator) {
            let edge = &terminator.edges()[position];
            self.is_edge_taken[block][position] = true;
            for (&param, &arg) in self.function[edge.target].params.iter().zip(&edge.args) {
                self.learn(param, self.known(arg));
            }
            self.reach(edge.target);
        }
    }

    /// The positions of the edges that a terminator can take, as far as is known.
    fn possible_edges(&self, terminator: &Terminator) -> Range<usize> {
        let Terminator::Branch(condition, _) = terminator else {
            return 0..terminator.edges().len();
        };
        match self.known(*condition) {
            Knowledge::NeverComputed => 0..0,
            Knowledge::Constant(truth) if truth == Constant::bool(true) => 0..1,
            Knowledge::Constant(_) => 1..2,
            Knowledge::Varies => 0..2,
        }
    }

    fn evaluate(&self, instruction: Value) -> Knowledge {
        let node = &self.function[instruction];
        let mut constants = SmallVec::<[Constant; 3]>::new();
        for &arg in &node.args {
            match self.known(arg) {
                Knowledge::Constant(constant) => constants.push(constant),
                other => return other,
            }
        }
        fold(node.op, &constants, node.ty).map_or(Knowledge::Varies, Knowledge::Constant)
    }

    fn known(&self, value: Value) -> Knowledge {
        self.function.as_constant(value).map_or(self.knowledge[value], Knowledge::Constant)
    }

    fn learn(&mut self, value: Value, new: Knowledge) {
        let merged = self.knowledge[value].meet(new);
        if merged != self.knowledge[value] {
            self.knowledge[value] = merged;
            self.worklist.extend(&self.uses[value]);
        }
    }
}

fn find_uses(function: &Function) -> IndexVec<Value, SmallVec<[Use; 1]>> {
    let mut uses = function.lists_per_value();
    let mut note = |used: Value, place: Use| {
        if !function.is_constant(used) {
            uses[used].push(place);
        }
    };
    for (block, data) in function.blocks.iter_enumerated() {
        for &value in &data.instructions {
            for &arg in &function[value].args {
                note(arg, Use::Instruction(value));
            }
        }
        if let Some(operand) = data.terminator.operand() {
            note(operand, Use::Terminator(block));
        }
        for (position, edge) in (0..).zip(data.terminator.edges()) {
            for (&param, &arg) in function[edge.target].params.iter().zip(&edge.args) {
                note(arg, Use::Argument { block, edge: position, param, arg });
            }
        }
    }
    uses
}
