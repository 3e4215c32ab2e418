//! Algebraic simplification: a peephole pass that looks at one instruction and at its operands.
//!
//! ```text
//! mul %x, 1_i64                   =>    %x
//! sub (add %x, 3_i64), 1_i64      =>    add %x, 2_i64
//! unbox (box %x)                  =>    %x
//! eq (lt %a, %b), false           =>    ge %a, %b
//! ```
//!
//! A constant operand is first moved to the right, so that each rule is written once. Every rule holds
//! in wrapping arithmetic, and none applies to floats, for which a NaN would break most.

use ct_ir::{
    BigOp, Binary, Comparison, Constant, Conversion, Function, Int, Op, Substitution, Terminator,
    Type, Value,
};
use smallvec::SmallVec;

use crate::analysis::fold::fold;
use crate::edit::boxes;

pub(super) fn run(function: &mut Function) {
    let mut substitution = Substitution::default();
    for value in function.instruction_list() {
        substitution.update(function, value);
        // One rule may prepare the way for another.
        while let Some(rewrite) = simplify(function, value) {
            match rewrite {
                Rewrite::Instruction(op, args) => function[value].rewrite(op, &args),
                Rewrite::Value(other) => {
                    substitution.replace(value, other);
                    break;
                }
            }
        }
    }
    substitution.apply(function);
    swap_negated_branches(function);
}

/// What an instruction can be replaced by.
enum Rewrite {
    /// A value that exists already.
    Value(Value),
    /// A simpler instruction.
    Instruction(Op, [Value; 2]),
}

impl Rewrite {
    fn constant(function: &mut Function, constant: Constant) -> Self {
        Self::Value(function.constant(constant))
    }
}

fn simplify(function: &mut Function, value: Value) -> Option<Rewrite> {
    let node = &function[value];
    if node.args.iter().all(|&arg| function.is_constant(arg)) {
        let constants: SmallVec<[Constant; 3]> =
            node.args.iter().filter_map(|&arg| function.as_constant(arg)).collect();
        let result = fold(node.op, &constants, node.ty)?;
        return Some(Rewrite::constant(function, result));
    }
    match (node.op, &node.args[..]) {
        (Op::Compare(op), &[a, b]) if function.is_constant(a) => {
            Some(Rewrite::Instruction(Op::Compare(op.swapped()), [b, a]))
        }
        (op, &[a, b]) if op.is_commutative() && function.is_constant(a) => {
            Some(Rewrite::Instruction(op, [b, a]))
        }
        (Op::Binary(op), &[a, b]) => simplify_binary(function, op, a, b),
        (Op::Compare(op), &[a, b]) => simplify_comparison(function, op, a, b),
        (Op::Convert(Conversion::Unbox), &[boxed]) => {
            let contents = function.operand_of(boxed, Op::Convert(Conversion::Box))?;
            (function[contents].ty == node.ty).then_some(Rewrite::Value(contents))
        }
        (Op::Big(BigOp::ToInt), &[big]) => {
            function.operand_of(big, Op::Big(BigOp::FromInt)).map(Rewrite::Value)
        }
        (Op::Select, &[_, a, b]) if a == b => Some(Rewrite::Value(a)),
        (Op::Select, &[condition, a, b]) => {
            let is_true = function.as_int(condition)?.is_one();
            Some(Rewrite::Value(if is_true { a } else { b }))
        }
        _ => None,
    }
}

fn simplify_binary(function: &mut Function, op: Binary, a: Value, b: Value) -> Option<Rewrite> {
    use Binary::*;
    let ty = function[a].ty;
    match op {
        Sub | Xor if a == b => return Some(Rewrite::constant(function, Constant::zero(ty))),
        And | Or if a == b => return Some(Rewrite::Value(a)),
        Sub if let Some(rest) = cancel_terms(function, a, b) => return Some(rest),
        _ => {}
    }
    let right = function.as_int(b)?;
    Some(match op {
        Add | Sub | Or | Xor | Shl | Shr | UShr if right.is_zero() => Rewrite::Value(a),
        Mul | Div | UDiv | DivOrZero | UDivOrZero | Pow | UPow if right.is_one() => {
            Rewrite::Value(a)
        }
        And if right.is_all_ones() => Rewrite::Value(a),
        Mul | And if right.is_zero() => Rewrite::Value(b),
        Or if right.is_all_ones() => Rewrite::Value(b),
        Rem | URem | RemOrZero | URemOrZero if right.is_one() => {
            Rewrite::constant(function, Constant::zero(ty))
        }
        Pow | UPow if right.is_zero() => Rewrite::constant(function, Constant::int(ty, 1)),
        Pow | UPow if right == Int::new(ty, 2) => Rewrite::Instruction(Op::Binary(Mul), [a, a]),
        Add | Sub => return merge_offsets(function, a, offset(op, right)?),
        And | Or => return merge_masks(function, op, a, right),
        _ => return None,
    })
}

/// `(x + y) - x` is `y`, and `(x + 5) - (x + 2)` is `5 - 2`.
fn cancel_terms(function: &Function, sum: Value, taken: Value) -> Option<Rewrite> {
    let terms = |value: Value| match (function[value].op, &function[value].args[..]) {
        (Op::Binary(Binary::Add), &[x, y]) => Some((x, y)),
        _ => None,
    };
    let (x, y) = terms(sum)?;
    if x == taken || y == taken {
        return Some(Rewrite::Value(if x == taken { y } else { x }));
    }
    let (other_x, other_y) = terms(taken)?;
    (x == other_x).then_some(Rewrite::Instruction(Op::Binary(Binary::Sub), [y, other_y]))
}

/// `(x & 12) & 6` is `x & 4`, and likewise for `|`.
fn merge_masks(function: &mut Function, op: Binary, masked: Value, outer: Int) -> Option<Rewrite> {
    let base = function.operand_of(masked, Op::Binary(op))?;
    let inner = function.as_constant(function[masked].args[1])?;
    let both = fold(Op::Binary(op), &[inner, Constant::Int(outer)], outer.ty())?;
    Some(Rewrite::Instruction(Op::Binary(op), [base, function.constant(both)]))
}

/// `(x + 3) - 1` is `x + 2`. Here `sum` is `x + 3`, and `outer` is -1.
fn merge_offsets(function: &mut Function, sum: Value, outer: Int) -> Option<Rewrite> {
    let (Op::Binary(op), &[base, amount]) = (function[sum].op, &function[sum].args[..]) else {
        return None;
    };
    let inner = offset(op, function.as_int(amount)?)?;
    let total = Int::wrap(outer.ty(), inner.unsigned().wrapping_add(outer.unsigned()));
    let op = if total.is_negative() { Binary::Sub } else { Binary::Add };
    let amount = function.constant(Constant::Int(Int::wrap(total.ty(), total.magnitude())));
    Some(Rewrite::Instruction(Op::Binary(op), [base, amount]))
}

/// What an addition or a subtraction of `amount` adds.
fn offset(op: Binary, amount: Int) -> Option<Int> {
    match op {
        Binary::Add => Some(amount),
        Binary::Sub => Some(Int::wrap(amount.ty(), amount.unsigned().wrapping_neg())),
        _ => None,
    }
}

fn simplify_comparison(
    function: &mut Function,
    op: Comparison,
    a: Value,
    b: Value,
) -> Option<Rewrite> {
    use Comparison::*;
    let ty = function[a].ty;
    if a == b && !ty.is_float() {
        let holds = matches!(op, Eq | Le | Ge | ULe | UGe);
        return Some(Rewrite::constant(function, Constant::bool(holds)));
    }
    if !op.is_equality() {
        return None;
    }
    if ty == Type::Any {
        return compare_contents(function, op, a, b);
    }
    let right = function.as_int(b)?;
    if let Some(narrow) = function.operand_of(a, Op::Convert(Conversion::ZeroExtend)) {
        return Some(compare_unextended(function, op, narrow, right));
    }
    if ty != Type::Bool {
        return None;
    }
    // Comparing a `bool` with a constant gives either the `bool` or its negation.
    if right.is_one() == (op == Eq) {
        return Some(Rewrite::Value(a));
    }
    match (function[a].op, &function[a].args[..]) {
        (Op::Compare(inner), &[x, y]) if !function[x].ty.is_float() => {
            Some(Rewrite::Instruction(Op::Compare(inner.negated()), [x, y]))
        }
        _ => None,
    }
}

/// Two boxes are equal if their contents are. An integer never equals a string.
fn compare_contents(
    function: &mut Function,
    op: Comparison,
    a: Value,
    b: Value,
) -> Option<Rewrite> {
    let a = boxes::contents(function, a)?;
    let b = boxes::contents(function, b)?;
    if function[a].ty != function[b].ty {
        return Some(Rewrite::constant(function, Constant::bool(op == Comparison::Ne)));
    }
    Some(Rewrite::Instruction(Op::Compare(op), [a, b]))
}

/// `zext narrow` equals a constant only if that fits the narrow type and `narrow` equals it there.
fn compare_unextended(
    function: &mut Function,
    op: Comparison,
    narrow: Value,
    wide: Int,
) -> Rewrite {
    let truncated = Int::wrap(function[narrow].ty, wide.unsigned());
    if truncated.unsigned() != wide.unsigned() {
        return Rewrite::constant(function, Constant::bool(op == Comparison::Ne));
    }
    let right = function.constant(Constant::Int(truncated));
    Rewrite::Instruction(Op::Compare(op), [narrow, right])
}

/// A branch on `!condition` becomes one on `condition`, with its edges exchanged.
fn swap_negated_branches(function: &mut Function) {
    for block in function.blocks.indices() {
        if let Terminator::Branch(condition, _) = function[block].terminator
            && let Some(opposite) = negated_operand(function, condition)
        {
            function[block].terminator.set_condition(opposite);
            function[block].terminator.edges_mut().reverse();
        }
    }
}

/// The `bool` that `value` negates, as `eq %b, false` and `ne %b, true` do.
fn negated_operand(function: &Function, value: Value) -> Option<Value> {
    let (Op::Compare(op), &[operand, constant]) = (function[value].op, &function[value].args[..])
    else {
        return None;
    };
    let is_negation = function.as_constant(constant)? == Constant::bool(op == Comparison::Ne);
    is_negation.then_some(operand)
}
