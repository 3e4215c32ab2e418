//! A whole program.

use index_vec::{IndexVec, index_vec};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::{Function, Locations, NamedShape, ShapeId, Type};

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
    pub shapes: IndexVec<ShapeId, NamedShape>,
    pub globals: IndexVec<GlobalId, Global>,
    pub locations: Locations,
    /// On a chain: how many bytes of memory, from address 0, the program lays out itself.
    pub reserved_memory: u32,
    /// On a chain: whether the output of a run is meant to become the code of a new contract.
    pub is_creation_code: bool,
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
            shapes: IndexVec::new(),
            globals: IndexVec::new(),
            locations: Locations::default(),
            reserved_memory: 0,
            is_creation_code: false,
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

    /// A postorder of the call graph.
    pub fn callees_first(&self) -> Vec<FunctionId> {
        let mut is_seen: IndexVec<FunctionId, bool> = index_vec![false; self.functions.len()];
        let (mut path, mut order) = (Vec::new(), Vec::new());
        let mut roots = self.functions.indices();
        loop {
            let next = match path.last_mut() {
                Some((_, callees)) => Iterator::next(callees),
                None => roots.next(),
            };
            match next {
                Some(id) if std::mem::replace(&mut is_seen[id], true) => {}
                Some(id) => path.push((id, self.functions[id].references())),
                None => match path.pop() {
                    Some((finished, _)) => order.push(finished),
                    None => return order,
                },
            }
        }
    }

    /// A type as IR text writes it.
    pub fn type_name(&self, ty: Type) -> &str {
        match ty {
            Type::Ref(shape) => &self.shapes[shape].name,
            _ => Type::PRIMITIVES.iter().find(|row| row.0 == ty).expect("all are listed").1,
        }
    }
}
