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

pub(crate) struct ModuleWriter<'a> {
    module: &'a Module,
    sources: &'a Sources,
    symbols: Symbols,
    text: String,
}

impl<'a> ModuleWriter<'a> {
    pub fn new(module: &'a Module, sources: &'a Sources) -> Self {
        Self { module, sources, symbols: Symbols::new(module), text: String::new() }
    }

    pub fn write_function(&mut self, listing: &Listing) {
        write_function(&mut self.text, self.module, self.sources, &mut self.symbols, listing);
    }

    /// Adds the definitions of what the functions have named.
    pub fn finish(self, heap_start: u64) -> ModuleText {
        let Self { module, symbols, mut text, .. } = self;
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
}
