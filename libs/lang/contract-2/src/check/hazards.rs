//! Two warnings, both about what may have happened between two points of a function.
//!
//! **Re-entry.** A call that leaves the contract can come back into it. If a field is written only after
//! that call, the contract is then found half updated. The warning is left out where a lock rules that out.
//!
//! **A stale `ref`.** Its indexes were checked where it was declared. If its array has shrunk since, it may
//! name a place past the end.
//!
//! Both come from one walk of each function's [`Trace`](super::effects::Trace), which carries what may
//! have happened so far. A call of a function of the program counts as all that the function may do.

use std::collections::{BTreeMap, BTreeSet};

use ct_source::text::code;
use ct_source::{Diagnostic, Span};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::effects::{Action, each_action};
use crate::ast::Role;
use crate::program::{FieldId, FunctionId, LocalId, Mutability, Program};

/// What a function, or a loop, may do.
#[derive(Clone, Default)]
struct Summary {
    calls_out: Option<Span>,
    writes: Option<FieldId>,
    /// For each field in which it may shorten arrays: from which depth on, and where.
    shrinks: BTreeMap<FieldId, (usize, Span)>,
}

/// What may have happened on the way to some point.
#[derive(Clone, Default)]
struct Past {
    call_out: Option<Span>,
    /// The `ref`s to parts of elements. Each branch copies them, so one is dropped at its last use.
    references: BTreeMap<LocalId, Reference>,
}

#[derive(Clone, Copy)]
struct Reference {
    field: FieldId,
    array_depth: usize,
    /// Where its array may have shrunk.
    shrunk_at: Option<Span>,
}

impl Checker<'_> {
    pub fn warn_of_hazards(&mut self) {
        let mut analysis = Analysis {
            program: &self.program,
            summaries: index_vec![Summary::default(); self.traces.len()],
            bodies: index_vec![Vec::new(); self.traces.len()],
        };
        for contract in &self.program.contracts {
            for (&declared, &supplied) in &contract.implementations {
                analysis.bodies[declared].push(supplied);
            }
        }
        for bodies in &mut analysis.bodies {
            bodies.sort_unstable();
            bodies.dedup();
        }
        self.summarise(&mut analysis);
        let is_exposed = self.exposed_functions(&analysis);
        let mut warnings = Vec::new();
        for (id, trace) in self.traces.iter_enumerated() {
            let mut walk = Walk {
                analysis: &analysis,
                function: id,
                may_be_reentered: is_exposed[id],
                warned: FxHashSet::default(),
                uses_left: count_uses(&trace.actions),
                warnings: &mut warnings,
            };
            walk.sequence(&trace.actions, Past::default());
        }
        for warning in warnings {
            self.diagnostics.push(warning);
        }
    }

    /// Each function starts with what it does itself, and hands whatever it gains on to its callers.
    /// Summaries only grow, so this comes to an end.
    fn summarise(&self, analysis: &mut Analysis) {
        let mut callers: IndexVec<FunctionId, Vec<FunctionId>> =
            index_vec![Vec::new(); self.traces.len()];
        for (id, function) in self.program.functions.iter_enumerated() {
            for &callee in function.callees.iter().chain(&analysis.bodies[id]) {
                callers[callee].push(id);
            }
            analysis.summaries[id] = analysis.summary_of(&self.traces[id].actions);
        }
        let mut pending: BTreeSet<FunctionId> = self.traces.indices().collect();
        while let Some(callee) = pending.pop_last() {
            let summary = analysis.summaries[callee].clone();
            for &caller in &callers[callee] {
                if analysis.summaries[caller].add(&summary) {
                    pending.insert(caller);
                }
            }
        }
    }

    /// The functions that a call from outside can reach without taking the lock. A constructor is not
    /// among them, since a contract has no code to come back to until it has ended.
    fn exposed_functions(&self, analysis: &Analysis) -> IndexVec<FunctionId, bool> {
        let functions = &self.program.functions;
        let is_way_in = |&id: &FunctionId| {
            functions[id].abi_name.is_some()
                || matches!(self.functions[id].item.role(), Some(Role::Receive | Role::Fallback))
        };
        let mut pending: Vec<FunctionId> = functions.indices().filter(is_way_in).collect();
        let mut is_exposed = index_vec![false; functions.len()];
        while let Some(id) = pending.pop() {
            if !is_exposed[id] && !functions[id].is_locked {
                is_exposed[id] = true;
                pending.extend(functions[id].callees.iter().chain(&analysis.bodies[id]));
            }
        }
        is_exposed
    }
}

struct Analysis<'p> {
    program: &'p Program,
    summaries: IndexVec<FunctionId, Summary>,
    /// For a function without a body, those that supply one.
    bodies: IndexVec<FunctionId, Vec<FunctionId>>,
}

impl Analysis<'_> {
    fn summary_of(&self, actions: &[Action]) -> Summary {
        let mut summary = Summary::default();
        each_action(actions, &mut |action| {
            summary.add(&self.summary_of_one(action));
        });
        summary
    }

    /// What the body of a loop may do on the paths that do not leave the loop.
    fn summary_before_next_iteration(&self, actions: &[Action]) -> Summary {
        let mut summary = Summary::default();
        if leaves_loop(actions) {
            return summary;
        }
        for action in actions {
            match action {
                Action::OneOf(branches) => {
                    for branch in branches {
                        summary.add(&self.summary_before_next_iteration(branch));
                    }
                }
                _ => {
                    summary.add(&self.summary_of(std::slice::from_ref(action)));
                }
            }
        }
        summary
    }

    fn summary_of_one(&self, action: &Action) -> Summary {
        let mut summary = Summary::default();
        match *action {
            Action::CallsOut(span) => summary.calls_out = Some(span),
            Action::CallsExternal(callee, span)
                if self.program.functions[callee].mutability > Mutability::View =>
            {
                summary.calls_out = Some(span);
            }
            Action::Writes { field, shrinks_from, span } => {
                summary.writes = Some(field);
                summary.shrinks.extend(shrinks_from.map(|depth| (field, (depth, span))));
            }
            Action::Calls(callee, span) => {
                summary = self.summaries[callee].clone();
                summary.calls_out = summary.calls_out.map(|_| span);
                for (_, place) in summary.shrinks.values_mut() {
                    *place = span;
                }
            }
            _ => {}
        }
        summary
    }
}

/// Whether no run gets from these actions to another iteration of the loop around them.
fn leaves_loop(actions: &[Action]) -> bool {
    if !matches!(actions.last(), Some(Action::Breaks | Action::Returns | Action::Throws)) {
        return false;
    }
    let mut may_continue = false;
    each_action(actions, &mut |action| may_continue |= matches!(action, Action::Continues));
    !may_continue
}

impl Summary {
    /// Gives whether the summary has grown.
    fn add(&mut self, other: &Self) -> bool {
        let mut has_grown = self.calls_out.is_none() && other.calls_out.is_some()
            || self.writes.is_none() && other.writes.is_some();
        self.calls_out = self.calls_out.or(other.calls_out);
        self.writes = self.writes.or(other.writes);
        for (&field, &shrink) in &other.shrinks {
            if self.shrinks.get(&field).is_none_or(|known| shrink.0 < known.0) {
                self.shrinks.insert(field, shrink);
                has_grown = true;
            }
        }
        has_grown
    }
}

impl Past {
    fn add(&mut self, summary: &Summary) {
        self.call_out = self.call_out.or(summary.calls_out);
        if summary.shrinks.is_empty() {
            return;
        }
        for reference in self.references.values_mut() {
            if let Some(&(depth, span)) = summary.shrinks.get(&reference.field)
                && depth <= reference.array_depth
            {
                reference.shrunk_at.get_or_insert(span);
            }
        }
    }

    /// Takes in what may have happened on another way to the same point.
    fn merge(&mut self, other: Self) {
        self.call_out = self.call_out.or(other.call_out);
        for (local, reference) in &mut self.references {
            reference.shrunk_at =
                reference.shrunk_at.or(other.references.get(local).and_then(|it| it.shrunk_at));
        }
    }
}

struct Walk<'w> {
    analysis: &'w Analysis<'w>,
    function: FunctionId,
    /// It is cleared by the first warning, since one for each function is enough.
    may_be_reentered: bool,
    warned: FxHashSet<LocalId>,
    /// How many uses of each `ref` the walk has yet to meet.
    uses_left: FxHashMap<LocalId, usize>,
    warnings: &'w mut Vec<Diagnostic>,
}

fn count_uses(actions: &[Action]) -> FxHashMap<LocalId, usize> {
    let mut counts = FxHashMap::default();
    each_action(actions, &mut |action| {
        if let Some(local) = used_reference(action) {
            *counts.entry(local).or_default() += 1;
        }
    });
    counts
}

fn used_reference(action: &Action) -> Option<LocalId> {
    match *action {
        Action::Uses(local, _) => Some(local),
        Action::Refers { base, .. } => base,
        _ => None,
    }
}

impl Walk<'_> {
    /// What may have happened after the actions, or `None` if no run gets past them.
    fn sequence(&mut self, actions: &[Action], mut past: Past) -> Option<Past> {
        for action in actions {
            match action {
                Action::Breaks | Action::Continues | Action::Returns | Action::Throws => {
                    return None;
                }
                Action::OneOf(branches) => {
                    let mut ends =
                        branches.iter().filter_map(|branch| self.sequence(branch, past.clone()));
                    let mut merged = ends.next()?;
                    for end in ends {
                        merged.merge(end);
                    }
                    merged.references.retain(|local, _| {
                        past.references.contains_key(local) && self.is_needed(*local)
                    });
                    past = merged;
                }
                Action::Repeats(body) => {
                    let mut inside = past.clone();
                    inside.add(&self.analysis.summary_before_next_iteration(body));
                    self.sequence(body, inside);
                    past.add(&self.analysis.summary_of(body));
                    past.references.retain(|&local, _| self.is_needed(local));
                }
                _ => self.step(action, &mut past),
            }
        }
        Some(past)
    }

    fn step(&mut self, action: &Action, past: &mut Past) {
        let summary = self.analysis.summary_of_one(action);
        match *action {
            Action::Refers { local, field, array_depth, base } => {
                let inherited =
                    base.and_then(|base| past.references.get(&base)).map(|it| it.array_depth);
                if let Some(array_depth) = array_depth.or(inherited)
                    && self.is_needed(local)
                {
                    past.references
                        .insert(local, Reference { field, array_depth, shrunk_at: None });
                }
            }
            Action::Uses(local, span) => self.check_reference(local, span, past),
            Action::Writes { span, .. } | Action::Calls(_, span) => {
                if let (Some(field), Some(call)) = (summary.writes, past.call_out) {
                    self.warn_of_reentry(field, span, call);
                }
            }
            _ => {}
        }
        if let Some(local) = used_reference(action) {
            self.uses_left.entry(local).and_modify(|count| *count -= 1);
            if !self.is_needed(local) {
                past.references.remove(&local);
            }
        }
        past.add(&summary);
    }

    fn is_needed(&self, reference: LocalId) -> bool {
        self.uses_left.get(&reference).is_some_and(|&count| count > 0)
    }

    fn warn_of_reentry(&mut self, field: FieldId, span: Span, call: Span) {
        if !self.may_be_reentered {
            return;
        }
        self.may_be_reentered = false;
        let name = code(&self.analysis.program.fields[field].name);
        let warning = Diagnostic::warning(
            span,
            format!("this writes {name} after a call that could re-enter the contract"),
        )
        .related(call, "the callee can call back from here, and find the old value")
        .help("write the fields before the call, or make the function `<Locked>`");
        self.warnings.push(warning);
    }

    fn check_reference(&mut self, local: LocalId, span: Span, past: &Past) {
        if let Some(Reference { shrunk_at: Some(shrink), .. }) = past.references.get(&local)
            && self.warned.insert(local)
        {
            let name = code(&self.analysis.program.functions[self.function].locals[local].name);
            let warning = Diagnostic::warning(
                span,
                format!("{name} may now name a place past the end of its array"),
            )
            .related(*shrink, "the array may shrink here")
            .help("declare the `ref` again after that, so that its index is checked again");
            self.warnings.push(warning);
        }
    }
}
