//! The rules that every tool follows, stated once: where input comes from, how output is written,
//! when there is colour, and what the exit status means.

mod attributes;
mod blocking;
mod depfile;
mod draft;
mod errors;
mod generate;
mod group;
mod input;
mod locked;
mod output;
mod paths;
mod size;
mod status;

use std::env;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use ct_source::text::printable;

pub use blocking::{Blocking, stderr, stdin, stdout};
pub use depfile::{Depfile, DepfileOptions};
pub use errors::ErrorFormat;
pub use group::Group;
pub use input::{Input, MAX_INPUT_BYTES};
pub use locked::LockedFile;
pub use output::Output;
pub use size::parse_size;
pub use status::{REFUSED, RUN_TIME_ERROR};

use crate::status::USAGE;

/// Why a tool stops early.
#[derive(Debug)]
pub enum Failure {
    /// The input, or the place for the output, is no good.
    Refused(String),
    /// The command line is wrong.
    Usage(String),
    /// The program being run failed.
    RunTime(String),
    /// End with this status. Whatever there was to say has been said.
    Exit(u8),
}

impl Failure {
    pub fn refused(message: impl ToString) -> Self {
        Self::Refused(message.to_string())
    }

    /// The failure of a write to `place`. When the reader of a pipe has left, that is no error.
    pub fn of_write(place: &str, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::Exit(0),
            _ => Self::Refused(format!("cannot write {place}: {}", describe(error))),
        }
    }

    /// Prints the message, and gives the exit status.
    pub fn report(self) -> u8 {
        let (message, status) = match self {
            Self::Refused(message) => (message, REFUSED),
            Self::Usage(message) => (message, USAGE),
            Self::RunTime(message) => (message, RUN_TIME_ERROR),
            Self::Exit(status) => return status,
        };
        let label = if wants_colour() { "\x1b[1;31merror\x1b[0m" } else { "error" };
        to_stderr(&format!("{label}: {message}\n"));
        status
    }
}

/// The `main` of every tool: parses the command line, calls `tool`, and reports how that ended.
pub fn run<Options: clap::Parser>(tool: impl FnOnce(Options) -> Result<(), Failure>) -> ExitCode {
    // A later option replaces an earlier one, so that a script can override its own defaults.
    let command = || Options::command().args_override_self(true).arg(generate::option());
    let outcome = command().try_get_matches().and_then(|matches| match generate::asked(&matches) {
        Some(file) => Ok(Output::Stdout.write_text(&file.text(command()))),
        None => Options::from_arg_matches(&matches).map(tool),
    });
    let outcome = outcome.unwrap_or_else(|message| show_clap_message(&message));
    outcome.map_or_else(|failure| failure.report().into(), |()| ExitCode::SUCCESS)
}

/// Help, the version or a usage error. Left to itself, clap has other rules for colour.
fn show_clap_message(message: &clap::Error) -> Result<(), Failure> {
    let styled = message.render();
    let text = |coloured| if coloured { styled.ansi().to_string() } else { styled.to_string() };
    if !message.use_stderr() {
        return Output::Stdout.write_text(&text(takes_colour(io::stdout())));
    }
    to_stderr(&text(wants_colour()));
    Err(Failure::Exit(USAGE))
}

/// Whether messages on standard error may be coloured.
pub fn wants_colour() -> bool {
    takes_colour(io::stderr())
}

fn takes_colour(stream: impl IsTerminal) -> bool {
    stream.is_terminal()
        && env::var_os("NO_COLOR").is_none()
        && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn to_stderr(text: &str) {
    let _ = stderr().write_all(text.as_bytes());
}

/// A path for a message.
fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy()).into()
}

/// The system's words for an error, without its number.
fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}
