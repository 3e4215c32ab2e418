//! Which variables are certain to hold a string, as the checker walks a function in order.
//!
//! An assignment is trusted for the rest of the region that holds it, but not inside a loop that
//! starts after it, where a later assignment may reach the use in the next iteration.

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
    known: FxHashMap<SymbolId, Assignment>,
    /// The regions around the code that is being checked, outermost first.
    regions: Vec<OpenRegion>,
}

/// An assignment of a string to a variable.
struct Assignment {
    origin: StringOrigin,
    /// How many regions were open at the assignment.
    depth: usize,
}

struct OpenRegion {
    kind: Region,
    /// The variables that were given a string in it.
    assigned: Vec<SymbolId>,
}

impl KnownStrings {
    pub fn open(&mut self, kind: Region) {
        self.regions.push(OpenRegion { kind, assigned: Vec::new() });
    }

    /// Forgets the assignments of the innermost region, since it may not have run.
    pub fn close(&mut self) {
        let Some(region) = self.regions.pop() else { return };
        for variable in region.assigned {
            self.known.remove(&variable);
        }
    }

    /// `origin` is `None` if the value may be an integer.
    pub fn assign(&mut self, variable: SymbolId, origin: Option<StringOrigin>) {
        self.known.remove(&variable);
        let depth = self.regions.len();
        if let Some(origin) = origin
            && let Some(region) = self.regions.last_mut()
        {
            region.assigned.push(variable);
            self.known.insert(variable, Assignment { origin, depth });
        }
    }

    /// The literal that the variable is certain to hold here, if there is one.
    pub fn origin(&self, variable: SymbolId) -> Option<StringOrigin> {
        let assignment = self.known.get(&variable)?;
        let opened_since = &self.regions[assignment.depth..];
        if opened_since.iter().any(|region| region.kind == Region::Loop) {
            return None;
        }
        Some(assignment.origin)
    }
}
