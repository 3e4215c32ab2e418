//! The CIL virtual machine. [`run`] takes a verified object file, and runs one call of it.
//!
//! Code runs on the `interpreter` or as native code from the `jit`, and `tiers` passes a run between
//! the two. They share one `runtime`, which has the heap, the streams and the host functions, and one
//! form of values, the `word`. So a program prints the same, and fails with the same stack trace,
//! wherever each part of it runs.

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
mod liveness;
mod region;
mod runtime;
mod supervisor;
mod tiers;
mod trace;
mod word;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use ct_cil::{MethodId, Type, Verified};

pub use crate::console::Streams;
pub use crate::entry::{Call, EntryError};
pub use crate::error::{RunError, Trap};
pub use crate::host::Access;
pub use crate::jit::Dump;
use crate::runtime::Runtime;
pub use crate::supervisor::{Supervisor, is_signal_ignored};
use crate::tiers::Strategy;
pub use crate::tiers::TierUp;
pub use crate::word::Value;
use crate::word::Word;

/// How to run a program. The default compiles what gets hot, and grants no access to files or commands.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub engine: Engine,
    pub limits: Limits,
    pub access: Access,
    /// Collects garbage at every allocation, which shows at once if a reference was overlooked.
    pub stresses_collector: bool,
}

/// Any engine interprets a file that the verifier has no proof for, and any file on a machine that
/// the JIT does not support.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Compiles each method to native code when it is first called. A method that is too large for
    /// that is interpreted, and its hot loops are compiled.
    Jit,
    Interpreter,
    /// The interpreter, writing each instruction to standard error before it runs.
    Tracer,
    /// Starts in the interpreter, and compiles the methods and loops that get hot.
    #[default]
    Auto,
}

/// Ways to watch and to test the engines. None of them changes what a program does.
#[derive(Clone, Copy, Debug, Default)]
pub struct Probes {
    /// What the JIT shows of its work on the error stream. If the file is interpreted, one line says why.
    pub dump: Option<Dump>,
    /// Only [`Engine::Auto`] heeds this.
    pub tier_up: Option<TierUp>,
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
    run_with_probes(verified, call, settings, streams, supervisor, Probes::default())
}

/// Like [`run_supervised`], for those who study or test the VM itself.
pub fn run_with_probes(
    verified: &Verified,
    call: &Call,
    settings: &Settings,
    streams: Streams,
    supervisor: &Supervisor,
    probes: Probes,
) -> Result<Ending, RunError> {
    with_alarm(settings.limits.time, supervisor, |alarm| {
        let mut runtime = Runtime::new(verified, call, settings, streams, supervisor, alarm);
        let args = call.words(&mut runtime.heap)?;
        let outcome = execute(&mut runtime, verified, call.method, args, settings.engine, probes);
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

fn execute<'a>(
    runtime: &mut Runtime<'a>,
    verified: &'a Verified,
    method: MethodId,
    args: Vec<Word>,
    engine: Engine,
    probes: Probes,
) -> Result<Option<Word>, RunError> {
    if probes.dump.is_some() {
        if matches!(engine, Engine::Interpreter | Engine::Tracer) {
            runtime.note_interpretation("the interpreter was asked for")?;
        } else if verified.proof().is_err() {
            runtime.note_interpretation("the verifier has no proof for it")?;
        }
    }
    let strategy = match engine {
        Engine::Auto => probes.tier_up.map_or(Strategy::CompileWhenHot, Strategy::Forced),
        Engine::Jit => Strategy::CompileAtFirstCall,
        Engine::Interpreter => Strategy::Interpret,
        Engine::Tracer => Strategy::Trace,
    };
    match verified.proof() {
        Ok(proof) => tiers::run(runtime, proof, method, &args, strategy, probes.dump),
        Err(_) => interpreter::run_unproven(runtime, method, args, engine == Engine::Tracer),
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
