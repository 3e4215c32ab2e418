//! The caps on text input. Past one comes a refusal; below it, cost is proportional to the input.

/// How deep brackets, blocks and prefix operators may nest. This bounds all recursion over a tree.
pub const NESTING: usize = 1_000;

/// Native stack that is enough for any walk over a tree of [`NESTING`] levels.
pub const STACK_BYTES: usize = 64 << 20;

/// How many errors one run reports, and how many warnings.
pub const DIAGNOSTICS: usize = 50;

/// How many bytes of one source line a message or a debug table repeats.
pub const ECHOED_LINE_BYTES: usize = 160;

/// How many characters of one name or token a message quotes.
pub const QUOTED_CHARS: usize = 60;
