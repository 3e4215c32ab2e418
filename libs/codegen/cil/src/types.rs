//! The IR's types, shapes and globals as those of a CIL version.

use ct_cil::{Declarations, Shape, Type, Version};
use ct_ir::{HeapTypeId, Module};
use ct_source::text::code;
use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use crate::Unfit;

pub(crate) struct Types<'m> {
    module: &'m Module,
    pub version: Version,
    pub declarations: Declarations,
    shapes: IndexVec<HeapTypeId, Type>,
}

impl<'m> Types<'m> {
    pub fn new(module: &'m Module, version: Version) -> Result<Self, Unfit> {
        let mut count = 0;
        let shapes = module.heap_types.iter().map(|named| match named.definition {
            ct_ir::HeapType::Vector(ct_ir::Type::I32) => Type::TEXT,
            _ => {
                count += 1;
                Type::Ref(count)
            }
        });
        let (shapes, declarations) = (shapes.collect(), Declarations::default());
        let mut types = Self { module, version, declarations, shapes };
        let mut names = Type::BUILT_IN.iter().map(|row| row.1.to_string()).collect();
        for (id, named) in module.heap_types.iter_enumerated() {
            if types.shapes[id] != Type::TEXT {
                let shape = types.shape(&named.definition)?;
                types.declarations.shapes.push((unique(&named.name, &mut names), shape));
            }
        }
        names.clear();
        for global in &module.globals {
            let ty = types.of(global.ty)?;
            types.declarations.globals.push((unique(&global.name, &mut names), ty));
        }
        if version == Version::V1 && !types.declarations.is_empty() {
            return Err("version 1 has no declarations".into());
        }
        Ok(types)
    }

    #[inline(always)]
    pub fn of(&self, ty: ct_ir::Type) -> Result<Type, Unfit> {
        use ct_ir::Type as Ir;
        Ok(match (ty, self.version) {
            (Ir::Any | Ir::Str, _) | (Ir::I32 | Ir::Bool, Version::V1) => Type::Any,
            (Ir::Bool, Version::V2) => Type::Bool,
            (Ir::I32, Version::V2) => Type::I32,
            (Ir::I64, Version::V2) => Type::I64,
            (Ir::F32, Version::V2) => Type::F32,
            (Ir::F64, Version::V2) => Type::F64,
            (Ir::Array, Version::V2) => Type::Array,
            (Ir::Big, Version::V2) => Type::Big,
            (Ir::Ref(shape), Version::V2) => self.shapes[shape],
            _ => return Err(format!("there is no type {}", code(self.module.type_name(ty)))),
        })
    }

    #[inline(always)]
    pub fn result(&self, ty: ct_ir::Type) -> Result<Option<Type>, Unfit> {
        (ty != ct_ir::Type::Void).then(|| self.of(ty)).transpose()
    }

    pub fn all(&self, types: &[ct_ir::Type]) -> Result<Vec<Type>, Unfit> {
        if types.len() > Declarations::MOST_FIELDS {
            return Err(format!("a list has at most {} types", Declarations::MOST_FIELDS));
        }
        types.iter().map(|&ty| self.of(ty)).collect()
    }

    pub fn name(&self, ty: ct_ir::Type) -> Result<&str, Unfit> {
        Ok(self.declarations.name(self.of(ty)?).0)
    }

    fn shape(&self, shape: &ct_ir::HeapType) -> Result<Shape, Unfit> {
        Ok(match shape {
            ct_ir::HeapType::Record(fields) => Shape::Record(self.all(fields)?),
            ct_ir::HeapType::Vector(element) => Shape::Vector(self.of(*element)?),
            ct_ir::HeapType::Function(signature) => Shape::Function {
                params: self.all(&signature.params)?,
                result: self.result(signature.result)?,
            },
        })
    }
}

/// The name, cut to fit an object file, and numbered if it is then taken.
fn unique(name: &str, taken: &mut FxHashSet<String>) -> String {
    const ROOM_FOR_NUMBER: usize = 16;
    let stem = &name[..name.floor_char_boundary(Declarations::LONGEST_NAME - ROOM_FOR_NUMBER)];
    let numbered = (taken.len()..).map(|number| format!("{stem}.{number}"));
    let mut candidates = [stem.to_string()].into_iter().chain(numbered);
    candidates.find(|name| taken.insert(name.clone())).expect("the numbers do not end")
}
