//! One file for each thing that an editor can ask. A document may be a library of several open
//! programs, so a feature that takes `views` gets one for each of them.

pub mod completion;
pub mod diagnostics;
pub mod highlight;
pub mod hover;
pub mod navigation;
pub mod outline;
pub mod rename;
pub mod signature;

use std::collections::HashSet;
use std::hash::Hash;

/// Keeps the first of the items that share a key, since programs that share a file mostly agree.
fn distinct<T, Key: Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> Key,
) -> Vec<T> {
    let mut seen = HashSet::new();
    items.into_iter().filter(|item| seen.insert(key(item))).collect()
}
