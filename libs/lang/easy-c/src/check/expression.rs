//! Values: variables, `name@Type`, fields and elements.

use ct_source::parse::Name;
use ct_source::text::code;
use ct_source::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use super::call::Argument;
use super::lookup::is_private;
use super::offer::NameContext;
use super::{Checker, MemberKey};
use crate::ast::{self, ExpressionKind, SuffixKind};
use crate::parse::indexing_help;
use crate::program::*;
use crate::scalar::Number;
use crate::types::{DefinitionId, Type, TypeId};

/// What `name@Type` means.
enum Member {
    /// With the type as written, unless that leaves out its parameters.
    Routine(RoutineId, Option<TypeId>),
    Value(Expression),
}

impl<'a> Checker<'a, '_> {
    /// An expression that may give nothing.
    pub(super) fn expression(&mut self, expression: &ast::Expression<'a>) -> Expression {
        let span = expression.span;
        match &expression.kind {
            &ExpressionKind::Scalar(scalar, number) => {
                Expression::new(InitialValue::Number(number), TypeId::of(scalar), span)
            }
            ExpressionKind::Text(codes) => {
                Expression::new(InitialValue::Text(codes.clone()), self.string, span)
            }
            ExpressionKind::Variable(name) => self.variable(*name),
            ExpressionKind::Member(name, owner) => match self.member(*name, owner, false) {
                Member::Routine(id, owner) => self.routine_value(id, owner, span),
                Member::Value(value) => value,
            },
            ExpressionKind::InferredCall(name, arguments) => {
                self.inferred_call(*name, arguments, span)
            }
            ExpressionKind::Unary(operator, operand) => self.unary(*operator, operand, span),
            ExpressionKind::Postfix(first, suffixes) => self.postfix(first, suffixes),
            ExpressionKind::Chain(first, links) => self.chain(first, links),
            ExpressionKind::Error => Expression::unknown(span),
        }
    }

    pub(super) fn value(&mut self, expression: &ast::Expression<'a>) -> Expression {
        let value = self.expression(expression);
        self.require_value(value, expression.span)
    }

    pub(super) fn require_value(&mut self, value: Expression, span: Span) -> Expression {
        if value.ty() != TypeId::NOTHING {
            return value;
        }
        let error = Diagnostic::error(span, "this call returns nothing, but a value is needed");
        self.report(error.help("give it a line of its own, after `call`"));
        Expression::unknown(span)
    }

    pub(super) fn value_of_type(
        &mut self,
        value: &ast::Expression<'a>,
        ty: TypeId,
        what: &str,
    ) -> Expression {
        let argument = self.argument(value);
        self.require_type(&argument, ty, || what.into());
        argument.value
    }

    pub(super) fn require_type(
        &mut self,
        found: &Argument,
        wanted: TypeId,
        what: impl FnOnce() -> String,
    ) {
        if found.value.ty() != wanted
            && let Some(error) = self.mismatch(found.value.ty(), wanted, found.span, &what())
        {
            self.report(self.offer_conversion(error, found, wanted));
        }
    }

    /// The error for `what` being of the wrong type, if it is.
    pub(super) fn mismatch(
        &self,
        found: TypeId,
        wanted: TypeId,
        span: Span,
        what: &str,
    ) -> Option<Diagnostic> {
        if found == wanted || found == TypeId::UNKNOWN || wanted == TypeId::UNKNOWN {
            return None;
        }
        let [found, wanted] = [found, wanted].map(|ty| self.types.shown(ty));
        let error =
            Diagnostic::error(span, format!("{what} must be {wanted}, but this is {found}"));
        Some(match found == wanted {
            true => {
                error.help("a type of the program has the name of another, such as a supplied one")
            }
            false => error,
        })
    }

    /// Adds how to get a `wanted` from a scalar of another type.
    pub(super) fn offer_conversion(
        &self,
        error: Diagnostic,
        found: &Argument,
        wanted: TypeId,
    ) -> Diagnostic {
        let types = [found.value.ty(), wanted];
        let [Some(_), Some(to)] = types.map(|ty| self.types.scalar(ty)) else { return error };
        if types.contains(&TypeId::LOGICAL) {
            return error;
        }
        let literal = match (&found.value.first.kind, to.suffix()) {
            _ if !found.value.steps.is_empty() => None,
            (InitialValue::Number(Number::Whole(whole)), Some(suffix))
                if (0..=to.maximum()).contains(whole) =>
            {
                Some(format!("{whole}{}", suffix.strip_prefix('u').unwrap_or(suffix)))
            }
            (InitialValue::Number(Number::Whole(whole)), _) if to.is_real() && *whole >= 0 => {
                Some(format!("{whole}.0{}", if to.bits() == 32 { "f" } else { "" }))
            }
            _ => None,
        };
        match literal {
            Some(literal) => error.help(format!("write `{literal}`")).fix(found.span, literal),
            None => error.help(format!("convert it with `{}@(…)`", to.name().to_lowercase())),
        }
    }

    fn variable(&mut self, name: Name<'a>) -> Expression {
        self.offer(name, NameContext::Value);
        let Name { text, span } = name;
        let local = self.context.scopes.get(text);
        self.refer(span, local.and_then(|local| local.symbol));
        match local {
            Some(local) if local.is_live => {
                return Expression::new(InitialValue::Local(local.id), local.ty, span);
            }
            Some(ended) => self.report(
                Diagnostic::error(span, format!("{} has ended with its block", code(text)))
                    .related(ended.span, "it lived from here")
                    .help("to keep its value, declare it before that block"),
            ),
            None => self.report_with(|this| this.no_variable(text, span)),
        }
        Expression::unknown(span)
    }

    fn no_variable(&self, name: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::error(span, format!("there is no variable {}", code(name)));
        let objects = self.object_names.keys().filter(|key| key.1 == name);
        match objects.map(|key| self.types.definitions[key.0].name).min() {
            _ if name == "null" => error.help("name its type, as in `null@String`"),
            None if !matches!(name, "true" | "false") => {
                error.suggest(name, self.context.scopes.names())
            }
            owner => {
                let full = format!("{name}@{}", owner.unwrap_or("Logical"));
                error.help(format!("did you mean {}?", code(&full))).fix(span, full)
            }
        }
    }

    fn member(&mut self, name: Name<'a>, owner: &ast::Type<'a>, is_called: bool) -> Member {
        let span = name.span.to(owner.span);
        let (head, ty) = match self.owner(name, owner) {
            (_, Some(TypeId::UNKNOWN)) | (None, None) => {
                return Member::Value(Expression::unknown(span));
            }
            known => known,
        };
        if let Some(found) =
            head.and_then(|head| self.declared_member(head, name, ty, span, is_called))
        {
            return found;
        }
        // A program that takes the name `System` for a type of its own still has `exit@System`.
        let hidden =
            head.and_then(|head| self.owner_names.get(self.types.definitions[head].name, true));
        if let Some(hidden) = hidden.filter(|_| !matches!(name.text, "null" | "Null"))
            && let Some(found) = self.declared_member(hidden, name, None, span, is_called)
        {
            return found;
        }
        if let Some(home) = head.filter(|&head| self.types.definitions[head].is_home()) {
            let home = self.types.own_type(home);
            self.report_with(|this| this.no_member(home, name, is_called));
            return Member::Value(Expression::unknown(span));
        }
        let ty = ty.unwrap_or_else(|| self.resolve(owner));
        let first = match name.text {
            "null" | "Null" => InitialValue::Null,
            "true" | "false" if ty == TypeId::LOGICAL => {
                InitialValue::Number(Number::Whole((name.text == "true").into()))
            }
            _ if ty == TypeId::UNKNOWN => InitialValue::Null,
            _ => {
                self.report_with(|this| this.no_member(ty, name, is_called));
                return Member::Value(Expression::unknown(span));
            }
        };
        Member::Value(Expression::new(first, ty, span))
    }

    /// The definition after `name@`, and the type unless its parameters are left to be inferred.
    fn owner(
        &mut self,
        member: Name,
        owner: &ast::Type<'a>,
    ) -> (Option<DefinitionId>, Option<TypeId>) {
        if let ast::TypeKind::Named(name, _) = owner.kind
            && self.offer(name, NameContext::OwnerOf(member.text))
        {
            return (None, None);
        }
        if let ast::TypeKind::Named(name, given) = &owner.kind
            && !self.context.parameters.contains(&name.text)
            && let Some(id) = self.find_owner(name.text)
        {
            let is_parameterized = !self.types.definitions[id].parameters.is_empty();
            if is_parameterized && given.is_empty() {
                return (self.refer_to_owner(*name), None);
            }
            if !is_parameterized && !given.is_empty() {
                let message = format!("{} takes no type parameters", code(name.text));
                self.report(
                    Diagnostic::error(owner.span, message)
                        .help(indexing_help(member.text, name.text)),
                );
                return (None, None);
            }
            if self.types.definitions[id].is_home() {
                self.refer_to_owner(*name);
                let arguments = self.resolve_arguments(given);
                if !self.has_arity(id, given.len(), owner.span) {
                    return (None, None);
                }
                return (Some(id), Some(self.types.intern(Type::Named(id, arguments))));
            }
        }
        let ty = self.resolve(owner);
        (self.types.head(ty), Some(ty))
    }

    /// A routine and an object may share a name. A call means the routine, and anything else the
    /// object, unless that would pass over a program's own definition for a supplied one.
    fn declared_member(
        &mut self,
        head: DefinitionId,
        name: Name<'a>,
        ty: Option<TypeId>,
        span: Span,
        is_called: bool,
    ) -> Option<Member> {
        let (key, is_supplied) = ((head, name.text), self.context.is_supplied);
        let own_object = self.object_names.of_program(key, is_supplied);
        let has_own_routine = self.routine_names.of_program(key, is_supplied).is_some();
        let prefers_object = match own_object {
            Some(id) if is_called => {
                !has_own_routine && matches!(self.types[self.objects[id].ty], Type::Routine { .. })
            }
            Some(_) => true,
            None => !is_called && !has_own_routine,
        };
        let object = self.object_names.get(key, is_supplied);
        if !(prefers_object && object.is_some())
            && let Some(routine) = self.find_routine(head, name.text)
        {
            self.refer(name.span, self.routines[routine].symbol);
            return Some(Member::Routine(routine, ty));
        }
        let id = object.or_else(|| self.prefixed_object(head, name.text))?;
        self.refer(name.span, self.objects[id].symbol);
        Some(Member::Value(Expression::new(InitialValue::Object(id), self.objects[id].ty, span)))
    }

    fn no_member(&self, owner: TypeId, name: Name, is_called: bool) -> Diagnostic {
        let Some(head) = self.types.head(owner).filter(|_| !is_called) else {
            return self.no_routine(owner, name);
        };
        let objects = self.object_names.keys().filter(|key| key.0 == head).map(|key| key.1);
        let message = format!("{} has nothing named {}", self.types.shown(owner), code(name.text));
        let mut names: Vec<_> = objects.chain(self.routine_names_of(head)).collect();
        if !self.types.definitions[head].is_home() {
            names.push("null");
        }
        Diagnostic::error(name.span, message).suggest(name.text, names)
    }

    pub(super) fn postfix(
        &mut self,
        first: &ast::Expression<'a>,
        suffixes: &[ast::Suffix<'a>],
    ) -> Expression {
        let (mut value, rest) = match (&first.kind, suffixes) {
            (
                ExpressionKind::Member(name, owner),
                [ast::Suffix { kind: SuffixKind::Call(arguments), span }, rest @ ..],
            ) => match self.member(*name, owner, true) {
                Member::Routine(id, owner) => {
                    let arguments = self.arguments(arguments);
                    (self.call(id, owner, arguments, first.span.to(*span)), rest)
                }
                Member::Value(value) => (value, suffixes),
            },
            (
                ExpressionKind::Variable(name),
                [ast::Suffix { kind: SuffixKind::Call(_), .. }, ..],
            ) if self.context.scopes.get(name.text).is_none() => {
                let message = format!("there is no variable {} to call", code(name.text));
                let help = format!("a routine is called as `{0}@(…)` or `{0}@Type(…)`", name.text);
                self.report(
                    Diagnostic::error(name.span, message).help(help).fix(name.span.after(), "@"),
                );
                (Expression::unknown(name.span), suffixes)
            }
            _ => (self.expression(first), suffixes),
        };
        for suffix in rest {
            let holder = self.require_value(value, first.span.to(suffix.span.before()));
            value = self.suffix(holder, suffix, None);
        }
        value
    }

    /// Reads a field or an element or makes a call; or else stores `stored` in the first two.
    pub(super) fn suffix(
        &mut self,
        holder: Expression,
        suffix: &ast::Suffix<'a>,
        stored: Option<&ast::Expression<'a>>,
    ) -> Expression {
        let (ty, span) = (holder.ty(), suffix.span);
        let (routine, indexes) = match &suffix.kind {
            SuffixKind::Call(arguments) => return self.invoke(holder, arguments, span),
            SuffixKind::Field(name) => {
                self.offer(*name, NameContext::FieldOf(ty));
                if let Some(number) = self.find_field(ty, name.text) {
                    self.refer(name.span, Some(self.types.fields(ty)[number].symbol));
                    let field = self.types.field_type(ty, number);
                    let Some(stored) = stored else {
                        return holder.then(Step::Fetch(number), field, span);
                    };
                    let stored = self.value_of_type(stored, field, "the value assigned");
                    return holder.then(Step::Store(number, stored), TypeId::NOTHING, span);
                }
                (format!("{}_{}", name.text, if stored.is_some() { "set" } else { "get" }), &[][..])
            }
            SuffixKind::Index(indexes) => {
                let verb = if stored.is_some() { "store" } else { "fetch" };
                (format!("{verb}{}", indexes.len()), &indexes[..])
            }
        };
        let mut arguments =
            vec![Argument { span: holder.first.span.to(span.before()), value: holder }];
        arguments.extend(indexes.iter().chain(stored).map(|operand| self.argument(operand)));
        let Some(id) = self.types.head(ty).and_then(|head| self.find_routine(head, &routine))
        else {
            if ty != TypeId::UNKNOWN {
                self.report_with(|this| this.no_suffix(ty, suffix, &routine));
            }
            return Expression::unknown(span);
        };
        if let SuffixKind::Field(name) = suffix.kind {
            self.refer(name.span, self.routines[id].symbol);
        }
        self.call(id, Some(ty), arguments, span)
    }

    pub(super) fn find_field(&self, ty: TypeId, name: &str) -> Option<usize> {
        let (head, numbers): (_, &FxHashMap<MemberKey, _>) =
            (self.types.head(ty)?, &self.field_numbers);
        let is_foreign = self.types.definitions[head].is_supplied && !self.context.is_supplied;
        numbers.get(&(head, name)).copied().filter(|_| !(is_foreign && is_private(name)))
    }

    fn no_suffix(&self, ty: TypeId, suffix: &ast::Suffix, routine: &str) -> Diagnostic {
        let shown = self.types.shown(ty);
        let help = format!(
            "that would take a routine {}",
            code(&format!("{routine}@{}", self.types.name(ty)))
        );
        let SuffixKind::Field(name) = suffix.kind else {
            let error =
                Diagnostic::error(suffix.span, format!("{shown} cannot be indexed like this"));
            return self.explain_opaque(error.help(help), ty);
        };
        let routines = self.types.head(ty).into_iter().flat_map(|head| self.routine_names_of(head));
        let fields = self.types.fields(ty).iter().map(|field| field.name);
        let readable: Vec<_> = (routines.filter_map(|routine| routine.strip_suffix("_get")))
            .chain(fields.filter(|field| self.find_field(ty, field).is_some()))
            .collect();
        if readable.contains(&name.text) {
            let message = format!("{} of {shown} can only be read", code(name.text));
            return Diagnostic::error(name.span, message).help(help.replace("that", "setting it"));
        }
        let error =
            Diagnostic::error(name.span, format!("{shown} has no field {}", code(name.text)));
        self.explain_opaque(error, ty).suggest(name.text, readable)
    }
}
