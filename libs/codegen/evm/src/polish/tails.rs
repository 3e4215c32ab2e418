//! Tail merging, also called cross-jumping. If two runs end with the same instructions, one of them,
//! the *guest*, drops those and goes to the copy in the other, the *host*.
//!
//! ```text
//!     DUP1 JUMPI loop                   DUP1 JUMPI loop
//!     POP                           skip:
//! done:                                 POP
//!     …                      =>     done:
//! skip:                                 …
//!     POP JUMP done
//! ```
//!
//! Falling into a label counts as a jump to it. A guest that matches whole, as `skip` does, just gives
//! its label to the host. Any other needs a jump, which costs gas, so it must be rare code. The host
//! pays one gas for the label, so it must not be in a loop.
//!
//! This is sound because instructions do the same wherever they stand, and both tails leave in the same
//! way. The tails of the hosts are kept in a trie, last instruction first, which finds the longest
//! match in one walk.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ct_evm::Opcode;
use rustc_hash::FxHashMap;

use super::runs::{Run, runs};
use crate::code::{Code, Immediate, Label, code};
use crate::frequency::Frequency;
use crate::listing::{Item, Listing, Note, NoteEntry};

/// How many instructions of a tail are compared.
const MOST_STEPS: usize = 40;
/// A trie that outgrows this starts afresh, so that it stays in the processor's cache. Only code that is
/// far too large for a chain gets there.
const MOST_NODES: usize = 8192;
/// Guests that have joined the same host may then be alike themselves.
const MOST_ROUNDS: usize = 3;
/// What the jump to a host and the label there take.
const DETOUR_BYTES: usize = 5;

/// An instruction of a run.
#[derive(Clone, Copy)]
struct Step {
    code: Code,
    /// Its position in the listing.
    position: usize,
    /// The height of the stack before it, as the notes count.
    height: usize,
    frequency: Frequency,
    /// Whether a label may stand before it. A jump stays with the push of its target.
    can_start_tail: bool,
    /// The label that stands before it already.
    label: Option<Label>,
}

/// A place in a host that guests go to.
struct Meeting {
    label: Label,
    /// The height of the host's own stack there.
    host_height: usize,
    /// The least height with which any run arrives.
    least_height: usize,
}

#[derive(Default)]
struct Merger {
    /// The edges of the trie. A node is a position in `hosts` plus one, and 0 is the root.
    children: FxHashMap<(usize, Code), usize>,
    /// For each node, the step with which its tail starts.
    hosts: Vec<Step>,
    /// By the position of the item that each precedes.
    meetings: BTreeMap<usize, Meeting>,
    /// The labels of the guests that matched whole, and where they lead now.
    renamed: FxHashMap<Label, Label>,
    /// The items that guests drop: their first position, their end, and where to jump instead.
    cuts: BTreeMap<usize, (usize, Option<Label>)>,
}

pub(super) fn merge_tails(listing: &mut Listing) {
    for _ in 0..MOST_ROUNDS {
        if !merge_once(listing) {
            return;
        }
    }
}

/// Says whether another round may find more.
fn merge_once(listing: &mut Listing) -> bool {
    let mut runs = runs(listing);
    if runs.iter().all(|run| role(run) == Role::Host) {
        return false;
    }
    // Most runs end in a way that no other does.
    let mut ending_counts: FxHashMap<Ending, usize> = FxHashMap::default();
    for run in &runs {
        *ending_counts.entry(ending(run, listing)).or_default() += 1;
    }
    runs.retain(|run| ending_counts[&ending(run, listing)] > 1);
    // A run can only join one that came before it, so the longer come first.
    runs.sort_by_key(|run| (role(run), Reverse(run.items.len())));
    let mut merger = Merger::default();
    let mut tail = Vec::new();
    for run in &runs {
        if merger.hosts.len() > MOST_NODES {
            merger.forget_hosts();
        }
        read_tail(run, listing, &mut tail);
        if role(run) == Role::Host || !merger.join_host(run, &tail, listing) {
            merger.add_host(&tail);
        }
    }
    if !merger.cuts.is_empty() {
        merger.rewrite(listing);
    }
    merger.cuts.len() > 1
}

/// How a run leaves.
#[derive(PartialEq, Eq, Hash)]
enum Ending {
    To(Label),
    With(Option<Code>),
}

fn ending(run: &Run, listing: &Listing) -> Ending {
    if let Some(next) = run.falls_into {
        return Ending::To(next);
    }
    let mut code = run.code(listing).rev();
    match (code.next(), code.next()) {
        (Some(Code::Op(Opcode::JUMP)), Some(Code::Push(Immediate::Label(target)))) => {
            Ending::To(target)
        }
        (last, _) => Ending::With(last),
    }
}

/// What a run can be, other than a host.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Host,
    WholeGuest,
    AnyGuest,
}

fn role(run: &Run) -> Role {
    if run.falls_into.is_some() {
        Role::Host
    } else if run.frequency == Frequency::Rare {
        Role::AnyGuest
    } else if run.is_fallen_into {
        Role::Host
    } else {
        Role::WholeGuest
    }
}

/// Fills `steps` with the last steps of a run, the last one first.
fn read_tail(run: &Run, listing: &Listing, steps: &mut Vec<Step>) {
    steps.clear();
    let mut frequency = run.frequency;
    let mut height = 0;
    let mut label = Some(run.label);
    for position in run.items.clone() {
        match &listing.items[position] {
            Item::Label { note, .. } => height = note.len(),
            Item::Frequency(new) => frequency = *new,
            &Item::Code(code) => {
                let is_jump = matches!(code, Code::Op(opcode) if opcode.is_jump());
                let follows_push = steps.last().is_some_and(|it| matches!(it.code, Code::Push(_)));
                let can_start_tail = !(is_jump && follows_push);
                let label = label.take();
                steps.push(Step { code, position, height, frequency, can_start_tail, label });
                height = code.height_after(height);
            }
            _ => {}
        }
    }
    if let Some(next) = run.falls_into {
        let position = run.items.end;
        let label = Some(next);
        let push =
            Step { code: next.into(), position, height, frequency, can_start_tail: true, label };
        steps.push(push);
        steps.push(Step { code: Opcode::JUMP.into(), can_start_tail: false, ..push });
    }
    steps.drain(..steps.len().saturating_sub(MOST_STEPS));
    steps.reverse();
}

impl Merger {
    fn forget_hosts(&mut self) {
        self.children.clear();
        self.hosts.clear();
    }

    fn add_host(&mut self, tail: &[Step]) {
        let mut node = 0;
        for &step in tail {
            if step.frequency > Frequency::ONCE && step.label.is_none() && step.can_start_tail {
                return;
            }
            node = *self.children.entry((node, step.code)).or_insert(self.hosts.len() + 1);
            if node > self.hosts.len() {
                self.hosts.push(step);
            }
        }
    }

    /// Makes a run the guest of the host with the longest match, if that pays. Says whether it did.
    fn join_host(&mut self, run: &Run, tail: &[Step], listing: &mut Listing) -> bool {
        let mut node = 0;
        let mut bytes = 0;
        let mut best = None;
        for &guest in tail {
            let Some(&child) = self.children.get(&(node, guest.code)) else { break };
            node = child;
            bytes += guest.code.bytes();
            let host = self.hosts[node - 1];
            let is_whole = guest.label.is_some() && !run.is_fallen_into;
            let pays = is_whole || (guest.frequency == Frequency::Rare && bytes > DETOUR_BYTES);
            if pays && guest.can_start_tail && host.can_start_tail {
                best = Some((guest, host, is_whole));
            }
        }
        let Some((guest, host, is_whole)) = best else { return false };
        let label = self.meet(host, guest.height, listing);
        if is_whole {
            self.renamed.insert(run.label, label);
            self.cuts.insert(run.items.start, (run.items.end, None));
        } else {
            self.cuts.insert(guest.position, (run.items.end, Some(label)));
        }
        true
    }

    /// The label at which a guest with a stack of this height joins a host.
    fn meet(&mut self, host: Step, height: usize, listing: &mut Listing) -> Label {
        if let Item::Label { label, .. } = listing.items[host.position] {
            // The guest is only a jump to this label, so the note there holds for it.
            return label;
        }
        let meeting = self.meetings.entry(host.position).or_insert_with(|| {
            let label = listing.new_label();
            if let Some(old) = host.label.filter(|old| matches!(old, Label::Local(_))) {
                self.renamed.insert(old, label);
            }
            Meeting { label, host_height: host.height, least_height: host.height }
        });
        meeting.least_height = meeting.least_height.min(height);
        meeting.label
    }

    fn rewrite(&self, listing: &mut Listing) {
        let needed = listing.needed_labels();
        let mut items = Vec::with_capacity(listing.items.len());
        let mut cut_until = 0;
        // `ctas` counts the stack from the last label. After one that lists fewer slots than the host
        // has, the notes must leave out as many.
        let mut hidden_slots = 0;
        for (position, mut item) in listing.items.drain(..).enumerate() {
            if let Some(&(end, target)) = self.cuts.get(&position) {
                cut_until = end;
                if let Some(mut target) = target {
                    self.rename(&mut target);
                    items.extend(code![target, Opcode::JUMP].into_iter().map(Item::Code));
                }
            }
            if let Some(meeting) = self.meetings.get(&position) {
                hidden_slots = hidden_slots.max(meeting.host_height - meeting.least_height);
                let note = present_note(&items, meeting.host_height - hidden_slots);
                items.push(Item::Label { label: meeting.label, note, has_more_below: true });
            }
            match &mut item {
                _ if position < cut_until => continue,
                Item::Label { label, has_more_below, .. }
                    if *has_more_below || needed.contains(*label) =>
                {
                    hidden_slots = 0;
                }
                Item::LineEnd(Some(note)) => _ = note.drain(..hidden_slots.min(note.len())),
                Item::Code(Code::Push(Immediate::Label(label))) => self.rename(label),
                Item::JumpTable { targets, .. } => {
                    for target in targets {
                        self.rename(target);
                    }
                }
                _ => {}
            }
            items.push(item);
        }
        listing.items = items;
    }

    fn rename(&self, label: &mut Label) {
        while let Some(new) = self.renamed.get(label) {
            *label = *new;
        }
    }
}

/// A note for the top `height` slots after some items. It has names if the items end with a note.
fn present_note(items: &[Item], height: usize) -> Note {
    for item in items.iter().rev() {
        match item {
            Item::Code(_) => break,
            Item::LineEnd(Some(note)) | Item::Label { note, .. } if note.len() >= height => {
                return note[note.len() - height..].to_vec();
            }
            _ => {}
        }
    }
    vec![NoteEntry::Unnamed; height]
}
