//! The host functions that need a grant: those that open files and run commands.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use ct_source::text::code;

use super::folders::PathError;
use crate::Trap;
use crate::console::Channel;
use crate::runtime::Runtime;
use crate::word::Word;

/// What a program may do outside its standard streams. By default, nothing.
#[derive(Clone, Debug, Default)]
pub struct Access {
    /// It may read and write what lies under these, once links are followed.
    pub directories: Vec<PathBuf>,
    /// It may run shell commands, which can do all that the user can.
    pub may_execute: bool,
}

// The modes of `stream_open`.
const READ_FILE: Word = 0;
const WRITE_FILE: Word = 1;
const READ_COMMAND: Word = 2;

impl Runtime<'_> {
    /// Gives the number of the new stream.
    pub(super) fn open_stream(&mut self, name: &OsStr, mode: Word) -> Result<Option<i32>, Trap> {
        if ![READ_FILE, WRITE_FILE, READ_COMMAND].contains(&mode) {
            return Err(Trap::BadArgument(format!("{mode} is no mode; use 0, 1 or 2")));
        }
        if self.streams.is_full() {
            let count = self.streams.count();
            self.warn(&format!("have more than {count} streams open (see `--max-memory`)"))?;
            return Ok(None);
        }
        if mode == READ_COMMAND {
            let command = self.start_command(name, Stdio::piped())?;
            return Ok(command.map(|command| self.streams.add_command(command)));
        }
        self.supervisor.stop_if_abandoned();
        let path = Path::new(name);
        let opened = if mode == READ_FILE {
            self.folders.open_file(path).map(|file| self.streams.add_input_file(file))
        } else {
            self.folders.create_file(path).map(|file| self.streams.add_output_file(file))
        };
        self.warn_unless_granted(opened, "open", path)
    }

    pub(super) fn real_path(&mut self, path: &Path) -> Result<Option<PathBuf>, Trap> {
        let resolved = self.folders.real_path(path);
        self.warn_unless_granted(resolved, "resolve", path)
    }

    /// Gives the exit status.
    pub(super) fn execute(&mut self, command: &OsStr) -> Result<Option<i32>, Trap> {
        let command = self.start_command(command, Stdio::inherit())?;
        let status = command.and_then(|command| self.supervisor.wait_for(command));
        // The command may have been killed because the time is up.
        self.check_time()?;
        Ok(status)
    }

    fn start_command(&mut self, command: &OsStr, output: Stdio) -> Result<Option<Child>, Trap> {
        if !self.may_execute {
            let command = code(&command.to_string_lossy()).to_string();
            self.warn(&format!("run {command}; `--allow-exec` allows commands"))?;
            return Ok(None);
        }
        // The command may read the output so far, or add to it.
        self.streams.flush().and(self.console.flush())?;
        let mut shell = Command::new("sh");
        shell.arg("-c").arg(command).envs(&self.call.environment).stdout(output);
        let started = self.supervisor.start(&mut shell);
        if started.is_none() {
            self.check_time()?;
        }
        Ok(started)
    }

    fn warn_unless_granted<T>(
        &mut self,
        outcome: Result<T, PathError>,
        verb: &str,
        path: &Path,
    ) -> Result<Option<T>, Trap> {
        if let Err(PathError::NotGranted) = outcome {
            let path = code(&path.to_string_lossy()).to_string();
            self.warn(&format!("{verb} {path}; `--dir DIR` allows the files under DIR"))?;
        }
        Ok(outcome.ok())
    }

    fn warn(&mut self, refused: &str) -> Result<(), Trap> {
        self.console.write(Channel::Error, format_args!("warning: the program may not {refused}\n"))
    }
}
