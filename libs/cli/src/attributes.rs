//! What a new file takes over from the one that it replaces.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

const SET_USER_ID: u32 = 0o4000;
const SET_GROUP_ID: u32 = 0o2000;
const GROUP_RIGHTS: u32 = 0o070;
const OTHERS_RIGHTS: u32 = 0o007;

/// Gives `new` the permissions of `old`, and its owner and group as far as the system allows.
pub(crate) fn copy(old: &File, new: &File) -> io::Result<()> {
    let metadata = old.metadata()?;
    // Only root may give a file away, but anyone may choose among their own groups.
    let _ = fchown(new, None, Some(metadata.gid()));
    #[cfg(target_os = "linux")]
    copy_extended_attributes(old, new);
    let _ = fchown(new, Some(metadata.uid()), None);

    // Rights that were meant for the old owner or group must not pass to another.
    let achieved = new.metadata()?;
    let mut mode = metadata.mode();
    if achieved.uid() != metadata.uid() {
        mode &= !SET_USER_ID;
    }
    if achieved.gid() != metadata.gid() {
        let common_rights = mode & (mode & OTHERS_RIGHTS) << 3;
        mode = mode & !(SET_GROUP_ID | GROUP_RIGHTS) | common_rights;
    }
    new.set_permissions(Permissions::from_mode(mode))
}

/// The access control list and the user's own attributes. The others describe the old content.
#[cfg(target_os = "linux")]
fn copy_extended_attributes(old: &File, new: &File) {
    use rustix::fs::{XattrFlags, fgetxattr, flistxattr, fsetxattr};

    /// Linux's limit on the list of names, and on each value.
    const MAX_BYTES: usize = 64 << 10;
    let mut names = vec![0; MAX_BYTES];
    let mut value = vec![0; MAX_BYTES];
    let Ok(length) = flistxattr(old, &mut names[..]) else { return };
    for name in names[..length].split(|&byte| byte == 0) {
        let is_kept = name == b"system.posix_acl_access" || name.starts_with(b"user.");
        if is_kept && let Ok(length) = fgetxattr(old, name, &mut value[..]) {
            let _ = fsetxattr(new, name, &value[..length], XattrFlags::empty());
        }
    }
}
