//! Resolving written types, and the rules on where each type may stand.

use std::sync::Arc;

use ct_source::editing::PROBE;
use ct_source::parse::Name;
use ct_source::text::code;
use ct_source::{Diagnostic, Span};

use super::names::{Entry, Meaning};
use super::{Checker, is_unknown};
use crate::ast::{self, BaseType, TypeExpr};
use crate::program::{ExprKind, TYPE_DEPTH};
use crate::types::{IntType, StructId, Type};

/// How many names the ABI of one type may have. Structs within structs can multiply them.
const MOST_ABI_PARTS: u64 = 4_096;

/// What is known of a type with all its parts.
#[derive(Clone, Copy, Default)]
pub(super) struct StructFacts {
    has_dict: bool,
    is_recursive: bool,
    /// How many arrays, structs and `Dict`s nest in it.
    depth: usize,
    /// How many types its ABI names.
    abi_parts: u64,
    /// At most how many slots it takes at its own place in storage.
    slots: u128,
}

pub(super) fn built_in_type(name: &str) -> Option<Type> {
    let number = |prefix: &str| {
        let digits = name.strip_prefix(prefix).filter(|digits| !digits.starts_with('0'))?;
        digits.parse::<u16>().ok()
    };
    let bits = |prefix| number(prefix).filter(|bits| bits % 8 == 0 && *bits <= 256);
    Some(match name {
        "bool" => Type::Bool,
        "address" => Type::Address,
        "bytes" => Type::Bytes,
        "string" => Type::String,
        "int" => Type::INT,
        _ if let Some(bits) = bits("u") => Type::Int(IntType { bits, is_signed: false }),
        _ if let Some(bits) = bits("i") => Type::Int(IntType { bits, is_signed: true }),
        _ => Type::FixedBytes(number("bytes").filter(|count| *count <= 32)? as u8),
    })
}

impl<'a> Checker<'a> {
    /// The type of a parameter, a result or a local.
    pub fn value_type(&mut self, written: &'a TypeExpr<'a>) -> Option<Type> {
        let ty = self.stored_type(written)?;
        if self.has_dict(&ty) {
            let message = format!(
                "{} can only be part of a field, since a `Dict` is no value",
                self.quote(&ty)
            );
            return self.fail(
                Diagnostic::error(written.span, message)
                    .help("to name a part of a field, use `ref`"),
            );
        }
        Some(ty)
    }

    /// The type of a field.
    pub fn stored_type(&mut self, written: &'a TypeExpr<'a>) -> Option<Type> {
        let ty = self.resolve_type(written)?;
        self.check_size(&ty, written.span)?;
        Some(ty)
    }

    pub fn check_size(&mut self, ty: &Type, span: Span) -> Option<()> {
        let facts = self.facts(ty);
        if facts.depth > TYPE_DEPTH {
            return self.too_deep(span);
        }
        if facts.slots == u128::MAX {
            return self.fail(
                Diagnostic::error(span, "this type is too large")
                    .help("a `Dict` or a `T[]` has no fixed size"),
            );
        }
        Some(())
    }

    fn too_deep<T>(&mut self, span: Span) -> Option<T> {
        self.fail(Diagnostic::error(
            span,
            format!("this type is nested more than {TYPE_DEPTH} levels deep"),
        ))
    }

    pub fn resolve_type(&mut self, written: &'a TypeExpr<'a>) -> Option<Type> {
        self.resolve_with(written, &written.dimensions)
    }

    /// The base of a written type, with some of its dimensions.
    pub fn resolve_with(
        &mut self,
        written: &'a TypeExpr<'a>,
        dimensions: &'a [Option<ast::Expr<'a>>],
    ) -> Option<Type> {
        let mut ty = match &written.base {
            BaseType::Named(contract, name) => self.named_type(*contract, *name)?,
            BaseType::Dict(parts) => self.dict_type(&parts[0], &parts[1])?,
        };
        for dimension in dimensions {
            ty = match dimension {
                Some(length) => Type::FixedArray(Arc::new(ty), self.array_length(length)?),
                None => Type::Array(Arc::new(ty)),
            };
            if self.facts(&ty).depth > TYPE_DEPTH {
                return self.too_deep(written.span);
            }
        }
        Some(ty)
    }

    fn named_type(&mut self, contract: Option<Name>, name: Name) -> Option<Type> {
        let entry = match contract {
            Some(contract) => {
                let Type::Contract(id) = self.named_type(None, contract)? else {
                    return self.unknown_name(contract, "contract");
                };
                if name.text == PROBE {
                    self.offer_types(Some(id));
                    return None;
                }
                self.contracts[id].names.get(name.text)
            }
            None if name.text == PROBE => {
                self.offer_types(None);
                return None;
            }
            None if let Some(ty) = built_in_type(name.text) => return Some(ty),
            // A member that is no type does not hide a type of the top level.
            None => self
                .entry(name.text)
                .filter(|it| matches!(it.meaning, Meaning::Type(_)))
                .or(self.globals.get(name.text)),
        };
        match entry.cloned() {
            Some(Entry { meaning: Meaning::Type(ty), symbol, .. }) => {
                self.symbols.refer(name.span, symbol);
                Some(ty)
            }
            Some(_) => self
                .fail(Diagnostic::error(name.span, format!("{} is not a type", code(name.text)))),
            None => self.unknown_name(name, "type"),
        }
    }

    fn dict_type(&mut self, key: &'a TypeExpr<'a>, entry: &'a TypeExpr<'a>) -> Option<Type> {
        let key_type = self.resolve_type(key);
        let entry_type = self.resolve_type(entry);
        let key_type = key_type?;
        if !key_type.is_scalar() && !key_type.is_byte_string() {
            let error =
                Diagnostic::error(key.span, format!("{} cannot be a key", self.quote(&key_type)));
            return self.fail(error.help("a key is a scalar, a `string` or `bytes`; `keccak256(abi.encode(…))` makes one of anything"));
        }
        let ty = Type::Dict(Arc::new(key_type), Arc::new(entry_type?));
        if self.facts(&ty).depth > TYPE_DEPTH { self.too_deep(entry.span) } else { Some(ty) }
    }

    fn array_length(&mut self, length: &'a ast::Expr<'a>) -> Option<u64> {
        let ExprKind::Scalar(word) = self.constant_expression(length, &Type::U256)?.kind else {
            return None;
        };
        match u64::try_from(word) {
            Ok(count) if count > 0 => Some(count),
            _ => self.fail(Diagnostic::error(
                length.span,
                "the length of an array is from 1 to 2^64 - 1",
            )),
        }
    }

    /// The lengths of arrays in structs are worked out before any struct is whole, so they can use none.
    pub fn check_is_measured(&mut self, ty: &Type, span: Span) -> Option<()> {
        if innermost_struct(ty).is_none_or(|id| self.struct_facts.contains_key(&id)) {
            return Some(());
        }
        let message = "the length of an array in a struct cannot depend on a struct";
        self.fail(
            Diagnostic::error(span, message).help("work it out from numbers and scalar constants"),
        )
    }

    pub fn has_dict(&self, ty: &Type) -> bool {
        self.facts(ty).has_dict
    }

    /// Why values of a type cannot be encoded, if they cannot.
    pub fn abi_fault(&self, ty: &Type) -> Option<&'static str> {
        let facts = self.facts(ty);
        match () {
            _ if matches!(ty, Type::Tuple(_)) => Some("it is not one value"),
            _ if facts.has_dict => Some("it holds a `Dict`"),
            _ if facts.is_recursive => Some("it holds a struct that holds itself"),
            _ if facts.abi_parts > MOST_ABI_PARTS || facts.depth > TYPE_DEPTH => {
                Some("it has too many parts")
            }
            _ => None,
        }
    }

    pub fn check_abi(&mut self, ty: &Type, span: Span) -> Option<()> {
        let Some(fault) = self.abi_fault(ty) else { return Some(()) };
        if is_unknown(ty) || self.diagnostics.has_errors() && self.facts(ty).abi_parts == u64::MAX {
            return None;
        }
        self.fail(Diagnostic::error(span, format!("{} has no ABI, since {fault}", self.quote(ty))))
    }

    fn facts(&self, ty: &Type) -> StructFacts {
        let around =
            |inner: StructFacts, slots| StructFacts { depth: inner.depth + 1, slots, ..inner };
        match ty {
            Type::Array(element) => around(self.facts(element), 1),
            Type::FixedArray(element, length) => {
                let inner = self.facts(element);
                around(inner, inner.slots.saturating_mul((*length).into()))
            }
            Type::Dict(_, entry) => StructFacts { has_dict: true, ..around(self.facts(entry), 1) },
            Type::Struct(id) => self.struct_facts.get(id).copied().unwrap_or_default(),
            // A struct with a member whose type has been refused must never reach the ABI.
            Type::Tuple(_) => StructFacts { abi_parts: u64::MAX, ..StructFacts::default() },
            _ => StructFacts { abi_parts: 1, slots: 1, ..StructFacts::default() },
        }
    }

    /// Works out the facts of every struct, once all have their members.
    pub fn measure_structs(&mut self) {
        for id in self.structs.indices() {
            self.measure_struct(id, &mut Vec::new());
        }
        // A struct in a circle was measured before the rest of the circle, so it may have missed a `Dict`.
        for _ in 0..TYPE_DEPTH {
            for (id, declared) in self.program.structs.iter_enumerated() {
                if self.struct_facts[&id].is_recursive
                    && declared.members.iter().any(|it| self.has_dict(&it.ty))
                {
                    self.struct_facts.get_mut(&id).expect("it is measured").has_dict = true;
                }
            }
        }
        for id in self.structs.indices() {
            self.program.structs[id].is_recursive = self.struct_facts[&id].is_recursive;
            let span = self.structs[id].item.name.span;
            if self.holds_directly(id) {
                let error = Diagnostic::error(
                    span,
                    format!(
                        "{} holds itself, so it would have no end",
                        self.quote(&Type::Struct(id))
                    ),
                );
                self.report(error.help("it may hold a `T[]` or a `Dict` of itself"));
            } else {
                self.check_size(&Type::Struct(id), span);
            }
        }
    }

    /// `path` has the structs that are waiting for this one.
    fn measure_struct(&mut self, id: StructId, path: &mut Vec<StructId>) {
        if self.struct_facts.contains_key(&id) {
            return;
        }
        let mut facts = StructFacts { depth: 1, abi_parts: 1, ..StructFacts::default() };
        path.push(id);
        for member in self.program.structs[id].members.clone() {
            match innermost_struct(&member.ty) {
                Some(inner) if path.contains(&inner) => facts.is_recursive = true,
                Some(_) if path.len() > TYPE_DEPTH => facts.depth = TYPE_DEPTH + 1,
                Some(inner) => self.measure_struct(inner, path),
                None => {}
            }
            let part = self.facts(&member.ty);
            facts.has_dict |= part.has_dict;
            facts.is_recursive |= part.is_recursive;
            facts.depth = facts.depth.max(part.depth + 1);
            facts.abi_parts = facts.abi_parts.saturating_add(part.abi_parts);
            facts.slots = facts.slots.saturating_add(part.slots);
        }
        path.pop();
        self.struct_facts.insert(id, facts);
    }

    /// Whether a struct is part of itself, with no `T[]` or `Dict` between.
    fn holds_directly(&self, id: StructId) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut pending = if self.struct_facts[&id].is_recursive { vec![id] } else { Vec::new() };
        while let Some(outer) = pending.pop() {
            for member in &self.program.structs[outer].members {
                let mut ty = &member.ty;
                while let Type::FixedArray(element, _) = ty {
                    ty = element;
                }
                match *ty {
                    Type::Struct(inner) if inner == id => return true,
                    Type::Struct(inner) if seen.insert(inner) => pending.push(inner),
                    _ => {}
                }
            }
        }
        false
    }
}

fn innermost_struct(ty: &Type) -> Option<StructId> {
    match ty {
        Type::Array(inner) | Type::FixedArray(inner, _) | Type::Dict(_, inner) => {
            innermost_struct(inner)
        }
        Type::Struct(id) => Some(*id),
        _ => None,
    }
}
