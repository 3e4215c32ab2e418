//! The three names of a file: the editor's URI, a path, and the path that all its paths share.

use std::path::{Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

use crate::verbatim;

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// A buffer without a file, such as `untitled:1`, acts as a file of that name in the current folder.
pub fn to_path(uri: &Uri) -> PathBuf {
    let spelling = verbatim::unwrapped(uri.as_str()).unwrap_or_else(|| uri.as_str().into());
    let path = match spelling.split_once(':') {
        Some((scheme, rest)) if scheme.eq_ignore_ascii_case("file") => without_host(rest),
        _ => &spelling,
    };
    percent_decode_str(path).decode_utf8_lossy().into_owned().into()
}

/// A file has no query or fragment, so a `?` or `#` is part of its name.
fn without_host(after_scheme: &str) -> &str {
    match after_scheme.strip_prefix("//") {
        Some(rest) => &rest[rest.find('/').unwrap_or(rest.len())..],
        None => after_scheme,
    }
}

pub fn of_path(path: &Path) -> Option<Uri> {
    let path = std::path::absolute(path).ok()?;
    format!("file://{}", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED)).parse().ok()
}

/// Like [`Path::canonicalize`], but the file need not have been saved yet.
pub fn identity(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let resolved = path.ancestors().find_map(|existing| {
        let mut resolved = existing.canonicalize().ok()?;
        resolved.extend(path.strip_prefix(existing).ok()?);
        Some(resolved)
    });
    resolved.unwrap_or(path)
}
