//! The tests before a loop which prove that its checks will pass.
//!
//! A linear value moves in one direction. So if it is within a range in the first iteration and in the
//! last, it is within that range in all of them, provided that it does not wrap round on the way. To
//! rule that out, the guard demands that the counter stays within `0..LIMIT` and that each slope is
//! within `-LIMIT..LIMIT`. A value then moves by less than 2^62 over the whole loop.
//!
//! The guard computes in 64 bits. The line of an `i32` agrees with it in the lower 32 bits, so where the
//! line is between 0 and 2^31, it is the value itself.

use ct_ir::{
    Binary, Block, Comparison, Constant, Conversion, NativeOp, Node, Op, Type, Value, VectorOp,
};
use rustc_hash::FxHashMap;

use super::plan::Plan;
use crate::analysis::fold::fold;
use crate::analysis::induction::Counter;
use crate::analysis::loops::Loop;
use crate::edit::Cursor;

const LIMIT: i64 = 1 << 30;
/// A sum or a difference of two values nearer to 0 than this cannot overflow.
const SUMMAND_LIMIT: i64 = 1 << 61;

/// A value as a linear function of the counter. For an invariant value, the slope is 0.
#[derive(Clone, Copy)]
pub(super) struct Line {
    /// The value in the first iteration.
    pub first: Value,
    /// The value at the furthest that the counter can get within the loop's body.
    pub last: Value,
    /// How much the value grows when the counter grows by 1.
    pub slope: Value,
}

pub(super) struct Guard<'f> {
    /// The end of the tests so far.
    pub code: Cursor<'f>,
    /// Where to go when a test fails.
    slow_path: Block,
    counts_up: bool,
    lines: FxHashMap<Value, Line>,
}

impl<'f> Guard<'f> {
    /// Tests the counter, and computes the line of each linear value of the plan.
    pub fn new(code: Cursor<'f>, slow_path: Block, found: &Loop, plan: &Plan) -> Self {
        let counts_up = plan.counter.induction().step.op == Binary::Add;
        let mut guard = Self { code, slow_path, counts_up, lines: FxHashMap::default() };
        let counter_line = guard.add_counter(&plan.counter);
        let params = guard.code.function[found.header()].params.clone();
        guard.add_other_inductions(&plan.counter, counter_line, &params);
        for &value in &plan.linear_values {
            guard.add_instruction(value);
        }
        guard
    }

    /// Appends the tests which show that the checks of the plan pass in every iteration.
    pub fn prove_all(&mut self, found: &Loop, plan: &Plan) {
        for &extension in &plan.extensions {
            let end = self.code.int(1 << 31);
            self.require_within(extension, 0, end);
        }
        for range in &plan.range_checks {
            let end = self.end_of_range(range.end);
            self.require_within(range.index, 0, end);
        }
        for &check in &plan.provable_checks {
            self.prove(check, found);
        }
    }

    /// An unsigned end in 64 bits, where it is small enough for [`Self::require_within`].
    fn end_of_range(&mut self, end: Value) -> Value {
        if self.code.function[end].ty == Type::I32 {
            return self.code.push(Op::Convert(Conversion::ZeroExtend), &[end], Type::I64);
        }
        let limit = self.code.int(2 * SUMMAND_LIMIT);
        self.require(Comparison::ULt, end, limit);
        end
    }

    fn prove(&mut self, check: Value, found: &Loop) {
        let Node { op, args, .. } = self.code.function[check].clone();
        match op {
            Op::Native(NativeOp::CheckIndex) => self.require_within(args[0], 0, args[1]),
            Op::Vector(VectorOp::Len) => {
                let null = Constant::Null(self.code.function[args[0]].ty);
                let null = self.code.function.constant(null);
                self.require(Comparison::Ne, args[0], null);
            }
            // A test for overflow that is computed before the loop has its answer already.
            _ if !found.defines(check) => self.code.jump_if(check, self.slow_path),
            _ => {
                let is_product = op == Op::Native(NativeOp::MulOverflows);
                let limit = if is_product { LIMIT } else { SUMMAND_LIMIT };
                let span = self.code.int(2 * limit);
                for operand in args {
                    self.require_within(operand, limit, span);
                }
            }
        }
    }

    /// The line of a value that is linear or invariant.
    pub fn line(&mut self, value: Value) -> Line {
        if let Some(&line) = self.lines.get(&value) {
            return line;
        }
        let wide = match (self.code.function[value].ty, self.code.function.as_int(value)) {
            (Type::I64, _) => value,
            (_, Some(int)) => self.code.int(int.as_i64()),
            (_, None) => self.code.push(Op::Convert(Conversion::SignExtend), &[value], Type::I64),
        };
        Line { first: wide, last: wide, slope: self.code.int(0) }
    }

    /// Appends an operation. Constants are folded at once, so that a constant slope shows as one.
    pub fn compute(&mut self, op: Binary, a: Value, b: Value) -> Value {
        let function = &mut *self.code.function;
        if let (Some(a), Some(b)) = (function.as_constant(a), function.as_constant(b))
            && let Some(result) = fold(Op::Binary(op), &[a, b], Type::I64)
        {
            return function.constant(result);
        }
        self.code.binary(op, a, b)
    }

    fn add_counter(&mut self, counter: &Counter) -> Line {
        let induction = counter.induction();
        let first = self.line(induction.start).first;
        let bound = self.line(counter.bound).first;
        let amount = self.line(induction.step.amount).first;
        let one = self.code.int(1);
        let limit = self.code.int(LIMIT);
        let last = match counter.comparison {
            Comparison::Lt => self.compute(Binary::Sub, bound, one),
            Comparison::Gt => self.compute(Binary::Add, bound, one),
            _ => bound,
        };
        // The loop must run at least once, or there would be no last iteration.
        self.require(counter.comparison, first, bound);
        for value in [first, last, amount] {
            self.require(Comparison::ULt, value, limit);
        }
        // Without a sign, a bound of -1 is the greatest of all.
        if !counter.is_plain && counter.comparison == Comparison::Gt {
            self.require(Comparison::ULe, bound, limit);
        }
        let line = Line { first, last, slope: one };
        self.lines.insert(counter.value, line);
        line
    }

    /// There are others only if the counter moves by 1, so the slope of each is plus or minus its step.
    fn add_other_inductions(&mut self, counter: &Counter, counter_line: Line, params: &[Value]) {
        let zero = self.code.int(0);
        let distance = self.compute(Binary::Sub, counter_line.last, counter_line.first);
        for &param in params {
            if param == counter.value {
                continue;
            }
            let Some(other) = counter.inductions.get(&param) else { continue };
            let moves_with_counter = other.step.op == counter.induction().step.op;
            let sign = if moves_with_counter { Binary::Add } else { Binary::Sub };
            let first = self.line(other.start).first;
            let amount = self.line(other.step.amount).first;
            let slope = self.compute(sign, zero, amount);
            let change = self.compute(Binary::Mul, slope, distance);
            let last = self.compute(Binary::Add, first, change);
            self.lines.insert(param, Line { first, last, slope });
        }
    }

    /// Computes the line of a sum, difference or product from the lines of its operands.
    fn add_instruction(&mut self, value: Value) {
        let node = &self.code.function[value];
        let (op, a, b) = match (node.op, &node.args[..]) {
            (Op::Binary(op), &[a, b]) => (op, a, b),
            (Op::Convert(_), &[operand]) => {
                self.lines.insert(value, self.lines[&operand]);
                return;
            }
            _ => return,
        };
        let left = self.line(a);
        let right = self.line(b);
        let slope = match op {
            // One factor of a linear product is invariant.
            Binary::Mul if self.lines.contains_key(&a) => self.compute(op, left.slope, right.first),
            Binary::Mul => self.compute(op, left.first, right.slope),
            _ => self.compute(op, left.slope, right.slope),
        };
        let first = self.compute(op, left.first, right.first);
        let last = self.compute(op, left.last, right.last);
        self.lines.insert(value, Line { first, last, slope });
    }

    /// Demands that `value + shift` is in `0..end` in every iteration. `end` is at most 2^62.
    fn require_within(&mut self, value: Value, shift: i64, end: Value) {
        let line = self.line(value);
        let shift = self.code.int(shift);
        let limit = self.code.int(LIMIT);
        let slope_span = self.code.int(2 * LIMIT);
        let slope = self.compute(Binary::Add, line.slope, limit);
        self.require(Comparison::ULt, slope, slope_span);

        // A value that rises from a small constant is below the end if its last value is.
        let first = self.compute(Binary::Add, line.first, shift);
        let as_constant = |value| self.code.function.as_int(value).map(|int| int.as_i64());
        let is_small = |value| as_constant(value).is_some_and(|it| (0..LIMIT).contains(&it));
        let rises_from_small = self.counts_up && is_small(first) && is_small(line.slope);
        if as_constant(first) != Some(0) && !rises_from_small {
            self.require(Comparison::ULt, first, end);
        }
        let last = self.compute(Binary::Add, line.last, shift);
        self.require(Comparison::ULt, last, end);
    }

    fn require(&mut self, comparison: Comparison, a: Value, b: Value) {
        let holds = self.code.compare(comparison, a, b);
        self.code.jump_unless(holds, self.slow_path);
    }
}
