//! The object file as a module of IR, whose functions get their bodies as they are needed.

use ct_cil::{Host, MethodId, Object, Proof};
use ct_ir::{Function, FunctionId, Module, Op};
use ct_opt::{Pass, pipelines};
use rustc_hash::FxHashSet;

use super::callees::Callees;
use super::dump::Dumper;
use super::lift::{self, Strings};
use super::simd::Kernels;
use super::templates::{Supplier, Templates};
use crate::heap::layout::Layouts;
use crate::runtime::Runtime;

pub(super) struct Program<'a> {
    pub object: &'a Object,
    proof: &'a Proof,
    /// Its functions are the methods under their own numbers, then the host functions, and then
    /// the loops that have been compiled alone.
    pub module: Module,
    pub strings: Strings,
    pub layouts: Layouts,
    pub kernels: Kernels,
    callees: Callees<'a>,
    templates: Templates,
    /// The functions that are known or likely to be called often.
    hot_functions: FxHashSet<FunctionId>,
}

impl<'a> Program<'a> {
    pub fn new(object: &'a Object, proof: &'a Proof) -> Self {
        let module = lift::declare(object, proof);
        let callees = Callees::new(object, proof);
        let layouts = Layouts::new(object.declarations());
        Self {
            object,
            proof,
            module,
            strings: Strings::default(),
            layouts,
            callees,
            templates: Templates::default(),
            hot_functions: FxHashSet::default(),
            kernels: Kernels::default(),
        }
    }

    /// Functions have no names until this is called, since only a dump reads them.
    pub fn name_functions(&mut self) {
        for id in self.module.functions.indices() {
            self.module.functions[id].name = match self.host(id) {
                Some(host) => format!("host.{}", host.name()),
                None => self.object.name(id.index()).to_string(),
            };
        }
    }

    pub fn function(&self, method: MethodId) -> &Function {
        &self.module.functions[method]
    }

    /// The host function that a function stands for, if it is no method.
    pub fn host(&self, function: FunctionId) -> Option<Host> {
        let index = function.index().checked_sub(self.object.methods().len())?;
        Some(Host::ALL[index])
    }

    /// Has more inlined into a function, which is known to run often.
    pub fn mark_as_hot(&mut self, id: FunctionId) {
        self.hot_functions.insert(id);
    }

    /// Gives the method its optimised body.
    pub fn optimise(&mut self, method: MethodId, runtime: &mut Runtime, dumper: &mut Dumper) {
        self.lift(method, runtime);
        self.optimise_lifted(FunctionId::new(method), method, runtime, dumper);
    }

    /// Optimises a function that has been lifted from `method`, or from one of its loops.
    pub fn optimise_lifted(
        &mut self,
        id: FunctionId,
        method: MethodId,
        runtime: &mut Runtime,
        dumper: &mut Dumper,
    ) {
        dumper.show_lifted(&self.module, id);
        self.run_passes(pipelines::LIFTED, id, dumper);
        self.inline_callees(id, runtime);
        dumper.show_pass("inline-hot", &self.module, id);
        self.summarise_callees(id, method, runtime);
        self.run_passes(pipelines::NATIVE, id, dumper);
        debug_assert!(ct_ir::verify_function(&self.module, id).is_ok(), "{}", self.module);
        dumper.show_optimised(&self.module, id);
    }

    fn run_passes(&mut self, passes: &[Pass], id: FunctionId, dumper: &mut Dumper) {
        for pass in passes {
            if pass.name == ct_opt::vectorise::COMES_BEFORE {
                ct_opt::vectorise::run(&mut self.module, id, |it| self.kernels.compile(it));
                dumper.show_pass("vectorise", &self.module, id);
            }
            pass.run_with_summaries(&mut self.module, id, self.callees.summaries());
            dumper.show_pass(pass.name, &self.module, id);
        }
    }

    /// What a function still calls often afterwards counts as hot in its turn.
    fn inline_callees(&mut self, id: FunctionId, runtime: &mut Runtime) {
        let is_recursive = self.module.functions[id].references().any(|callee| callee == id);
        let is_hot = is_recursive || self.hot_functions.contains(&id);
        let mut supplier = Supplier {
            templates: &mut self.templates,
            runtime,
            proof: self.proof,
            strings: &mut self.strings,
        };
        ct_opt::inline_hot_calls(&mut self.module, id, &mut supplier, is_hot);

        let function = &self.module.functions[id];
        let least_frequency = if is_hot { 0.1 } else { 1.5 };
        for (block, frequency) in ct_opt::estimate_frequencies(function).into_iter_enumerated() {
            for &value in &function[block].instructions {
                match function[value].op {
                    Op::Call(callee) if frequency >= least_frequency => {
                        self.hot_functions.insert(callee);
                    }
                    // A function is made a value mostly to be called again and again.
                    Op::FunctionRef(callee) => _ = self.hot_functions.insert(callee),
                    _ => {}
                }
            }
        }
    }

    fn summarise_callees(&mut self, id: FunctionId, caller: MethodId, runtime: &mut Runtime) {
        let chosen = self.callees.choose(&self.module.functions[id], caller);
        for &method in &chosen {
            self.lift(method, runtime);
        }
        self.callees.summarise(&self.module, &chosen);
    }

    /// A method may have a body already, since it was lifted for its summary or has been compiled.
    fn lift(&mut self, method: MethodId, runtime: &mut Runtime) {
        if !self.function(method).has_body() {
            lift::lift(runtime, self.proof, method, &mut self.module, &mut self.strings);
        }
    }
}
