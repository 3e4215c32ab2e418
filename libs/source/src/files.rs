//! Where a file that another names comes from. The caller of a compiler decides, so that an editor
//! can answer from its buffers.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::limits;

/// The folder in the name of a file that is built into the compiler.
pub const SUPPLIED: &str = "<supplied>";

pub trait Files: Sync {
    /// A path that all names of this file share, or `None` if there is no such file.
    fn identify(&self, path: &Path) -> Option<PathBuf>;

    /// The content of a file, or why it cannot be had.
    fn read(&self, path: &Path) -> Result<Vec<u8>, String>;
}

/// Where to look for a file that is not beside the one that names it.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub files: &'a dyn Files,
    pub folders: &'a [PathBuf],
}

/// The file system.
pub struct Disk;

impl Files for Disk {
    fn identify(&self, path: &Path) -> Option<PathBuf> {
        fs::canonicalize(path).ok()
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        let describe = |error: io::Error| match error.kind() {
            io::ErrorKind::NotFound => "there is no such file".to_string(),
            kind => kind.to_string(),
        };
        match fs::metadata(path).map_err(describe)? {
            metadata if !metadata.is_file() => Err("it is not a regular file".into()),
            metadata if metadata.len() > limits::FILE_BYTES => {
                Err(format!("it is over {} MiB", limits::FILE_BYTES >> 20))
            }
            _ => fs::read(path).map_err(describe),
        }
    }
}
