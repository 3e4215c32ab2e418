//! The file system, with a note of each file that the compiler reads from it.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use ct_source::files::{Disk, Files};

#[derive(Default)]
pub struct Libraries(Mutex<Vec<PathBuf>>);

impl Libraries {
    /// In the order of reading.
    pub fn into_paths(self) -> Vec<PathBuf> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Files for Libraries {
    fn identify(&self, path: &Path) -> Option<PathBuf> {
        Disk.identify(path)
    }

    fn read(&self, path: &Path) -> Result<Vec<u8>, String> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(path.into());
        Disk.read(path)
    }
}
