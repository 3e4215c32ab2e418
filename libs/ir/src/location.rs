//! Where instructions came from, for stack traces that see through inlining.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::StringId;

index_vec::define_index_type! { pub struct FileId = u32; }

/// A handle to a [`Place`], or [`Location::UNKNOWN`].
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: FileId,
    pub line: u32,
    /// Set when the line belongs to another function than the one that now holds the code.
    pub inlined: Option<InlinedCall>,
}

impl Place {
    /// The line of code that is no concern of the program's author. Stack traces leave it out.
    pub const INTERNAL_LINE: u32 = 0;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct InlinedCall {
    pub callee: StringId,
    pub call: Location,
}

/// The places of a module, each stored once.
#[derive(Clone, Debug, Default)]
pub struct Locations {
    files: IndexSet<String, FxBuildHasher>,
    places: IndexSet<Place, FxBuildHasher>,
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

    pub fn add(&mut self, place: Place) -> Location {
        Location(self.places.insert_full(place).0 as u32 + 1)
    }

    #[inline]
    pub fn place(&self, location: Location) -> Option<Place> {
        Some(self.places[location.0.checked_sub(1)? as usize])
    }

    /// The place of `location`, then that of each inlined call around it.
    pub fn frames(&self, location: Location) -> impl Iterator<Item = Place> {
        std::iter::successors(self.place(location), |place| self.place(place.inlined?.call))
    }

    /// What `location` becomes when its function is inlined by `call`.
    pub fn inline(&mut self, location: Location, call: InlinedCall) -> Location {
        let frames: Vec<Place> = self.frames(location).collect();
        frames.into_iter().rev().fold(call.call, |outer, place| {
            let callee = place.inlined.map_or(call.callee, |inner| inner.callee);
            self.add(Place { inlined: Some(InlinedCall { callee, call: outer }), ..place })
        })
    }
}
