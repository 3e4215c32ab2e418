//! Writing a tool's output whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::draft::Draft;
use crate::paths::{Descriptor, follow_links, real_path};
use crate::{Blocking, Failure, Input, attributes, shown, stdout};

/// Where a tool's result goes.
pub enum Output {
    Stdout,
    File(PathBuf),
}

/// Output that is ready but not yet in place. Dropping it leaves everything as it was.
#[must_use]
pub(crate) struct PendingOutput<'a> {
    output: &'a Output,
    bytes: &'a [u8],
    sink: Sink,
}

enum Sink {
    Stdout,
    /// A device, a pipe or an open descriptor, which must not be renamed over.
    Stream(File),
    Replacement(Draft),
}

impl Output {
    /// The file named by `-o`, or standard output when that is `-` or absent.
    pub fn new(path: Option<&Path>, input: &Input) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Self::Stdout);
        };
        let descriptor = Descriptor::named_by(path);
        // Later, a file that the tool itself has opened could have that number.
        if descriptor.is_some() && !path.exists() {
            let name = shown(path);
            return Err(Failure::Refused(format!("cannot write {name}: it is not open")));
        }
        let Some(file) = regular_file(path) else { return Ok(Self::File(path.into())) };
        let source = input.path.as_deref().map_or_else(|| Handle::stdin().ok(), regular_file);
        if source.is_some_and(|source| source == file) {
            let name = shown(path);
            return Err(Failure::Usage(format!("{name} is the input; choose another output file")));
        }
        // Replacing the file behind standard output would lose what the shell is appending to.
        let is_stdout = match descriptor {
            Some(descriptor) => descriptor == Descriptor::Own(io::stdout().as_raw_fd()),
            None => Handle::stdout().is_ok_and(|stdout| stdout == file),
        };
        Ok(if is_stdout { Self::Stdout } else { Self::File(path.into()) })
    }

    /// Refuses to be `input`, a further file that the tool has read.
    pub fn spare(&self, input: &Path) -> Result<(), Failure> {
        match self {
            Self::File(path)
                if regular_file(path).is_some_and(|file| Some(file) == regular_file(input)) =>
            {
                let name = shown(path);
                Err(Failure::Usage(format!("{name} is an input; choose another output file")))
            }
            _ => Ok(()),
        }
    }

    /// Whether both name one place, which need not exist yet.
    pub(crate) fn collides_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Stdout, Self::Stdout) => true,
            (Self::File(this), Self::File(other)) => {
                match (Descriptor::named_by(this), Descriptor::named_by(other)) {
                    // Two descriptors of one file or terminal each add to it.
                    (Some(this), Some(other)) => this == other,
                    _ => real_path(this).is_some_and(|this| Some(this) == real_path(other)),
                }
            }
            _ => false,
        }
    }

    pub fn write_text(&self, text: &str) -> Result<(), Failure> {
        self.prepare(text.as_bytes())?.commit()
    }

    /// Writes bytes that would garble a terminal.
    pub fn write_binary(&self, bytes: &[u8]) -> Result<(), Failure> {
        let pending = self.prepare(bytes)?;
        let is_terminal = match &pending.sink {
            Sink::Stdout => io::stdout().is_terminal(),
            Sink::Stream(stream) => stream.is_terminal(),
            Sink::Replacement(..) => false,
        };
        if is_terminal {
            let message = "the output is binary, so it is not written to a terminal: use `-o FILE`";
            return Err(Failure::Usage(message.into()));
        }
        pending.commit()
    }

    /// Does all of a write that can be undone. A tool with two outputs prepares both first.
    pub(crate) fn prepare<'a>(&'a self, bytes: &'a [u8]) -> Result<PendingOutput<'a>, Failure> {
        let sink = match self {
            Self::Stdout => Sink::Stdout,
            Self::File(path) => open(path, bytes).map_err(|error| self.failure(&error))?,
        };
        Ok(PendingOutput { output: self, bytes, sink })
    }

    fn failure(&self, error: &io::Error) -> Failure {
        match self {
            Self::Stdout => Failure::of_write("standard output", error),
            Self::File(path) => Failure::of_write(&shown(path), error),
        }
    }
}

impl PendingOutput<'_> {
    /// Commits so that even a loss of power leaves the old content or the new.
    pub(crate) fn commit_durably(self) -> Result<(), Failure> {
        let Sink::Replacement(draft) = &self.sink else { return self.commit() };
        draft.file().sync_all().map_err(|error| self.output.failure(&error))?;
        let folder = File::open(draft.folder());
        self.commit()?;
        // The file is in place, so this cannot count as a failure; not every system syncs folders.
        let _ = folder.and_then(|folder| folder.sync_all());
        Ok(())
    }

    pub fn commit(self) -> Result<(), Failure> {
        let written = match self.sink {
            Sink::Stdout => stdout().write_all(self.bytes).and_then(|()| stdout().flush()),
            Sink::Stream(stream) => Blocking(stream).write_all(self.bytes),
            Sink::Replacement(draft) => draft.publish(),
        };
        written.map_err(|error| self.output.failure(&error))
    }
}

/// Opening a pipe to compare it could block, and only a regular file can be lost.
fn regular_file(path: &Path) -> Option<Handle> {
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}

fn open(path: &Path, bytes: &[u8]) -> io::Result<Sink> {
    if let Some(descriptor) = Descriptor::named_by(path) {
        return descriptor.open().map(Sink::Stream);
    }
    let mut old_file = None;
    if let Ok(metadata) = fs::metadata(path) {
        // Opening proves that we may write.
        let file = OpenOptions::new().write(true).open(path)?;
        if !metadata.is_file() {
            return Ok(Sink::Stream(file));
        }
        old_file = Some(file);
    }
    let draft = Draft::new(follow_links(path)?)?;
    // First, so that nobody can read the new content who could not read the old.
    if let Some(old_file) = old_file {
        attributes::copy(&old_file, draft.file())?;
    }
    draft.file().write_all(bytes)?;
    Ok(Sink::Replacement(draft))
}
