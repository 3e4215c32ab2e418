//! A whole program.

use index_vec::IndexVec;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{Function, HeapType, HeapTypeId, Locations, NamedHeapType, Type};

index_vec::define_index_type! { pub struct FunctionId = u32; }
index_vec::define_index_type! { pub struct GlobalId = u32; }
index_vec::define_index_type! { pub struct ModuleId = u32; }
index_vec::define_index_type! {
    /// Within one module, two strings have the same id exactly when they have the same text.
    pub struct StringId = u32;
}

impl StringId {
    pub const EMPTY: Self = Self::from_raw_unchecked(0);
}

#[derive(Clone, Debug)]
pub struct Module {
    pub functions: IndexVec<FunctionId, Function>,
    pub heap_types: IndexVec<HeapTypeId, NamedHeapType>,
    pub globals: IndexVec<GlobalId, Global>,
    pub locations: Locations,
    /// On a chain: how many bytes of memory, from address 0, the program lays out itself.
    pub reserved_memory: u32,
    /// On a chain: whether the output of a run is meant to become the code of a new contract.
    pub is_creation_code: bool,
    /// On a chain: whether records, vectors and byte strings may lie on the stack of `memory.allocate`.
    /// The module then promises never to use a null one, nor one that `memory.release` has freed.
    pub has_objects_in_memory: bool,
    pub nested: IndexVec<ModuleId, NestedModule>,
    strings: IndexSet<Box<str>, FxBuildHasher>,
}

/// A separate program, whose machine code the module around it holds as data. The two share
/// nothing. Modules nest at most [`ct_source::limits::NESTING`] deep.
#[derive(Clone, Debug)]
pub struct NestedModule {
    pub name: String,
    pub module: Module,
}

/// A variable of the whole program. It starts as [`crate::Constant::zero`].
#[derive(Clone, Debug)]
pub struct Global {
    pub name: String,
    pub ty: Type,
}

impl Default for Module {
    fn default() -> Self {
        Self {
            functions: IndexVec::new(),
            heap_types: IndexVec::new(),
            globals: IndexVec::new(),
            locations: Locations::default(),
            reserved_memory: 0,
            is_creation_code: false,
            has_objects_in_memory: false,
            nested: IndexVec::new(),
            strings: IndexSet::from_iter(["".into()]),
        }
    }
}

impl Module {
    pub fn intern(&mut self, text: &str) -> StringId {
        let known = self.strings.get_index_of(text);
        StringId::new(known.unwrap_or_else(|| self.strings.insert_full(text.into()).0))
    }

    pub fn string(&self, id: StringId) -> &str {
        &self.strings[id.index()]
    }

    /// What a reference type points to.
    pub fn heap_type(&self, ty: Type) -> Option<&HeapType> {
        let Type::Ref(id) = ty else { return None };
        Some(&self.heap_types[id].definition)
    }

    /// A type as IR text writes it.
    pub fn type_name(&self, ty: Type) -> &str {
        match ty {
            Type::Ref(id) => &self.heap_types[id].name,
            _ => {
                let row = Type::PRIMITIVES.iter().find(|(primitive, _)| *primitive == ty);
                row.expect("every other type is a primitive").1
            }
        }
    }
}
