//! Run-time support that is written in IR text, built into the compiler, and added to a program.

use ct_source::{Diagnostics, Sources, Style};
use rustc_hash::FxHashMap;

use super::location::LocationMode;
use super::parse::read_file;
use crate::{FunctionId, GlobalId, Module};

/// What a library has added to a module. `dead-functions` drops all that goes unused.
pub struct Library {
    functions: FxHashMap<String, FunctionId>,
    globals: FxHashMap<String, GlobalId>,
}

impl Library {
    /// Adds the library's declarations, each with `name:` before its own name, which keeps them
    /// apart from a program's.
    ///
    /// # Panics
    ///
    /// If `text` is not valid, which is a fault of the compiler.
    pub fn add(module: &mut Module, name: &str, text: &str) -> Self {
        let functions_before = module.functions.len();
        let globals_before = module.globals.len();
        *module = read_library(std::mem::take(module), name, text);

        let mut library = Self { functions: FxHashMap::default(), globals: FxHashMap::default() };
        for (id, function) in module.functions.iter_mut_enumerated().skip(functions_before) {
            library.functions.insert(function.name.clone(), id);
            function.name = format!("{name}:{}", function.name);
        }
        for (id, global) in module.globals.iter_mut_enumerated().skip(globals_before) {
            library.globals.insert(global.name.clone(), id);
            global.name = format!("{name}:{}", global.name);
        }
        library
    }

    pub fn function(&self, name: &str) -> FunctionId {
        *self.functions.get(name).unwrap_or_else(|| panic!("the library has no function `{name}`"))
    }

    pub fn global(&self, name: &str) -> GlobalId {
        *self.globals.get(name).unwrap_or_else(|| panic!("the library has no global `{name}`"))
    }
}

fn read_library(module: Module, name: &str, text: &str) -> Module {
    let mut sources = Sources::default();
    let mut diagnostics = Diagnostics::default();
    let file = sources.add(name, text.into()).expect("a library is text");
    match read_file(module, &file, LocationMode::AsWritten, &mut diagnostics) {
        Some(declarations) => declarations.module,
        None => panic!("{}", diagnostics.render(&sources, Style::Plain)),
    }
}
