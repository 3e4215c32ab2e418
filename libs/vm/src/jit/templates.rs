//! The bodies that are copied when a method is inlined. The method's own function will not do, since
//! compiling it unrolls its loops and inlines its callees.

use std::rc::Rc;

use ct_cil::{MethodId, Opcode, Proof};
use ct_ir::{Function, FunctionId, HeapTypeId, Module, Type};
use ct_opt::{Bodies, pipelines};
use rustc_hash::FxHashMap;

use super::lift::{self, Strings, reachable_instructions};
use crate::runtime::Runtime;

/// Few methods have more bytes of code than this for each instruction of the IR on their usual paths.
const BYTES_PER_INSTRUCTION: usize = 12;

#[derive(Default)]
pub(super) struct Templates {
    bodies: FxHashMap<MethodId, Rc<Function>>,
    /// For each function type, the methods that are made values of it. It is found when first needed.
    function_values: Option<FxHashMap<Type, Vec<FunctionId>>>,
}

/// The templates, with all that it takes to lift another.
pub(super) struct Supplier<'a, 'r> {
    pub templates: &'a mut Templates,
    pub runtime: &'a mut Runtime<'r>,
    pub proof: &'a Proof,
    pub strings: &'a mut Strings,
}

impl Bodies for Supplier<'_, '_> {
    fn body(&mut self, module: &mut Module, id: FunctionId, size: usize) -> Option<Rc<Function>> {
        let method = id.index();
        let code_bytes = self.runtime.object.methods().get(method)?.code_length as usize;
        if code_bytes > size * BYTES_PER_INSTRUCTION {
            return None;
        }
        if !self.templates.bodies.contains_key(&method) {
            let body = self.lift(module, id);
            self.templates.bodies.insert(method, Rc::new(body));
        }
        Some(self.templates.bodies[&method].clone())
    }

    fn values_of(&mut self, _: &Module, ty: Type) -> Vec<FunctionId> {
        if self.templates.function_values.is_none() {
            self.templates.function_values = Some(self.find_function_values());
        }
        let all = self.templates.function_values.as_ref();
        all.and_then(|all| all.get(&ty)).cloned().unwrap_or_default()
    }
}

impl Supplier<'_, '_> {
    /// The lifter builds in the module, so the function there steps aside meanwhile.
    fn lift(&mut self, module: &mut Module, id: FunctionId) -> Function {
        let Function { name, signature, linkage, .. } = &module.functions[id];
        let empty = Function::new(name.clone(), signature.clone(), *linkage);
        let own = std::mem::replace(&mut module.functions[id], empty);
        lift::lift(self.runtime, self.proof, id.index(), module, self.strings);
        for pass in pipelines::LIFTED {
            pass.run_on(module, id);
        }
        std::mem::replace(&mut module.functions[id], own)
    }

    /// Nothing but `ldc_method` makes a function value that is not null.
    fn find_function_values(&self) -> FxHashMap<Type, Vec<FunctionId>> {
        let object = self.runtime.object;
        let mut values: FxHashMap<Type, Vec<FunctionId>> = FxHashMap::default();
        for method in object.method_ids() {
            for instruction in reachable_instructions(object, self.proof, method) {
                if instruction.opcode == Opcode::LdcMethod
                    && let (callee, ct_cil::Type::Ref(heap_type)) = instruction.method_as()
                {
                    let ty = Type::Ref(HeapTypeId::from_raw(heap_type));
                    values.entry(ty).or_default().push(FunctionId::new(callee));
                }
            }
        }
        for callees in values.values_mut() {
            callees.sort_unstable();
            callees.dedup();
        }
        values
    }
}
