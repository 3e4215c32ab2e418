//! If-conversion. Where both sides of a branch only compute a little and then meet, both sides are
//! computed and `select` picks the result. That costs a few instructions, but a processor can never
//! mispredict it.
//!
//! ```text
//!   branch %is_negative, flip, join(%n)        %m: i64 = sub 0_i64, %n
//! flip:                                  =>    %s: i64 = select %is_negative, %m, %n
//!   %m: i64 = sub 0_i64, %n                    jump join(%s)
//!   jump join(%m)
//! ```
//!
//! It is sound because only pure instructions move, so running one needlessly changes nothing.

use ct_ir::{Args, Binary, Block, Edge, Function, NativeOp, Op, Predecessors, Terminator, Value};

use crate::edit::Cursor;

/// The most instructions of both sides together, and the most values to pick.
const MOST_COMPUTED: usize = 5;
const MOST_SELECTED: usize = 2;

/// One side of a branch.
struct Side {
    /// What could be computed before the branch instead.
    instructions: Vec<Value>,
    /// Where the side leads after that.
    edge: Edge,
}

pub(super) fn run(function: &mut Function) {
    let predecessors = function.predecessors();
    let mut has_changed = false;
    // Going backwards converts an inner branch first, which may make the outer one simple enough.
    for block in function.blocks.indices().rev() {
        let Terminator::Branch(condition, [first, second]) = &function[block].terminator else {
            continue;
        };
        let condition = *condition;
        let if_true = Side::along(function, first, &predecessors);
        let if_false = Side::along(function, second, &predecessors);
        if is_worthwhile(function, condition, &if_true, &if_false) {
            convert(function, block, condition, if_true, if_false);
            has_changed = true;
        }
    }
    if has_changed {
        function.order_blocks();
    }
}

impl Side {
    fn along(function: &Function, edge: &Edge, predecessors: &Predecessors) -> Self {
        let data = &function[edge.target];
        if let Terminator::Jump(onward) = &data.terminator
            && predecessors[edge.target].len() == 1
            && data.params.is_empty()
            && data.instructions.len() <= MOST_COMPUTED
            && data.instructions.iter().all(|&value| is_cheap(function, value))
        {
            return Self { instructions: data.instructions.clone(), edge: onward.clone() };
        }
        Self { instructions: Vec::new(), edge: edge.clone() }
    }
}

fn is_cheap(function: &Function, value: Value) -> bool {
    match function[value].op {
        Op::Binary(Binary::Div | Binary::Rem | Binary::UDiv | Binary::URem) => {
            let divisor = function.as_int(function[value].args[1]);
            divisor.is_some_and(|int| int.unsigned().is_power_of_two())
        }
        Op::Binary(Binary::Pow) | Op::Float(_) => false,
        _ => function.effects(value).is_pure(),
    }
}

fn is_worthwhile(function: &Function, condition: Value, if_true: &Side, if_false: &Side) -> bool {
    let computed = if_true.instructions.len() + if_false.instructions.len();
    if if_true.edge.target != if_false.edge.target || computed > MOST_COMPUTED {
        return false;
    }
    let mut selected = 0;
    for (&a, &b) in if_true.edge.args.iter().zip(&if_false.edge.args) {
        if a == b {
            continue;
        }
        // A processor picks between floats with a branch anyway.
        if function[a].ty.is_float() || is_step_of_search(function, condition, a) {
            return false;
        }
        selected += 1;
    }
    selected <= MOST_SELECTED
}

/// Whether two elements, or fields of them, are put in order to pick something else. That is mostly the
/// index to look at next, as when sifting a heap. With a branch, the processor can guess the index and
/// fetch its element while it still waits for the two.
fn is_step_of_search(function: &Function, condition: Value, picked: Value) -> bool {
    let node = &function[condition];
    let is_element = |&operand: &Value| {
        let is_field = matches!(function[operand].op, Op::RecordGet(_));
        let element = if is_field { function[operand].args[0] } else { operand };
        matches!(function[element].op, Op::Native(NativeOp::Load | NativeOp::VectorLoad))
    };
    let is_ordering = matches!(node.op, Op::Compare(op) if !op.is_equality());
    is_ordering && node.args.iter().all(is_element) && !node.args.contains(&picked)
}

fn convert(function: &mut Function, block: Block, condition: Value, if_true: Side, if_false: Side) {
    function[block].instructions.extend(if_true.instructions);
    function[block].instructions.extend(if_false.instructions);
    let mut code = Cursor { location: function[block].location, function, block };
    let mut args = Args::new();
    for (&a, &b) in if_true.edge.args.iter().zip(&if_false.edge.args) {
        if a == b {
            args.push(a);
        } else {
            args.push(code.push(Op::Select, &[condition, a, b], code.function[a].ty));
        }
    }
    code.terminate(Terminator::Jump(Edge { target: if_true.edge.target, args }));
}
