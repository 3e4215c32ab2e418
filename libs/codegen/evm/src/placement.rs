//! Block placement: which blocks get code of their own, and in what order.
//!
//! A block that does nothing but panic, or revert with no data, gets none, since a jump can go straight
//! to shared code for that. The others keep their order, except that cold blocks move to the end. The usual path
//! then falls from one block into the next without a jump.

use ct_evm::{Opcode, U256};
use ct_ir::{Block, Function, Terminator};
use index_vec::IndexVec;

use crate::code::{Code, Immediate, Label, LocalLabel};
use crate::frequency::Frequencies;
use crate::trees::{Action, Bodies, Body, Leaf, Tree};

pub(crate) struct Placement {
    /// For a block without code of its own, the shared code that stands for it.
    shared_labels: IndexVec<Block, Option<Label>>,
    order: Vec<Block>,
    next_blocks: IndexVec<Block, Option<Block>>,
}

impl Placement {
    pub fn new(function: &Function, bodies: &Bodies, frequencies: &Frequencies) -> Self {
        let mut shared_labels = function.per_block(None);
        let mut order = Vec::new();
        for (block, body) in bodies.iter_enumerated() {
            if block != Block::ENTRY && function[block].terminator == Terminator::Abort {
                shared_labels[block] = shared_exit(body);
            }
            if shared_labels[block].is_none() {
                order.push(block);
            }
        }
        order.sort_by_key(|&block| !frequencies.is_warm(block));

        let mut next_blocks = function.per_block(None);
        for &[block, next] in order.array_windows() {
            next_blocks[block] = Some(next);
        }
        Self { shared_labels, order, next_blocks }
    }

    /// The blocks that have code, in the order of that code. Each comes after one of its predecessors.
    pub fn order(&self) -> &[Block] {
        &self.order
    }

    pub fn has_code(&self, block: Block) -> bool {
        self.shared_labels[block].is_none()
    }

    /// Where a jump to a block goes.
    pub fn label(&self, block: Block) -> Label {
        self.shared_labels[block].unwrap_or(Label::Local(LocalLabel::new(block.index())))
    }

    /// The block that the code of `block` falls into, if it does not jump.
    pub fn next(&self, block: Block) -> Option<Block> {
        self.next_blocks[block]
    }
}

/// For the body of a block that aborts, the label of the shared code that does the same, if any does.
fn shared_exit(body: &Body) -> Option<Label> {
    let statement = match &body.statements[..] {
        [] => return Some(Label::ASSERTION_FAILED),
        [statement] => statement,
        _ => return None,
    };
    let Action::Compute(Tree::Operation(operation)) = &statement.action else { return None };
    match operation.code[..] {
        [Code::Push(Immediate::Label(label @ Label::Panic(_))), _jump] => Some(label),
        [Code::Op(Opcode::REVERT)] if operation.operands.iter().all(is_zero) => Some(Label::Revert),
        _ => None,
    }
}

fn is_zero(tree: &Tree) -> bool {
    matches!(tree, Tree::Leaf(Leaf::Immediate(Immediate::Word(U256::ZERO))))
}
