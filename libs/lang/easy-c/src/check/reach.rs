//! Type arguments that name no type. The original compiler ignored type arguments, so real programs
//! have such slips in routines that they never call. One is an error only if `main` reaches it.

use std::collections::BTreeMap;

use ct_source::parse::Name;
use ct_source::{Diagnostic, Severity, Span, limits};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use crate::program::RoutineId;

#[derive(Default)]
pub(super) struct Reachability<'a> {
    /// The routines that each one calls or takes as a value.
    uses: FxHashMap<RoutineId, Vec<RoutineId>>,
    /// By their place, since a body may be checked more than once.
    undefined_arguments: BTreeMap<Span, (Name<'a>, RoutineId)>,
}

impl<'a> Reachability<'a> {
    pub fn note_use(&mut self, user: RoutineId, used: RoutineId) {
        self.uses.entry(user).or_default().push(used);
    }

    pub fn used_by(&self, user: RoutineId) -> &[RoutineId] {
        self.uses.get(&user).map_or(&[], Vec::as_slice)
    }

    pub fn note_undefined_argument(&mut self, name: Name<'a>, routine: RoutineId) {
        self.undefined_arguments.insert(name.span, (name, routine));
    }

    fn reached_from(&self, main: Option<RoutineId>) -> FxHashSet<RoutineId> {
        let mut reached = FxHashSet::default();
        let mut waiting = Vec::from_iter(main);
        while let Some(routine) = waiting.pop() {
            if reached.insert(routine) {
                waiting.extend(self.used_by(routine));
            }
        }
        reached
    }
}

impl Checker<'_, '_> {
    pub(super) fn report_undefined_arguments(&mut self, main: Option<RoutineId>) {
        let reach = std::mem::take(&mut self.reach);
        let reached = reach.reached_from(main);
        let mut warnings = 0;
        for (name, routine) in reach.undefined_arguments.into_values() {
            self.enter(false, self.routines[routine].parameters.clone());
            if reached.contains(&routine) {
                self.report_with(|this| this.no_type(name));
            } else if warnings < limits::DIAGNOSTICS {
                // Any more would be dropped, after a costly search for a near name.
                warnings += 1;
                let error = self.no_type(name).label("`main` does not reach this routine");
                self.report(Diagnostic { severity: Severity::Warning, ..error });
            }
        }
    }
}
