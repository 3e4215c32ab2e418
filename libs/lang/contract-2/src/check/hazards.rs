//! Two warnings, both about what may have happened between two points of a function.
//!
//! **Re-entry.** A call that leaves the contract can come back into it. If a field is written only after
//! that call, the contract is then found half updated. The warning is left out where a lock rules that out.
//! `new C()` is such a call if a constructor of `C` makes one.
//!
//! **A stale `ref`.** Its indexes were checked where it was declared. If its array has shrunk since, it may
//! name a place past the end. A call that comes back may shrink it too, through any function that it can enter.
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
use crate::types::ContractId;

/// What a function, or a loop, may do.
#[derive(Clone, Default)]
struct Summary {
    calls_out: Option<Span>,
    writes: Option<FieldId>,
    shrinks: Shrinks,
}

/// For each field in which arrays may be shortened: from which depth on, and where.
type Shrinks = BTreeMap<FieldId, (usize, Span)>;

/// How a call from outside can get to a function.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Exposure {
    /// Not at all. Only constructors run it, and a contract has no code to come back to until they end.
    Unreachable,
    OnlyUnderLock,
    WithoutLock,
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
        let exposures = self.exposures(&analysis);
        // What a call that comes back may do, while the lock is held and while it is free.
        let mut under_lock = Summary::default();
        let mut without_lock = Summary::default();
        for (id, trace) in self.traces.iter_enumerated() {
            let own = analysis.own_writes(&trace.actions);
            if exposures[id] == Exposure::WithoutLock {
                under_lock.add(&own);
            }
            if exposures[id] != Exposure::Unreachable {
                without_lock.add(&own);
            }
        }
        let nothing = Shrinks::new();
        let mut warnings = Vec::new();
        for (id, trace) in self.traces.iter_enumerated() {
            let mut walk = Walk {
                analysis: &analysis,
                function: id,
                may_be_reentered: exposures[id] == Exposure::WithoutLock,
                shrinks_on_reentry: match exposures[id] {
                    Exposure::Unreachable => &nothing,
                    Exposure::OnlyUnderLock => &under_lock.shrinks,
                    Exposure::WithoutLock => &without_lock.shrinks,
                },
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
        let mut creators: IndexVec<FunctionId, Vec<(FunctionId, Span)>> =
            index_vec![Vec::new(); self.traces.len()];
        for &(creator, contract, span) in &self.creations {
            for constructor in analysis.constructors(contract) {
                creators[constructor].push((creator, span));
            }
        }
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
            // A constructor writes the fields of another account, so only its calls matter to a creator.
            for &(creator, span) in &creators[callee] {
                let calls_out = summary.calls_out.map(|_| span);
                if analysis.summaries[creator].add(&Summary { calls_out, ..Summary::default() }) {
                    pending.insert(creator);
                }
            }
        }
    }

    fn exposures(&self, analysis: &Analysis) -> IndexVec<FunctionId, Exposure> {
        let functions = &self.program.functions;
        let mut pending = Vec::new();
        for (id, function) in functions.iter_enumerated() {
            let role = self.functions[id].item.role();
            if function.abi_name.is_some() || matches!(role, Some(Role::Receive | Role::Fallback)) {
                pending.push((id, Exposure::WithoutLock));
            }
        }
        let mut exposures = index_vec![Exposure::Unreachable; functions.len()];
        while let Some((id, of_caller)) = pending.pop() {
            let exposure =
                if functions[id].is_locked { Exposure::OnlyUnderLock } else { of_caller };
            if exposure > exposures[id] {
                exposures[id] = exposure;
                for &callee in functions[id].callees.iter().chain(&analysis.bodies[id]) {
                    pending.push((callee, exposure));
                }
            }
        }
        exposures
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

    /// What the actions write themselves, leaving out their callees.
    fn own_writes(&self, actions: &[Action]) -> Summary {
        let mut summary = Summary::default();
        each_action(actions, &mut |action| {
            if let Action::Writes { .. } = action {
                summary.add(&self.summary_of_one(action));
            }
        });
        summary
    }

    /// The constructors that run when a contract is created.
    fn constructors(&self, contract: ContractId) -> impl Iterator<Item = FunctionId> {
        let contracts = &self.program.contracts;
        let ancestry = contracts[contract].ancestry.iter();
        ancestry.filter_map(|&base| Some(contracts[base].constructor.as_ref()?.function))
    }

    /// What the body of a loop may do, leaving out the paths for which `is_left_out` holds.
    fn summary_of_paths(&self, actions: &[Action], is_left_out: fn(&[Action]) -> bool) -> Summary {
        let mut summary = Summary::default();
        if is_left_out(actions) {
            return summary;
        }
        for action in actions {
            match action {
                Action::OneOf(branches) => {
                    for branch in branches {
                        summary.add(&self.summary_of_paths(branch, is_left_out));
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
            Action::Creates(contract, span)
                if self.constructors(contract).any(|id| self.summaries[id].calls_out.is_some()) =>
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

/// Whether every run of these actions leaves the function.
fn leaves_function(actions: &[Action]) -> bool {
    if !matches!(actions.last(), Some(Action::Returns | Action::Throws)) {
        return false;
    }
    let mut may_stay = false;
    each_action(actions, &mut |action| {
        may_stay |= matches!(action, Action::Breaks | Action::Continues);
    });
    !may_stay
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
    fn add(&mut self, summary: &Summary, shrinks_on_reentry: &Shrinks) {
        self.call_out = self.call_out.or(summary.calls_out);
        if summary.shrinks.is_empty() && summary.calls_out.is_none() {
            return;
        }
        for reference in self.references.values_mut() {
            if let Some(&(depth, span)) = summary.shrinks.get(&reference.field)
                && depth <= reference.array_depth
            {
                reference.shrunk_at.get_or_insert(span);
            }
            if let Some(call) = summary.calls_out
                && let Some(&(depth, _)) = shrinks_on_reentry.get(&reference.field)
                && depth <= reference.array_depth
            {
                reference.shrunk_at.get_or_insert(call);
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
    /// What may shrink while a call that leaves the contract runs.
    shrinks_on_reentry: &'w Shrinks,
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
                    let earlier_iterations = self.analysis.summary_of_paths(body, leaves_loop);
                    inside.add(&earlier_iterations, self.shrinks_on_reentry);
                    self.sequence(body, inside);
                    let whole_loop = self.analysis.summary_of_paths(body, leaves_function);
                    past.add(&whole_loop, self.shrinks_on_reentry);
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
        past.add(&summary, self.shrinks_on_reentry);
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
