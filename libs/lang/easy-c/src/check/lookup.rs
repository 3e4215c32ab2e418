//! What a name means, which depends on whether the program or a supplied file asks.

use std::hash::Hash;

use ct_source::Diagnostic;
use ct_source::parse::Name;
use ct_source::text::{code, joined};
use rustc_hash::FxHashMap;

use super::offer::NameContext;
use super::{Checker, MemberKey};
use crate::operator::{Binary, Unary};
use crate::program::*;
use crate::scalar::Scalar;
use crate::types::{DefinitionId, DefinitionKind, Type, TypeId};

/// The program's names lie over the supplied ones, and supplied code sees only its own.
pub(super) struct Namespace<K, V> {
    program: FxHashMap<K, V>,
    supplied: FxHashMap<K, V>,
}

pub(super) trait Named: Copy + Eq + Hash {
    fn name(&self) -> &str;
}

impl Named for &str {
    fn name(&self) -> &str {
        self
    }
}

impl Named for MemberKey<'_> {
    fn name(&self) -> &str {
        self.1
    }
}

/// Whether a name from a supplied file is hidden from programs.
pub(super) fn is_private(name: &str) -> bool {
    name.starts_with('_')
}

impl<K, V> Default for Namespace<K, V> {
    fn default() -> Self {
        Self { program: FxHashMap::default(), supplied: FxHashMap::default() }
    }
}

impl<K: Named, V: Copy + PartialEq> Namespace<K, V> {
    /// Gives the earlier meaning, which stays, if there is one on the same side.
    pub fn insert(&mut self, key: K, value: V, is_supplied: bool) -> Option<V> {
        let side = if is_supplied { &mut self.supplied } else { &mut self.program };
        Some(*side.entry(key).or_insert(value)).filter(|&kept| kept != value)
    }

    pub fn get(&self, key: K, is_supplied: bool) -> Option<V> {
        let is_visible = is_supplied || !is_private(key.name());
        let supplied = || self.supplied.get(&key).copied().filter(|_| is_visible);
        self.of_program(key, is_supplied).or_else(supplied)
    }

    pub fn of_program(&self, key: K, is_supplied: bool) -> Option<V> {
        if is_supplied { None } else { self.program.get(&key).copied() }
    }

    /// Those that a program may use.
    pub fn keys(&self) -> impl Iterator<Item = K> {
        let public = self.supplied.keys().filter(|key| !is_private(key.name()));
        self.program.keys().chain(public).copied()
    }
}

const FOREIGN_TYPES: [(&str, &str); 7] = [
    ("int", "Integer"),
    ("Int", "Integer"),
    ("bool", "Logical"),
    ("Bool", "Logical"),
    ("Boolean", "Logical"),
    ("char", "Character"),
    ("Char", "Character"),
];

impl<'a> Checker<'a, '_> {
    /// A type or a home.
    pub(super) fn find_owner(&self, name: &str) -> Option<DefinitionId> {
        self.owner_names.get(name, self.context.is_supplied)
    }

    pub(super) fn find_type(&self, name: &str) -> Option<DefinitionId> {
        self.find_owner(name).filter(|&id| !self.types.definitions[id].is_home())
    }

    pub(super) fn expect_type(&mut self, name: Name) -> Option<DefinitionId> {
        self.offer(name, NameContext::Type);
        let found = self.find_type(name.text);
        match found {
            Some(id) => self.refer(name.span, self.types.definitions[id].symbol),
            None => self.report_with(|this| this.no_type(name)),
        }
        found
    }

    pub(super) fn no_type(&self, Name { text, span }: Name) -> Diagnostic {
        let error = Diagnostic::error(span, format!("there is no type {}", code(text)));
        if let Some((_, ours)) = FOREIGN_TYPES.iter().find(|row| row.0 == text) {
            return error.help(format!("here it is `{ours}`")).fix(span, *ours);
        }
        if self.find_owner(text).is_some() {
            return error.help("it is only a home for routines and objects, until you `define` it");
        }
        let names = self.owner_names.keys().chain(self.context.parameters.iter().copied());
        error.help("`define` it, or name the `library` that does").suggest(text, names)
    }

    /// The supplied routine that does the work of this function of C.
    pub(super) fn find_stand_in(&self, name_in_c: &str) -> Option<RoutineId> {
        let home = self.owner_names.get("_C", true)?;
        self.routine_names.get((home, name_in_c), true)
    }

    pub(super) fn find_routine(&mut self, owner: DefinitionId, name: &str) -> Option<RoutineId> {
        match self.routine_names.get((owner, name), self.context.is_supplied) {
            None if name == "New" => self.find_routine(owner, "new"),
            None => self.implicit_routine(owner, name),
            found => found,
        }
    }

    /// One that the type has unless another is written: `new`, `string_convert`, an operator's.
    pub(super) fn implicit_routine(&mut self, id: DefinitionId, name: &str) -> Option<RoutineId> {
        let known: &FxHashMap<MemberKey, _> = &self.implicit;
        if let Some(&routine) = known.get(&(id, name)) {
            return Some(routine);
        }
        let (owner, index) = (self.types.own_type(id), TypeId::of(Scalar::Unsigned));
        let element = self.types.arguments(owner).first().copied().unwrap_or(TypeId::UNKNOWN);
        let primitive = Body::Primitive;
        let (name, takes, result, body) = match (&self.types.definitions[id].kind, name) {
            (DefinitionKind::Record(_), "new") => ("new", vec![], owner, Body::New),
            // No written `new` hides this name, so one can build on it.
            (DefinitionKind::Record(_), "_new") => return self.implicit_routine(id, "new"),
            (DefinitionKind::Enumeration(_), "string_convert") => {
                ("string_convert", vec![owner], self.string, Body::ItemName)
            }
            (DefinitionKind::Slots, "new") => {
                ("new", vec![index], owner, primitive(Primitive::NewSlots))
            }
            (DefinitionKind::Slots, "size_get") => {
                ("size_get", vec![owner], index, primitive(Primitive::SlotCount))
            }
            (DefinitionKind::Slots, "fetch1") => {
                ("fetch1", vec![owner, index], element, primitive(Primitive::FetchSlot))
            }
            (DefinitionKind::Slots, "store1") => {
                let takes = vec![owner, index, element];
                ("store1", takes, TypeId::NOTHING, primitive(Primitive::StoreSlot))
            }
            _ => {
                if let Some(operator) = Binary::of_routine(name) {
                    let result = self.built_in(operator, owner)?;
                    let body = primitive(Primitive::Binary(operator));
                    (operator.routine()?, vec![owner, owner], result, body)
                } else {
                    let operator = Unary::ALL.into_iter().find(|op| op.routine() == Some(name))?;
                    self.types.scalar(owner).filter(|scalar| scalar.has_unary(operator))?;
                    (operator.routine()?, vec![owner], owner, primitive(Primitive::Unary(operator)))
                }
            }
        };
        let parameters = self.types.definitions[id].parameters.clone();
        let (is_internal, symbol) = (false, None);
        let routine = Routine { name, owner, parameters, takes, result, body, is_internal, symbol };
        let routine = self.routines.push(routine);
        self.implicit.insert((id, name), routine);
        Some(routine)
    }

    /// The macro of C that `defines_prefix` makes of this name.
    pub(super) fn prefixed_object(
        &mut self,
        owner: DefinitionId,
        name: &'a str,
    ) -> Option<ObjectId> {
        let (ty, in_c) = self.prefixes.iter().find_map(|&(ty, prefix, macro_prefix)| {
            let rest = name.strip_prefix(prefix).filter(|_| self.types.head(ty) == Some(owner))?;
            Some((ty, format!("{macro_prefix}{}", rest.to_uppercase())))
        })?;
        let (kind, owner_name) = (ObjectKind::External(in_c), self.types.definitions[owner].name);
        let id = self.objects.push(Object { name, owner: owner_name, ty, kind, symbol: None });
        self.object_names.insert((owner, name), id, false);
        Some(id)
    }

    pub(super) fn routine_names_of(&self, owner: DefinitionId) -> impl Iterator<Item = &'a str> {
        let implicit = match self.types.definitions[owner].kind {
            DefinitionKind::Record(_) => Some("new"),
            DefinitionKind::Enumeration(_) => Some("string_convert"),
            _ => None,
        };
        self.routine_names.keys().filter(move |key| key.0 == owner).map(|key| key.1).chain(implicit)
    }

    /// The error for a routine that `owner` lacks.
    pub(super) fn no_routine(&self, owner: TypeId, name: Name) -> Diagnostic {
        let message = format!("{} has no routine {}", self.types.shown(owner), code(name.text));
        let error = Diagnostic::error(name.span, message);
        let Some(id) = self.types.head(owner) else { return self.explain_opaque(error, owner) };
        let having = self.routine_names.keys().filter(|key| key.1 == name.text);
        let mut others: Vec<_> = having.map(|key| self.types.definitions[key.0].name).collect();
        others.sort_unstable();
        others.dedup();
        let is_real = self.types.scalar(owner).is_some_and(Scalar::is_real);
        let error = match others.len() {
            0 if is_real => error.help("if it is one of `Math`, add the line `library Math`"),
            1..=4 => {
                error.help(format!("these have one: {}", joined(others.into_iter().map(code))))
            }
            _ => error,
        };
        error.suggest(name.text, self.routine_names_of(id))
    }

    /// Adds why a type parameter or a routine type has nothing to look up.
    pub(super) fn explain_opaque(&self, error: Diagnostic, ty: TypeId) -> Diagnostic {
        match self.types[ty] {
            Type::Parameter(_, name) => error.help(format!(
                "{} may be any type; take a routine that works on it as an argument",
                code(name)
            )),
            _ => error,
        }
    }
}
