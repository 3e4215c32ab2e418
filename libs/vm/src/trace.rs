//! Stack traces.
//!
//! A trace is made of source frames rather than machine frames. A call that was inlined gets a frame
//! like any other, so a trace reads the same at every level of optimisation and on every engine.
//!
//! Deep recursion would give a huge trace. So repeated cycles of calls are folded into a note, and a
//! trace that is still long loses its middle.

use ct_cil::{MethodId, Object};
use ct_ir::SourcePosition;
use ct_source::text::{count, echoed, printable};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{RunError, Trap};

/// The longest cycle of calls that is folded.
const LONGEST_CYCLE: usize = 16;
/// A longer trace shows this many entries from each end.
const SHOWN_AT_EACH_END: usize = 20;

/// An instruction that was running, or waiting for its call to return.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Site {
    pub method: MethodId,
    pub offset: u32,
}

/// Stands for the text of a source frame. Two frames with the same text have the same id.
type FrameId = u32;

/// The source frames of a run that has failed.
struct CallStack {
    /// The innermost frame comes first.
    frames: Vec<FrameId>,
    /// The text for each id.
    texts: IndexSet<String, FxBuildHasher>,
}

/// The error for a trap, with the trace of `sites`. The innermost site must come first.
pub(crate) fn error(object: &Object, trap: Trap, sites: impl Iterator<Item = Site>) -> RunError {
    let stack = CallStack::new(object, sites);
    let mut entries = match trap {
        Trap::StackOverflow { .. } => stack.entries_without_repeats(),
        _ => stack.entries_with_cycles_folded(),
    };
    if entries.len() > 2 * SHOWN_AT_EACH_END + 1 {
        let middle = SHOWN_AT_EACH_END..entries.len() - SHOWN_AT_EACH_END;
        entries.splice(middle, ["\n  … more calls …".into()]);
    }
    RunError { trap, trace: entries.concat() }
}

impl CallStack {
    fn new(object: &Object, sites: impl Iterator<Item = Site>) -> Self {
        let mut frames = Vec::new();
        let mut texts = IndexSet::default();
        // A deep stack has few distinct sites, and each is described only once.
        let mut described = FxHashMap::<Site, Vec<FrameId>>::default();
        for site in sites {
            let ids = described.entry(site).or_insert_with(|| {
                let mut ids = Vec::new();
                for text in describe(object, site) {
                    let (id, _is_new) = texts.insert_full(text);
                    ids.push(id as FrameId);
                }
                ids
            });
            frames.extend_from_slice(ids);
        }
        Self { frames, texts }
    }

    fn text(&self, frame: FrameId) -> &str {
        &self.texts[frame as usize]
    }

    /// Gives an entry for each frame, except that a repeated cycle of frames gets one in all.
    fn entries_with_cycles_folded(&self) -> Vec<String> {
        let mut entries = Vec::new();
        let mut rest = &self.frames[..];
        while let Some(&first) = rest.first() {
            let Some(Cycle { length, repeats }) = Cycle::at_start_of(rest) else {
                entries.push(self.text(first).to_string());
                rest = &rest[1..];
                continue;
            };
            let calls: String = rest[..length].iter().map(|&frame| self.text(frame)).collect();
            let times = count(repeats, "more time");
            if length == 1 {
                entries.push(format!("{calls}\n  … the call above repeats {times}"));
            } else {
                entries.push(format!("{calls}\n  … the {length} calls above repeat {times}"));
            }
            rest = &rest[length * (1 + repeats)..];
        }
        entries
    }

    /// How deep a runaway recursion gets, and in which call it stops, depends on the engine. So this
    /// gives each frame once, from the recursion outwards, and marks the outermost one that recurs.
    fn entries_without_repeats(&self) -> Vec<String> {
        let mut occurrences = vec![0_usize; self.texts.len()];
        for &frame in &self.frames {
            occurrences[frame as usize] += 1;
        }
        let recurs = |frame: FrameId| occurrences[frame as usize] > 1;
        let innermost_recurring = self.frames.iter().position(|&frame| recurs(frame)).unwrap_or(0);

        // Only the outer end is the same on all engines, so the order is taken from there.
        let mut entries = Vec::new();
        let mut is_listed = vec![false; self.texts.len()];
        let mut has_note = false;
        for &frame in self.frames[innermost_recurring..].iter().rev() {
            if is_listed[frame as usize] {
                continue;
            }
            is_listed[frame as usize] = true;
            let mut entry = self.text(frame).to_string();
            if recurs(frame) && !has_note {
                entry.push_str("\n  … the calls above recur; each is shown once");
                has_note = true;
            }
            entries.push(entry);
        }
        entries.reverse();
        entries
    }
}

/// A sequence of frames that comes several times in a row.
struct Cycle {
    length: usize,
    /// How many times it comes again after the first.
    repeats: usize,
}

impl Cycle {
    /// Finds the shortest cycle that `frames` start with and that comes at least three times.
    fn at_start_of(frames: &[FrameId]) -> Option<Self> {
        for length in 1..=LONGEST_CYCLE.min(frames.len()) {
            let (cycle, rest) = frames.split_at(length);
            let repeats = rest.chunks(length).take_while(|chunk| *chunk == cycle).count();
            if repeats >= 2 {
                return Some(Self { length, repeats });
            }
        }
        None
    }
}

/// Gives the text of each source frame at a site, innermost first. There are several if calls were
/// inlined there, and none if the code is internal to the compiler.
fn describe(object: &Object, Site { method, offset }: Site) -> Vec<String> {
    let method_name = object.name(method);
    let is_code = object.instruction(method, offset).is_some();
    let has_source = is_code && object.frames(offset).next().is_some();
    if !has_source {
        return vec![format!("\n  at {} (code offset {offset})", printable(echoed(method_name)))];
    }
    let mut texts = Vec::new();
    for frame in object.frames(offset) {
        if frame.line == SourcePosition::INTERNAL_LINE {
            continue;
        }
        let name = printable(echoed(frame.inlined.unwrap_or(method_name)));
        let mut text = format!("\n  at {name} ({}:{})", printable(frame.file), frame.line);
        if !frame.text.is_empty() {
            text.push_str("\n      ");
            text.push_str(&printable(&echoed(frame.text).replace('\t', " ")));
        }
        texts.push(text);
    }
    texts
}
