//! The functions, shapes and globals of the module, each declared when it is first needed.

use ct_ir::{
    Function, FunctionId, Global, GlobalId, HeapType, Linkage, Module, NamedHeapType, Signature,
};
use ct_source::symbols::SymbolIndex;
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, Sources, Span};
use index_vec::IndexVec;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Lowering, scalar};
use crate::program::*;
use crate::types::{self, DefinitionKind, Type, TypeId, Types};

/// How many instances of parameterized types and routines a program may need.
const MOST_INSTANCES: usize = 100_000;

/// Longer names of functions and shapes are cut.
const NAME_BYTES: usize = 200;

/// A map that is also a queue: what is added to it waits its turn to be built.
type Queue<K, V> = IndexMap<K, V, FxBuildHasher>;

/// What a global holds.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum StaticValue {
    Null(TypeId),
    Literal(Vec<u32>),
    Object(ObjectId),
}

pub(super) struct Output<'p, 'a> {
    pub symbols: &'p SymbolIndex,
    pub types: &'p mut Types<'a>,
    pub routines: &'p IndexVec<RoutineId, Routine<'a>>,
    pub objects: &'p IndexVec<ObjectId, Object<'a>>,
    pub support: SupportRoutines,
    pub sources: &'p Sources,
    diagnostics: &'p mut Diagnostics,
    /// The code being lowered.
    pub place: Span,
    /// Each with the place that first needed it.
    functions: Queue<Instance, (FunctionId, Span)>,
    pub statics: Queue<StaticValue, GlobalId>,
    heap_types: Queue<TypeId, ct_ir::HeapTypeId>,
    externals: FxHashMap<String, FunctionId>,
    /// How often each name has been asked for.
    names: FxHashMap<String, usize>,
    instances: usize,
}

impl<'p, 'a> Output<'p, 'a> {
    pub fn new(
        program: &'p mut Program<'a>,
        sources: &'p Sources,
        diagnostics: &'p mut Diagnostics,
        place: Span,
    ) -> Self {
        let names = ct_ir::Type::PRIMITIVES.iter().map(|row| (row.1.into(), 1)).collect();
        Self {
            symbols: &program.symbols,
            types: &mut program.types,
            routines: &program.routines,
            objects: &program.objects,
            support: program.support,
            sources,
            diagnostics,
            place,
            functions: Queue::default(),
            statics: Queue::default(),
            heap_types: Queue::default(),
            externals: Default::default(),
            names,
            instances: 0,
        }
    }

    /// Builds `main`, and whatever comes to be needed, until nothing is waiting or a limit is hit.
    pub fn build_all(&mut self, module: &mut Module, main: RoutineId) {
        let start = self.place;
        module.locations.add_file(self.sources.file_of(start).name());
        let mut startup = self.begin_startup(module, main);
        let mut functions_done = 0;
        let mut types_done = 0;
        loop {
            if std::mem::take(&mut self.types.has_overflowed) {
                return self.diagnostics.push(types::too_large(self.place));
            } else if self.instances > MOST_INSTANCES {
                let message = format!(
                    "this program needs more than {MOST_INSTANCES} instances of parameterized types and routines"
                );
                return self.report(message);
            } else if let Some((&ty, &id)) = self.heap_types.get_index(types_done) {
                module.heap_types[id].definition = self.heap_type_definition(module, ty);
                types_done += 1;
            } else if let Some((instance, &(id, span))) = self.functions.get_index(functions_done) {
                let instance = instance.clone();
                Lowering::new(module, self, id).routine(instance, span);
                functions_done += 1;
            } else if !self.extend_startup(module, &mut startup, start) {
                return self.finish_startup(module, startup, start);
            }
        }
    }

    fn unique(&mut self, mut name: String) -> String {
        name.truncate(name.floor_char_boundary(NAME_BYTES));
        let uses = self.names.entry(name.clone()).and_modify(|uses| *uses += 1).or_insert(1);
        if *uses == 1 { name } else { format!("{name} #{uses}") }
    }

    pub fn ir_type(&mut self, module: &mut Module, ty: TypeId) -> ct_ir::Type {
        if let Some(scalar) = self.types.held_as(ty) {
            return scalar::ir_type(scalar);
        }
        if ty == TypeId::NOTHING {
            return ct_ir::Type::Void;
        }
        if !self.heap_types.contains_key(&ty) {
            self.instances += usize::from(self.types[ty].parts().next().is_some());
            let name = self.unique(self.types.name(ty));
            self.heap_types.insert(
                ty,
                module
                    .heap_types
                    .push(NamedHeapType { name, definition: HeapType::Record(Vec::new()) }),
            );
        }
        ct_ir::Type::Ref(self.heap_types[&ty])
    }

    fn heap_type_definition(&mut self, module: &mut Module, ty: TypeId) -> HeapType {
        match (self.types[ty].clone(), self.types.kind(ty)) {
            (Type::Routine { takes, result }, _) => {
                HeapType::Function(self.signature(module, &takes, result))
            }
            (Type::Named(_, element), Some(DefinitionKind::Slots)) => {
                HeapType::Vector(self.ir_type(module, element[0]))
            }
            _ => HeapType::Record(Vec::from_iter((0..self.types.fields(ty).len()).map(|number| {
                let field = self.types.field_type(ty, number);
                self.ir_type(module, field)
            }))),
        }
    }

    fn signature(&mut self, module: &mut Module, takes: &[TypeId], result: TypeId) -> Signature {
        let params = takes.iter().map(|&ty| self.ir_type(module, ty)).collect();
        Signature { params, result: self.ir_type(module, result) }
    }

    /// The function of an instance whose types are concrete.
    pub fn function(&mut self, module: &mut Module, instance: Instance) -> FunctionId {
        if let Some(&(id, _)) = self.functions.get(&instance) {
            return id;
        }
        let Routine { name, owner, takes, result, .. } = &self.routines[instance.routine];
        let takes = self.types.substitute_all(takes, &instance.arguments);
        let [owner, result] =
            [*owner, *result].map(|ty| self.types.substitute(ty, &instance.arguments));
        let signature = self.signature(module, &takes, result);
        let id = self.declare(module, format!("{name}@{}", self.types.name(owner)), signature);
        self.instances += usize::from(!instance.arguments.is_empty());
        self.functions.insert(instance, (id, self.place));
        id
    }

    pub fn declare(
        &mut self,
        module: &mut Module,
        name: String,
        signature: Signature,
    ) -> FunctionId {
        module.functions.push(Function::new(self.unique(name), signature, Linkage::Internal))
    }

    /// A function of the host. Whether the host has it is for the target to say.
    pub fn external(
        &mut self,
        module: &mut Module,
        name: &str,
        signature: Signature,
    ) -> FunctionId {
        let declare = || {
            module.functions.push(Function::new(name.into(), signature.clone(), Linkage::External))
        };
        let id = *self.externals.entry(name.into()).or_insert_with(declare);
        if name == "main" {
            self.diagnostics
                .push(Diagnostic::error(self.place, "there is no host function `main`"));
        } else if module.functions[id].signature != signature {
            let message =
                format!("the host function {} is declared with other types elsewhere", code(name));
            self.diagnostics.push(Diagnostic::error(self.place, message));
        }
        id
    }

    pub fn report(&mut self, message: String) {
        self.diagnostics.push(Diagnostic::error(self.place, message));
    }

    pub fn global(&mut self, module: &mut Module, held: StaticValue) -> (GlobalId, ct_ir::Type) {
        if let Some(&id) = self.statics.get(&held) {
            return (id, module.globals[id].ty);
        }
        let (name, ty) = match held {
            StaticValue::Null(ty) => (format!("null@{}", self.types.name(ty)), ty),
            StaticValue::Literal(_) => (
                format!("literal.{}", self.statics.len()),
                self.routines[self.support.literal].result,
            ),
            StaticValue::Object(id) => {
                let Object { name, owner, ty, .. } = self.objects[id];
                (format!("{name}@{owner}"), ty)
            }
        };
        let name = self.unique(name);
        let ty = self.ir_type(module, ty);
        let id = module.globals.push(Global { name, ty });
        self.statics.insert(held, id);
        (id, ty)
    }
}
