//! The folders that a program is granted.
//!
//! Each is held open as a capability of `cap-std`, and a file is only ever opened relative to one.
//! That alone keeps a program inside, whatever the path holds and whatever changes meanwhile.
//!
//! A program names its files from the current directory or from the root, so the system is first
//! asked where a path leads. The answer only chooses the capability and the path to give it: a wrong
//! or stale answer can get a path refused, but cannot let one out.

use std::fs::{self, File};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{self, Path, PathBuf};

use cap_std::ambient_authority;
use cap_std::fs::Dir;

pub(crate) struct Folders {
    /// Outermost first, since a link may lead from an inner one into the one around it.
    granted: Vec<Folder>,
}

struct Folder {
    capability: Dir,
    real_path: PathBuf,
    /// Absolute, but with the links through which it was granted.
    given_path: PathBuf,
}

pub(super) enum PathError {
    NotGranted,
    /// The system's own refusal, such as that of a missing file.
    Failed,
}

impl From<io::Error> for PathError {
    fn from(error: io::Error) -> Self {
        // This is how `cap-std` reports an escape. An error of the system would have a number.
        let is_escape =
            error.kind() == io::ErrorKind::PermissionDenied && error.raw_os_error().is_none();
        if is_escape { Self::NotGranted } else { Self::Failed }
    }
}

impl Folders {
    /// A path that is no folder grants nothing.
    pub fn open(paths: &[PathBuf]) -> Self {
        let mut granted: Vec<Folder> =
            paths.iter().filter_map(|path| Folder::open(path).ok()).collect();
        granted.sort_by_key(|folder| folder.real_path.as_os_str().len());
        Self { granted }
    }

    pub(super) fn open_file(&self, path: &Path) -> Result<File, PathError> {
        let (folder, inner_path) = self.locate(path)?;
        let file = folder.capability.open(inner_path)?.into_std();
        if file.metadata()?.is_dir() {
            return Err(PathError::Failed);
        }
        Ok(file)
    }

    pub(super) fn create_file(&self, path: &Path) -> Result<File, PathError> {
        let (folder, inner_path) = self.locate(path)?;
        Ok(folder.capability.create(inner_path)?.into_std())
    }

    pub(super) fn real_path(&self, path: &Path) -> Result<PathBuf, PathError> {
        let (folder, inner_path) = self.locate(path)?;
        let resolved = folder.capability.canonicalize(inner_path)?;
        if resolved == Path::new(".") {
            return Ok(folder.real_path.clone());
        }
        Ok(folder.real_path.join(resolved))
    }

    /// The folder to ask for `path`, and what to ask it for.
    fn locate(&self, path: &Path) -> Result<(&Folder, PathBuf), PathError> {
        let destination = destination(path)?;
        for folder in &self.granted {
            let rest = destination
                .strip_prefix(&folder.real_path)
                .or_else(|_| destination.strip_prefix(&folder.given_path));
            let Ok(rest) = rest else { continue };
            let mut inner_path = Path::new(".").join(rest);
            if must_be_folder(path) {
                inner_path.push(".");
            }
            return Ok((folder, inner_path));
        }
        Err(PathError::NotGranted)
    }
}

impl Folder {
    fn open(path: &Path) -> io::Result<Self> {
        let real_path = fs::canonicalize(path)?;
        let capability = Dir::open_ambient_dir(&real_path, ambient_authority())?;
        Ok(Self { capability, real_path, given_path: path::absolute(path)? })
    }
}

/// Where the system says that `path` leads. For a file that does not exist, it is asked about the
/// folder. If that is missing too, the path stays as it is written.
fn destination(path: &Path) -> io::Result<PathBuf> {
    if let Ok(real_path) = fs::canonicalize(path) {
        return Ok(real_path);
    }
    let path = path::absolute(path)?;
    if let (Some(parent), Some(name)) = (path.parent(), path.file_name())
        && let Ok(real_parent) = fs::canonicalize(parent)
    {
        return Ok(real_parent.join(name));
    }
    Ok(path)
}

/// The methods of `Path` drop these endings, with which a path cannot name a file.
fn must_be_folder(path: &Path) -> bool {
    let bytes = path.as_os_str().as_bytes();
    bytes.ends_with(b"/") || bytes.ends_with(b"/.")
}
