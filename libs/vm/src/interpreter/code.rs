//! The register code of all the methods that have been translated so far.

use ct_cil::MethodId;
use rustc_hash::FxHashMap;

use super::counters::{Counter, CounterId};
use super::division::Divisor;
use super::step::{Register, Step};

/// The code starts with two steps that belong to no method: a call from outside, and the
/// halt that this call returns to.
pub(super) const STARTING_STEPS: usize = 2;

pub(super) struct Code {
    /// The steps of all methods, one method after another.
    pub steps: Vec<Step>,
    /// The origin of each step, at the same index.
    pub origins: Vec<Origin>,
    /// The entry of each method, by its index in the method table.
    pub entries: Vec<Entry>,
    /// Whether any step uses an element of an array. Until one does, the arena need not be reserved.
    pub uses_arrays: bool,
    /// The constants that steps divide by, and the index of each in that list.
    pub divisors: Vec<Divisor>,
    divisor_indexes: FxHashMap<i64, u32>,
    /// Those of one method are adjacent: first that of its calls, then its loops in their order.
    pub counters: Vec<Counter>,
    /// The first counter of each method.
    pub method_counters: FxHashMap<MethodId, CounterId>,
    /// The index of the step for each code offset at which a loop with a counter can end.
    pub step_at_label: FxHashMap<u32, u32>,
}

/// Where in the bytecode a step comes from. Stack traces and the collector need this.
#[derive(Clone, Copy, Default)]
pub(super) struct Origin {
    /// The code offset of the instruction.
    pub offset: u32,
    /// How many operands, from the bottom of the operand stack, are still needed during the step.
    /// If the step can collect the heap, these are all in their registers, and they are roots.
    pub live_operands: u32,
}

/// What a call must know of a method. All fields are zero until the method is translated.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub first_step: u32,
    pub register_count: Register,
    pub arg_count: u16,
    /// This includes the arguments.
    pub local_count: u16,
}

impl Code {
    pub fn new(method_count: usize) -> Self {
        Self {
            steps: vec![Step::Halt; STARTING_STEPS],
            origins: vec![Origin::default(); STARTING_STEPS],
            entries: vec![Entry::default(); method_count],
            uses_arrays: false,
            divisors: Vec::new(),
            divisor_indexes: FxHashMap::default(),
            counters: Vec::new(),
            method_counters: FxHashMap::default(),
            step_at_label: FxHashMap::default(),
        }
    }

    /// Appends a step, and gives its index.
    pub fn push(&mut self, step: Step, origin: Origin) -> usize {
        self.steps.push(step);
        self.origins.push(origin);
        self.steps.len() - 1
    }

    pub fn divisor_index(&mut self, divisor: i64) -> u32 {
        *self.divisor_indexes.entry(divisor).or_insert_with(|| {
            self.divisors.push(Divisor::new(divisor));
            self.divisors.len() as u32 - 1
        })
    }

    /// Makes the step at index `jump` lead to the step at index `target`.
    pub fn patch_jump(&mut self, jump: usize, target: usize) {
        let distance = self.steps[jump].distance_mut().expect("only jumps are patched");
        *distance = target as i32 - jump as i32 - 1;
    }
}
