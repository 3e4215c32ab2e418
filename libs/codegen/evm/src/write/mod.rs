//! Writes the text of the assembly. Each statement gets a line, under its line of source, with a note of
//! the stack that it leaves. `ctas` checks those notes.

mod document;
mod function;
mod symbols;

use std::collections::BTreeSet;

use ct_ir::{Module, ModuleId};
use ct_source::Sources;

pub(crate) use self::document::Document;
pub use self::document::program_of;
use self::function::write_function;
use self::symbols::Symbols;
use crate::listing::Listing;

/// The assembly of one module, without that of the modules nested in it.
pub(crate) struct ModuleText {
    pub text: String,
    /// The nested modules that the text names.
    pub used_modules: BTreeSet<ModuleId>,
    pub uses_code_end: bool,
}

pub(crate) fn write_module(
    module: &Module,
    sources: &Sources,
    listings: &[Listing],
    heap_start: u64,
) -> ModuleText {
    let mut symbols = Symbols::new(module);
    let mut text = String::new();
    for listing in listings {
        write_function(&mut text, module, sources, &mut symbols, listing);
    }
    symbols.define_exits(&mut text);
    symbols.define_strings(&mut text, module);
    if symbols.uses_heap() {
        text.insert_str(0, &format!(".const heap = {heap_start}\n"));
    }
    ModuleText {
        text,
        uses_code_end: symbols.uses_code_end(),
        used_modules: symbols.into_used_modules(),
    }
}
