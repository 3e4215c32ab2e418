//! The CIL virtual machine: one runtime under two engines, which behave alike.

mod arrays;
mod console;
mod entry;
mod error;
mod interpreter;
mod jit;
mod runtime;
mod trace;
mod word;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use ct_cil::{Type, Verified};

pub use crate::console::Streams;
pub use crate::entry::{Call, EntryError};
pub use crate::error::{RunError, Trap};
use crate::runtime::Runtime;
pub use crate::word::Value;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Compiles each method to native code when it is first called. It hands a file to the
    /// interpreter if the verifier has no proof for it, if a method is huge, or if this machine
    /// is not supported.
    #[default]
    Jit,
    Interpreter,
    /// The interpreter, writing each instruction to standard error before it runs.
    Tracer,
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Bytes of arrays that may be alive at once.
    pub memory: usize,
    /// Bytes of call stack. The default is enough for [`Limits::FRAMES`] of the largest method.
    pub stack: Option<usize>,
    /// Checked as the program runs, though not while it waits for input or output.
    pub time: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { memory: 4 << 30, stack: None, time: None }
    }
}

impl Limits {
    pub const FRAMES: usize = 100_000;
    /// An array's start and length count elements in 32 bits each, so more cannot be used.
    pub const MOST_MEMORY: usize = 31 << 30;

    fn stack_for(self, module: &Verified) -> usize {
        self.stack.unwrap_or_else(|| {
            let locals = module.object().methods().iter().map(|method| method.local_count).max();
            let words = usize::from(locals.unwrap_or(0))
                + module.proof().map_or(0, |proof| proof.greatest_depth());
            // Twice the words and a margin, since native frames also hold temporaries.
            (Self::FRAMES * (2 * 8 * words + 256)).clamp(64 << 20, 4 << 30)
        })
    }
}

/// Runs one call to its end, and gives what it returns. All output is flushed either way.
pub fn run(
    module: &Verified,
    call: &Call,
    engine: Engine,
    limits: Limits,
    streams: Streams,
) -> Result<Option<Value>, RunError> {
    with_alarm(limits.time, |alarm| {
        let mut runtime =
            Runtime::new(module.object(), limits, limits.stack_for(module), streams, alarm);
        let compiled = match module.proof() {
            Ok(proof) if engine == Engine::Jit => jit::run(&mut runtime, proof, call),
            _ => None,
        };
        let tracing = (engine == Engine::Tracer).then(|| module.proof().ok());
        let outcome = compiled.unwrap_or_else(|| interpreter::run(&mut runtime, call, tracing));
        let flushed = runtime.console.finish(outcome.is_err());
        let result = outcome?;
        flushed?;
        let ty = module.object().method_type(call.method).result.unwrap_or(Type::Any);
        Ok(result.map(|word| runtime.value(word, ty)))
    })
}

/// Calls `work` with a flag that is set once `time` has passed.
fn with_alarm<T>(time: Option<Duration>, work: impl FnOnce(Option<&AtomicBool>) -> T) -> T {
    let Some(time) = time else { return work(None) };
    let alarm = &AtomicBool::new(false);
    std::thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            if finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                alarm.store(true, Ordering::Relaxed);
            }
        });
        work(Some(alarm))
    })
}
