//! Copies on disk of the libraries that are built into the compiler, since an editor can only go
//! to a definition that is in a file.

use std::path::{Path, PathBuf};
use std::{env, fs};

use ct_cli::Output;
use ct_source::SourceFile;
use ct_source::files::SUPPLIED;

use crate::uri;

fn folder() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = chosen.or_else(|| Some(env::home_dir()?.join(".cache")))?;
    Some(cache.join("ct").join(env!("CARGO_PKG_VERSION")))
}

pub fn is_supplied(file: &SourceFile) -> bool {
    Path::new(file.name()).starts_with(SUPPLIED)
}

/// Where the copy of a supplied file belongs.
pub fn path_of_copy(file: &SourceFile) -> Option<PathBuf> {
    Some(folder()?.join(Path::new(file.name()).strip_prefix(SUPPLIED).ok()?))
}

/// The path among the supplied files of the one that this is a copy of, if it is a copy.
pub fn original_of(identity: &Path) -> Option<PathBuf> {
    Some(identity.strip_prefix(uri::identity(&folder()?)).ok()?.into())
}

/// Makes the copy, unless it is there. It is read-only, because a change would have no effect.
pub fn write_copy(file: &SourceFile) -> Option<()> {
    let path = path_of_copy(file)?;
    if fs::read(&path).is_ok_and(|bytes| bytes == file.text().as_bytes()) {
        return Some(());
    }
    fs::create_dir_all(path.parent()?).ok()?;
    _ = fs::remove_file(&path);
    Output::File(path.clone()).write_text(file.text()).ok()?;
    let mut permissions = fs::metadata(&path).ok()?.permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).ok()
}
