//! Holds a run to `--timeout` where no VM can look at the clock: while it compiles, runs a
//! precompiled contract, or waits for input, output or a lock.

use std::sync::Arc;
use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use ct_cli::{Failure, RUN_TIME_ERROR};
use ct_vm::{Supervisor, Trap};

/// How long a VM gets to stop by itself, with its output flushed, once the time is up.
const GRACE: Duration = Duration::from_millis(500);

/// Ends the process unless it is dropped in time. Once the drop has returned, it never will.
pub struct Watchdog {
    call_off: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Watchdog {
    pub fn start(time: Duration) -> Self {
        Self::with_last_act(time, || {})
    }

    /// For a CIL run, whose output is saved before the process ends.
    pub fn supervising(time: Duration, supervisor: Arc<Supervisor>) -> Self {
        Self::with_last_act(time, move || {
            supervisor.abandon(ct_cli::stdout(), ct_cli::stderr(), GRACE);
        })
    }

    fn with_last_act(time: Duration, last_act: impl FnOnce() + Send + 'static) -> Self {
        let (call_off, called_off) = mpsc::channel();
        let thread = thread::spawn(move || {
            if called_off.recv_timeout(time.saturating_add(GRACE)).is_err() {
                last_act();
                report_unless_stuck(timed_out(time));
                std::process::exit(RUN_TIME_ERROR.into());
            }
        });
        Self { call_off, thread: Some(thread) }
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        let _ = self.call_off.send(());
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

/// Standard error may be the very pipe that nobody reads.
fn report_unless_stuck(failure: Failure) {
    let (reported, is_reported) = mpsc::channel();
    let _ = thread::Builder::new().spawn(move || reported.send(failure.report()));
    let _ = is_reported.recv_timeout(GRACE);
}

pub fn timed_out(time: Duration) -> Failure {
    Failure::RunTime(Trap::Timeout(time).to_string())
}
