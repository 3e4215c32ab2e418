//! Writes the text of the assembly. Each statement gets a line, under its line of source, with a note of
//! the stack that it leaves. `ctas` checks those notes.

mod document;
mod function;
mod owners;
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
    /// A bound on the size of its functions and strings.
    pub most_bytes: usize,
    /// The nested modules that the text names.
    pub used_modules: BTreeSet<ModuleId>,
    pub uses_code_end: bool,
}

pub(crate) struct ModuleWriter<'a> {
    module: &'a Module,
    sources: &'a Sources,
    symbols: Symbols,
    text: String,
    most_bytes: usize,
}

impl<'a> ModuleWriter<'a> {
    pub fn new(module: &'a Module, sources: &'a Sources) -> Self {
        Self { module, sources, symbols: Symbols::new(module), text: String::new(), most_bytes: 0 }
    }

    pub fn write_function(&mut self, listing: &Listing) {
        self.most_bytes += owners::most_bytes(self.module, listing);
        write_function(&mut self.text, self.module, self.sources, &mut self.symbols, listing);
    }

    /// Adds the definitions of what the functions have named.
    pub fn finish(self, heap_start: u64) -> ModuleText {
        let Self { module, symbols, mut text, most_bytes, .. } = self;
        text.push_str(&owners::directive(None));
        symbols.define_exits(&mut text);
        symbols.define_strings(&mut text, module);
        if symbols.uses_heap() {
            text.insert_str(0, &format!(".const heap = {heap_start}\n"));
        }
        ModuleText {
            text,
            most_bytes,
            uses_code_end: symbols.uses_code_end(),
            used_modules: symbols.into_used_modules(),
        }
    }
}
