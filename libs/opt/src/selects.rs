//! If-conversion: where both sides of a branch only compute a little and then meet, both are
//! computed and `select` picks. That costs a few instructions, but can never be mispredicted.

use ct_ir::{Binary, Block, Edge, Effect, Function, NativeOp, Op, Terminator, Value, VectorOp};

use crate::edit::Cursor;

/// The most instructions of both sides, and the most values to pick.
const MOST_COMPUTED: usize = 5;
const MOST_SELECTED: usize = 2;

pub(crate) fn run(function: &mut Function) {
    let predecessors = function.predecessors();
    let mut has_changed = false;
    for block in function.blocks.indices().rev() {
        let Terminator::Branch(condition, edges) = function[block].terminator.clone() else {
            continue;
        };
        let is_own = |target: Block| predecessors[target].len() == 1;
        let [(first, if_true), (second, if_false)] = edges.map(|edge| side(function, edge, is_own));
        let pairs = || if_true.args.iter().copied().zip(if_false.args.iter().copied());
        let differing = || pairs().filter(|(a, b)| a != b);
        // A machine picks between floats with a branch anyway.
        if if_true.target != if_false.target
            || first.len() + second.len() > MOST_COMPUTED
            || differing().count() > MOST_SELECTED
            || differing().any(|(value, _)| function[value].ty.is_float())
            || differing().any(|(value, _)| steers_by_memory(function, condition, value))
        {
            continue;
        }
        function[block].instructions.extend(first.into_iter().chain(second));
        let mut code = Cursor { location: function[block].location, function, block };
        let pick = |(a, b): (Value, Value)| {
            if a == b { a } else { code.push(Op::Select, &[condition, a, b], code.function[a].ty) }
        };
        let args = pairs().map(pick).collect();
        code.end(Terminator::Jump(Edge { target: if_true.target, args }));
        has_changed = true;
    }
    if has_changed {
        function.order_blocks();
    }
}

/// Whether two elements are compared to pick something other than one of them, which is mostly
/// where to look next. A branch lets the processor fetch that before it has the two.
fn steers_by_memory(function: &Function, condition: Value, picked: Value) -> bool {
    let operands = &function[condition].args;
    let is_element = |&it: &Value| {
        matches!(function[it].op, Op::Native(NativeOp::Load) | Op::Vector(VectorOp::Load))
    };
    let is_order = matches!(function[condition].op, Op::Compare(op) if op != op.swapped());
    is_order && operands.iter().all(is_element) && !operands.contains(&picked)
}

/// What may be computed early on the way along an edge, and where that way then leads.
fn side(function: &Function, edge: Edge, is_own: impl Fn(Block) -> bool) -> (Vec<Value>, Edge) {
    let data = &function[edge.target];
    let is_cheap = |&value: &Value| match function[value].op {
        Op::Binary(Binary::Div | Binary::Rem | Binary::UDiv | Binary::URem) => function
            .as_int(function[value].args[1])
            .is_some_and(|it| it.unsigned().is_power_of_two()),
        Op::Binary(Binary::Pow) | Op::Float(_) => false,
        _ => function.effect(value) == Effect::Pure,
    };
    match &data.terminator {
        Terminator::Jump(onward)
            if is_own(edge.target)
                && data.params.is_empty()
                && data.instructions.len() <= MOST_COMPUTED
                && data.instructions.iter().all(is_cheap) =>
        {
            (data.instructions.clone(), onward.clone())
        }
        _ => (Vec::new(), edge),
    }
}
