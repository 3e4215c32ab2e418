//! Range analysis. It decides comparisons, such as the check of an index that a loop keeps small,
//! drops masks that cut nothing, and spares a division the care for negative numbers.
//!
//! Each round walks the dominator tree, and narrows a range within the part that a branch on it
//! dominates. Block parameters start empty and grow, until a round sends none further.

mod range;

use ct_ir::{
    Binary, Block, Builtin, Comparison, Constant, Conversion, Dominators, Function, Int, NativeOp,
    Node, Op, Substitution, Terminator, Type, U256, Value,
};
use index_vec::IndexVec;

use self::range::Range;

/// A function that has not settled by then is left as it is. Most take three.
const MOST_ROUNDS: usize = 8;
/// How far a condition is followed through `and` and `or`.
const CONDITION_DEPTH: usize = 3;

pub(crate) fn run(function: &mut Function) {
    let (dominators, predecessors) = (Dominators::new(function), function.predecessors());
    // A back edge does not count, since what held on entering a loop holds throughout.
    let only_source = |block: Block| {
        let mut sources =
            predecessors[block].iter().filter(|&&it| !dominators.dominates(block, it));
        sources.next().copied().filter(|_| sources.next().is_none())
    };
    let only_sources = function.blocks.indices().map(only_source).collect();
    let mut analysis = Analysis {
        function,
        ranges: function.per_value(None),
        passed: function.per_value(None),
        narrowed: Vec::new(),
        findings: Vec::new(),
    };
    if (0..MOST_ROUNDS).any(|_| analysis.round(&dominators, &only_sources)) {
        let findings = analysis.findings;
        rewrite(function, findings);
    }
}

enum Finding {
    Decided(bool),
    /// The instruction gives its first operand.
    Needless,
    /// It is the same as this operation, with this constant on the right.
    Cheaper(Op, U256),
}

fn rewrite(function: &mut Function, findings: Vec<(Value, Finding)>) {
    let mut substitution = Substitution::default();
    for (value, finding) in findings {
        let first = function[value].args[0];
        match finding {
            Finding::Decided(truth) => {
                substitution.replace(value, function.constant(Constant::bool(truth)));
            }
            Finding::Needless => substitution.replace(value, first),
            Finding::Cheaper(op, right) => {
                let right = function.constant(Constant::Int(Int::wrap(function[first].ty, right)));
                (function[value].op, function[value].args[1]) = (op, right);
            }
        }
    }
    substitution.apply(function);
}

struct Analysis<'f> {
    function: &'f Function,
    /// At the present point of the walk.
    ranges: IndexVec<Value, Option<Range>>,
    /// For each block parameter, all that edges have passed to it.
    passed: IndexVec<Value, Option<Range>>,
    /// What to restore on leaving the part that a block dominates.
    narrowed: Vec<(Block, Value, Range)>,
    findings: Vec<(Value, Finding)>,
}

impl Analysis<'_> {
    /// Says whether the ranges have settled, and with them the findings.
    fn round(
        &mut self,
        dominators: &Dominators,
        only_sources: &IndexVec<Block, Option<Block>>,
    ) -> bool {
        let function = self.function;
        let (mut is_visited, mut has_settled) = (function.per_block(false), true);
        self.findings.clear();
        for block in dominators.preorder() {
            self.restore(|scope| !dominators.dominates(scope, block));
            is_visited[block] = true;
            if let Some(source) = only_sources[block] {
                let side = function.successors(source).position(|next| next == block);
                self.take_side(source, side == Some(0), block);
            }
            for &param in &function[block].params {
                let anything = Range::of(function[param].ty);
                self.ranges[param] = Some(*self.passed[param].get_or_insert(anything));
            }
            function[block].instructions.iter().for_each(|&value| self.visit(value, block));

            for (side, edge) in function[block].terminator.edges().iter().enumerate() {
                if edge.args.is_empty() {
                    continue;
                }
                let outside = self.narrowed.len();
                self.take_side(block, side == 0, block);
                for (&param, &arg) in function[edge.target].params.iter().zip(&edge.args) {
                    let (before, arriving) = (self.passed[param], self.range(arg));
                    let is_late = is_visited[edge.target];
                    self.passed[param] = Some(match before {
                        Some(known) if is_late => known.widened(arriving, function[param].ty),
                        Some(known) => known.hull(arriving),
                        None => arriving,
                    });
                    has_settled &= !is_late || self.passed[param] == before;
                }
                for (_, value, range) in self.narrowed.drain(outside..).rev() {
                    self.ranges[value] = Some(range);
                }
            }
        }
        self.restore(|_| true);
        has_settled
    }

    fn restore(&mut self, is_left: impl Fn(Block) -> bool) {
        while let Some((_, value, range)) = self.narrowed.pop_if(|(scope, ..)| is_left(*scope)) {
            self.ranges[value] = Some(range);
        }
    }

    fn range(&self, value: Value) -> Range {
        let constant = self.function.as_int(value).map(|int| Range::exactly(int.unsigned()));
        constant.or(self.ranges[value]).unwrap_or_else(|| Range::of(self.function[value].ty))
    }

    fn take_side(&mut self, source: Block, truth: bool, scope: Block) {
        if let Terminator::Branch(condition, _) = self.function[source].terminator {
            self.assume(condition, truth, scope, CONDITION_DEPTH);
        }
    }

    fn assume(&mut self, condition: Value, truth: bool, scope: Block, depth: usize) {
        let Node { op, ref args, .. } = self.function[condition];
        match (op, truth) {
            (Op::Compare(op), _) => {
                self.narrow(args[0], if truth { op } else { op.negated() }, args[1], scope);
            }
            (Op::Binary(Binary::And), true) | (Op::Binary(Binary::Or), false) if depth > 0 => {
                args.iter().for_each(|&part| self.assume(part, truth, scope, depth - 1));
            }
            _ => {}
        }
    }

    /// Notes that `a op b` holds in all that `scope` dominates.
    fn narrow(&mut self, a: Value, op: Comparison, b: Value, scope: Block) {
        let (ty, left, right) = (self.function[a].ty, self.range(a), self.range(b));
        if !is_number(ty) {
            return;
        }
        for (value, old, op, other) in [(a, left, op, right), (b, right, op.swapped(), left)] {
            self.narrowed.push((scope, value, old));
            self.ranges[value] = Some(old.given(op, other, ty));
        }
    }

    fn visit(&mut self, value: Value, block: Block) {
        let Node { op, ref args, ty, .. } = self.function[value];
        self.ranges[value] = match (op, &args[..]) {
            (Op::Binary(op), &[a, b]) if is_number(ty) => {
                let (left, right) = (self.range(a), self.range(b));
                self.findings.extend(simpler(left, op, right, ty).map(|it| (value, it)));
                left.apply(op, right, ty)
            }
            (Op::Compare(op), &[a, b]) if is_number(self.function[a].ty) => {
                let (left, right) = (self.range(a), self.range(b));
                let decided = left.decide(op, right, self.function[a].ty).map(Finding::Decided);
                let is_bit_test = matches!(op, Comparison::Eq | Comparison::Ne)
                    && left.high == U256::ONE
                    && right.single() == Some(U256::ONE);
                let against_zero = Finding::Cheaper(Op::Compare(op.negated()), U256::ZERO);
                let finding = decided.or(is_bit_test.then_some(against_zero));
                self.findings.extend(finding.map(|it| (value, it)));
                None
            }
            (Op::Convert(Conversion::ZeroExtend), &[narrow]) => Some(self.range(narrow)),
            (Op::Select, &[_, a, b]) => Some(self.range(a).hull(self.range(b))),
            (Op::Builtin(Builtin::ArrayLen), _) => Some(Range::up_to(U256::from(u32::MAX))),
            (Op::Native(NativeOp::CheckIndex), &[index, length]) => {
                self.narrow(index, Comparison::ULt, length, block);
                None
            }
            _ => None,
        };
    }
}

fn is_number(ty: Type) -> bool {
    ty != Type::Bool && ty.width().is_some()
}

fn simpler(left: Range, op: Binary, right: Range, ty: Type) -> Option<Finding> {
    use Binary::*;
    let known = right.single()?;
    let is_easy = left.is_natural(ty) && right.is_natural(ty) && known.is_power_of_two();
    match op {
        And if left.high.bit_len() <= known.trailing_ones() => Some(Finding::Needless),
        URem | URemOrZero if left.high < known => Some(Finding::Needless),
        Div if is_easy => {
            Some(Finding::Cheaper(Op::Binary(Shr), U256::from(known.trailing_zeros())))
        }
        Rem if is_easy => Some(Finding::Cheaper(Op::Binary(And), known - U256::ONE)),
        _ => None,
    }
}
