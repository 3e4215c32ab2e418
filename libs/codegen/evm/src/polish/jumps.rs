//! Removes jumps that cost more than the code that they lead to.
//!
//! ```text
//!     POP JUMP done                 POP SWAP1 JUMP
//!     …                     =>      …
//! done:                         done:
//!     SWAP1 JUMP                    SWAP1 JUMP
//! ```

use ct_evm::Opcode;
use rustc_hash::FxHashMap;

use super::runs::runs;
use crate::code::{Code, Immediate, Label, code};
use crate::listing::{Item, Listing};

/// Replaces each jump to a run that is no longer than the jump by a copy of that run.
pub(super) fn copy_short_endings(listing: &mut Listing) {
    let endings = short_endings(listing);
    if endings.is_empty() {
        return;
    }
    let mut items = Vec::with_capacity(listing.items.len());
    for item in listing.items.drain(..) {
        if let Item::Code(Code::Op(Opcode::JUMP)) = item
            && let Some(Item::Code(Code::Push(Immediate::Label(target)))) = items.last()
            && let Some(ending) = endings.get(target)
        {
            items.pop();
            items.extend(ending.iter().copied().map(Item::Code));
        } else {
            items.push(item);
        }
    }
    listing.items = items;
}

fn short_endings(listing: &Listing) -> FxHashMap<Label, Vec<Code>> {
    let jump = code![Label::Revert, Opcode::JUMP];
    let jump_bytes: usize = jump.iter().map(|code| code.bytes()).sum();
    let mut endings = FxHashMap::default();
    for run in runs(listing) {
        // Each instruction has a byte at least, so there is no need to look further.
        let start = || run.code(listing).take(jump_bytes + 1);
        let is_short = start().map(Code::bytes).sum::<usize>() <= jump_bytes;
        if is_short && run.falls_into.is_none() && matches!(run.label, Label::Local(_)) {
            endings.insert(run.label, start().collect());
        }
    }
    endings
}

/// Drops the code that lies between one run and the next, and the notes there.
pub(super) fn drop_unreachable_code(listing: &mut Listing) {
    let mut is_reachable = vec![false; listing.items.len()];
    for run in runs(listing) {
        is_reachable[run.items].fill(true);
    }
    for (item, is_reachable) in listing.items.iter_mut().zip(is_reachable) {
        if !is_reachable && matches!(item, Item::Code(_) | Item::LineEnd(_)) {
            *item = Item::LineEnd(None);
        }
    }
}
