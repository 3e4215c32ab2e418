//! Where instructions came from, for stack traces that see through inlining.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::StringId;

index_vec::define_index_type! { pub struct FileId = u32; }

/// A handle to a [`SourcePosition`], or [`Location::UNKNOWN`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Location(u32);

impl Location {
    pub const UNKNOWN: Self = Self(0);

    /// A number that [`Self::from_bits`] turns back.
    pub fn bits(self) -> u32 {
        self.0
    }

    pub fn from_bits(bits: u32) -> Self {
        Self(bits)
    }
}

/// A line of source code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourcePosition {
    pub file: FileId,
    pub line: u32,
    /// Set when the line belongs to another function than the one that now holds the code.
    pub inlined: Option<InlinedCall>,
}

impl SourcePosition {
    /// The line of code that is no concern of the program's author. Stack traces leave it out.
    pub const INTERNAL_LINE: u32 = 0;
}

/// A call that has been replaced by the body of its callee.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InlinedCall {
    pub callee: StringId,
    /// Where the call stood.
    pub call: Location,
}

/// The positions of a module, each stored once.
#[derive(Clone, Debug, Default)]
pub struct Locations {
    files: IndexSet<String, FxBuildHasher>,
    positions: IndexSet<SourcePosition, FxBuildHasher>,
}

impl Locations {
    pub fn add_file(&mut self, name: &str) -> FileId {
        FileId::new(self.files.insert_full(name.into()).0)
    }

    pub fn file_name(&self, file: FileId) -> &str {
        &self.files[file.index()]
    }

    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(String::as_str)
    }

    pub fn add(&mut self, position: SourcePosition) -> Location {
        Location(self.positions.insert_full(position).0 as u32 + 1)
    }

    #[inline]
    pub fn position(&self, location: Location) -> Option<SourcePosition> {
        Some(self.positions[location.0.checked_sub(1)? as usize])
    }

    /// The position of `location`, then that of each inlined call around it.
    pub fn frames(&self, location: Location) -> impl Iterator<Item = SourcePosition> {
        std::iter::successors(self.position(location), |position| {
            self.position(position.inlined?.call)
        })
    }

    /// What `location` becomes when its function is inlined by `call`.
    pub fn inline(&mut self, location: Location, call: InlinedCall) -> Location {
        let frames: Vec<SourcePosition> = self.frames(location).collect();
        // The chain is rebuilt from its outer end, which now hangs from the call.
        let mut outer = call.call;
        for position in frames.into_iter().rev() {
            let callee = position.inlined.map_or(call.callee, |inner| inner.callee);
            let inlined = Some(InlinedCall { callee, call: outer });
            outer = self.add(SourcePosition { inlined, ..position });
        }
        outer
    }
}
