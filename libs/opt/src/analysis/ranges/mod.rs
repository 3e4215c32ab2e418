//! Value range analysis: the least and the greatest value that each integer can have.
//!
//! A walk of the dominator tree computes the range of each instruction from those of its operands. A
//! branch narrows the ranges of what it compares, within the blocks that one of its sides dominates:
//!
//! ```text
//! header(%i: i64):                       ; %i is 0 to 2^63 - 1
//!   %goes_on: bool = lt %i, 10_i64
//!   branch %goes_on, body, exit
//! body:                                  ; here %i is 0 to 9
//!   %next: i64 = add %i, 1_i64           ; 1 to 10
//!   jump header(%next)
//! ```
//!
//! A block parameter has the union of the ranges that edges pass to it. A back edge may add to that
//! after the loop's body has been visited, so the walk is repeated until no parameter grows. To get
//! there quickly, a bound that grows along a back edge is *widened*: it goes at once as far as it can.
//!
//! The walk is optimistic: it does not follow an edge whose condition the ranges so far rule out. On the
//! first walk of an inner loop that counts down from 0, the body would else wrap the counter, and spoil
//! its range for good.

mod range;

use ct_ir::{
    ArrayOp, Binary, Block, ChainOp, Comparison, Conversion, Edge, Function, NativeOp, Op,
    Terminator, Type, U256, Value,
};
use index_vec::IndexVec;

pub(crate) use self::range::Range;
use super::control_flow::ControlFlow;

/// The analysis gives up on a function that has not settled after this many walks. Most take three, and
/// each level of nested loops may add one.
const MOST_WALKS: usize = 12;
/// How far a condition is followed through `and` and `or`.
const CONDITION_DEPTH: usize = 3;
/// How far a word that is zero is followed through `or`.
const ZERO_DEPTH: usize = 12;

/// Calls `inspect` for each binary operation, comparison and test of overflow on integers, with the ranges that its two
/// operands have at that point. Gives what it returns, or nothing if the analysis gave up.
pub(crate) fn inspect_operands<T>(
    function: &Function,
    inspect: impl Fn(Value, Range, Range) -> Option<T>,
) -> Vec<(Value, T)> {
    inspect_operands_with_threshold(function, U256::ZERO, inspect)
}

/// The same, but an upper bound that is widened stops once at `threshold`. That may take more walks.
pub(crate) fn inspect_operands_with_threshold<T>(
    function: &Function,
    threshold: U256,
    inspect: impl Fn(Value, Range, Range) -> Option<T>,
) -> Vec<(Value, T)> {
    let flow = ControlFlow::new(function);
    let mut analysis = Analysis {
        function,
        flow: &flow,
        threshold,
        ranges: function.per_value(None),
        incoming: function.per_value(None),
        narrowings: Vec::new(),
        is_reached: function.per_block(false),
    };
    analysis.is_reached[Block::ENTRY] = true;
    let order = flow.dominators.preorder();
    for _ in 0..MOST_WALKS {
        let mut findings = Vec::new();
        let has_settled = analysis.walk(&order, &mut |value, left, right| {
            if let Some(finding) = inspect(value, left, right) {
                findings.push((value, finding));
            }
        });
        if has_settled {
            return findings;
        }
    }
    Vec::new()
}

struct Analysis<'a> {
    function: &'a Function,
    flow: &'a ControlFlow,
    threshold: U256,
    /// The ranges at the present point of the walk. A value without one may be anything.
    ranges: IndexVec<Value, Option<Range>>,
    /// For each block parameter, the union of all that edges have passed to it.
    incoming: IndexVec<Value, Option<Range>>,
    /// The narrowings that hold at the present point, the latest last.
    narrowings: Vec<Narrowing>,
    /// Whether some edge that can be taken has led to each block.
    is_reached: IndexVec<Block, bool>,
}

/// A record of a range that was narrowed, for undoing that.
struct Narrowing {
    /// The narrowing holds in the blocks that this one dominates.
    scope: Block,
    value: Value,
    before: Range,
}

impl Analysis<'_> {
    /// Visits each block once. Says whether the ranges have settled.
    fn walk(&mut self, order: &[Block], report: &mut impl FnMut(Value, Range, Range)) -> bool {
        let function = self.function;
        let mut is_visited = function.per_block(false);
        let mut has_settled = true;
        for &block in order {
            is_visited[block] = true;
            if !self.is_reached[block] {
                continue;
            }
            self.enter(block);
            for &value in &function[block].instructions {
                self.ranges[value] = self.evaluate(value, block, report);
            }
            for (side, edge) in function[block].terminator.edges().iter().enumerate() {
                if self.is_ruled_out(block, side) {
                    continue;
                }
                let is_too_late = is_visited[edge.target];
                let mut has_grown = !std::mem::replace(&mut self.is_reached[edge.target], true);
                if !edge.args.is_empty() {
                    let outside = self.narrowings.len();
                    self.assume_side(block, side, block);
                    has_grown |= self.pass_arguments(edge, is_too_late);
                    self.undo_narrowings(outside);
                }
                if has_grown && is_too_late {
                    has_settled = false;
                }
            }
        }
        self.undo_narrowings(0);
        has_settled
    }

    /// Whether the present ranges show that `source` does not take the edge at position `side`.
    fn is_ruled_out(&self, source: Block, side: usize) -> bool {
        let function = self.function;
        let Terminator::Branch(condition, _) = function[source].terminator else { return false };
        let (Op::Compare(op), &[a, b]) = (function[condition].op, &function[condition].args[..])
        else {
            return false;
        };
        let ty = function[a].ty;
        ty.is_integer() && self.range(a).decide(op, self.range(b), ty) == Some(side != 0)
    }

    /// Brings the ranges to what they are at the start of a block.
    fn enter(&mut self, block: Block) {
        while let Some(latest) = self.narrowings.last()
            && !self.flow.dominates(latest.scope, block)
        {
            self.undo_narrowings(self.narrowings.len() - 1);
        }
        if let Some(source) = self.only_entry(block)
            && let Some(side) = self.function.successors(source).position(|next| next == block)
        {
            self.assume_side(source, side, block);
        }
        for &param in &self.function[block].params {
            let anything = Range::of(self.function[param].ty);
            self.ranges[param] = Some(*self.incoming[param].get_or_insert(anything));
        }
    }

    /// The one predecessor of a block, apart from back edges. Those do not count, since what holds
    /// of a value on entering a loop holds throughout.
    fn only_entry(&self, block: Block) -> Option<Block> {
        let sources = self.flow.predecessors[block].iter().copied();
        let mut entries = sources.filter(|&source| !self.flow.dominates(block, source));
        let first = entries.next()?;
        entries.next().is_none().then_some(first)
    }

    /// Adds the arguments of an edge to the parameters of its target. Says whether any of them grew.
    fn pass_arguments(&mut self, edge: &Edge, widens: bool) -> bool {
        let mut has_grown = false;
        for (&param, &arg) in self.function[edge.target].params.iter().zip(&edge.args) {
            let arriving = self.range(arg);
            let before = self.incoming[param];
            self.incoming[param] = Some(match before {
                Some(known)
                    if widens && known.high < arriving.high && arriving.high <= self.threshold =>
                {
                    known.union(Range::up_to(
                        self.threshold.min(Range::of(self.function[param].ty).high),
                    ))
                }
                Some(known) if widens => known.widened(arriving, self.function[param].ty),
                Some(known) => known.union(arriving),
                None => arriving,
            });
            has_grown |= self.incoming[param] != before;
        }
        has_grown
    }

    /// The range of an instruction's result.
    fn evaluate(
        &mut self,
        value: Value,
        block: Block,
        report: &mut impl FnMut(Value, Range, Range),
    ) -> Option<Range> {
        let node = &self.function[value];
        match (node.op, &node.args[..]) {
            (Op::Binary(op), &[a, b]) if node.ty.is_integer() => {
                let (left, right) = (self.range(a), self.range(b));
                report(value, left, right);
                left.apply(op, right, node.ty)
            }
            (Op::Compare(_) | Op::Overflows(_), &[a, b]) if self.function[a].ty.is_integer() => {
                report(value, self.range(a), self.range(b));
                None
            }
            (Op::Convert(Conversion::ZeroExtend), &[narrow]) => Some(self.range(narrow)),
            (Op::Select, &[_, a, b]) => Some(self.range(a).union(self.range(b))),
            (Op::Array(ArrayOp::Len), _) => Some(Range::up_to(U256::from(u32::MAX))),
            (Op::Chain(op), _) => chain_result_bits(op).map(Range::of_bits),
            (Op::Native(NativeOp::CheckIndex), &[index, length]) => {
                self.narrow(index, Comparison::ULt, length, block);
                None
            }
            _ => None,
        }
    }

    fn range(&self, value: Value) -> Range {
        if let Some(constant) = self.function.as_int(value) {
            return Range::exactly(constant.unsigned());
        }
        self.ranges[value].unwrap_or_else(|| Range::of(self.function[value].ty))
    }

    /// Notes what follows within `scope` from `source` having taken the edge at position `side`.
    fn assume_side(&mut self, source: Block, side: usize, scope: Block) {
        if let Terminator::Branch(condition, _) = self.function[source].terminator {
            self.assume(condition, side == 0, scope, CONDITION_DEPTH);
        }
    }

    fn assume(&mut self, condition: Value, truth: bool, scope: Block, depth: usize) {
        let node = &self.function[condition];
        let says_equal =
            node.op == Op::Compare(if truth { Comparison::Eq } else { Comparison::Ne });
        if says_equal
            && depth > 0
            && self.function.as_int(node.args[1]).is_some_and(|it| it.is_zero())
        {
            self.assume_zero(node.args[0], scope, ZERO_DEPTH);
        }
        match (node.op, truth) {
            (Op::Compare(op), true) => self.narrow(node.args[0], op, node.args[1], scope),
            (Op::Compare(op), false) => {
                self.narrow(node.args[0], op.negated(), node.args[1], scope);
            }
            (Op::Binary(Binary::And), true) | (Op::Binary(Binary::Or), false) if depth > 0 => {
                for &part in &node.args {
                    self.assume(part, truth, scope, depth - 1);
                }
            }
            _ => {}
        }
    }

    /// Notes what follows for its operands from a word being zero. A decoder gathers all that is wrong
    /// with its arguments in one word, such as `or (ushr %address, 160), (ushr %count, 32)`.
    fn assume_zero(&mut self, word: Value, scope: Block, depth: usize) {
        let node = &self.function[word];
        match node.op {
            _ if depth == 0 || node.ty != Type::I256 => {}
            Op::Binary(Binary::Or) => {
                // The chain grows to the left.
                self.assume_zero(node.args[0], scope, depth - 1);
                self.assume_zero(node.args[1], scope, depth.min(3) - 1);
            }
            Op::Binary(Binary::UShr) => {
                let Some(count) = self.function.as_int(node.args[1]) else { return };
                let shifted = node.args[0];
                let before = self.range(shifted);
                let fitting = Range::of_bits(count.unsigned().saturating_to());
                self.narrowings.push(Narrowing { scope, value: shifted, before });
                self.ranges[shifted] = Some(before.given(Comparison::ULe, fitting, Type::I256));
            }
            Op::Convert(Conversion::ZeroExtend) if self.function[node.args[0]].ty == Type::Bool => {
                self.assume(node.args[0], false, scope, 0);
            }
            _ => {}
        }
    }

    /// Notes that `a op b` holds in all that `scope` dominates.
    fn narrow(&mut self, a: Value, op: Comparison, b: Value, scope: Block) {
        let ty = self.function[a].ty;
        if !ty.is_integer() {
            return;
        }
        let (left, right) = (self.range(a), self.range(b));
        self.narrowings.push(Narrowing { scope, value: a, before: left });
        self.ranges[a] = Some(left.given(op, right, ty));
        self.narrowings.push(Narrowing { scope, value: b, before: right });
        self.ranges[b] = Some(right.given(op.swapped(), left, ty));
    }

    /// Undoes all but the first `kept` narrowings.
    fn undo_narrowings(&mut self, kept: usize) {
        for narrowing in self.narrowings.drain(kept..).rev() {
            self.ranges[narrowing.value] = Some(narrowing.before);
        }
    }
}

/// How many bits the result can have. No block has the gas for 4 GiB of data.
fn chain_result_bits(op: ChainOp) -> Option<usize> {
    use ChainOp::*;
    match op {
        Address | Caller | Origin | BlockCoinbase | Create | Create2 | Ripemd160 => Some(160),
        DataSize | ReturnedSize | CodeSize | OwnCodeSize | CodeEnd | Heap => Some(32),
        Byte => Some(8),
        _ => None,
    }
}
