//! The tests before a loop which prove that its checks will pass.
//!
//! The counter stays within `0..LIMIT`, and a slope within `-LIMIT..LIMIT`, so a linear value
//! moves by less than 2^62 over the loop and cannot wrap all the way round. If it is in a range
//! at both ends, it is in that range throughout.

use ct_ir::{Binary, Block, Comparison, Op, Type, Value};
use rustc_hash::FxHashMap;

use crate::counter::{Counter, Induction};
use crate::edit::Cursor;

pub(super) const LIMIT: i64 = 1 << 30;

/// A value as a function of the counter. For one that does not change, the slope is 0.
#[derive(Clone, Copy)]
pub(super) struct Line {
    /// At the counter's start, and at the furthest that it can get within the loop's body.
    pub first: Value,
    pub last: Value,
    pub slope: Value,
}

pub(super) struct Guard<'f> {
    pub code: Cursor<'f>,
    /// Where to go when a test fails.
    slow: Block,
    lines: FxHashMap<Value, Line>,
}

impl<'f> Guard<'f> {
    pub fn new(code: Cursor<'f>, slow: Block, counter: &Counter, params: &[Value]) -> Self {
        let mut guard = Self { code, slow, lines: FxHashMap::default() };
        let Induction { start: first, step, is_subtracted } = counter.inductions[&counter.value];
        let [one, limit] = [1, LIMIT].map(|int| guard.code.int(int));
        let last = match counter.comparison {
            Comparison::Lt => guard.apply(Binary::Sub, counter.bound, one),
            Comparison::Gt => guard.apply(Binary::Add, counter.bound, one),
            _ => counter.bound,
        };
        guard.require(counter.comparison, first, counter.bound);
        [first, last, step]
            .into_iter()
            .for_each(|value| guard.require(Comparison::ULt, value, limit));
        guard.lines.insert(counter.value, Line { first, last, slope: one });

        let (zero, distance) = (guard.code.int(0), guard.apply(Binary::Sub, last, first));
        for &param in params.iter().filter(|&&param| param != counter.value) {
            let Some(other) = counter.inductions.get(&param) else { continue };
            let direction =
                if other.is_subtracted == is_subtracted { Binary::Add } else { Binary::Sub };
            let slope = guard.apply(direction, zero, other.step);
            let change = guard.apply(Binary::Mul, slope, distance);
            let last = guard.apply(Binary::Add, other.start, change);
            guard.lines.insert(param, Line { first: other.start, last, slope });
        }
        guard
    }

    /// Notes an instruction that [`Counter::is_linear`] accepts, after its operands.
    pub fn follow(&mut self, value: Value) {
        let node = &self.code.function[value];
        let (Op::Binary(op), &[a, b]) = (node.op, &node.args[..]) else { return };
        let (left, right) = (self.line(a), self.line(b));
        let slope = match op {
            Binary::Mul if self.lines.contains_key(&a) => self.apply(op, left.slope, b),
            Binary::Mul => self.apply(op, a, right.slope),
            _ => self.apply(op, left.slope, right.slope),
        };
        let (first, last) =
            (self.apply(op, left.first, right.first), self.apply(op, left.last, right.last));
        self.lines.insert(value, Line { first, last, slope });
    }

    pub fn line(&mut self, value: Value) -> Line {
        let slope = self.code.int(0);
        self.lines.get(&value).copied().unwrap_or(Line { first: value, last: value, slope })
    }

    /// Sees to it that `value + shift` is always in `0..end`, where `end` is at most 2^62.
    pub fn require_within(&mut self, value: Value, shift: i64, end: Value) {
        let Line { first, last, slope } = self.line(value);
        let [shift, limit, span] = [shift, LIMIT, 2 * LIMIT].map(|int| self.code.int(int));
        for (value, shift, end) in [(slope, limit, span), (first, shift, end), (last, shift, end)] {
            let shifted = self.apply(Binary::Add, value, shift);
            // If anything is below the end, then 0 is.
            if value == last || self.code.function.as_int(shifted).is_none_or(|it| !it.is_zero()) {
                self.require(Comparison::ULt, shifted, end);
            }
        }
    }

    pub fn require(&mut self, comparison: Comparison, a: Value, b: Value) {
        let holds = self.code.push(Op::Compare(comparison), &[a, b], Type::Bool);
        self.code.leave_unless(holds, self.slow);
    }

    pub fn forbid(&mut self, condition: Value) {
        self.code.leave_if(condition, self.slow);
    }

    /// Constants are folded at once, so that a constant slope shows as one.
    pub fn apply(&mut self, op: Binary, a: Value, b: Value) -> Value {
        let function = &mut *self.code.function;
        let constants = function.as_constant(a).zip(function.as_constant(b));
        match constants.and_then(|(a, b)| crate::fold::fold(Op::Binary(op), &[a, b], Type::I64)) {
            Some(constant) => function.constant(constant),
            None => self.code.push(Op::Binary(op), &[a, b], Type::I64),
        }
    }
}
