//! What each function may read and write, and whether it may allocate, with all that it calls.
//!
//! A function's summary is the union of the effects of its instructions and of the summaries of its
//! callees. Functions that call each other in a circle therefore share one. So the call graph is cut
//! into its strongly connected components, and those are summarised with the callees first.
//!
//! A summary does not say whether a call may fail, since every call may: it can overflow the stack.

use std::rc::Rc;

use ct_ir::{Effects, Function, FunctionId, Module, Op, Region, State, Terminator, Value};
use rustc_hash::FxHashMap;

/// How many fields, vector types and globals a footprint tells apart. Past this it covers them all.
const MOST_PARTS: usize = 32;

/// The summaries of the functions of a module. A function without one may do anything.
///
/// No pass makes a function touch state that it could not touch before, so a summary stays true.
#[derive(Default)]
pub struct Summaries {
    known: FxHashMap<FunctionId, Rc<Summary>>,
}

#[derive(Clone, Default)]
pub(crate) struct Summary {
    pub reads: Footprint,
    pub writes: Footprint,
    pub allocates: bool,
}

/// A set of regions.
#[derive(Clone, Default)]
pub(crate) struct Footprint {
    /// The kinds of state that are covered whole.
    whole: State,
    parts: Vec<Region>,
}

impl Summaries {
    /// Summarises every function that has a body.
    pub fn of(module: &Module) -> Self {
        let mut summaries = Self::default();
        summaries.add(module, module.functions.indices());
        summaries
    }

    /// Summarises `roots` and all that they can call, as far as those have bodies and no summary yet.
    pub fn add(&mut self, module: &Module, roots: impl IntoIterator<Item = FunctionId>) {
        let is_wanted =
            |id: FunctionId| module.functions[id].has_body() && !self.known.contains_key(&id);
        for component in ct_ir::call_graph::components(module, roots, is_wanted) {
            // While the members are summarised, their calls of each other must add nothing.
            let nothing = Rc::new(Summary::default());
            for &id in &component {
                self.known.insert(id, nothing.clone());
            }
            let mut summary = Summary::default();
            for &id in &component {
                self.add_body(&module.functions[id], &mut summary);
            }
            let summary = Rc::new(summary);
            for &id in &component {
                self.known.insert(id, summary.clone());
            }
        }
    }

    /// States the effects of a function that has no body, such as one that the host supplies.
    pub fn declare(&mut self, id: FunctionId, effects: Effects) {
        let mut summary = Summary::default();
        summary.add_effects(effects, None);
        self.known.insert(id, Rc::new(summary));
    }

    /// The summary of the function that an instruction calls, if it is a call and there is one.
    pub(crate) fn of_callee(&self, function: &Function, instruction: Value) -> Option<&Summary> {
        let Op::Call(callee) = function[instruction].op else { return None };
        self.known.get(&callee).map(Rc::as_ref)
    }

    fn add_body(&self, function: &Function, summary: &mut Summary) {
        for value in function.instructions() {
            match self.of_callee(function, value) {
                Some(callee) => summary.add_summary(callee),
                None => summary.add_effects(function[value].op.effects(), function.region(value)),
            }
        }
        let halts = function.blocks.iter().any(|it| matches!(it.terminator, Terminator::Halt(_)));
        if halts {
            summary.reads.whole |= State::OUTLIVES_RUN;
        }
    }
}

impl Summary {
    /// Adds the effects of an operation. `region` narrows them, if the operation has one.
    fn add_effects(&mut self, effects: Effects, region: Option<Region>) {
        self.reads.add_state(effects.reads, region);
        self.writes.add_state(effects.writes, region);
        self.allocates |= effects.allocates;
    }

    fn add_summary(&mut self, other: &Self) {
        self.reads.add_footprint(&other.reads);
        self.writes.add_footprint(&other.writes);
        self.allocates |= other.allocates;
    }
}

impl Footprint {
    pub fn contains(&self, region: Region) -> bool {
        self.whole.contains(region.state()) || self.parts.contains(&region)
    }

    fn add_state(&mut self, state: State, region: Option<Region>) {
        match region {
            Some(region) if region.state() == state => self.add_region(region),
            _ => self.whole |= state,
        }
    }

    fn add_footprint(&mut self, other: &Self) {
        self.whole |= other.whole;
        for &region in &other.parts {
            self.add_region(region);
        }
    }

    fn add_region(&mut self, region: Region) {
        if self.contains(region) {
            return;
        }
        if self.parts.len() < MOST_PARTS {
            self.parts.push(region);
        } else {
            self.whole |= region.state();
        }
    }
}
