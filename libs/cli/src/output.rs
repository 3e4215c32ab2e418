//! Writing a tool's output whole or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::draft::Draft;
use crate::{Failure, Input, shown};

/// Linux follows no more links than this either.
const MAX_SYMLINKS: usize = 40;

/// Where a tool's result goes.
pub enum Output {
    Stdout,
    File(PathBuf),
}

/// Output that is ready but not yet in place. Dropping it leaves everything as it was.
#[must_use]
pub(crate) struct Pending<'a> {
    output: &'a Output,
    bytes: &'a [u8],
    sink: Sink,
}

enum Sink {
    Stdout,
    /// A device or a pipe, which must not be renamed over.
    Stream(File),
    Replacement(Draft),
}

impl Output {
    /// The file named by `-o`, or standard output when that is `-` or absent.
    pub fn new(path: Option<&Path>, input: &Input) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Self::Stdout);
        };
        let Some(file) = regular_file(path) else { return Ok(Self::File(path.into())) };
        let source = input.path.as_deref().map_or_else(|| Handle::stdin().ok(), regular_file);
        if source.is_some_and(|source| source == file) {
            let name = shown(path);
            return Err(Failure::Usage(format!("{name} is the input; choose another output file")));
        }
        // Replacing the file behind `/dev/stdout` would lose what the shell is appending to.
        let is_stdout = Handle::stdout().is_ok_and(|stdout| stdout == file);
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
    pub fn collides_with(&self, other: &Self) -> bool {
        let resolved = |path| follow_links(path).and_then(std::path::absolute).ok();
        match (self, other) {
            (Self::Stdout, Self::Stdout) => true,
            (Self::File(this), Self::File(other)) => resolved(this) == resolved(other),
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
    pub(crate) fn prepare<'a>(&'a self, bytes: &'a [u8]) -> Result<Pending<'a>, Failure> {
        let sink = match self {
            Self::Stdout => Sink::Stdout,
            Self::File(path) => open(path, bytes).map_err(|error| self.failure(&error))?,
        };
        Ok(Pending { output: self, bytes, sink })
    }

    fn failure(&self, error: &io::Error) -> Failure {
        match self {
            Self::Stdout => Failure::of_write("standard output", error),
            Self::File(path) => Failure::of_write(&shown(path), error),
        }
    }
}

impl Pending<'_> {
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
            Sink::Stdout => io::stdout().write_all(self.bytes).and_then(|()| io::stdout().flush()),
            Sink::Stream(mut stream) => stream.write_all(self.bytes),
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
    let existing = fs::metadata(path).ok();
    if let Some(metadata) = &existing {
        // Opening proves that we may write.
        let file = OpenOptions::new().write(true).open(path)?;
        if !metadata.is_file() {
            return Ok(Sink::Stream(file));
        }
    }
    let draft = Draft::new(follow_links(path)?)?;
    // First, so that nobody can read the new content who could not read the old.
    if let Some(metadata) = existing {
        draft.file().set_permissions(metadata.permissions())?;
    }
    draft.file().write_all(bytes)?;
    Ok(Sink::Replacement(draft))
}

/// The file that a chain of symbolic links names, whether or not it exists.
pub(crate) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_path_buf();
    for _ in 0..MAX_SYMLINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.parent().unwrap_or(Path::new("")).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
