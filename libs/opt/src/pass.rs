//! What a pass is, and how one is run.

use ct_ir::{Function, FunctionId, Module};

use crate::Summaries;

#[derive(Clone, Copy, Debug)]
pub struct Pass {
    /// As `ctc --passes` takes it.
    pub name: &'static str,
    /// A shorter name that is accepted too.
    pub alias: Option<&'static str>,
    /// What the pass does, for the manual.
    pub description: &'static str,
    pub(crate) scope: Scope,
}

/// What a pass needs to see.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Scope {
    /// One function.
    Function(fn(&mut Function)),
    /// One function, and what the functions that it calls may read and write.
    WithSummaries(fn(&mut Function, &Summaries)),
    /// The module, of which it changes only the given function.
    InModule(fn(&mut Module, FunctionId)),
    /// The module, all of which it may change. The JIT cannot run such a pass, and skips it.
    Module(fn(&mut Module)),
}

impl Pass {
    /// Runs the pass on a module, and on those nested in it. A build with debug assertions verifies
    /// the result.
    pub fn run(self, module: &mut Module) {
        for nested in &mut module.nested {
            self.run(&mut nested.module);
        }
        match self.scope {
            Scope::Module(pass) => pass(module),
            Scope::WithSummaries(_) => self.run_on_each(module, &Summaries::of(module)),
            Scope::Function(_) | Scope::InModule(_) => {
                self.run_on_each(module, &Summaries::default());
            }
        }
        if cfg!(debug_assertions)
            && let Err(error) = ct_ir::verify(module)
        {
            panic!("the pass `{}` broke the IR: {error}\n{module}", self.name);
        }
    }

    /// Runs the pass on one function, and does not verify the result. A pass that works on whole
    /// modules does nothing here.
    pub fn run_on(self, module: &mut Module, id: FunctionId, summaries: &Summaries) {
        if !module.functions[id].has_body() {
            return;
        }
        match self.scope {
            Scope::Function(pass) => pass(&mut module.functions[id]),
            Scope::WithSummaries(pass) => pass(&mut module.functions[id], summaries),
            Scope::InModule(pass) => pass(module, id),
            Scope::Module(_) => {}
        }
    }

    fn run_on_each(self, module: &mut Module, summaries: &Summaries) {
        for id in module.functions.indices() {
            self.run_on(module, id, summaries);
        }
    }
}
