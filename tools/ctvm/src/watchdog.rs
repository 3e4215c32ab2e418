//! Holds a run to `--timeout` where no VM can look at the clock: while it compiles, runs a
//! precompiled contract, or waits for input, output or a lock.

use std::sync::mpsc::{self, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use ct_cli::Failure;
use ct_vm::Trap;

/// How long a VM gets to stop by itself, with its output flushed, once the time is up.
const GRACE: Duration = Duration::from_millis(500);

/// Ends the process unless it is dropped in time. Once the drop has returned, it never will.
pub struct Watchdog {
    call_off: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Watchdog {
    pub fn start(time: Duration) -> Self {
        let (call_off, called_off) = mpsc::channel();
        let thread = thread::spawn(move || {
            if called_off.recv_timeout(time.saturating_add(GRACE)).is_err() {
                std::process::exit(timed_out(time).report().into());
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

pub fn timed_out(time: Duration) -> Failure {
    Failure::RunTime(Trap::Timeout(time).to_string())
}
