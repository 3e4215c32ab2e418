//! An estimate of how often each block runs, which tells where gas matters more than bytes.

use ct_ir::{Block, Function};
use index_vec::IndexVec;

/// How many iterations a loop is assumed to make.
const ASSUMED_ITERATIONS: u64 = 8;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Frequency {
    /// The code runs only on the way to an error, or is marked as cold.
    Rare,
    /// The code runs in a usual call, within this many loops.
    Usual { loop_depth: u32 },
}

impl Frequency {
    pub const ONCE: Self = Self::Usual { loop_depth: 0 };

    /// The frequency of the code that enters a loop with this one.
    pub fn outside_loop(self) -> Self {
        match self {
            Self::Rare => Self::Rare,
            Self::Usual { loop_depth } => Self::Usual { loop_depth: loop_depth.saturating_sub(1) },
        }
    }

    /// How many times the code is taken to run in a call.
    pub fn count(self) -> u64 {
        match self {
            Self::Rare => 0,
            Self::Usual { loop_depth } => ASSUMED_ITERATIONS.saturating_pow(loop_depth),
        }
    }
}

pub(crate) struct Frequencies {
    loop_ends: IndexVec<Block, Option<Block>>,
    loop_depths: IndexVec<Block, u32>,
    is_warm: IndexVec<Block, bool>,
    is_function_cold: bool,
}

impl Frequencies {
    pub fn new(function: &Function, is_function_cold: bool) -> Self {
        Self {
            loop_ends: function.loop_ends(),
            loop_depths: function.estimated_loop_depths(),
            is_warm: function.warm_blocks(),
            is_function_cold,
        }
    }

    pub fn of_block(&self, block: Block) -> Frequency {
        if self.is_function_cold || !self.is_warm[block] {
            return Frequency::Rare;
        }
        self.if_usual(block)
    }

    pub fn of_edge(&self, source: Block, target: Block) -> Frequency {
        self.of_block(source).min(self.of_block(target))
    }

    /// The frequency that a block would have if nothing were cold.
    pub fn if_usual(&self, block: Block) -> Frequency {
        Frequency::Usual { loop_depth: self.loop_depths[block] }
    }

    /// Whether a block is on the usual paths through its function, however rarely that is called.
    pub fn is_warm(&self, block: Block) -> bool {
        self.is_warm[block]
    }

    /// The last block of the loop that `header` starts, if it starts one.
    pub fn loop_end(&self, header: Block) -> Option<Block> {
        self.loop_ends[header]
    }
}
