//! Translating the body of a loop to a kernel.

use ct_ir::{
    Binary, Constant, Conversion, FloatOp, Function, HeapType, Module, NativeOp, Op, Type, Value,
};
use rustc_hash::FxHashMap;

use super::body::{Body, Condition, Instruction};
use super::kernel::{Combine, Kernel, Reduction, Step, StepId, Stream, Test};
use super::reduction;
use crate::analysis::induction::Counter;
use crate::analysis::loops::Loop;

/// The most tests for overlap before one loop.
const MOST_DEPENDENCES: usize = 24;

/// A kernel with its operands, which it takes as they are in the first iteration.
pub(super) struct Plan {
    pub kernel: Kernel,
    pub stream_operands: Vec<Value>,
    pub scalars: Vec<Scalar>,
}

#[derive(Clone, Copy)]
pub(super) enum Scalar {
    Value(Value),
    /// A constant that the function may not have yet.
    Constant(Constant),
}

impl Scalar {
    pub fn value(self, function: &mut Function) -> Value {
        match self {
            Self::Value(value) => value,
            Self::Constant(constant) => function.constant(constant),
        }
    }
}

impl Plan {
    pub fn new(
        module: &Module,
        function: &Function,
        found: &Loop,
        counter: &Counter,
        body: &Body,
    ) -> Option<Self> {
        // An access that every iteration makes also keeps their number within the size of memory.
        let mut unconditional = body.instructions.iter().filter(|it| it.only_if.is_none());
        let lane = unconditional.find_map(|it| accessed_type(function, it.value))?;
        if !matches!(lane, Type::I32 | Type::I64 | Type::F32 | Type::F64) {
            return None;
        }
        let is_descending = counter.induction().step.op == Binary::Sub;
        let kernel =
            Kernel { lane, is_descending, streams: Vec::new(), steps: Vec::new(), reduction: None };
        let mut planner = Planner {
            module,
            function,
            found,
            plan: Self { kernel, stream_operands: Vec::new(), scalars: Vec::new() },
            slopes: slopes(function, found, counter, body),
            steps: FxHashMap::default(),
            streams: Vec::new(),
        };
        planner.translate(counter, body)?;
        Some(planner.plan).filter(|plan| plan.kernel.dependences().len() <= MOST_DEPENDENCES)
    }
}

struct Planner<'a> {
    module: &'a Module,
    function: &'a Function,
    found: &'a Loop,
    plan: Plan,
    slopes: FxHashMap<Value, i64>,
    /// The step for each value that has been translated.
    steps: FxHashMap<Value, StepId>,
    /// The operands of each stream.
    streams: Vec<&'a [Value]>,
}

impl<'a> Planner<'a> {
    /// Loads and stores keep their order. Any other instruction is translated when its result is needed.
    fn translate(&mut self, counter: &Counter, body: &Body) -> Option<()> {
        let mut gathering = None;
        for (&param, &next) in
            self.function[self.found.header()].params.iter().zip(&body.next_values)
        {
            if counter.inductions.contains_key(&param) {
                continue;
            }
            if gathering.is_some() || self.function[param].ty != self.plan.kernel.lane {
                return None;
            }
            let combine = reduction::find(self.function, body, param, next)?;
            gathering = Some((self.accumulator(param, combine), next, combine));
        }
        for instruction in &body.instructions {
            if accessed_type(self.function, instruction.value).is_some() {
                self.access(instruction)?;
            } else if !self.function.effects(instruction.value).is_pure() {
                return None;
            }
        }
        if let Some((accumulator, next, combine)) = gathering {
            let next = self.step(next)?;
            self.plan.kernel.reduction = Some(Reduction { accumulator, next, combine });
        }
        Some(())
    }

    fn accumulator(&mut self, param: Value, combine: Combine) -> StepId {
        let lane = self.plan.kernel.lane;
        let start = match combine {
            Combine::Binary(Binary::And) => Scalar::Constant(Constant::int(lane, -1)),
            Combine::Binary(_) => Scalar::Constant(Constant::zero(lane)),
            Combine::Keep(_) => Scalar::Value(param),
        };
        let step = self.scalar(Step::Accumulator, start);
        self.steps.insert(param, step);
        step
    }

    fn access(&mut self, instruction: &Instruction) -> Option<()> {
        let node = &self.function[instruction.value];
        if accessed_type(self.function, instruction.value) != Some(self.plan.kernel.lane) {
            return None;
        }
        if node.ty != Type::Void {
            // Where its condition fails, the element may not exist.
            if instruction.only_if.is_some() {
                return None;
            }
            let stream = self.stream(&node.args)?;
            let step = self.push(Step::Load(stream));
            self.steps.insert(instruction.value, step);
            return Some(());
        }
        let (&stored, place) = node.args.split_last()?;
        let stream = self.stream(place)?;
        let value = self.step(stored)?;
        let only_if = match instruction.only_if {
            Some(condition) => Some(self.test(condition)?),
            None => None,
        };
        self.push(Step::Store { stream, value, only_if });
        Some(())
    }

    /// The number of the stream that an address, or a vector with an index, walks along.
    fn stream(&mut self, operands: &'a [Value]) -> Option<usize> {
        if let Some(number) = self.streams.iter().position(|&known| known == operands) {
            return Some(number);
        }
        let kernel = &mut self.plan.kernel;
        let (stream, position, stride) = match *operands {
            [address] => (Stream::Address, address, kernel.lane_bytes() as i64),
            [vector, index] => {
                let heap_type = self.module.heap_type(self.function[vector].ty);
                let holds_lanes =
                    matches!(heap_type, Some(&HeapType::Vector(it)) if it == kernel.lane);
                if self.found.defines(vector) || !holds_lanes {
                    return None;
                }
                (Stream::Vector, index, 1)
            }
            _ => return None,
        };
        let slope = if kernel.is_descending { -stride } else { stride };
        if self.slopes.get(&position) != Some(&slope) {
            return None;
        }
        kernel.streams.push(stream);
        self.plan.stream_operands.extend(operands);
        self.streams.push(operands);
        Some(self.streams.len() - 1)
    }

    fn step(&mut self, value: Value) -> Option<StepId> {
        if let Some(&step) = self.steps.get(&value) {
            return Some(step);
        }
        if self.function[value].ty != self.plan.kernel.lane {
            return None;
        }
        let step = if !self.found.defines(value) {
            self.scalar(Step::Scalar, Scalar::Value(value))
        } else if self.slopes.get(&value) == Some(&1) && !self.plan.kernel.is_descending {
            self.scalar(Step::Counter, Scalar::Value(value))
        } else {
            self.operation(value)?
        };
        self.steps.insert(value, step);
        Some(step)
    }

    fn operation(&mut self, value: Value) -> Option<StepId> {
        use Binary::*;
        let node = &self.function[value];
        let step = match (node.op, &node.args[..]) {
            (Op::Binary(op), &[a, b]) => {
                let left = self.step(a)?;
                match (op, self.exponent(b)) {
                    (Shl | Shr | UShr, _) => Step::Shift(op, left, self.shift_count(b)?),
                    (Mul, Some(exponent)) => Step::Shift(Shl, left, exponent),
                    (UDiv, Some(exponent)) => Step::Shift(UShr, left, exponent),
                    (Div, Some(exponent)) => self.signed_quotient(left, exponent),
                    (Add | Sub | Mul | And | Or | Xor, _) => Step::Binary(op, left, self.step(b)?),
                    _ => return None,
                }
            }
            (Op::Float(FloatOp::Neg), &[a]) => {
                let sign_bit = match node.ty {
                    Type::F32 => Constant::F32 { bits: 1 << 31 },
                    _ => Constant::F64 { bits: 1 << 63 },
                };
                let sign_bit = self.scalar(Step::Scalar, Scalar::Constant(sign_bit));
                Step::Binary(Xor, self.step(a)?, sign_bit)
            }
            (Op::Float(op), &[a, b]) if op != FloatOp::Rem => {
                Step::Float(op, self.step(a)?, self.step(b)?)
            }
            (Op::Select, &[condition, a, b]) => {
                let test = self.test(Condition { value: condition, truth: true })?;
                Step::Select(test, self.step(a)?, self.step(b)?)
            }
            _ => return None,
        };
        Some(self.push(step))
    }

    /// A shift rounds down. To round towards zero, a negative dividend is first raised by `divisor - 1`.
    fn signed_quotient(&mut self, dividend: StepId, exponent: u8) -> Step {
        let sign = self.push(Step::Shift(Binary::Shr, dividend, self.lane_bits() - 1));
        let bias = self.push(Step::Shift(Binary::UShr, sign, self.lane_bits() - exponent));
        let raised = self.push(Step::Binary(Binary::Add, dividend, bias));
        Step::Shift(Binary::Shr, raised, exponent)
    }

    fn test(&mut self, condition: Condition) -> Option<Test> {
        let node = &self.function[condition.value];
        let Op::Compare(mut comparison) = node.op else { return None };
        if !condition.truth {
            // With a NaN, both a comparison and its opposite fail.
            if self.plan.kernel.lane.is_float() {
                return None;
            }
            comparison = comparison.negated();
        }
        Some(Test { comparison, left: self.step(node.args[0])?, right: self.step(node.args[1])? })
    }

    /// The logarithm of a constant that is a positive power of two, other than 1.
    fn exponent(&self, value: Value) -> Option<u8> {
        let number = u64::try_from(self.function.as_int(value)?.as_i64()).ok()?;
        (number > 1 && number.is_power_of_two()).then(|| number.ilog2() as u8)
    }

    fn shift_count(&self, value: Value) -> Option<u8> {
        let count = u8::try_from(self.function.as_int(value)?.as_i64()).ok()?;
        (count < self.lane_bits()).then_some(count)
    }

    fn lane_bits(&self) -> u8 {
        8 * self.plan.kernel.lane_bytes() as u8
    }

    /// Adds a scalar operand, and the step that `kind` makes of its number.
    fn scalar(&mut self, kind: fn(usize) -> Step, scalar: Scalar) -> StepId {
        self.plan.scalars.push(scalar);
        self.push(kind(self.plan.scalars.len() - 1))
    }

    fn push(&mut self, step: Step) -> StepId {
        self.plan.kernel.steps.push(step);
        self.plan.kernel.steps.len() - 1
    }
}

/// The type of the element, if the instruction is an unchecked load or store of one.
fn accessed_type(function: &Function, value: Value) -> Option<Type> {
    let node = &function[value];
    match node.op {
        Op::Native(NativeOp::Load | NativeOp::VectorLoad) => Some(node.ty),
        Op::Native(NativeOp::Store | NativeOp::VectorStore) => {
            Some(function[*node.args.last()?].ty)
        }
        _ => None,
    }
}

/// For each value of the loop that grows by a constant from one iteration to the next, that constant.
fn slopes(
    function: &Function,
    found: &Loop,
    counter: &Counter,
    body: &Body,
) -> FxHashMap<Value, i64> {
    let constant = |value: Value| function.as_int(value).map(|int| int.as_i64());
    let mut slopes = FxHashMap::default();
    for (&param, induction) in &counter.inductions {
        if let Some(amount) = constant(induction.step.amount) {
            let is_down = induction.step.op == Binary::Sub;
            slopes.insert(param, if is_down { amount.wrapping_neg() } else { amount });
        }
    }
    for instruction in &body.instructions {
        let of =
            |value| if found.defines(value) { slopes.get(&value).copied() } else { Some(0_i64) };
        let node = &function[instruction.value];
        let slope = match (node.op, &node.args[..]) {
            (Op::Binary(Binary::Add), &[a, b]) => of(a).zip(of(b)).map(|(a, b)| a.wrapping_add(b)),
            (Op::Binary(Binary::Sub), &[a, b]) => of(a).zip(of(b)).map(|(a, b)| a.wrapping_sub(b)),
            (Op::Binary(Binary::Mul), &[a, b]) => {
                of(a).zip(constant(b)).map(|(a, b)| a.wrapping_mul(b))
            }
            (Op::Convert(Conversion::Truncate), &[a]) => of(a),
            _ => None,
        };
        if let Some(slope) = slope {
            slopes.insert(instruction.value, slope);
        }
    }
    slopes
}
