//! Calls and routine values, and the type arguments that each needs.

use ct_source::parse::Name;
use ct_source::text::code;
use ct_source::{Diagnostic, Span};

use super::Checker;
use super::endless::Generic;
use crate::ast;
use crate::program::*;
use crate::types::{Type, TypeId};

/// A checked value, and all of its text.
pub(super) struct Argument {
    pub value: Expression,
    pub span: Span,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn argument(&mut self, expression: &ast::Expression<'a>) -> Argument {
        Argument { value: self.value(expression), span: expression.span }
    }

    pub(super) fn arguments(&mut self, expressions: &[ast::Expression<'a>]) -> Vec<Argument> {
        expressions.iter().map(|expression| self.argument(expression)).collect()
    }

    /// `name@(first, …)`
    pub(super) fn inferred_call(
        &mut self,
        name: Name,
        given: &[ast::Expression<'a>],
        span: Span,
    ) -> Expression {
        let arguments = self.arguments(given);
        let Some(owner) = arguments.first().map(|first| first.value.ty()) else {
            let message = "`@(` takes its type from the first argument, but there is none";
            self.report(
                Diagnostic::error(span, message)
                    .help(format!("name the type: `{}@Type()`", name.text)),
            );
            return Expression::unknown(span);
        };
        let Some(id) = self.types.head(owner).and_then(|head| self.find_routine(head, name.text))
        else {
            if owner != TypeId::UNKNOWN {
                self.report_with(|this| this.no_routine(owner, name));
            }
            return Expression::unknown(span);
        };
        self.refer(name.span, self.routines[id].symbol);
        self.call(id, Some(owner), arguments, span)
    }

    pub(super) fn call(
        &mut self,
        id: RoutineId,
        owner: Option<TypeId>,
        arguments: Vec<Argument>,
        span: Span,
    ) -> Expression {
        let Some(instance) = self.instantiate(id, owner, &arguments, span) else {
            return Expression::unknown(span);
        };
        let (takes, result) = self.signature_of(&instance);
        if !arguments.iter().map(|argument| argument.value.ty()).eq(takes.iter().copied()) {
            let declared = self.routines[id].symbol.map(|symbol| self.symbols[symbol].span);
            self.report_arguments(&self.routine_name(id), declared, &takes, &arguments, span);
        }
        let mut values = arguments.into_iter().map(|argument| argument.value);
        match values.next() {
            Some(first) => first.then(Step::Call(instance, values.collect()), result, span),
            None => Expression::new(InitialValue::Call(instance), result, span),
        }
    }

    /// A call of a routine value.
    pub(super) fn invoke(
        &mut self,
        callee: Expression,
        given: &[ast::Expression<'a>],
        span: Span,
    ) -> Expression {
        let (ty, arguments) = (callee.ty(), self.arguments(given));
        let Type::Routine { takes, result } = self.types[ty].clone() else {
            if ty != TypeId::UNKNOWN {
                let message =
                    format!("only a routine can be called, but this is {}", self.types.shown(ty));
                self.report(Diagnostic::error(callee.first.span.to(span.before()), message));
            }
            return Expression::unknown(span);
        };
        self.report_arguments(&self.types.name(ty), None, &takes, &arguments, span);
        let values = arguments.into_iter().map(|argument| argument.value).collect();
        callee.then(Step::Invoke(values), result, span)
    }

    fn report_arguments(
        &mut self,
        callee: &str,
        declared: Option<Span>,
        takes: &[TypeId],
        given: &[Argument],
        span: Span,
    ) {
        if takes.len() != given.len() {
            let error = Diagnostic::wrong_argument_count(span, callee, takes.len(), given.len());
            return self.report(
                declared.into_iter().fold(error, |error, at| error.related(at, "defined here")),
            );
        }
        for (number, (argument, &wanted)) in (1..).zip(given.iter().zip(takes)) {
            self.require_type(argument, wanted, || {
                format!("argument {number} of {}", code(callee))
            });
        }
    }

    pub(super) fn routine_value(
        &mut self,
        id: RoutineId,
        owner: Option<TypeId>,
        span: Span,
    ) -> Expression {
        let Some(instance) = self.instantiate(id, owner, &[], span) else {
            return Expression::unknown(span);
        };
        let (takes, result) = self.signature_of(&instance);
        Expression::new(
            InitialValue::Routine(instance),
            self.types.intern(Type::Routine { takes, result }),
            span,
        )
    }

    fn signature_of(
        &mut self,
        Instance { routine, arguments }: &Instance,
    ) -> (Vec<TypeId>, TypeId) {
        let Routine { takes, result, .. } = &self.routines[*routine];
        (self.types.substitute_all(takes, arguments), self.types.substitute(*result, arguments))
    }

    /// Takes the routine's parameters from `owner`, or without one from the arguments of the call.
    fn instantiate(
        &mut self,
        id: RoutineId,
        owner: Option<TypeId>,
        given: &[Argument],
        span: Span,
    ) -> Option<Instance> {
        if let Some(user) = self.context.routine {
            self.reach.note_use(user, id);
        }
        let routine = &self.routines[id];
        let (pattern, mut bound) = (routine.owner, vec![None; routine.parameters.len()]);
        let pairs = routine.takes.iter().copied().zip(given.iter().map(|given| given.value.ty()));
        for (pattern, actual) in owner.map(|owner| (pattern, owner)).into_iter().chain(pairs) {
            self.types.bind(pattern, actual, &mut bound);
        }
        let Some(arguments) = bound.into_iter().collect::<Option<Vec<_>>>() else {
            if given.iter().all(|given| given.value.ty() != TypeId::UNKNOWN) {
                let message =
                    format!("cannot tell which {} is meant", code(&self.routine_name(id)));
                self.report(
                    Diagnostic::error(span, message)
                        .help("write the types in brackets after its name"),
                );
            }
            return None;
        };
        // A routine may be written for one instance only, as `join@Array[String]` is.
        let meant = self.types.substitute(pattern, &arguments);
        if let Some(owner) = owner.filter(|_| self.types[pattern].parts().next().is_some())
            && let Some(error) = self.mismatch(owner, meant, span, "the type of this routine")
        {
            self.report(error);
            return None;
        }
        if let Some(user) = self.context.routine {
            self.flows.note(&self.types, [user, id].map(Generic::Routine), &arguments, span);
        }
        Some(Instance { routine: id, arguments })
    }
}
