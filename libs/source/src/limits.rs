//! The caps on text input. Past one comes a refusal; below it, cost is proportional to the input.

use crate::{Diagnostic, Diagnostics};

/// The size of a file that another names.
pub const FILE_BYTES: u64 = 256 << 20;

/// How deep brackets, blocks and prefix operators may nest. This bounds all recursion over a tree.
pub const NESTING: usize = 1_000;

/// Native stack that is enough for any walk over a tree of [`NESTING`] levels.
const STACK_BYTES: usize = 64 << 20;

/// How many operands and operators the uses of Mutan's constants may add to a file, beyond one for
/// each of its bytes.
pub const EXPANSION: usize = 1_000_000;

/// How many errors one run reports, and how many warnings.
pub const DIAGNOSTICS: usize = 50;

/// How many bytes of one source line a message or a debug table repeats.
pub const ECHOED_LINE_BYTES: usize = 160;

/// How many characters of one name or token a message quotes.
pub const QUOTED_CHARS: usize = 60;

/// Runs work that recurses over trees on a stack that fits them. `None` means that the system
/// gave no such stack, which has been reported.
pub fn with_deep_stack<T: Send>(
    diagnostics: &mut Diagnostics,
    work: impl FnOnce(&mut Diagnostics) -> T + Send,
) -> Option<T> {
    let outcome: std::io::Result<T> = std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let running = thread.spawn_scoped(scope, || work(diagnostics))?;
        Ok(running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    let report = |error| {
        diagnostics.push(Diagnostic::unplaced(format!("cannot get a stack to work on: {error}")))
    };
    outcome.map_err(report).ok()
}
