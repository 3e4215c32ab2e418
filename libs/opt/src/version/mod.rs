//! Loop versioning. A loop that counts gets a copy without the checks that a [`guard`] can settle
//! before it starts, and with addresses that are stepped rather than computed. If the guard fails,
//! the original runs, so an error still comes in the round and at the line where it belongs.

mod guard;

use ct_ir::{
    Binary, Block, Builtin, Comparison, Constant, Dominators, Function, NativeOp, Node, Op,
    Terminator, Type, Value, VectorOp,
};
use rustc_hash::{FxHashMap, FxHashSet};

use self::guard::{Guard, LIMIT};
use crate::counter::{Counter, Flow};
use crate::edit::{Cursor, new_block, order_and_repair};
use crate::loops::{self, Loop};

/// The most instructions in one loop that is copied, and in all those of a function.
const LOOP_SIZE: usize = 300;
const GROWTH: usize = 2000;

pub(crate) fn run(function: &mut Function) {
    let found = loops::innermost(function);
    if found.is_empty() {
        return;
    }
    let (flow, mut budget) = (Flow::new(function), GROWTH);
    let plan = |found: Loop| {
        let size = Some(found.size(function)).filter(|&size| size <= LOOP_SIZE.min(budget))?;
        let counter = Counter::find(function, &found, &flow)?;
        let plan = Plan::new(function, found, counter, &flow.dominators)?;
        budget -= size;
        Some(plan)
    };
    let plans = Vec::from_iter(found.into_iter().filter_map(plan));
    let mut copies = Vec::new();
    plans.iter().for_each(|plan| plan.carry_out(function, &mut copies));
    if !plans.is_empty() {
        order_and_repair(function, copies);
    }
}

struct Plan {
    found: Loop,
    counter: Counter,
    /// The values that follow the counter, in order.
    linear: Vec<Value>,
    /// The checks that the guard settles: instructions that may fail, and tests for overflow.
    settled: Vec<Value>,
    /// The linear values that are addresses.
    addresses: Vec<Value>,
}

impl Plan {
    fn new(
        function: &Function,
        found: Loop,
        counter: Counter,
        dominators: &Dominators,
    ) -> Option<Self> {
        let (mut linear, mut settled, mut addresses) = (Vec::new(), Vec::new(), Vec::new());
        let mut is_linear = FxHashSet::default();
        for &block in &found.blocks {
            let is_counted = dominators.dominates(counter.body, block);
            // A check on only some paths may well be one that would fail on the others.
            let is_certain = found.latches.iter().all(|&latch| dominators.dominates(block, latch));
            for &value in function[block].params.iter().chain(&function[block].instructions) {
                let is_known =
                    |it: &Value| !found.defines(*it) || is_counted && is_linear.contains(it);
                let can_settle = match (function[value].op, &function[value].args[..]) {
                    (Op::Native(NativeOp::CheckIndex), [index, length]) => {
                        is_certain && is_known(index) && !found.defines(*length)
                    }
                    (Op::Vector(VectorOp::Len), &[vector]) => !found.defines(vector),
                    (Op::Native(NativeOp::Load | NativeOp::Store), [address, ..]) => {
                        let is_new = function[*address].op != Op::Param
                            && is_linear.contains(address)
                            && !addresses.contains(address);
                        addresses.extend(is_new.then_some(*address));
                        false
                    }
                    (op, operands) => tests_overflow(op) && operands.iter().all(is_known),
                };
                settled.extend(can_settle.then_some(value));
                if counter.is_linear(function, &found, |it| is_linear.contains(&it), value) {
                    is_linear.insert(value);
                    linear.push(value);
                }
            }
            if let Terminator::Branch(condition, _) = function[block].terminator
                && !found.defines(condition)
                && tests_overflow(function[condition].op)
            {
                settled.push(condition);
            }
        }
        (!settled.is_empty()).then_some(Self { found, counter, linear, settled, addresses })
    }

    fn carry_out(&self, function: &mut Function, copies: &mut Vec<(Block, Value, Value)>) {
        let Loop { preheader, .. } = self.found;
        let (entry, slow) =
            (std::mem::take(&mut function[preheader].terminator), new_block(function));
        let location = function[self.found.header()].location;
        let mut code = Cursor { function, block: slow, location };
        code.push(Op::Builtin(Builtin::Cold), &[], Type::Void);
        code.end(entry.clone());
        code.block = preheader;
        let params = code.function[self.found.header()].params.clone();
        let mut guard = Guard::new(code, slow, &self.counter, &params);
        self.linear.iter().for_each(|&value| guard.follow(value));
        self.settled.iter().for_each(|&check| self.settle(check, &mut guard));

        let (header, stand_ins) = self.found.copy(guard.code.function, copies);
        self.drop_checks(guard.code.function, header, &stand_ins);
        guard.code.end(entry);
        guard.code.function[guard.code.block].terminator.edges_mut()[0].target = header;
        for &address in &self.addresses {
            self.step_address(address, &mut guard, header, &stand_ins);
        }
    }

    fn settle(&self, check: Value, guard: &mut Guard) {
        let Node { op, args, .. } = guard.code.function[check].clone();
        match op {
            Op::Native(NativeOp::CheckIndex) => guard.require_within(args[0], 0, args[1]),
            Op::Vector(_) => {
                let null = Constant::Null(guard.code.function[args[0]].ty);
                let null = guard.code.function.constant(null);
                guard.require(Comparison::Ne, args[0], null);
            }
            _ if !self.found.defines(check) => guard.forbid(check),
            _ => {
                let most = if op == Op::Native(NativeOp::MulOverflows) { LIMIT } else { 1 << 61 };
                let span = guard.code.int(2 * most);
                args.iter().for_each(|&operand| guard.require_within(operand, most, span));
            }
        }
    }

    fn drop_checks(
        &self,
        function: &mut Function,
        header: Block,
        stand_ins: &FxHashMap<Value, Value>,
    ) {
        let settled =
            Vec::from_iter(self.settled.iter().map(|check| *stand_ins.get(check).unwrap_or(check)));
        let never = function.constant(Constant::bool(false));
        for block in self.found.blocks_of_copy(header) {
            let mut instructions = std::mem::take(&mut function[block].instructions);
            instructions.retain(|&value| {
                match (settled.contains(&value), function[value].op) {
                    (true, Op::Native(NativeOp::CheckIndex)) => return false,
                    (true, Op::Vector(_)) => function[value].op = Op::Vector(VectorOp::Size),
                    _ => {}
                }
                true
            });
            function[block].instructions = instructions;
            if let Terminator::Branch(condition, _) = &mut function[block].terminator
                && settled.contains(condition)
            {
                *condition = never;
            }
        }
    }

    /// Strength reduction. An address that moves by one element becomes a base plus the scaled
    /// counter, which a machine does for free. Any other becomes a parameter that is stepped.
    fn step_address(
        &self,
        address: Value,
        guard: &mut Guard,
        header: Block,
        stand_ins: &FxHashMap<Value, Value>,
    ) {
        let (line, counting) = (guard.line(address), self.counter.inductions[&self.counter.value]);
        let (entry, copy) = (guard.code.block, stand_ins[&address]);
        let location = guard.code.location;
        let [zero, element] = [0, 8].map(|int| guard.code.int(int));
        let node = |op, args: [Value; 2]| Node {
            op: Op::Binary(op),
            args: args[..].into(),
            ty: Type::I64,
            location,
        };
        if line.slope == element {
            let before = guard.apply(Binary::Mul, counting.start, element);
            let base = guard.apply(Binary::Sub, line.first, before);
            let function = &mut *guard.code.function;
            let offset = function.add(node(Binary::Mul, [stand_ins[&self.counter.value], element]));
            for block in self.found.blocks_of_copy(header) {
                let instructions = &mut function[block].instructions;
                if let Some(position) = instructions.iter().position(|&value| value == copy) {
                    instructions.insert(position, offset);
                }
            }
            function[copy] = node(Binary::Add, [base, offset]);
            return;
        }
        let stride = guard.apply(Binary::Mul, line.slope, counting.step);
        let function = &mut *guard.code.function;
        let pointer = function.add_param(header, Type::I64);
        function[entry].terminator.edges_mut()[0].args.push(line.first);
        function[copy] = node(Binary::Add, [pointer, zero]);
        let direction = if counting.is_subtracted { Binary::Sub } else { Binary::Add };
        for block in self.found.blocks_of_copy(header) {
            if function.successors(block).any(|target| target == header) {
                let next = function.add(node(direction, [pointer, stride]));
                function[block].instructions.push(next);
                let edges = function[block].terminator.edges_mut().iter_mut();
                edges.filter(|edge| edge.target == header).for_each(|edge| edge.args.push(next));
            }
        }
    }
}

fn tests_overflow(op: Op) -> bool {
    matches!(
        op,
        Op::Native(NativeOp::AddOverflows | NativeOp::SubOverflows | NativeOp::MulOverflows)
    )
}
