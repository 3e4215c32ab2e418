//! What an operation does besides giving a result.
//!
//! Two things are kept apart: the state that it reads and writes, and whether it can fail or allocate.
//! A pass may reorder, merge or drop instructions only as far as their effects allow.

use crate::{GlobalId, HeapTypeId};

bitflags::bitflags! {
    /// Kinds of state. Nothing belongs to two kinds.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct State: u16 {
        /// The fields of records.
        const FIELDS = 1 << 0;
        /// The elements of vectors.
        const ELEMENTS = 1 << 1;
        const GLOBALS = 1 << 2;
        /// Memory that is addressed by number. The elements of an `array` lie in it.
        const MEMORY = 1 << 3;
        /// The storage of the running contract.
        const STORAGE = 1 << 4;
        /// Its transient storage, which lasts for one transaction.
        const TRANSIENT = 1 << 5;
        /// The rest of a chain that can change during a run: balances, code, the gas that is left and
        /// the output of the latest call.
        const WORLD = 1 << 6;
        /// How much of the input has been read.
        const INPUT = 1 << 7;
        /// What the run has printed, logged or returned.
        const OUTPUT = 1 << 8;
        /// No real state. A hint writes it, which keeps the hint where it is.
        const HINTS = 1 << 9;
    }
}

impl State {
    /// What a run on a chain leaves behind if it succeeds. So ending a run with success reads it.
    pub const OUTLIVES_RUN: Self = Self::STORAGE.union(Self::TRANSIENT);
}

/// The part of the state that one load or store can touch. Two regions never overlap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// One field, in all the records of one type.
    Field(HeapTypeId, u32),
    /// The elements of all the vectors of one type.
    Elements(HeapTypeId),
    Global(GlobalId),
    Memory,
    Storage,
    Transient,
}

impl Region {
    /// The kind of state that this is part of.
    pub fn state(self) -> State {
        match self {
            Self::Field(..) => State::FIELDS,
            Self::Elements(_) => State::ELEMENTS,
            Self::Global(_) => State::GLOBALS,
            Self::Memory => State::MEMORY,
            Self::Storage => State::STORAGE,
            Self::Transient => State::TRANSIENT,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effects {
    pub reads: State,
    pub writes: State,
    /// Whether it may end the run with an error. Running out of gas does not count.
    pub may_fail: bool,
    /// Whether it may take memory, and so start the garbage collector, which moves objects.
    pub allocates: bool,
}

impl Effects {
    /// The operands decide the result, and nothing else happens.
    pub const NONE: Self =
        Self { reads: State::empty(), writes: State::empty(), may_fail: false, allocates: false };

    /// Anything may happen.
    pub const ALL: Self =
        Self { reads: State::all(), writes: State::all(), may_fail: true, allocates: true };

    #[must_use]
    pub const fn reads(mut self, state: State) -> Self {
        self.reads = self.reads.union(state);
        self
    }

    #[must_use]
    pub const fn writes(mut self, state: State) -> Self {
        self.writes = self.writes.union(state);
        self
    }

    #[must_use]
    pub const fn fails(mut self) -> Self {
        self.may_fail = true;
        self
    }

    /// Memory may run out, so whatever allocates may also fail.
    #[must_use]
    pub const fn allocates(mut self) -> Self {
        self.allocates = true;
        self.fails()
    }

    /// Whether the instruction may run anywhere that its operands are defined, or not at all.
    #[inline]
    pub fn is_pure(self) -> bool {
        self == Self::NONE
    }

    /// Whether the instruction may be dropped when its result is not used.
    #[inline]
    pub fn is_removable(self) -> bool {
        self.writes.is_empty() && !self.may_fail
    }
}
