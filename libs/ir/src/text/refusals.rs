//! Finding the lines of IR text that a back end refuses.
//!
//! The locations of a module name the source from which its text was once made. They must reach the
//! assembly unchanged, but they are of no help to someone who has only the text. So after a refusal the
//! text is read again, with everything located at its own line, and compiled again.

use ct_source::{Diagnostics, SourceFile};

use super::location::LocationMode;
use super::parse::read_file;
use crate::{Module, Refusal};

/// The refusals that `compile` gives for the module in `file`, each at its line of that file.
pub fn locate_refusals(
    file: &SourceFile,
    compile: impl FnOnce(Module) -> Vec<Refusal>,
) -> Vec<Refusal> {
    let unreported = &mut Diagnostics::default();
    let Some(read) = read_file(Module::default(), file, LocationMode::OwnLines, unreported) else {
        return Vec::new();
    };
    let mut refusals = compile(read.module);
    for refusal in &mut refusals {
        if let Some(declaration) = refusal.declaration
            && let Some(span) = read.names.span_of(declaration)
        {
            refusal.prefer_line(file.name(), file.line_number(span));
        }
    }
    refusals
}
