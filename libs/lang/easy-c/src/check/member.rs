//! The declarations that add to a type: objects and routines.

use ct_source::symbols::SymbolKind;
use ct_source::text::{code, joined};
use ct_source::{Diagnostic, Diagnostics};
use rustc_hash::FxHashMap;

use super::generate::Generated;
use super::lookup::is_private;
use super::scopes::Scopes;
use super::{Checker, LibraryCheck};
use crate::ast;
use crate::program::*;
use crate::types::{DefinitionId, Type, TypeId};

/// A routine whose body is yet to be checked.
pub(super) struct DeclaredRoutine<'t, 'a> {
    id: RoutineId,
    tree: &'t ast::Routine<'a>,
    is_supplied: bool,
    is_generated: bool,
}

pub(super) struct Constant<'t, 'a> {
    pub id: ObjectId,
    pub value: &'t ast::Expression<'a>,
    pub is_supplied: bool,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn declare_prefixes(&mut self, prefixes: &[(&ast::DefinesPrefix<'a>, bool)]) {
        for &(ast::DefinesPrefix { prefix, macro_prefix, owner }, is_supplied) in prefixes {
            self.enter(is_supplied, Vec::new());
            let ty = self.resolve(owner);
            self.prefixes.push((ty, prefix.text, macro_prefix.text));
        }
    }

    pub(super) fn declare_objects<'t>(
        &mut self,
        objects: &[(&'t ast::Object<'a>, bool)],
    ) -> Vec<Constant<'t, 'a>> {
        let mut constants = Vec::new();
        for &(object, is_supplied) in objects {
            self.enter(is_supplied, Vec::new());
            let id = self.declare_object(object);
            if let (Some(id), ast::ObjectKind::Constant(value)) = (id, &object.kind) {
                constants.push(Constant { id, value, is_supplied });
            }
        }
        constants
    }

    fn declare_object(&mut self, object: &ast::Object<'a>) -> Option<ObjectId> {
        let ast::TypeKind::Named(owner, _) = object.owner.kind else {
            let message = "an object belongs to a named type, not to a routine type";
            self.report(Diagnostic::error(object.owner.span, message));
            return None;
        };
        let definition = self.refer_to_owner(owner)?;
        let name = object.name;
        let key = (definition, name.text);
        let ty = self.resolve(object.ty.as_ref().unwrap_or(&object.owner));
        // Like `extern` in C, an `external` may be repeated with the same type.
        if let ast::ObjectKind::External = object.kind
            && let Some(first) = self.object_names.of_program(key, self.context.is_supplied)
            && let ObjectKind::External(_) = self.objects[first].kind
            && self.objects[first].ty == ty
        {
            self.refer(name.span, self.objects[first].symbol);
            return Some(first);
        }
        let (keyword, symbol_kind, kind) = match object.kind {
            ast::ObjectKind::Global => ("global", SymbolKind::Variable, ObjectKind::Global),
            ast::ObjectKind::Constant(_) => {
                ("constant", SymbolKind::Constant, ObjectKind::Constant(None))
            }
            ast::ObjectKind::External => {
                let in_c = format!("{}__{}", owner.text, name.text);
                ("external", SymbolKind::Variable, ObjectKind::External(in_c))
            }
        };
        let full_name = format!("{}@{}", name.text, owner.text);
        let detail = format!("{keyword} {full_name} {}", self.types.name(ty));
        let symbol = Some(self.define(name, symbol_kind, object.extent, None, detail));
        let id = self.objects.push(Object { name: name.text, owner: owner.text, ty, kind, symbol });
        if let Some(first) = self.object_names.insert(key, id, self.context.is_supplied) {
            self.report_twice(&full_name, name.span, self.objects[first].symbol);
        }
        Some(id)
    }

    /// A written routine takes the place of a generated one.
    pub(super) fn declare_routines<'t>(
        &mut self,
        written: &[(&'t ast::Routine<'a>, bool)],
        generated: &'t [Generated<'a>],
    ) -> Vec<DeclaredRoutine<'t, 'a>> {
        let mut declared = Vec::new();
        for &(tree, is_supplied) in written {
            self.enter(is_supplied, Vec::new());
            let Some(owner) = self.refer_to_owner(tree.owner.name) else { continue };
            let parameters = self.parameters(&tree.owner);
            if !parameters.is_empty() {
                self.has_arity(owner, parameters.len(), tree.owner.name.span);
            }
            self.enter(is_supplied, parameters);
            self.context.written_routine = Some(self.routines.next_idx());
            let mut routine = self.signature(tree, owner);
            let (takes, returns) = (joined(&tree.takes), tree.returns.as_ref());
            let returns = returns.map_or(String::new(), |ty| format!(" returns {ty}"));
            let detail = format!("routine {}@{}({takes}){returns}", tree.name.text, tree.owner);
            let symbol = self.define(tree.name, SymbolKind::Function, tree.extent, None, detail);
            routine.symbol = Some(symbol);
            let id = self.routines.push(routine);
            if let Some(first) = self.routine_names.insert((owner, tree.name.text), id, is_supplied)
            {
                self.report_twice(
                    &self.routine_name(id),
                    tree.name.span,
                    self.routines[first].symbol,
                );
            }
            declared.push(DeclaredRoutine { id, tree, is_supplied, is_generated: false });
        }
        for &Generated { ref tree, owner } in generated {
            let definition = &self.types.definitions[owner];
            let is_supplied = definition.is_supplied;
            self.enter(is_supplied, definition.parameters.clone());
            if self.routine_names.get((owner, tree.name.text), is_supplied).is_none() {
                self.context.is_unindexed = true;
                let routine = self.explaining(tree, |this| this.signature(tree, owner));
                let id = self.routines.push(routine);
                self.routine_names.insert((owner, tree.name.text), id, is_supplied);
                declared.push(DeclaredRoutine { id, tree, is_supplied, is_generated: true });
            }
        }
        declared
    }

    /// The routine without its body. A name in its brackets that is no parameter is a defined type.
    fn signature(&mut self, tree: &ast::Routine<'a>, owner: DefinitionId) -> Routine<'a> {
        let named = |&name| ast::Type { kind: ast::TypeKind::Named(name, vec![]), span: name.span };
        let arguments = tree.owner.parameters.iter().map(|name| self.resolve(&named(name)));
        let owner = Type::Named(owner, arguments.collect());
        Routine {
            name: tree.name.text,
            owner: self.types.intern(owner),
            parameters: self.context.parameters.clone(),
            takes: tree.takes.iter().map(|argument| self.resolve(&argument.ty)).collect(),
            result: tree.returns.as_ref().map_or(TypeId::NOTHING, |ty| self.resolve(ty)),
            body: Body::Unchecked,
            is_internal: self.context.is_supplied && is_private(tree.name.text),
            symbol: None,
        }
    }

    pub(super) fn routine_name(&self, id: RoutineId) -> String {
        format!("{}@{}", self.routines[id].name, self.types.name(self.routines[id].owner))
    }

    pub(super) fn check_routines(
        &mut self,
        routines: &[DeclaredRoutine<'_, 'a>],
        library: LibraryCheck,
    ) {
        // One that turns out to be special may make its callers so.
        while routines.iter().filter(|routine| self.specialise(routine)).count() > 0 {}

        let mut unchecked = FxHashMap::default();
        let mut needed = self.support().all();
        for routine in routines {
            if routine.is_supplied && library == LibraryCheck::UsedRoutines {
                unchecked.insert(routine.id, routine);
            } else {
                self.check_routine(routine, &mut needed);
            }
        }
        while let Some(id) = needed.pop() {
            if let Some(routine) = unchecked.remove(&id) {
                self.check_routine(routine, &mut needed);
            }
        }
    }

    /// Checks a body, and adds the routines that it uses to `needed`.
    fn check_routine(&mut self, routine: &DeclaredRoutine<'_, 'a>, needed: &mut Vec<RoutineId>) {
        let body = match routine.is_generated {
            true => self.explaining(routine.tree, |this| this.body(routine, true)),
            false => self.body(routine, false),
        };
        if let Body::Primitive(Primitive::StandIn(stand_in)) = body {
            needed.push(stand_in);
        }
        needed.extend(self.reach.used_by(routine.id));
        self.routines[routine.id].body = body;
    }

    /// In `routine join@Array[String]`, `String` may be meant as a parameter's name or as the type.
    /// It is the type if the body does not hold for every type. True if that is found now.
    fn specialise(&mut self, routine: &DeclaredRoutine<'_, 'a>) -> bool {
        let Routine { owner, parameters, symbol, .. } = &self.routines[routine.id];
        let Some(owner) = self.types.head(*owner).filter(|_| !routine.is_supplied) else {
            return false;
        };
        let (symbol, own_names) = (*symbol, &self.types.definitions[owner].parameters);
        let mut open = parameters.clone();
        let is_type = |name| {
            self.owner_names
                .get(name, false)
                .is_some_and(|id| !self.types.definitions[id].is_home())
        };
        open.retain(|name| own_names.contains(name) || !is_type(name));
        if open.len() == parameters.len() {
            return false;
        }
        let flows = std::mem::take(&mut self.flows);
        let (_, trial) = self.apart(|this| this.body(routine, true));
        self.flows = flows;
        if trial.has_errors() {
            self.enter(false, open);
            let (special, _reported_before) =
                self.apart(|this| this.signature(routine.tree, owner));
            self.routines[routine.id] = Routine { symbol, ..special };
        }
        trial.has_errors()
    }

    /// Does some work and hands back its diagnostics unreported.
    pub(super) fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Diagnostics) {
        let earlier = std::mem::take(self.diagnostics);
        (work(self), std::mem::replace(self.diagnostics, earlier))
    }

    fn body(&mut self, routine: &DeclaredRoutine<'_, 'a>, is_unindexed: bool) -> Body<'a> {
        let DeclaredRoutine { id, tree, is_supplied, .. } = *routine;
        self.enter(is_supplied, self.routines[id].parameters.clone());
        (self.context.routine, self.context.is_unindexed) = (Some(id), is_unindexed);
        if !routine.is_generated {
            self.context.written_routine = Some(id);
        }
        for (argument, ty) in tree.takes.iter().zip(self.routines[id].takes.clone()) {
            if let ast::Body::External(_) = tree.body {
                // Nothing reads these arguments, so they may share a name.
                self.context.scopes = Scopes::default();
            }
            self.declare_local(argument.name, ty, SymbolKind::Parameter);
        }
        match &tree.body {
            ast::Body::External(name) => match self.find_stand_in(name.text) {
                Some(stand_in) => Body::Primitive(Primitive::StandIn(stand_in)),
                None => Body::Primitive(Primitive::External(name.text)),
            },
            ast::Body::ScalarCast(ty) => {
                self.check_cast(id, ty);
                Body::Primitive(Primitive::Cast)
            }
            ast::Body::Statements(statements) => {
                let last = statements.last();
                let returns =
                    matches!(last.map(|last| &last.kind), Some(ast::StatementKind::Return(_)));
                if let Some(ty) = tree.returns.as_ref().filter(|_| !returns) {
                    let name = code(&self.routine_name(id));
                    let message = format!("the last statement of {name} must be `return`");
                    let error =
                        Diagnostic::error(last.map_or(tree.name.span, |last| last.span), message);
                    let help = format!("end it with one, even if that is only `return null@{ty}`");
                    self.report(error.related(ty.span, "it has this result").help(help));
                }
                Body::Statements(self.block(statements))
            }
        }
    }

    fn check_cast(&mut self, id: RoutineId, target: &ast::Type<'a>) {
        let ty = self.resolve(target);
        let Routine { takes, result, .. } = &self.routines[id];
        let converts = matches!(takes[..], [from] if self.types.held_as(from).is_some());
        if converts && self.types.scalar(ty).is_some() {
            let error = self.mismatch(*result, ty, target.span, "the result of this routine");
            error.into_iter().for_each(|error| self.report(error));
        } else if ty != TypeId::UNKNOWN && !takes.contains(&TypeId::UNKNOWN) {
            let from = joined(takes.iter().map(|&ty| self.types.shown(ty)));
            let message = format!(
                "`scalar_cast` turns one scalar into another, not {} into {}",
                if takes.is_empty() { "nothing" } else { &from },
                self.types.shown(ty)
            );
            self.report(Diagnostic::error(target.span, message));
        }
    }
}
