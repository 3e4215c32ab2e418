//! Finds where jumps lead and which selectors a contract accepts, by abstract interpretation: the
//! code is run on values that say only what is known of them, along each way that a branch can go.
//! No pattern of any one compiler is used.
//!
//! ```text
//!     PUSH back PUSH 3 JUMP double      ; the stack is [back, 3]
//! back:
//!     ...
//! double:
//!     DUP1 ADD SWAP1 JUMP               ; the top is `back`, so the jump leads there
//! ```
//!
//! - `value` has the abstract values and their arithmetic;
//! - `memory` knows which bytes of memory came from the code or the call data;
//! - `machine` runs one block, once for each entry of a table that it reads;
//! - `search` runs blocks until nothing new is learnt, and matches returns with calls.

mod machine;
mod memory;
mod search;
mod value;

use std::collections::{BTreeMap, BTreeSet};

use self::search::{Extent, Search};

/// The steps that any code may take, those that each of its bytes adds, and the most of all. A
/// step is an instruction that is run or a value that is copied, so they bound memory too.
const FREE_STEPS: usize = 1_000_000;
const STEPS_PER_BYTE: usize = 100;
const MAX_STEPS: usize = 10_000_000;

/// The functions of a contract.
pub(crate) struct Selectors {
    /// Each selector, with the offset at which control goes on when it matches.
    pub entries: BTreeMap<u32, usize>,
    /// Why there may be more.
    pub doubt: Option<Doubt>,
}

#[derive(Clone, Copy)]
pub(crate) enum Doubt {
    OutOfSteps,
    /// The jump at this offset comes before any selector has matched.
    UnknownTarget(usize),
}

/// The computed jumps of a program.
#[derive(Default)]
pub(crate) struct Jumps {
    /// Those that were reached, by the offset of the jump.
    pub by_offset: BTreeMap<usize, Targets>,
    /// Whether the search ran out of steps, so that any of them may have more targets.
    pub gave_up: bool,
}

#[derive(Default)]
pub(crate) struct Targets {
    pub known: BTreeSet<usize>,
    /// Whether the jump may lead elsewhere too.
    pub has_unknown: bool,
}

pub(crate) fn selectors(code: &[u8]) -> Selectors {
    let findings = Search::run(code, Extent::Dispatcher);
    let unknown = findings.jumps.iter().find(|(_, targets)| targets.has_unknown);
    let doubt = if findings.gave_up {
        Some(Doubt::OutOfSteps)
    } else {
        unknown.map(|(&offset, _)| Doubt::UnknownTarget(offset))
    };
    Selectors { entries: findings.selectors, doubt }
}

pub(crate) fn jumps(code: &[u8]) -> Jumps {
    let findings = Search::run(code, Extent::Everything);
    Jumps { by_offset: findings.jumps, gave_up: findings.gave_up }
}

/// The steps that are left.
struct Budget(usize);

struct OutOfSteps;

impl Budget {
    fn for_code(code: &[u8]) -> Self {
        let steps = code.len().saturating_mul(STEPS_PER_BYTE).saturating_add(FREE_STEPS);
        Self(steps.min(MAX_STEPS))
    }

    fn spend(&mut self, steps: usize) -> Result<(), OutOfSteps> {
        self.0 = self.0.checked_sub(steps).ok_or(OutOfSteps)?;
        Ok(())
    }
}
