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
//! - `budget` bounds the work;
//! - `value` has the abstract values and their arithmetic;
//! - `memory` knows which bytes of memory came from the code or the call data;
//! - `machine` runs one block, once for each entry of a table that it reads;
//! - `search` runs blocks until nothing new is learnt, and matches returns with calls.

mod budget;
mod machine;
mod memory;
mod search;
mod value;

use std::collections::BTreeMap;

pub(crate) use self::search::Targets;
use self::search::{Search, SearchScope};

/// The functions of a contract.
pub(crate) struct Selectors {
    /// Each selector, with the offset at which control goes on when it matches.
    pub entries: BTreeMap<u32, usize>,
    /// Why there may be more.
    pub doubt: Option<Incompleteness>,
}

#[derive(Clone, Copy)]
pub(crate) enum Incompleteness {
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

pub(crate) fn selectors(code: &[u8]) -> Selectors {
    let findings = Search::run(code, SearchScope::Dispatcher);
    let unknown = findings.jumps.iter().find(|(_, targets)| targets.has_unknown);
    let doubt = if findings.gave_up {
        Some(Incompleteness::OutOfSteps)
    } else {
        unknown.map(|(&offset, _)| Incompleteness::UnknownTarget(offset))
    };
    Selectors { entries: findings.selectors, doubt }
}

pub(crate) fn jumps(code: &[u8]) -> Jumps {
    let findings = Search::run(code, SearchScope::Everything);
    Jumps { by_offset: findings.jumps, gave_up: findings.gave_up }
}
