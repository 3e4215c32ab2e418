//! The commands that a program has running, so that they do not outlive a run that is cut short.
//!
//! They stay in the VM's process group, since a command in a group of its own could not use the
//! terminal. Their descendants are therefore found one by one.

use std::fs;
use std::process::{Child, Command};
use std::sync::Mutex;

use rustix::io::retry_on_intr;
use rustix::process::{Pid, Signal, WaitId, WaitIdOptions, kill_process, waitid};

use super::lock;

#[derive(Default)]
pub(super) struct Commands(Mutex<State>);

#[derive(Default)]
struct State {
    /// None of these has been reaped, so no other process can have its number.
    running: Vec<Pid>,
    has_ended: bool,
}

impl Commands {
    pub fn start(&self, command: &mut Command) -> Option<Child> {
        let mut state = lock(&self.0);
        if state.has_ended {
            return None;
        }
        let child = command.spawn().ok()?;
        state.running.push(Pid::from_child(&child));
        Some(child)
    }

    pub fn wait_for(&self, mut child: Child) -> Option<i32> {
        let pid = Pid::from_child(&child);
        let without_reaping = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
        let _ = retry_on_intr(|| waitid(WaitId::Pid(pid), without_reaping));
        lock(&self.0).running.retain(|&other| other != pid);
        child.wait().ok()?.code()
    }

    pub fn end_all(&self, signal: Signal) {
        let mut state = lock(&self.0);
        state.has_ended = true;
        // Each generation is stopped before its children are listed, so that it starts no more.
        let mut family = Vec::new();
        let mut generation = std::mem::take(&mut state.running);
        while !generation.is_empty() {
            send(&generation, Signal::STOP);
            family.extend_from_slice(&generation);
            generation = children_of(&generation);
        }
        send(&family, signal);
        send(&family, Signal::CONT);
    }
}

fn send(processes: &[Pid], signal: Signal) {
    for &process in processes {
        let _ = kill_process(process, signal);
    }
}

/// Finds none on a system without Linux's `/proc`.
fn children_of(parents: &[Pid]) -> Vec<Pid> {
    let Ok(entries) = fs::read_dir("/proc") else { return Vec::new() };
    let mut children = Vec::new();
    for entry in entries.flatten() {
        if let Some(process) = entry.file_name().to_str().and_then(parse_pid)
            && parent_of(process).is_some_and(|parent| parents.contains(&parent))
        {
            children.push(process);
        }
    }
    children
}

fn parent_of(process: Pid) -> Option<Pid> {
    let status = fs::read(format!("/proc/{}/status", process.as_raw_nonzero())).ok()?;
    let status = String::from_utf8_lossy(&status);
    let field = status.lines().find_map(|line| line.strip_prefix("PPid:"))?;
    parse_pid(field.trim())
}

fn parse_pid(text: &str) -> Option<Pid> {
    Pid::from_raw(text.parse().ok()?)
}
