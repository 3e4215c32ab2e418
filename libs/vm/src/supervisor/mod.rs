//! What a run shares with other threads, so that the process can end at any moment and lose nothing.
//!
//! A run cannot be asked to stop. It may be blocked in a read or a write, or be in a loop of native
//! code, where polling a flag would slow every program down. So its buffers and the list of its
//! commands are kept here, where another thread can reach them without its help. Each buffer has a
//! lock of its own, and a write that is stuck on one stream keeps no other from being flushed.

mod backlog;
mod commands;
mod output_file;

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Write};
use std::process::{Child, Command};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use rustix::process::Signal;

pub(crate) use self::backlog::{Backlog, Channel};
use self::commands::Commands;
pub(crate) use self::output_file::OutputFile;

/// A hold on one call of [`run_supervised`](crate::run_supervised) for another thread.
#[derive(Default)]
pub struct Supervisor {
    is_abandoned: AtomicBool,
    backlog: Arc<Mutex<Backlog>>,
    /// By the number of their streams.
    files: Mutex<BTreeMap<i32, Arc<OutputFile>>>,
    commands: Commands,
}

impl Supervisor {
    /// Writes out all that the program has written, just before the process ends. The run stops
    /// for good at its next output, and never returns.
    ///
    /// `output` and `error` must lead where the run's own streams do. Regular files are always
    /// flushed; the readers of all other streams are waited for as long as `patience`.
    pub fn abandon(
        &self,
        mut output: impl Write + Send + 'static,
        mut error: impl Write + Send + 'static,
        patience: Duration,
    ) {
        self.is_abandoned.store(true, Ordering::SeqCst);
        // Nothing is sent. The channel closes when the last thread has dropped its sender.
        let (sender, all_flushed) = mpsc::channel::<()>();
        let in_background = |flush: Box<dyn FnOnce() -> io::Result<()> + Send>| {
            let sender = sender.clone();
            let _ = thread::Builder::new().spawn(move || {
                let _ = flush();
                drop(sender);
            });
        };

        let backlog = Arc::clone(&self.backlog);
        in_background(Box::new(move || {
            let mut backlog = lock(&backlog);
            match backlog.channel {
                Channel::Output => backlog.write_out(&mut output),
                Channel::Error => backlog.write_out(&mut error),
            }
        }));
        let files = lock(&self.files).clone();
        for file in files.into_values() {
            if file.is_regular {
                let _ = file.flush();
            } else {
                in_background(Box::new(move || file.flush()));
            }
        }
        drop(sender);
        let _ = all_flushed.recv_timeout(patience);
    }

    /// Sends a signal to the program's commands and their descendants. No further one will start.
    pub fn signal_commands(&self, signal: i32) {
        self.commands.end_all(Signal::from_named_raw(signal).unwrap_or(Signal::TERM));
    }

    pub(crate) fn kill_commands(&self) {
        self.commands.end_all(Signal::KILL);
    }

    /// The run calls this before each effect, so that it neither adds to what has been flushed nor
    /// keeps taking a lock that [`Self::abandon`] waits for.
    #[inline]
    pub(crate) fn stop_if_abandoned(&self) {
        while self.is_abandoned.load(Ordering::Relaxed) {
            thread::park();
        }
    }

    #[inline]
    pub(crate) fn backlog(&self) -> MutexGuard<'_, Backlog> {
        self.stop_if_abandoned();
        lock(&self.backlog)
    }

    pub(crate) fn add_file(&self, number: i32, file: File) -> Arc<OutputFile> {
        let file = Arc::new(OutputFile::new(file));
        lock(&self.files).insert(number, Arc::clone(&file));
        file
    }

    pub(crate) fn remove_file(&self, number: i32) {
        lock(&self.files).remove(&number);
    }

    pub(crate) fn start(&self, command: &mut Command) -> Option<Child> {
        self.stop_if_abandoned();
        self.commands.start(command)
    }

    /// Gives the exit status, unless a signal has ended the command.
    pub(crate) fn wait_for(&self, command: Child) -> Option<i32> {
        self.commands.wait_for(command)
    }
}

/// Whether the process ignores a signal, as it does `SIGHUP` under `nohup`. One that means to
/// abandon a run on a signal should leave such a signal alone.
pub fn is_signal_ignored(signal: i32) -> bool {
    // SAFETY: all zeros are a valid `sigaction`. Without a new action, the call changes nothing and
    // only writes the current one there.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

/// What a panicking thread has left in a buffer is still worth writing out.
#[inline]
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
