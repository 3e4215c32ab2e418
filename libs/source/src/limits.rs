//! The caps on text input. Past one comes a refusal; below it, cost is proportional to the input.

pub use crate::deep_stack::with_deep_stack;

/// The size of a file that another names.
pub const FILE_BYTES: u64 = 256 << 20;

/// How deep brackets, blocks and prefix operators may nest. This bounds all recursion over a tree.
pub const NESTING: usize = 1_000;

/// How many operands and operators the uses of Mutan's constants may add to a file, beyond one for
/// each of its bytes.
pub const EXPANSION: usize = 1_000_000;

/// How many errors one run reports, and how many warnings.
pub const DIAGNOSTICS: usize = 50;

/// How many bytes of one source line a message or a debug table repeats.
pub const ECHOED_LINE_BYTES: usize = 160;

/// How many characters of one name or token a message quotes.
pub const QUOTED_CHARS: usize = 60;
