//! Types, each stored once, and the definitions that they name.

use ct_source::Span;
use ct_source::symbols::SymbolId;
use ct_source::text::{code, joined};
use index_vec::IndexVec;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::ids::RoutineId;
use crate::scalar::Scalar;

index_vec::define_index_type! { pub(crate) struct TypeId = u32; }
index_vec::define_index_type! { pub(crate) struct DefinitionId = u32; }

/// How many names one type may hold when written out. Instantiation can double that at each step.
pub(crate) const LARGEST_TYPE: usize = 4_000;

impl TypeId {
    /// Of whatever has had an error reported, or is never compiled. It agrees with every type.
    pub const UNKNOWN: Self = Self::from_raw_unchecked(0);
    /// The result of a routine that has none.
    pub const NOTHING: Self = Self::from_raw_unchecked(1);
    pub const LOGICAL: Self = Self::of(Scalar::Logical);

    pub const fn of(scalar: Scalar) -> Self {
        Self::from_raw_unchecked(2 + scalar as u32)
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Type<'a> {
    Unknown,
    Nothing,
    /// The parameter of this number of the routine or definition that the type occurs in.
    Parameter(usize, &'a str),
    Named(DefinitionId, Vec<TypeId>),
    Routine {
        takes: Vec<TypeId>,
        result: TypeId,
    },
}

impl Type<'_> {
    /// The types that it is directly made of.
    pub fn parts(&self) -> impl Iterator<Item = TypeId> {
        let (list, last) = match self {
            Self::Named(_, arguments) => (&arguments[..], None),
            Self::Routine { takes, result } => (&takes[..], Some(*result)),
            _ => (&[][..], None),
        };
        list.iter().copied().chain(last)
    }
}

pub(crate) struct Definition<'a> {
    pub name: &'a str,
    pub parameters: Vec<&'a str>,
    pub kind: DefinitionKind<'a>,
    pub is_supplied: bool,
    /// A built-in type has none.
    pub symbol: Option<SymbolId>,
}

impl Definition<'_> {
    pub fn is_home(&self) -> bool {
        matches!(self.kind, DefinitionKind::Home)
    }
}

pub(crate) enum DefinitionKind<'a> {
    Scalar(Scalar),
    Enumeration(Vec<&'a str>),
    /// The fields of all its records and variants.
    Record(Vec<Field<'a>>),
    /// `_Slots`, the run of elements that the library builds its containers on.
    Slots,
    /// A name that groups routines and objects. No value has it as its type.
    Home,
}

#[derive(Clone, Copy)]
pub(crate) struct Field<'a> {
    pub name: &'a str,
    pub span: Span,
    pub ty: TypeId,
    pub membership: Option<Membership>,
    /// The `new` that makes its first value, if that is not the null object.
    pub maker: Option<RoutineId>,
    pub symbol: SymbolId,
}

/// A member of a variant is current while the field `selector` holds `item`.
#[derive(Clone, Copy)]
pub(crate) struct Membership {
    pub selector: usize,
    pub item: usize,
}

#[derive(Clone, Copy)]
struct TypeSize {
    size: usize,
    has_parameters: bool,
}

pub(crate) struct Types<'a> {
    interned: IndexMap<Type<'a>, TypeSize, FxBuildHasher>,
    pub definitions: IndexVec<DefinitionId, Definition<'a>>,
    /// Set when a type past [`LARGEST_TYPE`] was replaced by [`TypeId::UNKNOWN`].
    pub has_overflowed: bool,
}

impl<'a> Types<'a> {
    /// The built-in types.
    pub fn new() -> Self {
        let (interned, definitions) = Default::default();
        let mut types = Self { interned, definitions, has_overflowed: false };
        types.intern(Type::Unknown);
        types.intern(Type::Nothing);
        let scalars = Scalar::ALL.map(|row| (row.1, Vec::new(), DefinitionKind::Scalar(row.0)));
        let others = [
            ("Easy_C", Vec::new(), DefinitionKind::Record(Vec::new())),
            ("_Slots", vec!["Element"], DefinitionKind::Slots),
        ];
        for (name, parameters, kind) in scalars.into_iter().chain(others) {
            let definition = Definition { name, parameters, kind, is_supplied: true, symbol: None };
            let id = types.definitions.push(definition);
            types.own_type(id);
        }
        types
    }

    pub fn intern(&mut self, ty: Type<'a>) -> TypeId {
        let mut measure = TypeSize { size: 1, has_parameters: matches!(ty, Type::Parameter(..)) };
        for part in ty.parts() {
            if part == TypeId::UNKNOWN {
                return part;
            }
            measure.size += self.interned[part.index()].size;
            measure.has_parameters |= self.has_parameters(part);
        }
        if measure.size > LARGEST_TYPE {
            self.has_overflowed = true;
            return TypeId::UNKNOWN;
        }
        TypeId::new(self.interned.insert_full(ty, measure).0)
    }

    pub fn has_parameters(&self, ty: TypeId) -> bool {
        self.interned[ty.index()].has_parameters
    }

    /// A defined type with its own parameters for arguments.
    pub fn own_type(&mut self, id: DefinitionId) -> TypeId {
        let names = self.definitions[id].parameters.clone().into_iter().enumerate();
        let parameters = names.map(|(number, name)| self.intern(Type::Parameter(number, name)));
        let parameters = parameters.collect();
        self.intern(Type::Named(id, parameters))
    }

    pub fn substitute(&mut self, ty: TypeId, arguments: &[TypeId]) -> TypeId {
        if !self.has_parameters(ty) {
            return ty;
        }
        let substituted = match self[ty].clone() {
            Type::Parameter(number, _) => return arguments[number],
            Type::Named(id, parts) => Type::Named(id, self.substitute_all(&parts, arguments)),
            Type::Routine { takes, result } => Type::Routine {
                takes: self.substitute_all(&takes, arguments),
                result: self.substitute(result, arguments),
            },
            other => other,
        };
        self.intern(substituted)
    }

    pub fn substitute_all(&mut self, types: &[TypeId], arguments: &[TypeId]) -> Vec<TypeId> {
        types.iter().map(|&ty| self.substitute(ty, arguments)).collect()
    }

    /// Gives each unbound parameter of `pattern` the type that stands in its place in `actual`.
    pub fn bind(&self, pattern: TypeId, actual: TypeId, bound: &mut [Option<TypeId>]) {
        if let Type::Parameter(number, _) = self[pattern] {
            bound[number].get_or_insert(actual);
        } else if self.has_parameters(pattern) && self.head(pattern) == self.head(actual) {
            let pairs = self[pattern].parts().zip(self[actual].parts());
            pairs.for_each(|(pattern, actual)| self.bind(pattern, actual, bound));
        }
    }

    pub fn head(&self, ty: TypeId) -> Option<DefinitionId> {
        if let Type::Named(id, _) = self[ty] { Some(id) } else { None }
    }

    pub fn arguments(&self, ty: TypeId) -> Vec<TypeId> {
        self[ty].parts().collect()
    }

    pub fn kind(&self, ty: TypeId) -> Option<&DefinitionKind<'a>> {
        Some(&self.definitions[self.head(ty)?].kind)
    }

    pub fn scalar(&self, ty: TypeId) -> Option<Scalar> {
        if let DefinitionKind::Scalar(scalar) = self.kind(ty)? { Some(*scalar) } else { None }
    }

    pub fn items(&self, ty: TypeId) -> Option<&[&'a str]> {
        if let DefinitionKind::Enumeration(items) = self.kind(ty)? { Some(items) } else { None }
    }

    /// The scalar that a value is held as. An item is held as its number.
    pub fn held_as(&self, ty: TypeId) -> Option<Scalar> {
        self.scalar(ty).or(self.items(ty).map(|_| Scalar::Unsigned))
    }

    /// The fields as they are declared, in terms of the definition's parameters.
    pub fn fields(&self, ty: TypeId) -> &[Field<'a>] {
        if let Some(DefinitionKind::Record(fields)) = self.kind(ty) { fields } else { &[] }
    }

    pub fn field_type(&mut self, record: TypeId, field: usize) -> TypeId {
        self.substitute(self.fields(record)[field].ty, &self.arguments(record))
    }

    /// The type as a program writes it.
    pub fn name(&self, ty: TypeId) -> String {
        let list = |types: &[TypeId]| joined(types.iter().map(|&ty| self.name(ty)));
        match &self[ty] {
            Type::Unknown => "?".into(),
            Type::Nothing => String::new(),
            Type::Parameter(_, name) => (*name).into(),
            Type::Named(id, arguments) if arguments.is_empty() => self.definitions[*id].name.into(),
            Type::Named(id, arguments) => {
                format!("{}[{}]", self.definitions[*id].name, list(arguments))
            }
            Type::Routine { takes, result } => {
                format!("[{}]", format!("{} <= {}", self.name(*result), list(takes)).trim())
            }
        }
    }

    /// The type for a message.
    pub fn shown(&self, ty: TypeId) -> String {
        if ty == TypeId::NOTHING { "nothing".into() } else { code(&self.name(ty)) }
    }
}

impl<'a> std::ops::Index<TypeId> for Types<'a> {
    type Output = Type<'a>;

    fn index(&self, id: TypeId) -> &Type<'a> {
        self.interned.get_index(id.index()).expect("only `intern` makes ids").0
    }
}

pub(crate) fn too_large(span: Span) -> ct_source::Diagnostic {
    let message = format!("a type here is made of more than {LARGEST_TYPE} names");
    ct_source::Diagnostic::error(span, message).help("wrap a part of it in a type of its own")
}
