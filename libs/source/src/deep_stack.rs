//! A thread whose stack has room for recursion over the deepest tree that a parser accepts.

use crate::{Diagnostic, Diagnostics};

/// Native stack that is enough for any walk over a tree of [`crate::limits::NESTING`] levels.
const STACK_BYTES: usize = 64 << 20;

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
    match outcome {
        Ok(result) => Some(result),
        Err(error) => {
            let message = format!("cannot get a stack to work on: {error}");
            diagnostics.push(Diagnostic::unplaced(message));
            None
        }
    }
}
