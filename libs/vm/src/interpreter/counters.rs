//! The counters of calls and iterations, from which hot code is found.
//!
//! A *loop* is a range of the bytecode, from a label to the last jump back to that label. Where two
//! such ranges overlap, the earlier one is stretched over the later, so loops always nest.

use std::cell::Cell;
use std::ops::Range;

use ct_cil::MethodId;

pub(crate) type CounterId = usize;

pub(crate) struct Counter {
    remaining: Cell<u32>,
    pub method: MethodId,
    /// `None` if it counts the calls of the method.
    pub loop_offsets: Option<Range<u32>>,
    /// The counter of the loop around this one, or else that of its method.
    pub enclosing: Option<CounterId>,
}

impl Counter {
    /// `count` must not be 0.
    pub fn expire_after(&self, count: u32) {
        self.remaining.set(count);
    }

    pub fn remaining(&self) -> u32 {
        self.remaining.get()
    }

    /// Gives `true` if the counter expires.
    #[inline(always)]
    pub(super) fn count(&self) -> bool {
        let remaining = self.remaining.get() - 1;
        self.remaining.set(remaining);
        remaining == 0
    }

    /// The code offset at which the loop starts.
    pub(super) fn header(&self) -> Option<u32> {
        Some(self.loop_offsets.as_ref()?.start)
    }
}

/// Adds the counters of a method. Each of `backward_jumps` reaches from its target to its own end.
pub(super) fn add(counters: &mut Vec<Counter>, method: MethodId, backward_jumps: Vec<Range<u32>>) {
    let of_method = counters.len();
    counters.push(Counter { remaining: Cell::new(1), method, loop_offsets: None, enclosing: None });
    // These are the loops that have started and not ended, each with the offset of its end.
    let mut open: Vec<(CounterId, u32)> = Vec::new();
    for offsets in nested_loops(backward_jumps) {
        while open.pop_if(|(_, end)| *end <= offsets.start).is_some() {}
        let enclosing = Some(open.last().map_or(of_method, |&(id, _)| id));
        open.push((counters.len(), offsets.end));
        let loop_offsets = Some(offsets);
        counters.push(Counter { remaining: Cell::new(1), method, loop_offsets, enclosing });
    }
}

/// The loops, in the order of their starts.
fn nested_loops(mut jumps: Vec<Range<u32>>) -> Vec<Range<u32>> {
    jumps.sort_unstable_by_key(|jump| (jump.start, u32::MAX - jump.end));
    jumps.dedup_by_key(|jump| jump.start);
    // These are the later loops that are inside no other so far. The earliest is last.
    let mut outermost: Vec<Range<u32>> = Vec::new();
    for offsets in jumps.iter_mut().rev() {
        while let Some(inner) = outermost.pop_if(|later| later.start < offsets.end) {
            offsets.end = offsets.end.max(inner.end);
        }
        outermost.push(offsets.clone());
    }
    jumps
}

/// The innermost counter, of a method and its loops, whose code goes on at `offset`. A loop that only
/// starts there does not count.
pub(super) fn innermost(counters: &[Counter], of_method: CounterId, offset: u32) -> CounterId {
    let method = counters[of_method].method;
    let earlier_loops = counters[of_method + 1..]
        .partition_point(|counter| counter.method == method && counter.header() < Some(offset));
    let mut id = of_method + earlier_loops;
    while let Counter { loop_offsets: Some(offsets), enclosing: Some(enclosing), .. } =
        &counters[id]
        && offsets.end <= offset
    {
        id = *enclosing;
    }
    id
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn loops_that_overlap_are_made_to_nest() {
        let jumps = vec![0..10, 5..20, 5..15, 18..30, 30..40];
        assert_eq!(nested_loops(jumps), [0..30, 5..30, 18..30, 30..40]);
    }
}
