//! Two checks in a row that fail in the same way become one. On the EVM an `OR` costs 3 gas, and a
//! conditional jump 13.
//!
//! ```text
//!   branch (ne %ether, 0), fail, next               %wrong = xor %selector, 7
//! next:                                     =>      %either = or %ether, %wrong
//!   branch (eq %selector, 7), last, fail            branch (ne %either, 0), fail, last
//! ```
//!
//! The code between the two checks then runs even when the first would have failed. So it must be pure.

use ct_ir::{
    Binary, Block, ChainOp, Comparison, Constant, Conversion, Edge, Function, Op, Terminator, Type,
    Value,
};

use crate::edit::Cursor;

/// How long the code between two checks may be. The first check's result waits on the stack meanwhile.
const MOST_BETWEEN: usize = 24;

/// A branch of which one side fails.
struct Check {
    condition: Value,
    /// The value of the condition for which it does.
    fails_if: bool,
    failure: Block,
    onward: Edge,
}

pub(super) fn run(function: &mut Function) {
    let predecessors = function.predecessors();
    for block in function.blocks.indices() {
        while let Some(first) = as_check(function, block)
            && let next = first.onward.target
            && predecessors[next].len() == 1
            && is_short_and_pure(function, next)
            && let Some(second) = as_check(function, next)
            && second.failure == first.failure
        {
            merge(function, block, &first, second);
        }
    }
    function.order_blocks();
}

fn as_check(function: &Function, block: Block) -> Option<Check> {
    let Terminator::Branch(condition, [if_true, if_false]) = &function[block].terminator else {
        return None;
    };
    let reverts = |edge: &Edge| {
        let target = &function[edge.target];
        let last_op = target.instructions.last().map(|&value| function[value].op);
        let is_failure = matches!(last_op, Some(Op::Chain(ChainOp::Revert | ChainOp::Panic)));
        edge.args.is_empty() && target.terminator == Terminator::Abort && is_failure
    };
    let fails_if = reverts(if_true);
    let (failing, onward) = if fails_if { (if_true, if_false) } else { (if_false, if_true) };
    if !reverts(failing) || reverts(onward) {
        return None;
    }
    Some(Check { condition: *condition, fails_if, failure: failing.target, onward: onward.clone() })
}

fn is_short_and_pure(function: &Function, block: Block) -> bool {
    let data = &function[block];
    data.params.is_empty()
        && data.instructions.len() <= MOST_BETWEEN
        && data.instructions.iter().all(|&value| function.effects(value).is_pure())
}

fn merge(function: &mut Function, block: Block, first: &Check, second: Check) {
    let next = first.onward.target;
    let between = std::mem::take(&mut function[next].instructions);
    function[next].terminator = Terminator::Abort;

    let location = function[next].location;
    let mut code = Cursor { function, block, location };
    let first_fault = fault_word(&mut code, first);
    code.function[block].instructions.extend(between);
    let second_fault = fault_word(&mut code, &second);
    let either = code.binary(Binary::Or, first_fault, second_fault);
    let zero = code.function.constant(Constant::zero(Type::I256));
    let fails = code.compare(Comparison::Ne, either, zero);
    code.terminate(Terminator::Branch(fails, [second.failure.into(), second.onward]));
}

/// A word that is not zero exactly if the check fails.
fn fault_word(code: &mut Cursor, check: &Check) -> Value {
    let node = code.function[check.condition].clone();
    let fails_if_different = if check.fails_if { Comparison::Ne } else { Comparison::Eq };
    if node.op == Op::Compare(fails_if_different) && code.function[node.args[0]].ty == Type::I256 {
        return code.binary(Binary::Xor, node.args[0], node.args[1]);
    }
    let wanted = code.function.constant(Constant::bool(check.fails_if));
    let fails = code.compare(Comparison::Eq, check.condition, wanted);
    code.push(Op::Convert(Conversion::ZeroExtend), &[fails], Type::I256)
}
