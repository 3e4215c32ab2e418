//! Saves a CIL program's output when the process is told to end.

use std::io;
use std::process;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use ct_vm::{Supervisor, is_signal_ignored};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

/// How long the reader of a pipe gets to take the rest of the output.
const PATIENCE: Duration = Duration::from_secs(2);

/// On `SIGINT`, `SIGTERM` or `SIGHUP`, a thread flushes the run's output and then ends the process
/// by that signal, so that a shell or Make sees what it would have seen without the handler.
#[derive(Default)]
pub struct SignalWatch {
    /// The signal that has come, or 0.
    received: Arc<AtomicUsize>,
}

impl SignalWatch {
    pub fn start(supervisor: Arc<Supervisor>) -> Self {
        let watch = Self::default();
        // If the system has no thread or descriptor to spare, the signals just end the process.
        let _ = watch.install(supervisor);
        watch
    }

    fn install(&self, supervisor: Arc<Supervisor>) -> io::Result<()> {
        let mut signals = Signals::new([0; 0])?;
        let handle = signals.handle();
        thread::Builder::new().spawn(move || {
            if let Some(signal) = signals.forever().next() {
                supervisor.abandon(ct_cli::stdout(), ct_cli::stderr(), PATIENCE);
                supervisor.signal_commands(signal);
                end_by(signal);
            }
        })?;
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            if !is_signal_ignored(signal) {
                handle.add_signal(signal)?;
                let received = Arc::clone(&self.received);
                signal_hook::flag::register_usize(signal, received, signal as usize)?;
            }
        }
        Ok(())
    }

    /// Never returns if a signal has come. Ctrl-C reaches a whole pipeline, so it can also end the
    /// run by closing its input, and the run's own status must not get out first.
    pub fn yield_to_signal(&self) {
        while self.received.load(Ordering::SeqCst) != 0 {
            thread::park();
        }
    }
}

fn end_by(signal: i32) -> ! {
    // The first process of a container cannot be ended by a signal of its own.
    if process::id() != 1 {
        let _ = emulate_default_handler(signal);
    }
    // What a shell reports for a process that the signal has ended.
    process::exit(128 + signal)
}
