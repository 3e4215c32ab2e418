//! The body of a loop, in a form that says nothing of how many iterations are done at a time.

use ct_ir::{Binary, Comparison, FloatOp, Type};

/// The narrowest vector of any processor.
const LEAST_VECTOR_BYTES: usize = 16;

/// The position of a step in its kernel, which stands for its result.
pub type StepId = usize;

#[derive(Clone, Debug)]
pub struct Kernel {
    /// The type of every value: `i32`, `i64`, `f32` or `f64`.
    pub lane: Type,
    /// Whether each iteration takes the elements before those of the last one, rather than after them.
    pub is_descending: bool,
    pub streams: Vec<Stream>,
    /// In the order in which they must be done.
    pub steps: Vec<Step>,
    pub reduction: Option<Reduction>,
}

/// A run of neighbouring elements, one for each iteration. This says which operands give its first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stream {
    /// An address in the arena of arrays.
    Address,
    /// A vector and an index.
    Vector,
}

#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// The scalar operand of this number, in every iteration.
    Scalar(usize),
    /// A value that starts as the scalar operand of this number, and grows by 1 in each iteration.
    Counter(usize),
    /// What the [`Reduction`] has gathered in each lane. It starts as the scalar operand of this number.
    Accumulator(usize),
    /// The element of the stream of this number.
    Load(usize),
    Store {
        stream: usize,
        value: StepId,
        only_if: Option<Test>,
    },
    /// `add`, `sub`, `mul`, `and`, `or` or `xor`. The last three also work on the bits of floats.
    Binary(Binary, StepId, StepId),
    /// A shift by less than the width.
    Shift(Binary, StepId, u8),
    /// `fadd`, `fsub`, `fmul` or `fdiv`.
    Float(FloatOp, StepId, StepId),
    Select(Test, StepId, StepId),
}

#[derive(Clone, Copy, Debug)]
pub struct Test {
    pub comparison: Comparison,
    pub left: StepId,
    pub right: StepId,
}

/// A value that is gathered over all iterations, and is the kernel's result.
#[derive(Clone, Copy, Debug)]
pub struct Reduction {
    pub accumulator: StepId,
    /// What the accumulator becomes for the next iteration.
    pub next: StepId,
    pub combine: Combine,
}

/// How the results of two lanes make one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Combine {
    Binary(Binary),
    /// The first if it compares so with the second, and else the second.
    Keep(Comparison),
}

impl Kernel {
    pub fn lane_bytes(&self) -> usize {
        if matches!(self.lane, Type::I32 | Type::F32) { 4 } else { 8 }
    }

    /// The number of iterations that a kernel is given is a multiple of this.
    pub fn least_lanes(&self) -> usize {
        LEAST_VECTOR_BYTES / self.lane_bytes()
    }

    /// The pairs of streams `[behind, ahead]` for which `ahead` must not start shortly after `behind` in
    /// memory. If it did, then two accesses of one element, of which one is a store, would change order.
    pub fn dependences(&self) -> Vec<[usize; 2]> {
        let mut pairs = Vec::new();
        for (position, later_step) in self.steps.iter().enumerate() {
            for earlier_step in &self.steps[..position] {
                let (Some(earlier), Some(later)) = (earlier_step.stream(), later_step.stream())
                else {
                    continue;
                };
                let pair = if self.is_descending { [later, earlier] } else { [earlier, later] };
                let has_store = earlier_step.is_store() || later_step.is_store();
                if has_store && earlier != later && !pairs.contains(&pair) {
                    pairs.push(pair);
                }
            }
        }
        pairs
    }
}

impl Step {
    /// The steps whose results this one uses.
    pub fn operands(self) -> Vec<StepId> {
        match self {
            Self::Scalar(_) | Self::Counter(_) | Self::Accumulator(_) | Self::Load(_) => Vec::new(),
            Self::Store { value, only_if: None, .. } | Self::Shift(_, value, _) => vec![value],
            Self::Store { value, only_if: Some(test), .. } => vec![value, test.left, test.right],
            Self::Binary(_, a, b) | Self::Float(_, a, b) => vec![a, b],
            Self::Select(test, a, b) => vec![test.left, test.right, a, b],
        }
    }

    pub fn is_store(self) -> bool {
        matches!(self, Self::Store { .. })
    }

    fn stream(self) -> Option<usize> {
        match self {
            Self::Load(stream) | Self::Store { stream, .. } => Some(stream),
            _ => None,
        }
    }
}
