//! An output that may not be written stays as it is, and one that is replaced keeps its rights.
#![cfg(target_os = "linux")]

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
use std::path::Path;

use ct_cli::{Failure, LockedFile, Output};
use rustix::fs::{XattrFlags, getxattr, setxattr};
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

#[test]
fn a_replaced_file_keeps_its_owner_group_and_attributes() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("shared");
    fs::write(&file, "old").unwrap();
    // Only root may give a file away, and not every file system has attributes.
    let _ = chown(&file, Some(1234), Some(5678));
    let _ = setxattr(&file, "user.colour", b"red", XattrFlags::empty());
    set_mode(&file, 0o2750);
    let attributes = || {
        let metadata = fs::metadata(&file).unwrap();
        let mut colour = [0; 3];
        let _ = getxattr(&file, "user.colour", &mut colour[..]);
        (metadata.uid(), metadata.gid(), metadata.mode(), colour)
    };
    let before = attributes();

    Output::File(file.clone()).write_text("output").unwrap();
    assert_eq!(attributes(), before);
    LockedFile::acquire(&file).unwrap().replace("state").unwrap();
    assert_eq!(attributes(), before);
    assert_eq!(fs::read_to_string(&file).unwrap(), "state");
}

#[test]
fn the_rights_of_a_group_do_not_pass_to_another() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("shared");
    fs::write(&file, "old").unwrap();
    let has_foreign_group = chown(&file, None, Some(5678)).is_ok();
    set_mode(&file, 0o664);
    without_privileges(|| Output::File(file.clone()).write_text("new")).unwrap();
    let mode = fs::metadata(&file).unwrap().mode() & 0o777;
    assert_eq!(mode, if has_foreign_group { 0o644 } else { 0o664 });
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
