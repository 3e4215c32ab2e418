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
        run_passes(&[self], module);
    }

    /// Runs the pass on one function, and does not verify the result. A pass that works on whole
    /// modules does nothing here.
    pub fn run_on(self, module: &mut Module, id: FunctionId) {
        self.run_with_summaries(module, id, &Summaries::default());
    }

    /// The same, for a caller who knows what the functions of the module may do.
    pub fn run_with_summaries(self, module: &mut Module, id: FunctionId, summaries: &Summaries) {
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

    fn verify(self, module: &Module, id: FunctionId) {
        if cfg!(debug_assertions)
            && let Err(error) = ct_ir::verify_function(module, id)
        {
            panic!("the pass `{}` broke the IR: {error}\n{module}", self.name);
        }
    }
}

/// Does what running each pass in turn would do. But passes that see only one function are run together,
/// function by function, while that function is in the processor's cache.
pub fn run_passes(passes: &[Pass], module: &mut Module) {
    for nested in &mut module.nested {
        run_passes(passes, &mut nested.module);
    }
    for group in passes.chunk_by(|_, next| matches!(next.scope, Scope::Function(_))) {
        let mut summaries = Summaries::default();
        match group[0].scope {
            Scope::Module(pass) => pass(module),
            Scope::WithSummaries(_) => summaries = Summaries::of(module),
            Scope::Function(_) | Scope::InModule(_) => {}
        }
        for id in module.functions.indices() {
            for pass in group {
                pass.run_with_summaries(module, id, &summaries);
                pass.verify(module, id);
            }
        }
    }
}
