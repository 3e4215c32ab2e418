//! A block whose instructions have been gathered into trees.

use ct_ir::{Block, FunctionId, Location, Value};
use index_vec::IndexVec;

use super::tree::{Leaf, Tree};

pub(crate) type Bodies = IndexVec<Block, Body>;

pub(crate) struct Body {
    pub statements: Vec<Statement>,
    /// The operand of the terminator: a condition, a result, or the address that a `switch` goes to.
    pub operand: Option<Tree>,
    /// One for each edge of the terminator, in the same order.
    pub transfers: Vec<Transfer>,
    /// The function's return address, if the terminator jumps there.
    pub return_address: Option<Value>,
}

pub(crate) struct Statement {
    pub action: Action,
    /// The value that it defines, if it leaves a word.
    pub result: Option<Value>,
    pub location: Location,
}

pub(crate) enum Action {
    Compute(Tree),
    Call { callee: FunctionId, args: Vec<Leaf> },
}

/// What happens on an edge.
pub(crate) struct Transfer {
    pub target: Block,
    /// These happen all at once. A parameter that nothing uses has no move.
    pub moves: Vec<Move>,
}

/// Sets a parameter of the target of an edge.
#[derive(Clone, Copy)]
pub(crate) struct Move {
    pub param: Value,
    pub arg: Leaf,
}

impl Body {
    /// The values that the statements define.
    pub fn results(&self) -> impl Iterator<Item = Value> {
        self.statements.iter().filter_map(|statement| statement.result)
    }

    /// The values that the statements use, with repeats.
    pub fn statement_uses(&self) -> impl Iterator<Item = Value> {
        self.statements.iter().flat_map(|statement| statement.action.values())
    }

    /// The values that the terminator uses, with repeats.
    pub fn terminator_uses(&self) -> Vec<Value> {
        let mut uses = self.operand.as_ref().map(Tree::values).unwrap_or_default();
        uses.extend(self.moves().filter_map(|assignment| assignment.arg.value()));
        uses.extend(self.return_address);
        uses
    }

    /// The most slots that the terminator needs above the live values.
    pub fn terminator_temporaries(&self) -> usize {
        self.operand.as_ref().map_or(1, Tree::temporaries)
    }

    /// The moves of all edges.
    pub fn moves(&self) -> impl Iterator<Item = &Move> {
        self.transfers.iter().flat_map(|transfer| &transfer.moves)
    }
}

impl Action {
    /// The most slots that the action needs above the live values.
    pub fn temporaries(&self) -> usize {
        match self {
            Self::Compute(tree) => tree.temporaries(),
            // The return address lies under the arguments.
            Self::Call { args, .. } => args.len() + 1,
        }
    }

    /// The values that the action uses, with repeats.
    pub fn values(&self) -> Vec<Value> {
        match self {
            Self::Compute(tree) => tree.values(),
            Self::Call { args, .. } => args.iter().filter_map(|arg| arg.value()).collect(),
        }
    }
}
