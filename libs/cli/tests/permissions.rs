//! An output that may not be written stays as it is, whoever runs the tests.
#![cfg(target_os = "linux")]

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use ct_cli::{Failure, LockedFile, Output};
use rustix::thread::{CapabilitySet, CapabilitySets, set_capabilities};

#[test]
fn a_read_only_file_is_not_replaced() {
    assert_eq!(refusals(0o700, 0o400), ["cannot write FILE: permission denied"; 2]);
}

#[test]
fn a_file_in_a_read_only_folder_is_not_touched() {
    assert_eq!(
        refusals(0o500, 0o600),
        ["cannot write FILE: permission denied", "cannot lock FILE: permission denied"]
    );
}

/// What is said of writing the file as an output, and as a state file.
fn refusals(folder_mode: u32, file_mode: u32) -> [String; 2] {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("kept");
    fs::write(&file, "old").unwrap();
    set_mode(&file, file_mode);
    set_mode(folder.path(), folder_mode);
    let outcomes = without_privileges(|| {
        let as_state = LockedFile::acquire(&file).and_then(|locked| locked.replace("new"));
        [Output::File(file.clone()).write_text("new"), as_state]
    });
    set_mode(folder.path(), 0o700);
    assert_eq!(fs::read_to_string(&file).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    outcomes.map(|outcome| match outcome {
        Err(Failure::Refused(message)) => message.replace(file.to_str().unwrap(), "FILE"),
        other => format!("{other:?}"),
    })
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, Permissions::from_mode(mode)).unwrap();
}

/// Root may write anything, unless its thread has given that up.
fn without_privileges<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let none = CapabilitySet::empty();
    let sets = CapabilitySets { effective: none, permitted: none, inheritable: none };
    let unprivileged = || set_capabilities(None, sets).map(|()| work()).unwrap();
    std::thread::scope(|scope| scope.spawn(unprivileged).join().unwrap())
}
