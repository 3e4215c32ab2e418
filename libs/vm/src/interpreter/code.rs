//! The register code of all the methods that have been translated so far.

use super::step::{Register, Step};

/// The code starts with two steps that belong to no method: the call that starts a run, and the
/// halt that this call returns to.
pub(super) const STARTING_STEPS: usize = 2;

pub(super) struct Code {
    /// The steps of all methods, one method after another.
    pub steps: Vec<Step>,
    /// The origin of each step, at the same index.
    pub origins: Vec<Origin>,
    /// The entry of each method, by its index in the method table.
    pub entries: Vec<Entry>,
    /// Whether any step makes an array. Until one does, the arena of arrays need not be reserved.
    pub uses_arrays: bool,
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
        }
    }

    /// Appends a step, and gives its index.
    pub fn push(&mut self, step: Step, origin: Origin) -> usize {
        self.steps.push(step);
        self.origins.push(origin);
        self.steps.len() - 1
    }

    /// Makes the step at index `jump` lead to the step at index `target`.
    pub fn patch_jump(&mut self, jump: usize, target: usize) {
        let distance = self.steps[jump].distance_mut().expect("only jumps are patched");
        *distance = target as i32 - jump as i32 - 1;
    }
}
