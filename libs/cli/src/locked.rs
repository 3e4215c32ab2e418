//! A file that one process at a time reads and then replaces.

use std::ffi::OsString;
use std::fs::{self, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::paths::{Descriptor, follow_links};
use crate::{Failure, Input, Output, describe, shown};

/// Holding one keeps other processes waiting. The file itself cannot carry the lock, since it may
/// not exist and a rename replaces it, so `.NAME.lock` beside it does.
pub struct LockedFile {
    path: PathBuf,
    lock_path: PathBuf,
    _lock: Handle,
}

impl LockedFile {
    /// Waits for the file's turn. It need not exist.
    pub fn acquire(path: &Path) -> Result<Self, Failure> {
        let locked = lock_path(path).and_then(|lock_path| {
            Ok(Self { path: path.into(), _lock: lock(&lock_path)?, lock_path })
        });
        locked.map_err(|error| {
            let name = shown(path);
            Failure::Refused(format!("cannot lock {name}: {}", describe(&error)))
        })
    }

    /// A missing file reads as an empty one.
    pub fn read(&self) -> Result<Input, Failure> {
        match self.path.try_exists() {
            Ok(false) => Ok(Input { path: Some(self.path.clone()), bytes: Vec::new() }),
            _ => Input::read(Some(&self.path)),
        }
    }

    /// Writes the file whole and synced, and ends the turn.
    pub fn replace(self, text: &str) -> Result<(), Failure> {
        // What was read through a descriptor is replaced under its own name, not added to.
        let path = match Descriptor::named_by(&self.path) {
            Some(_) => follow_links(&self.path).unwrap_or_else(|_| self.path.clone()),
            None => self.path.clone(),
        };
        Output::File(path).prepare(text.as_bytes())?.commit_durably()
    }
}

impl Drop for LockedFile {
    fn drop(&mut self) {
        // Removed while still held. One that a crash leaves behind stops nobody.
        let _ = fs::remove_file(&self.lock_path);
    }
}

/// Links are followed, so that every name of a file leads to one lock.
fn lock_path(path: &Path) -> io::Result<PathBuf> {
    let is_special = path == "-" || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file());
    let target = follow_links(path)?;
    let Some(name) = target.file_name().filter(|_| !is_special) else {
        return Err(io::Error::other("it is not a regular file"));
    };
    if path.exists() && !target.exists() {
        return Err(io::Error::other("it has been deleted"));
    }
    Ok(target.with_file_name(OsString::from_iter([".".as_ref(), name, ".lock".as_ref()])))
}

fn lock(path: &Path) -> io::Result<Handle> {
    loop {
        let file = OpenOptions::new().append(true).create(true).open(path)?;
        file.lock()?;
        // The last holder has removed the file that we waited on, unless it crashed.
        let held = Handle::from_file(file)?;
        match Handle::from_path(path) {
            Ok(current) if current == held => return Ok(held),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            _ => {}
        }
    }
}
