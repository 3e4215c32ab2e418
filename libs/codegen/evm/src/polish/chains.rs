//! Moves code to just after a jump that leads to it, so that the jump can go.
//!
//! ```text
//!     JUMP far                  far:
//!     …                =>           STOP
//! far:                              …
//!     STOP
//! ```
//!
//! A chain is a row of runs, each of which falls into the next. Nothing falls into a chain or out of it,
//! so it may stand anywhere. If several jumps lead to a chain, it follows the one that runs most often.

use std::cmp::Reverse;
use std::ops::Range;

use ct_evm::Opcode;
use rustc_hash::FxHashMap;

use super::runs::runs;
use crate::code::{Code, Immediate, Label};
use crate::frequency::Frequency;
use crate::listing::{Item, Listing};

struct Chain {
    label: Label,
    /// Its positions in the listing, up to the next chain.
    items: Range<usize>,
    /// That of its first item.
    frequency: Frequency,
    /// The chain that is to follow it.
    next: Option<usize>,
}

/// The jump with which a chain ends.
struct FinalJump {
    chain: usize,
    target: Label,
    /// That of the push. The `JUMP` is next.
    position: usize,
    frequency: Frequency,
}

pub(super) fn join_chains(listing: &mut Listing) {
    let mut chains = find_chains(listing);
    // The first chain starts the function, so it stays first.
    let mut unplaced: FxHashMap<Label, usize> =
        chains.iter().enumerate().skip(1).map(|(index, chain)| (chain.label, index)).collect();
    let mut jumps: Vec<FinalJump> =
        (0..chains.len()).filter_map(|index| final_jump(&chains, index, listing)).collect();
    jumps.sort_by_key(|jump| Reverse(jump.frequency));

    // For the first and the last of some chains that have been joined, the one at the other end.
    let mut other_end: Vec<usize> = (0..chains.len()).collect();
    let mut has_moved = vec![false; chains.len()];
    for jump in jumps {
        // A chain cannot follow one that follows it.
        if let Some(&next) = unplaced.get(&jump.target)
            && other_end[jump.chain] != next
        {
            unplaced.remove(&jump.target);
            chains[jump.chain].next = Some(next);
            has_moved[next] = true;
            let (first, last) = (other_end[jump.chain], other_end[next]);
            other_end[first] = last;
            other_end[last] = first;
            listing.items[jump.position..=jump.position + 1].fill(Item::LineEnd(None));
        }
    }
    if has_moved.contains(&true) {
        listing.items = reordered(&listing.items, &chains, &has_moved);
    }
}

fn find_chains(listing: &Listing) -> Vec<Chain> {
    let mut chains: Vec<Chain> = Vec::new();
    for run in runs(listing) {
        if run.is_fallen_into && !chains.is_empty() {
            continue;
        }
        if let Some(previous) = chains.last_mut() {
            previous.items.end = run.items.start;
        }
        let items = run.items.start..listing.items.len();
        chains.push(Chain { label: run.label, items, frequency: run.frequency, next: None });
    }
    chains
}

fn final_jump(chains: &[Chain], index: usize, listing: &Listing) -> Option<FinalJump> {
    let chain = &chains[index];
    let items = &listing.items[chain.items.clone()];
    let last = items.iter().rposition(|item| matches!(item, Item::Code(_)))?;
    let [.., Item::Code(Code::Push(Immediate::Label(target))), Item::Code(Code::Op(Opcode::JUMP))] =
        items[..=last]
    else {
        return None;
    };
    let mut frequency = chain.frequency;
    for item in &items[..last] {
        if let Item::Frequency(new) = item {
            frequency = *new;
        }
    }
    Some(FinalJump { chain: index, target, position: chain.items.start + last - 1, frequency })
}

fn reordered(items: &[Item], chains: &[Chain], has_moved: &[bool]) -> Vec<Item> {
    let mut reordered = Vec::with_capacity(items.len() + chains.len());
    for first in (0..chains.len()).filter(|&index| !has_moved[index]) {
        for index in std::iter::successors(Some(first), |&index| chains[index].next) {
            reordered.push(Item::Frequency(chains[index].frequency));
            reordered.extend_from_slice(&items[chains[index].items.clone()]);
        }
    }
    reordered
}
