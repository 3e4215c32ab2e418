//! The files and commands that a program has opened, and what it is allowed to open.

use std::fs::File;
use std::io::{BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};

use super::text::Decoder;
use crate::Trap;
use crate::console::next_byte;

/// What a program may do outside its standard streams. By default, nothing.
#[derive(Clone, Debug, Default)]
pub struct Access {
    /// It may read and write what lies under these, once links are followed.
    pub directories: Vec<PathBuf>,
    /// It may run shell commands, which can do all that the user can.
    pub may_execute: bool,
}

impl Access {
    /// Where `path` really leads, if that is allowed.
    pub(super) fn permit(&self, path: &Path) -> Option<PathBuf> {
        let path = std::path::absolute(path).ok()?;
        // A link that leads nowhere counts as present, and is refused: writing would follow it.
        let present = path.ancestors().find(|known| known.symlink_metadata().is_ok())?;
        let mut real = present.canonicalize().ok()?;
        real.extend(path.strip_prefix(present).ok()?);
        let is_inside =
            |directory: &PathBuf| directory.canonicalize().is_ok_and(|it| real.starts_with(it));
        self.directories.iter().any(is_inside).then_some(real)
    }
}

pub(super) fn shell(command: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", command]);
    shell
}

pub(super) enum Stream {
    Reading(BufReader<File>, Decoder),
    Writing(BufWriter<File>),
    Piped(Child, BufReader<ChildStdout>, Decoder),
}

impl Stream {
    pub fn read(path: &Path) -> Option<Self> {
        let file = File::open(path).ok().filter(|_| !path.is_dir())?;
        Some(Self::Reading(BufReader::new(file), Decoder::default()))
    }

    pub fn create(path: &Path) -> Option<Self> {
        Some(Self::Writing(BufWriter::new(File::create(path).ok()?)))
    }

    pub fn pipe(command: &str) -> Option<Self> {
        let mut child = shell(command).stdout(Stdio::piped()).spawn().ok()?;
        let output = BufReader::new(child.stdout.take()?);
        Some(Self::Piped(child, output, Decoder::default()))
    }

    pub fn next_code(&mut self) -> Result<Option<u32>, Trap> {
        match self {
            Self::Reading(file, decoder) => decoder.next(|| next_byte(file)),
            Self::Piped(_, output, decoder) => decoder.next(|| next_byte(output)),
            Self::Writing(_) => Err(not_open("reading")),
        }
    }

    pub fn write(&mut self, text: &str) -> Result<(), Trap> {
        let Self::Writing(file) = self else { return Err(not_open("writing")) };
        file.write_all(text.as_bytes()).map_err(Trap::CannotWrite)
    }

    pub fn flush(&mut self) -> Result<(), Trap> {
        let Self::Writing(file) = self else { return Ok(()) };
        file.flush().map_err(Trap::CannotWrite)
    }

    fn close(mut self) -> Result<(), Trap> {
        let flushed = self.flush();
        if let Self::Piped(mut child, output, _) = self {
            // A command that still writes ends when the pipe does.
            drop(output);
            let _ = child.wait();
        }
        flushed
    }
}

pub(super) fn not_open(purpose: &str) -> Trap {
    Trap::BadArgument(format!("the stream is not open for {purpose}"))
}

/// The open streams by number. A number is never used twice, so a stale one reaches nothing.
#[derive(Default)]
pub(crate) struct Files {
    open: std::collections::BTreeMap<i32, Stream>,
    opened: i32,
    pub(super) standard_input: Decoder,
}

impl Files {
    const FIRST: i32 = 3;

    pub(super) fn add(&mut self, stream: Stream) -> Option<i32> {
        let number = self.opened.checked_add(Self::FIRST)?;
        self.opened += 1;
        self.open.insert(number, stream);
        Some(number)
    }

    pub(super) fn get(&mut self, number: i32, purpose: &str) -> Result<&mut Stream, Trap> {
        self.open.get_mut(&number).ok_or_else(|| not_open(purpose))
    }

    pub(super) fn close(&mut self, number: i32) -> Result<(), Trap> {
        self.open.remove(&number).map_or(Ok(()), Stream::close)
    }

    /// Tries every file, even after a failure.
    pub fn flush(&mut self) -> Result<(), Trap> {
        self.open.values_mut().map(Stream::flush).reduce(Result::and).unwrap_or(Ok(()))
    }
}
