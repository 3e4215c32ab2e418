//! Where the path of an output leads: through links, and perhaps to an open descriptor.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::os::fd::RawFd;
use std::path::{Path, PathBuf};

use filedescriptor::FileDescriptor;

/// Linux follows no more links than this either.
const MAX_SYMLINKS: usize = 40;

/// What a path such as `/dev/stderr` or `/dev/fd/3` names. The file behind it may be open for
/// appending, or have no name any more, so it must be written and never replaced.
#[derive(PartialEq)]
pub(crate) enum Descriptor {
    Own(RawFd),
    /// One of another process, as in `/proc/1234/fd/3`.
    Foreign(PathBuf),
}

impl Descriptor {
    pub fn named_by(path: &Path) -> Option<Self> {
        link_chain(path).ok()?.iter().find_map(|link| Self::at(link))
    }

    fn at(path: &Path) -> Option<Self> {
        let number = path.file_name()?.to_str()?.parse().ok()?;
        let folder = fs::canonicalize(folder_of(path)).ok()?;
        let is_folder = |name: &str| fs::canonicalize(name).is_ok_and(|real| real == folder);
        if ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd"].into_iter().any(is_folder) {
            Some(Self::Own(number))
        } else if folder.starts_with("/proc") && folder.ends_with("fd") {
            Some(Self::Foreign(path.into()))
        } else {
            None
        }
    }

    pub fn open(&self) -> io::Result<File> {
        match self {
            // On Linux, opening the path would give an offset of its own, and fail for a socket.
            Self::Own(number) => FileDescriptor::dup(number)
                .and_then(|duplicate| duplicate.as_file())
                .map_err(io::Error::other),
            Self::Foreign(path) => OpenOptions::new().append(true).open(path),
        }
    }
}

/// The file that a chain of symbolic links names, whether or not it exists.
pub(crate) fn follow_links(path: &Path) -> io::Result<PathBuf> {
    Ok(link_chain(path)?.pop().expect("a chain holds at least its start"))
}

/// `path`, then what it links to, and so on.
fn link_chain(path: &Path) -> io::Result<Vec<PathBuf>> {
    let mut chain = Vec::new();
    let mut path = path.to_path_buf();
    while chain.len() < MAX_SYMLINKS {
        chain.push(path.clone());
        match fs::read_link(&path) {
            Ok(target) => path = path.parent().unwrap_or(Path::new("")).join(target),
            Err(_) => return Ok(chain),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// One spelling for all paths that lead to a file, which need not exist.
pub(crate) fn real_path(path: &Path) -> Option<PathBuf> {
    let target = follow_links(path).ok()?;
    Some(fs::canonicalize(folder_of(&target)).ok()?.join(target.file_name()?))
}

pub(crate) fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| *folder != "").unwrap_or(Path::new("."))
}
