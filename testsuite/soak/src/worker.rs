//! One long-lived process runs the toolchain, a job at a time. Miscompiled native code can crash
//! or spin, and the judge has to outlive that to shrink the program.

use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;
use std::process::{self, Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use serde::Serialize;

use crate::execute::execute;
use crate::route::{Breakdown, Job, Reply};

/// The worker's side: a line of JSON in for each job, and one out for each reply.
pub fn serve() {
    let answer = |reply: Reply| _ = send(&mut io::stdout(), &reply);
    panic::set_hook(Box::new(move |panic| answer(Err(Breakdown::Panicked(panic.to_string())))));
    let (sender, jobs) = mpsc::channel::<Job>();
    // Reading goes on during a job, so that even a spinning worker ends with its judge.
    thread::spawn(move || {
        for line in io::stdin().lines().map_while(Result::ok) {
            _ = sender.send(serde_json::from_str(&line).expect("the judge sends jobs"));
        }
        process::exit(0);
    });
    jobs.iter().for_each(|job| execute(&job, answer));
}

/// The judge's side.
pub(crate) struct Worker {
    process: Child,
    replies: Receiver<Reply>,
}

impl Worker {
    pub fn start(executable: &Path) -> Self {
        let mut command = Command::new(executable);
        command.arg("--serve").stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut process = command.spawn().expect("the worker can be started");
        let lines = BufReader::new(process.stdout.take().expect("it is piped")).lines();
        let (sender, replies) = mpsc::channel();
        thread::spawn(move || {
            let mut replies = lines.map_while(|line| serde_json::from_str(&line.ok()?).ok());
            replies.try_for_each(|reply| sender.send(reply))
        });
        Self { process, replies }
    }

    /// If the worker has died, the next reply says so.
    pub fn assign(&mut self, job: &Job) {
        _ = send(self.process.stdin.as_mut().expect("it is piped"), job);
    }

    pub fn reply(&mut self, patience: Duration) -> Reply {
        self.replies.recv_timeout(patience).unwrap_or_else(|error| match error {
            RecvTimeoutError::Timeout => Err(Breakdown::Hung),
            RecvTimeoutError::Disconnected => Err(Breakdown::Died(match self.process.wait() {
                Ok(status) => status.to_string(),
                Err(error) => error.to_string(),
            })),
        })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

fn send(pipe: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    pipe.write_all((serde_json::to_string(message)? + "\n").as_bytes())
}
