//! The CIL virtual machine. [`run`] takes a verified object file, and runs one call of it.
//!
//! There are two engines, the `interpreter` and the `jit`. They share one `runtime`, which has the
//! heap, the streams and the host functions, and one form of values, the `word`. So a program
//! prints the same, and fails with the same stack trace, on either.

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

use ct_cil::{MethodId, Type, Verified};

use crate::console::Channel;
pub use crate::console::Streams;
pub use crate::entry::{Call, EntryError};
pub use crate::error::{RunError, Trap};
pub use crate::host::Access;
pub use crate::jit::Dump;
use crate::runtime::Runtime;
pub use crate::supervisor::{Supervisor, is_signal_ignored};
pub use crate::word::Value;
use crate::word::Word;

/// How to run a program. The default uses the JIT, and grants no access to files or commands.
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
    /// How long the run may take. It is checked as the program runs, though not while that waits for
    /// input or output. When it is up, the commands that the program has started are killed.
    pub time: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Self {
        Self { memory: 4 << 30, stack: None, time: None }
    }
}

impl Limits {
    /// How deep calls can nest on the default stack, at the least.
    pub const FRAMES: usize = 100_000;
    /// An array's start and length count elements in 32 bits each, so more cannot be used.
    pub const MOST_MEMORY: usize = 31 << 30;

    /// The bytes of call stack for a run of `verified`.
    fn stack_for(self, verified: &Verified) -> usize {
        if let Some(bytes) = self.stack {
            return bytes;
        }
        let methods = verified.object().methods();
        let most_locals = methods.iter().map(|method| method.local_count).max().unwrap_or(0);
        let most_operands = verified.proof().map_or(0, |proof| proof.greatest_depth());
        let words = usize::from(most_locals) + most_operands;
        // A native frame also holds temporaries, so it gets twice the words and a margin.
        let frame_bytes = 2 * words * size_of::<Word>() + 256;
        (Self::FRAMES * frame_bytes).clamp(64 << 20, 4 << 30)
    }
}

/// How a run ended, if it did not fail.
#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    Returned(Option<Value>),
    /// The program called the host function `exit`.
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
    verified: &Verified,
    call: &Call,
    settings: &Settings,
    streams: Streams,
) -> Result<Ending, RunError> {
    run_supervised(verified, call, settings, streams, &Supervisor::default())
}

/// Like [`run`], for a process that may have to end before the run does. Another thread can then
/// save the output through `supervisor`, which serves one run.
pub fn run_supervised(
    verified: &Verified,
    call: &Call,
    settings: &Settings,
    streams: Streams,
    supervisor: &Supervisor,
) -> Result<Ending, RunError> {
    run_with_dump(verified, call, settings, streams, supervisor, None)
}

/// Like [`run_supervised`], but the JIT shows its work on the error stream, if `dump` says what to
/// show. If the file is interpreted, one line says why.
pub fn run_with_dump(
    verified: &Verified,
    call: &Call,
    settings: &Settings,
    streams: Streams,
    supervisor: &Supervisor,
    dump: Option<Dump>,
) -> Result<Ending, RunError> {
    with_alarm(settings.limits.time, supervisor, |alarm| {
        let mut runtime = Runtime::new(verified, call, settings, streams, supervisor, alarm);
        let args = call.words(&mut runtime.heap)?;
        let outcome = execute(&mut runtime, verified, call.method, args, settings.engine, dump);
        let result_type = verified.object().method_type(call.method).result.unwrap_or(Type::Any);
        let ending = match outcome {
            Ok(result) => Ok(Ending::Returned(result.map(|word| runtime.value(word, result_type)))),
            Err(RunError { trap: Trap::Exit(status), .. }) => Ok(Ending::Exited(status)),
            Err(error) => Err(error),
        };

        // Everything is flushed before any error is returned, and the program's own error comes first.
        let files_flushed = runtime.streams.flush();
        let console_flushed = runtime.console.finish(ending.is_err());
        let ending = ending?;
        files_flushed?;
        console_flushed?;
        Ok(ending)
    })
}

/// Runs a method on the JIT if that is wanted and possible, and otherwise on the interpreter.
fn execute(
    runtime: &mut Runtime,
    verified: &Verified,
    method: MethodId,
    args: Vec<Word>,
    engine: Engine,
    dump: Option<Dump>,
) -> Result<Option<Word>, RunError> {
    let reason = match (engine, verified.proof()) {
        (Engine::Jit, Ok(proof)) => match jit::run(runtime, proof, method, &args, dump) {
            jit::Outcome::Ran(outcome) => return outcome,
            jit::Outcome::Declined(reason) => reason,
        },
        (Engine::Jit, Err(_)) => "the verifier has no proof for it",
        (Engine::Interpreter | Engine::Tracer, _) => "the interpreter was asked for",
    };
    if dump.is_some() {
        let note = format!("; the file is interpreted: {reason}\n");
        runtime.console.write(Channel::Error, note)?;
        runtime.console.flush()?;
    }
    let is_traced = engine == Engine::Tracer;
    match verified.proof() {
        Ok(proof) => interpreter::run(runtime, proof, method, &args, is_traced),
        Err(_) => interpreter::run_unproven(runtime, method, args, is_traced),
    }
}

/// Calls `work` with a flag that another thread sets once `time` has passed.
fn with_alarm<T>(
    time: Option<Duration>,
    supervisor: &Supervisor,
    work: impl FnOnce(Option<&AtomicBool>) -> T,
) -> T {
    let Some(time) = time else { return work(None) };
    let alarm = &AtomicBool::new(false);
    std::thread::scope(|scope| {
        // Nothing is ever sent. The sender is dropped when the work ends, which wakes the thread.
        let (_sender, receiver) = mpsc::channel::<()>();
        scope.spawn(move || {
            if receiver.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                alarm.store(true, Ordering::Relaxed);
                supervisor.kill_commands();
            }
        });
        work(Some(alarm))
    })
}
