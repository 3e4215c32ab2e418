//! How a block ends.

use crate::{Args, Block, Value};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Terminator {
    Jump(Edge),
    /// Takes the first edge when the `bool` is true, else the second.
    Branch(Value, [Edge; 2]),
    /// Takes the edge whose position is the `i256` modulo the number of edges. That number is a power
    /// of two, from 2 to [`Self::MOST_CASES`].
    Switch(Value, Vec<Edge>),
    Return(Option<Value>),
    /// Ends a run on a chain with success, and perhaps one `i256` of output.
    Halt(Option<Value>),
    /// Ends the run with a run-time error.
    #[default]
    Abort,
}

/// A transfer of control, with a value for each parameter of the target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub target: Block,
    pub args: Args,
}

impl From<Block> for Edge {
    fn from(target: Block) -> Self {
        Self { target, args: Args::new() }
    }
}

impl Terminator {
    pub const MOST_CASES: usize = 16;

    #[inline]
    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_ref(edge),
            Self::Branch(_, edges) => edges,
            Self::Switch(_, edges) => edges,
            Self::Return(_) | Self::Halt(_) | Self::Abort => &[],
        }
    }

    #[inline]
    pub fn edges_mut(&mut self) -> &mut [Edge] {
        self.parts_mut().1
    }

    /// The condition or the result: the one value that is used other than on an edge.
    #[inline]
    pub fn operand(&self) -> Option<Value> {
        match self {
            Self::Branch(operand, _) | Self::Switch(operand, _) => Some(*operand),
            Self::Return(result) | Self::Halt(result) => *result,
            Self::Jump(_) | Self::Abort => None,
        }
    }

    /// Every value used.
    pub fn uses(&self) -> impl Iterator<Item = Value> {
        self.operand()
            .into_iter()
            .chain(self.edges().iter().flat_map(|edge| edge.args.iter().copied()))
    }

    pub fn uses_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        let (operand, edges) = self.parts_mut();
        operand.into_iter().chain(edges.iter_mut().flat_map(|edge| &mut edge.args))
    }

    /// Makes every edge that leads to `old` lead to `new`.
    pub fn retarget(&mut self, old: Block, new: Block) {
        for edge in self.edges_mut() {
            if edge.target == old {
                edge.target = new;
            }
        }
    }

    /// Changes what a branch tests.
    pub fn set_condition(&mut self, new: Value) {
        let Self::Branch(condition, _) = self else {
            unreachable!("only a branch has a condition")
        };
        *condition = new;
    }

    #[inline]
    fn parts_mut(&mut self) -> (Option<&mut Value>, &mut [Edge]) {
        match self {
            Self::Jump(edge) => (None, std::slice::from_mut(edge)),
            Self::Branch(condition, edges) => (Some(condition), edges),
            Self::Switch(index, edges) => (Some(index), edges),
            Self::Return(result) | Self::Halt(result) => (result.as_mut(), &mut []),
            Self::Abort => (None, &mut []),
        }
    }
}
