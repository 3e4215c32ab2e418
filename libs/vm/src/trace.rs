//! Stack traces. They are folded by source line rather than by machine frame, so they read the
//! same whatever was inlined and whichever engine ran.

use std::fmt::Write;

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

/// The error for a trap at `sites`, innermost first.
pub(crate) fn error(object: &Object, trap: Trap, sites: impl Iterator<Item = Site>) -> RunError {
    let mut texts = IndexSet::<String, FxBuildHasher>::default();
    let mut by_site = FxHashMap::<Site, Vec<u32>>::default();
    let mut frames = Vec::new();
    for site in sites {
        let number = |text| texts.insert_full(text).0 as u32;
        frames.extend(
            &*by_site
                .entry(site)
                .or_insert_with(|| describe(object, site).into_iter().map(number).collect()),
        );
    }
    let text = |frame: &u32| texts[*frame as usize].as_str();
    let mut entries: Vec<String> = if let Trap::StackOverflow { .. } = trap {
        let (once_each, note) =
            (once_each(&frames, texts.len()), "\n  … the calls above recur; each is shown once");
        let entry = |&(frame, ends_recursion)| {
            text(&frame).to_string() + if ends_recursion { note } else { "" }
        };
        once_each.iter().map(entry).collect()
    } else {
        let entry = |(cycle, repeats): (&[u32], usize)| {
            let what = if cycle.len() == 1 {
                "call above repeats".into()
            } else {
                format!("{} calls above repeat", cycle.len())
            };
            let note =
                (repeats > 0).then(|| format!("\n  … the {what} {}", count(repeats, "more time")));
            cycle.iter().map(text).collect::<String>() + &note.unwrap_or_default()
        };
        folded(&frames).map(entry).collect()
    };
    if entries.len() > 2 * SHOWN_AT_EACH_END + 1 {
        entries.splice(
            SHOWN_AT_EACH_END..entries.len() - SHOWN_AT_EACH_END,
            ["\n  … more calls …".into()],
        );
    }
    RunError { trap, trace: entries.concat() }
}

/// The text of each frame at a site: several if calls were inlined there, none if it is internal.
fn describe(object: &Object, Site { method, offset }: Site) -> Vec<String> {
    let name = |inlined: Option<&str>| {
        printable(echoed(inlined.unwrap_or(object.name(method)))).into_owned()
    };
    let is_code = object.instruction(method, offset).is_some();
    if !is_code || object.frames(offset).next().is_none() {
        return vec![format!("\n  at {} (code offset {offset})", name(None))];
    }
    let mut frames = Vec::new();
    for frame in object.frames(offset).filter(|frame| frame.line != SourcePosition::INTERNAL_LINE) {
        let mut text =
            format!("\n  at {} ({}:{})", name(frame.inlined), printable(frame.file), frame.line);
        if !frame.text.is_empty() {
            let _ = write!(text, "\n      {}", printable(&echoed(frame.text).replace('\t', " ")));
        }
        frames.push(text);
    }
    frames
}

/// Splits the frames into cycles, each with the number of times that it comes again.
fn folded(mut frames: &[u32]) -> impl Iterator<Item = (&[u32], usize)> {
    std::iter::from_fn(move || {
        let repeated = (1..=LONGEST_CYCLE.min(frames.len())).find_map(|length| {
            let (cycle, rest) = frames.split_at(length);
            let repeats = rest.chunks(length).take_while(|chunk| *chunk == cycle).count();
            (repeats >= 2).then_some((cycle, repeats))
        });
        let (cycle, repeats) = repeated.or(frames.get(..1).map(|frame| (frame, 0)))?;
        frames = &frames[cycle.len() * (1 + repeats)..];
        Some((cycle, repeats))
    })
}

/// How deep a runaway recursion gets, and in which call it stops, depends on the engine. So this
/// lists each frame once, from the recursion outwards, and marks the outermost that recurs.
fn once_each(frames: &[u32], distinct: usize) -> Vec<(u32, bool)> {
    let mut counts = vec![0_usize; distinct];
    frames.iter().for_each(|&frame| counts[frame as usize] += 1);
    let recurs = |frame: &u32| counts[*frame as usize] > 1;
    let from_recursion = &frames[frames.iter().position(recurs).unwrap_or(0)..];
    let inwards: IndexSet<u32, FxBuildHasher> = from_recursion.iter().rev().copied().collect();
    let outermost = inwards.iter().copied().find(recurs);
    inwards.into_iter().rev().map(|frame| (frame, Some(frame) == outermost)).collect()
}
