//! Which variables are certain to hold a string, as the checker walks a function in order.
//!
//! An assignment is trusted for the rest of the region that holds it, but not inside a loop that
//! starts after it, where a later assignment may come round first.

use ct_source::Span;
use ct_source::symbols::SymbolId;
use rustc_hash::FxHashMap;

/// The literal that a string comes from.
pub(crate) type StringOrigin = Span;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Region {
    /// Code that may be skipped.
    Conditional,
    /// Code that may be skipped or repeated.
    Loop,
}

#[derive(Default)]
pub(crate) struct KnownStrings {
    /// Each with the depth of the region in which it was assigned.
    known: FxHashMap<SymbolId, (StringOrigin, usize)>,
    /// The open regions, each with the variables that were given a string in it.
    regions: Vec<(Region, Vec<SymbolId>)>,
}

impl KnownStrings {
    pub fn open(&mut self, region: Region) {
        self.regions.push((region, Vec::new()));
    }

    pub fn close(&mut self) {
        for variable in self.regions.pop().into_iter().flat_map(|(_, assigned)| assigned) {
            self.known.remove(&variable);
        }
    }

    pub fn assign(&mut self, variable: SymbolId, origin: Option<StringOrigin>) {
        self.known.remove(&variable);
        let depth = self.regions.len();
        if let Some((origin, (_, assigned))) = origin.zip(self.regions.last_mut()) {
            assigned.push(variable);
            self.known.insert(variable, (origin, depth));
        }
    }

    pub fn origin(&self, variable: SymbolId) -> Option<StringOrigin> {
        let &(origin, depth) = self.known.get(&variable)?;
        self.regions[depth..].iter().all(|(region, _)| *region != Region::Loop).then_some(origin)
    }
}
