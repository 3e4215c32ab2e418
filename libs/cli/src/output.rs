//! Writing a tool's output whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::{Failure, Input, shown};

/// Linux follows no more links than this either.
const MAX_SYMLINKS: usize = 40;

/// Where a tool's result goes.
pub enum Output {
    Stdout,
    File(PathBuf),
}

impl Output {
    /// The file named by `-o`, or standard output when that is `-` or absent.
    pub fn new(path: Option<&Path>, input: &Input) -> Result<Self, Failure> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Self::Stdout);
        };
        // Opening a pipe to compare it could block, and only a regular file can be lost.
        let is_input = path.is_file() && {
            let source = match &input.path {
                Some(source) if source.is_file() => same_file::Handle::from_path(source).ok(),
                Some(_) => None,
                None => same_file::Handle::stdin().ok(),
            };
            source.is_some() && source == same_file::Handle::from_path(path).ok()
        };
        if is_input {
            let name = shown(&path.to_string_lossy());
            return Err(Failure::Usage(format!("{name} is the input; choose another output file")));
        }
        Ok(Self::File(path.into()))
    }

    pub fn write_text(&self, text: &str) -> Result<(), Failure> {
        self.write(text.as_bytes())
    }

    /// Writes bytes that would garble a terminal.
    pub fn write_binary(&self, bytes: &[u8]) -> Result<(), Failure> {
        if matches!(self, Self::Stdout) && io::stdout().is_terminal() {
            let message = "the output is binary, so it is not written to a terminal: add `-o FILE`";
            return Err(Failure::Usage(message.into()));
        }
        self.write(bytes)
    }

    fn write(&self, bytes: &[u8]) -> Result<(), Failure> {
        match self {
            Self::Stdout => {
                let mut stdout = io::stdout().lock();
                let written = stdout.write_all(bytes).and_then(|()| stdout.flush());
                written.map_err(|error| Failure::of_write("standard output", &error))
            }
            Self::File(path) => replace(path, bytes)
                .map_err(|error| Failure::of_write(&shown(&path.to_string_lossy()), &error)),
        }
    }
}

/// Writes beside the file and renames, so that the old content stays until the new is complete.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if let Some(metadata) = &existing {
        // Opening proves that we may write. A device or a pipe must not be renamed over.
        let mut file = OpenOptions::new().write(true).open(path)?;
        if !metadata.is_file() {
            return file.write_all(bytes);
        }
    }
    let target = follow_links(path)?;
    let folder = target.parent().unwrap_or(Path::new("."));
    // Made like any new file, so that the umask decides its permissions.
    let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
    let mut temporary = tempfile::Builder::new().prefix(".ct-").make_in(folder, create)?;
    temporary.as_file_mut().write_all(bytes)?;
    if let Some(metadata) = existing {
        temporary.as_file().set_permissions(metadata.permissions())?;
    }
    temporary.persist(&target).map(drop).map_err(|failure| failure.error)
}

/// The file that a chain of symbolic links names, whether or not it exists.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_path_buf();
    for _ in 0..MAX_SYMLINKS {
        match fs::read_link(&path) {
            Ok(target) => path = path.parent().unwrap_or(Path::new("")).join(target),
            Err(_) => return Ok(path),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}
