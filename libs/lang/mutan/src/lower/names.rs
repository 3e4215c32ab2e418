//! Names for the IR.

use rustc_hash::FxHashMap;

/// Scopes let a program use one name for several things, while IR text does not.
#[derive(Default)]
pub(super) struct UniqueNames<'n>(FxHashMap<&'n str, usize>);

impl<'n> UniqueNames<'n> {
    /// `name` the first time, then `name.2` and so on.
    pub fn take(&mut self, name: &'n str) -> String {
        let uses = self.0.entry(name).or_default();
        *uses += 1;
        if *uses == 1 { name.into() } else { format!("{name}.{uses}") }
    }
}
