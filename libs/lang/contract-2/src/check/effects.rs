//! What each function does to the chain, and from that, which functions are views.
//!
//! While a body is checked, all that matters here is noted as a [`Trace`]: a tree of actions in the order
//! in which they happen. A function may then do what its own trace does, and all that its callees may.

use ct_source::text::code;
use ct_source::{Diagnostic, Span};
use index_vec::{IndexVec, index_vec};

use super::Checker;
use super::names::LocalKind;
use crate::ast::AttributeKind;
use crate::program::{FieldId, FunctionId, LocalId, Mutability, Place, Root, Step};
use crate::types::{ContractId, Type};

#[derive(Default)]
pub(super) struct Trace {
    pub actions: Vec<Action>,
}

pub(super) enum Action {
    /// Reads a field or the context.
    Reads,
    /// Logs.
    Changes(Span),
    Creates(ContractId, Span),
    /// Writes a field. If that may shorten arrays, it has the depth in the field at which they start.
    Writes {
        field: FieldId,
        shrinks_from: Option<usize>,
        span: Span,
    },
    /// Makes a call without a type, which may do anything.
    CallsOut(Span),
    CallsExternal(FunctionId, Span),
    Calls(FunctionId, Span),
    /// Declares a `ref` to a part of an element. It has the depth of the innermost `T[]` on the way.
    Refers {
        local: LocalId,
        field: FieldId,
        array_depth: Option<usize>,
        base: Option<LocalId>,
    },
    /// Uses a `ref`.
    Uses(LocalId, Span),
    OneOf(Vec<Vec<Action>>),
    Repeats(Vec<Action>),
    Breaks,
    Continues,
    Returns,
    Throws,
}

/// Calls `visit` for each action, however deep in branches and loops.
pub(super) fn each_action<'t>(actions: &'t [Action], visit: &mut impl FnMut(&'t Action)) {
    for action in actions {
        match action {
            Action::OneOf(branches) => {
                for branch in branches {
                    each_action(branch, visit);
                }
            }
            Action::Repeats(body) => each_action(body, visit),
            _ => visit(action),
        }
    }
}

/// Noting actions while a body is checked.
impl Checker<'_> {
    /// Runs `check`, and gives its actions instead of adding them to those of the present block.
    pub fn apart<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Vec<Action>) {
        let before = std::mem::take(&mut self.body.actions);
        let result = check(self);
        (result, std::mem::replace(&mut self.body.actions, before))
    }

    /// Runs `check` on code that a run may skip.
    pub fn maybe<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let (result, actions) = self.apart(check);
        if !actions.is_empty() {
            self.body.actions.push(Action::OneOf(vec![actions, Vec::new()]));
        }
        result
    }

    pub fn note_change(&mut self, action: Action) {
        self.body.change_count += 1;
        self.body.actions.push(action);
    }

    pub fn note_chain_use(&mut self, span: Span, what: &str) {
        if let Some(function) = self.body.function {
            self.chain_uses.entry(function).or_insert_with(|| (span, what.into()));
        }
    }

    /// A `ref` is used where its place is read or written, which is after the operands that follow its
    /// name have been evaluated. So `last = xs.pop();` uses `last` after the `pop`.
    pub fn note_access(&mut self, place: &Place, span: Span) {
        if let Root::Reference(local) = place.root {
            self.body.actions.push(Action::Uses(local, span));
        }
    }

    pub fn note_write(&mut self, place: &Place, may_shrink: bool, span: Span) {
        self.note_access(place, span);
        if let Some((field, depth)) = self.position_in_field(place) {
            self.note_change(Action::Writes {
                field,
                shrinks_from: may_shrink.then_some(depth),
                span,
            });
        }
    }

    pub fn note_reference(&mut self, local: LocalId, place: &Place) {
        let Some((field, depth)) = self.position_in_field(place) else { return };
        let (mut ty, base) = match place.root {
            Root::Reference(base) => (self.body.locals[base].ty.clone(), Some(base)),
            _ => (self.program.fields[field].ty.clone(), None),
        };
        let mut array_depth = None;
        for (step_depth, step) in (depth - place.steps.len()..).zip(&place.steps) {
            if matches!((&ty, step), (Type::Array(_), Step::Index(_))) {
                array_depth = Some(step_depth);
                self.body.actions.push(Action::Reads);
            }
            ty = self.type_after(&ty, step);
        }
        self.body.actions.push(Action::Refers { local, field, array_depth, base });
    }

    /// The field that a place is in, and how many steps into it the place is.
    pub fn position_in_field(&self, place: &Place) -> Option<(FieldId, usize)> {
        match place.root {
            Root::Field(field) => Some((field, place.steps.len())),
            Root::Reference(local)
                if let LocalKind::Reference { field, depth } =
                    self.body.declarations[local].kind =>
            {
                Some((field, depth + place.steps.len()))
            }
            _ => None,
        }
    }
}

/// Inference, once all bodies are checked.
impl Checker<'_> {
    pub fn infer_mutability(&mut self) {
        let mut callers: IndexVec<FunctionId, Vec<FunctionId>> =
            index_vec![Vec::new(); self.traces.len()];
        for (id, trace) in self.traces.iter_enumerated() {
            let function = &mut self.program.functions[id];
            let item = self.functions[id].item;
            let mut least = if function.is_locked || item.lacks_body() {
                Mutability::NonPayable
            } else {
                Mutability::Pure
            };
            each_action(&trace.actions, &mut |action| {
                least = least.max(own_mutability(action));
                if let Action::Calls(callee, _) | Action::CallsExternal(callee, _) = action {
                    callers[*callee].push(id);
                }
            });
            // A declared view stays one, so that its error does not spread to its callers.
            if !item.has(&AttributeKind::View) {
                function.mutability = function.mutability.max(least);
            }
        }
        let mut pending: Vec<FunctionId> = self.traces.indices().collect();
        while let Some(callee) = pending.pop() {
            let least = self.program.functions[callee].mutability.min(Mutability::NonPayable);
            for &caller in &callers[callee] {
                let mutability = &mut self.program.functions[caller].mutability;
                if *mutability < least && !self.functions[caller].item.has(&AttributeKind::View) {
                    *mutability = least;
                    pending.push(caller);
                }
            }
        }
        self.check_views();
    }

    fn check_views(&mut self) {
        // Each function that must be a view, with the one whose `<View>` says so.
        let is_view = |id: FunctionId| self.functions[id].item.has(&AttributeKind::View);
        let mut views: Vec<_> =
            self.traces.indices().filter(|&id| is_view(id)).map(|id| (id, id)).collect();
        for contract in &self.program.contracts {
            let supplied = contract
                .implementations
                .iter()
                .filter(|(declared, supplied)| is_view(**declared) && !is_view(**supplied));
            views.extend(supplied.map(|(&declared, &supplied)| (supplied, declared)));
        }
        views.sort_unstable();
        views.dedup();
        for (id, declared) in views {
            if let Some((span, what)) = self.first_change(id) {
                let message = format!(
                    "{} is a `<View>`, but this {what}",
                    code(&self.program.functions[id].name)
                );
                let error = Diagnostic::error(span, message)
                    .related(self.program.functions[declared].span, "declared a view here");
                self.report(
                    error.help("a view can only read; leave out `<View>` to allow changes"),
                );
            }
        }
    }

    fn first_change(&self, id: FunctionId) -> Option<(Span, String)> {
        let function = &self.program.functions[id];
        let mut first = None;
        each_action(&self.traces[id].actions, &mut |action| {
            let found = match *action {
                _ if first.is_some() => return,
                Action::Writes { field, span, .. } => {
                    (span, format!("writes the field {}", code(&self.program.fields[field].name)))
                }
                Action::Changes(span) | Action::Creates(_, span) | Action::CallsOut(span) => {
                    (span, "changes the state of the chain".into())
                }
                Action::Calls(callee, span) | Action::CallsExternal(callee, span)
                    if self.program.functions[callee].mutability > Mutability::View =>
                {
                    (
                        span,
                        format!(
                            "calls {}, which is no view",
                            code(&self.program.functions[callee].name)
                        ),
                    )
                }
                _ => return,
            };
            first = Some(found);
        });
        let is_only_supplied = !self.functions[id].item.has(&AttributeKind::View);
        first.or((function.is_locked && is_only_supplied)
            .then(|| (function.span, "takes the lock".into())))
    }
}

/// What an action takes, apart from what its callee does.
fn own_mutability(action: &Action) -> Mutability {
    match action {
        Action::Changes(_) | Action::Creates(..) | Action::Writes { .. } | Action::CallsOut(_) => {
            Mutability::NonPayable
        }
        Action::Reads | Action::CallsExternal(..) => Mutability::View,
        _ => Mutability::Pure,
    }
}
