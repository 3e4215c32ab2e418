//! Cuts a listing into runs. A run is code that is entered only at its start. It ends with an
//! instruction that does not fall through, or at the next label that something jumps to.

use std::ops::Range;

use crate::code::{Code, Label};
use crate::frequency::Frequency;
use crate::listing::{Item, Listing};

pub(super) struct Run {
    /// Its first item is this label.
    pub label: Label,
    /// Its positions in the listing.
    pub items: Range<usize>,
    /// Whether the code before it falls into it, or it starts the function.
    pub is_fallen_into: bool,
    /// The label of the next run, if this one falls into that.
    pub falls_into: Option<Label>,
    /// That of its first item.
    pub frequency: Frequency,
}

/// The runs of a listing. Unreachable code belongs to none.
pub(super) fn runs(listing: &Listing) -> Vec<Run> {
    let needed = listing.needed_labels();
    let mut runs: Vec<Run> = Vec::new();
    let mut is_open = false;
    let mut frequency = Frequency::ONCE;
    for (position, item) in listing.items.iter().enumerate() {
        if let Item::Frequency(new) = item {
            frequency = *new;
        }
        if let &Item::Label { label, .. } = item
            && (runs.is_empty() || needed.contains(label))
        {
            if is_open && let Some(previous) = runs.last_mut() {
                previous.falls_into = Some(label);
            }
            let is_fallen_into = is_open || runs.is_empty();
            let items = position..position;
            runs.push(Run { label, items, is_fallen_into, falls_into: None, frequency });
            is_open = true;
        }
        if is_open && let Some(run) = runs.last_mut() {
            run.items.end = position + 1;
            is_open = !matches!(item, Item::Code(Code::Op(opcode)) if !opcode.falls_through());
        }
    }
    runs
}

impl Run {
    pub fn code(&self, listing: &Listing) -> impl DoubleEndedIterator<Item = Code> {
        listing.items[self.items.clone()].iter().filter_map(|item| match item {
            Item::Code(code) => Some(*code),
            _ => None,
        })
    }
}
