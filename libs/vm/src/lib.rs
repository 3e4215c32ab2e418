//! The CIL virtual machine: one runtime under two engines, which behave alike.

mod arrays;
mod big;
mod console;
mod decoder;
mod entry;
mod error;
mod heap;
mod host;
mod interpreter;
mod jit;
mod region;
mod runtime;
mod supervisor;
mod trace;
mod word;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use ct_cil::{Type, Verified};

pub use crate::console::Streams;
pub use crate::entry::{Call, EntryError};
pub use crate::error::{RunError, Trap};
pub use crate::host::Access;
use crate::runtime::Runtime;
pub use crate::supervisor::{Supervisor, is_signal_ignored};
pub use crate::word::Value;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub engine: Engine,
    pub limits: Limits,
    pub access: Access,
    /// Collects garbage at every allocation, which shows at once if a reference was overlooked.
    pub stresses_collector: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Compiles each method to native code when it is first called. It hands a file to the
    /// interpreter if the verifier has no proof for it, if a method is huge, or if this machine
    /// is not supported. A method that Cranelift refuses is interpreted too.
    #[default]
    Jit,
    Interpreter,
    /// The interpreter, writing each instruction to standard error before it runs.
    Tracer,
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Bytes that may be alive at once in the arena of arrays, and likewise on the collected heap.
    pub memory: usize,
    /// Bytes of call stack. The default is enough for [`Limits::FRAMES`] of the largest method.
    pub stack: Option<usize>,
    /// Checked as the program runs, though not while it waits for input or output. When it is up,
    /// the commands that the program has started are killed.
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

/// How a run ended well.
#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    Returned(Option<Value>),
    /// Through the host function `exit`.
    Exited(i32),
}

impl Ending {
    /// What a process that ran `main` exits with.
    pub fn status(&self) -> u8 {
        match self {
            Self::Returned(result) => result.as_ref().map_or(0, Value::exit_status),
            Self::Exited(status) => *status as u8,
        }
    }
}

/// Runs one call to its end. All output is flushed, however it ends.
pub fn run(
    module: &Verified,
    call: &Call,
    settings: &Settings,
    streams: Streams,
) -> Result<Ending, RunError> {
    run_supervised(module, call, settings, streams, &Supervisor::default())
}

/// Like [`run`], for a process that may have to end before the run does. Another thread can then
/// save the output through `supervisor`, which serves one run.
pub fn run_supervised(
    module: &Verified,
    call: &Call,
    settings: &Settings,
    streams: Streams,
    supervisor: &Supervisor,
) -> Result<Ending, RunError> {
    with_alarm(settings.limits.time, supervisor, |alarm| {
        let mut runtime = Runtime::new(module, call, settings, streams, supervisor, alarm);
        let (method, args) = (call.method, call.words(&mut runtime)?);
        let is_traced = settings.engine == Engine::Tracer;
        let outcome = match module.proof() {
            Ok(proof) => (settings.engine == Engine::Jit)
                .then(|| jit::run(&mut runtime, proof, method, &args))
                .flatten()
                .unwrap_or_else(|| interpreter::run(&mut runtime, proof, method, &args, is_traced)),
            Err(_) => interpreter::run_unproven(&mut runtime, method, args, is_traced),
        };
        let ty = module.object().method_type(method).result.unwrap_or(Type::Any);
        let ending = match outcome {
            Ok(result) => Ok(Ending::Returned(result.map(|word| runtime.value(word, ty)))),
            Err(RunError { trap: Trap::Exit(status), .. }) => Ok(Ending::Exited(status)),
            Err(error) => Err(error),
        };
        let flushed = runtime.streams.flush().and(runtime.console.finish(ending.is_err()));
        ending.and_then(|ending| Ok(flushed.map(|()| ending)?))
    })
}

/// Calls `work` with a flag that is set once `time` has passed.
fn with_alarm<T>(
    time: Option<Duration>,
    supervisor: &Supervisor,
    work: impl FnOnce(Option<&AtomicBool>) -> T,
) -> T {
    let Some(time) = time else { return work(None) };
    let alarm = &AtomicBool::new(false);
    std::thread::scope(|scope| {
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            if finished.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                alarm.store(true, Ordering::Relaxed);
                supervisor.kill_commands();
            }
        });
        work(Some(alarm))
    })
}
