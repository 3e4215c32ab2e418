//! The types and globals of the IR as those of CIL, which calls a heap type a shape.

use ct_cil::{Declarations, Shape, Type};
use ct_ir::{GlobalId, HeapType, HeapTypeId, Module, Refusal};
use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use crate::legalise;
use crate::patterns::primitive;
use crate::support::SUPPORT;

pub(crate) struct Types {
    pub declarations: Declarations,
    /// For each heap type, the type of a reference to it.
    references: IndexVec<HeapTypeId, Type>,
}

impl Types {
    /// Declares the heap types and globals of a module, or refuses those that CIL cannot hold.
    pub fn new(module: &Module) -> Result<Self, Vec<Refusal>> {
        let references = number_heap_types(module);
        let mut types = Self { declarations: Declarations::default(), references };
        let mut refusals = types.declare_heap_types(module);
        refusals.extend(types.declare_globals(module));
        if refusals.is_empty() { Ok(types) } else { Err(refusals) }
    }

    /// The type that holds `ty` in version 2. There is none for `void`, or for a type that CIL lacks.
    #[inline]
    pub fn get(&self, ty: ct_ir::Type) -> Option<Type> {
        match ty {
            ct_ir::Type::Ref(id) => Some(self.references[id]),
            _ => primitive(ty),
        }
    }

    /// The name in assembly of a reference type.
    pub fn reference_name(&self, ty: ct_ir::Type) -> &str {
        let ct_ir::Type::Ref(id) = ty else { unreachable!("the verifier demands a reference") };
        self.declarations.name(self.references[id]).0
    }

    pub fn global_name(&self, global: GlobalId) -> &str {
        let (name, _) = &self.declarations.globals[global.index()];
        name
    }

    fn declare_heap_types(&mut self, module: &Module) -> Vec<Refusal> {
        let mut refusals = Vec::new();
        let mut taken = Type::BUILT_IN.iter().map(|(_, name)| name.to_string()).collect();
        for (id, heap_type) in module.heap_types.iter_enumerated() {
            if self.references[id] == Type::TEXT {
                continue;
            }
            let name = unique_name(&heap_type.name, &mut taken);
            match self.shape(module, &heap_type.definition) {
                Ok(shape) => self.declarations.shapes.push((name, shape)),
                Err(reason) => refusals.push(SUPPORT.refuse_heap_type(module, id, &reason)),
            }
        }
        refusals
    }

    fn declare_globals(&mut self, module: &Module) -> Vec<Refusal> {
        let mut refusals = Vec::new();
        let mut taken = FxHashSet::default();
        for (id, global) in module.globals.iter_enumerated() {
            let name = unique_name(&global.name, &mut taken);
            match self.require(module, global.ty) {
                Ok(ty) => self.declarations.globals.push((name, ty)),
                Err(reason) => refusals.push(SUPPORT.refuse_global(module, id, &reason)),
            }
        }
        refusals
    }

    fn shape(&self, module: &Module, heap_type: &HeapType) -> Result<Shape, String> {
        match heap_type {
            HeapType::Record(fields) => Ok(Shape::Record(self.require_all(module, fields)?)),
            HeapType::Vector(element) => Ok(Shape::Vector(self.require(module, *element)?)),
            HeapType::Function(signature) => {
                let params = self.require_all(module, &signature.params)?;
                let result = match signature.result {
                    ct_ir::Type::Void => None,
                    result => Some(self.require(module, result)?),
                };
                Ok(Shape::Function { params, result })
            }
        }
    }

    fn require_all(&self, module: &Module, types: &[ct_ir::Type]) -> Result<Vec<Type>, String> {
        if types.len() > Declarations::MOST_FIELDS {
            return Err(format!("a list has at most {} types", Declarations::MOST_FIELDS));
        }
        types.iter().map(|&ty| self.require(module, ty)).collect()
    }

    fn require(&self, module: &Module, ty: ct_ir::Type) -> Result<Type, String> {
        if legalise::replaces(ty) {
            // The module is only being checked, so any type can stand in.
            return Ok(Type::I64);
        }
        self.get(ty).ok_or_else(|| SUPPORT.no_type(module, ty))
    }
}

/// Every vector of `i32` becomes the built-in `text`, so that host functions take it. The other heap
/// types are numbered after that one.
fn number_heap_types(module: &Module) -> IndexVec<HeapTypeId, Type> {
    let mut references = IndexVec::with_capacity(module.heap_types.len());
    let mut count = 0;
    for heap_type in &module.heap_types {
        if matches!(heap_type.definition, HeapType::Vector(ct_ir::Type::I32)) {
            references.push(Type::TEXT);
        } else {
            count += 1;
            references.push(Type::Ref(count));
        }
    }
    references
}

/// The name, cut to fit an object file, and numbered if it is then taken.
fn unique_name(name: &str, taken: &mut FxHashSet<String>) -> String {
    const ROOM_FOR_NUMBER: usize = 16;
    let stem = &name[..name.floor_char_boundary(Declarations::LONGEST_NAME - ROOM_FOR_NUMBER)];
    let mut candidate = stem.to_string();
    let mut number = taken.len();
    while taken.contains(&candidate) {
        candidate = format!("{stem}.{number}");
        number += 1;
    }
    taken.insert(candidate.clone());
    candidate
}
