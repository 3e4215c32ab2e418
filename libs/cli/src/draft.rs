//! The new content of a file, kept apart until one rename puts it in place.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::paths::folder_of;

/// Dropping one leaves everything as it was.
pub(crate) struct Draft {
    storage: Storage,
    target: PathBuf,
}

enum Storage {
    /// Not even a kill can leave this behind.
    #[cfg(target_os = "linux")]
    Nameless(File),
    Named(NamedTempFile),
}

impl Draft {
    /// An empty file in the folder of `target`. The umask decides its permissions.
    pub fn new(target: PathBuf) -> io::Result<Self> {
        #[cfg(target_os = "linux")]
        if let Some(file) = nameless::create(folder_of(&target)) {
            return Ok(Self { storage: Storage::Nameless(file), target });
        }
        Self::named(target)
    }

    fn named(target: PathBuf) -> io::Result<Self> {
        let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
        Ok(Self { storage: Storage::Named(make_beside(&target, create)?), target })
    }

    pub fn file(&self) -> &File {
        match &self.storage {
            #[cfg(target_os = "linux")]
            Storage::Nameless(file) => file,
            Storage::Named(file) => file.as_file(),
        }
    }

    pub fn folder(&self) -> &Path {
        folder_of(&self.target)
    }

    pub fn publish(self) -> io::Result<()> {
        let named = match self.storage {
            // A link cannot replace a file, so it takes a name of its own for an instant.
            #[cfg(target_os = "linux")]
            Storage::Nameless(file) => {
                make_beside(&self.target, |path| nameless::link(&file, path))?.into_temp_path()
            }
            Storage::Named(file) => file.into_temp_path(),
        };
        Ok(named.persist(self.target)?)
    }
}

fn make_beside<T>(
    target: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".ct-").make_in(folder_of(target), make)
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::{Path, PathBuf};

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    /// `None` if the file system has no such files, or there is no `/proc` to link them through.
    pub fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from(0o666)).ok()?);
        alias(&file).exists().then_some(file)
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, alias(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    fn alias(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::io::Write;

    use super::*;

    #[test]
    fn either_kind_replaces_its_target_only_when_published() {
        for make in [Draft::new, Draft::named] {
            let folder = tempfile::tempdir().unwrap();
            let target = folder.path().join("out");
            let found = || (fs::read(&target).unwrap(), folder.path().read_dir().unwrap().count());
            let draft = || {
                let draft = make(target.clone()).unwrap();
                draft.file().write_all(b"new").unwrap();
                draft
            };
            fs::write(&target, "old").unwrap();
            drop(draft());
            assert_eq!(found(), (b"old".into(), 1));
            draft().publish().unwrap();
            assert_eq!(found(), (b"new".into(), 1));
        }
    }

    /// A kill runs no destructor, and neither does `forget`.
    #[cfg(target_os = "linux")]
    #[test]
    fn a_kill_leaves_nothing_where_files_can_be_nameless() {
        use rustix::fs::{Mode, OFlags};

        let folder = tempfile::tempdir().unwrap();
        let probe = rustix::fs::open(folder.path(), OFlags::TMPFILE | OFlags::RDWR, Mode::RUSR);
        std::mem::forget(Draft::new(folder.path().join("out")).unwrap());
        assert_eq!(folder.path().read_dir().unwrap().count(), usize::from(probe.is_err()));
    }
}
