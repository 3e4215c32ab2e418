//! Run-time support that is written in IR text, built into the compiler, and added to a program.

use ct_source::{Diagnostics, Sources, Style};
use rustc_hash::FxHashMap;

use super::parse::extend;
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
        let (functions_before, globals_before) = (module.functions.len(), module.globals.len());
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let file = sources.add(name, text.into()).expect("a library is text");
        let Some(declarations) = extend(std::mem::take(module), &file, &mut diagnostics) else {
            panic!("{}", diagnostics.render(&sources, Style::Plain));
        };
        *module = declarations.module;
        let qualify = |own: &mut String| std::mem::replace(own, format!("{name}:{own}"));
        let functions = module.functions.iter_mut_enumerated().skip(functions_before);
        let globals = module.globals.iter_mut_enumerated().skip(globals_before);
        Self {
            functions: functions.map(|(id, function)| (qualify(&mut function.name), id)).collect(),
            globals: globals.map(|(id, global)| (qualify(&mut global.name), id)).collect(),
        }
    }

    pub fn function(&self, name: &str) -> FunctionId {
        *self.functions.get(name).unwrap_or_else(|| panic!("the library has no function `{name}`"))
    }

    pub fn global(&self, name: &str) -> GlobalId {
        *self.globals.get(name).unwrap_or_else(|| panic!("the library has no global `{name}`"))
    }
}
