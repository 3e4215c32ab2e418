//! Reading a tool's input from a file or from standard input.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use ct_source::text::printable;

use crate::{Blocking, Failure, describe, stdin};

pub const MAX_INPUT_BYTES: u64 = 256 << 20;

pub struct Input {
    /// `None` for standard input.
    pub path: Option<PathBuf>,
    pub bytes: Vec<u8>,
}

impl Input {
    /// Reads a file whole, or standard input when the path is `-` or absent.
    pub fn read(path: Option<&Path>) -> Result<Self, Failure> {
        if path.is_none() && io::stdin().is_terminal() {
            let message = "no input: name a file, or `-` to type it; `--help` says more";
            return Err(Failure::Usage(message.into()));
        }
        let path = path.filter(|path| *path != Path::new("-"));
        let mut input = Self { path: path.map(Path::to_path_buf), bytes: Vec::new() };
        let length = match path {
            Some(path) => File::open(path).and_then(|file| match file.metadata()?.len() {
                length if length > MAX_INPUT_BYTES => Ok(length),
                length => input.fill(Blocking(file), length),
            }),
            None => input.fill(stdin(), 0),
        };
        match length {
            Ok(0..=MAX_INPUT_BYTES) => Ok(input),
            Ok(_) => Err(input
                .refusal(format!("the input is over the limit of {} MiB", MAX_INPUT_BYTES >> 20))),
            Err(error) => Err(Failure::Refused(format!(
                "cannot read {}: {}",
                input.shown_name(),
                describe(&error)
            ))),
        }
    }

    fn fill(&mut self, reader: impl Read, expected: u64) -> io::Result<u64> {
        self.bytes.reserve(expected as usize);
        Ok(reader.take(MAX_INPUT_BYTES + 1).read_to_end(&mut self.bytes)? as u64)
    }

    /// The path as given, or `<stdin>`.
    pub fn name(&self) -> String {
        self.path.as_ref().map_or("<stdin>".into(), |path| path.to_string_lossy().into_owned())
    }

    /// [`Self::name`], safe to print.
    pub fn shown_name(&self) -> String {
        printable(&self.name()).into()
    }

    /// Refuses this input, naming it.
    pub fn refusal(&self, reason: impl std::fmt::Display) -> Failure {
        Failure::Refused(format!("{}: {reason}", self.shown_name()))
    }
}
