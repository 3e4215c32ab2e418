//! Algebraic identities, one instruction at a time. Constants move to the right, so that each
//! rule is written once.

use ct_ir::{
    Binary, Builtin, Comparison, Constant, Conversion, Function, Int, Node, Op, Substitution,
    Terminator, Type, Value,
};
use smallvec::SmallVec;

use crate::fold::fold;

pub(crate) fn run(function: &mut Function) {
    let mut substitution = Substitution::default();
    for value in function.instructions().collect::<Vec<_>>() {
        substitution.update(function, value);
        while let Some(rewrite) = simplify(function, value) {
            match rewrite {
                Rewrite::To(op, args) => {
                    (function[value].op, function[value].args) = (op, args[..].into())
                }
                Rewrite::Same(other) => {
                    substitution.replace(value, other);
                    break;
                }
            }
        }
    }
    substitution.apply(function);

    for block in function.blocks.indices() {
        if let Terminator::Branch(condition, _) = function[block].terminator
            && let Some(opposite) = negated_operand(function, condition)
            && let Terminator::Branch(condition, edges) = &mut function[block].terminator
        {
            *condition = opposite;
            edges.reverse();
        }
    }
}

enum Rewrite {
    /// The instruction gives a value that exists already.
    Same(Value),
    /// The instruction becomes a simpler one.
    To(Op, [Value; 2]),
}

fn simplify(function: &mut Function, value: Value) -> Option<Rewrite> {
    let Node { op, ref args, ty, .. } = function[value];
    if args.iter().all(|&arg| function.is_constant(arg)) {
        let constants: SmallVec<[_; 3]> =
            args.iter().filter_map(|&arg| function.as_constant(arg)).collect();
        return fold(op, &constants, ty).map(|result| Rewrite::Same(function.constant(result)));
    }
    match (op, &args[..]) {
        (Op::Compare(op), &[a, b]) if function.is_constant(a) => {
            Some(Rewrite::To(Op::Compare(op.swapped()), [b, a]))
        }
        (_, &[a, b]) if op.is_commutative() && function.is_constant(a) => {
            Some(Rewrite::To(op, [b, a]))
        }
        (Op::Binary(op), &[a, b]) => binary(function, op, a, b),
        (Op::Compare(op), &[a, b]) => compare(function, op, a, b),
        (Op::Convert(Conversion::Unbox), &[boxed]) => {
            let inner = converted(function, boxed, Conversion::Box)?;
            (function[inner].ty == ty).then_some(Rewrite::Same(inner))
        }
        (Op::Builtin(Builtin::BigToInt), &[big]) => {
            let Node { op, args, .. } = &function[big];
            (*op == Op::Builtin(Builtin::BigFromInt)).then(|| Rewrite::Same(args[0]))
        }
        (Op::Select, &[_, a, b]) if a == b => Some(Rewrite::Same(a)),
        (Op::Select, &[condition, a, b]) => {
            Some(Rewrite::Same(if function.as_int(condition)?.is_one() { a } else { b }))
        }
        _ => None,
    }
}

fn binary(function: &mut Function, op: Binary, a: Value, b: Value) -> Option<Rewrite> {
    use Binary::*;
    let ty = function[a].ty;
    let right = function.as_int(b);
    let mut number = |value| Some(Rewrite::Same(function.constant(Constant::int(ty, value))));
    let right = match op {
        Sub | Xor if a == b => return number(0),
        And | Or if a == b => return Some(Rewrite::Same(a)),
        _ => right?,
    };
    match op {
        Add | Sub | Or | Xor | Shl | Shr | UShr if right.is_zero() => Some(Rewrite::Same(a)),
        Mul | Div | UDiv | DivOrZero | UDivOrZero | Pow | UPow if right.is_one() => {
            Some(Rewrite::Same(a))
        }
        And if right.is_all_ones() => Some(Rewrite::Same(a)),
        Mul | And if right.is_zero() => Some(Rewrite::Same(b)),
        Or if right.is_all_ones() => Some(Rewrite::Same(b)),
        Rem | URem | RemOrZero | URemOrZero if right.is_one() => number(0),
        Pow | UPow if right.is_zero() => number(1),
        Pow | UPow if right == Int::new(ty, 2) => Some(Rewrite::To(Op::Binary(Mul), [a, a])),
        Add | Sub => merge_offsets(function, a, offset(op, right)?),
        _ => None,
    }
}

/// `(x + 3) - 1` is `x + 2`.
fn merge_offsets(function: &mut Function, sum: Value, outer: Int) -> Option<Rewrite> {
    let (Op::Binary(op), &[base, amount]) = (function[sum].op, &function[sum].args[..]) else {
        return None;
    };
    let inner = offset(op, function.as_int(amount)?)?;
    let total = Int::wrap(outer.ty(), inner.unsigned().wrapping_add(outer.unsigned()));
    let op = if total.is_negative() { Binary::Sub } else { Binary::Add };
    let amount = function.constant(Constant::Int(Int::wrap(total.ty(), total.magnitude())));
    Some(Rewrite::To(Op::Binary(op), [base, amount]))
}

/// What an addition or a subtraction of `amount` adds.
fn offset(op: Binary, amount: Int) -> Option<Int> {
    match op {
        Binary::Add => Some(amount),
        Binary::Sub => Some(Int::wrap(amount.ty(), amount.unsigned().wrapping_neg())),
        _ => None,
    }
}

fn compare(function: &mut Function, op: Comparison, a: Value, b: Value) -> Option<Rewrite> {
    use Comparison::*;
    let ty = function[a].ty;
    if a == b && !ty.is_float() {
        let holds = matches!(op, Eq | Le | Ge | ULe | UGe);
        return Some(Rewrite::Same(function.constant(Constant::bool(holds))));
    }
    if !matches!(op, Eq | Ne) {
        return None;
    }
    if ty == Type::Any {
        let (a, b) = (unboxed(function, a)?, unboxed(function, b)?);
        return Some(if function[a].ty == function[b].ty {
            Rewrite::To(Op::Compare(op), [a, b])
        } else {
            Rewrite::Same(function.constant(Constant::bool(op == Ne)))
        });
    }
    let right = function.as_int(b)?;
    if let Some(narrow) = converted(function, a, Conversion::ZeroExtend) {
        let cut = Int::wrap(function[narrow].ty, right.unsigned());
        return Some(if cut.unsigned() == right.unsigned() {
            Rewrite::To(Op::Compare(op), [narrow, function.constant(Constant::Int(cut))])
        } else {
            Rewrite::Same(function.constant(Constant::bool(op == Ne)))
        });
    }
    match (function[a].op, &function[a].args[..]) {
        _ if ty != Type::Bool => None,
        _ if right.is_one() == (op == Eq) => Some(Rewrite::Same(a)),
        (Op::Compare(inner), &[x, y]) if !function[x].ty.is_float() => {
            Some(Rewrite::To(Op::Compare(inner.negated()), [x, y]))
        }
        _ => None,
    }
}

/// The `i32` or `str` that an `any` is known to hold.
pub(crate) fn unboxed(function: &mut Function, value: Value) -> Option<Value> {
    match function.as_constant(value) {
        Some(Constant::AnyInt(int)) => {
            Some(function.constant(Constant::int(Type::I32, int.into())))
        }
        Some(Constant::AnyStr(id)) => Some(function.constant(Constant::Str(id))),
        _ => converted(function, value, Conversion::Box),
    }
}

/// The operand of `value`, if that is the conversion `op`.
pub(crate) fn converted(function: &Function, value: Value, op: Conversion) -> Option<Value> {
    (function[value].op == Op::Convert(op)).then(|| function[value].args[0])
}

/// The `bool` that `value` negates.
fn negated_operand(function: &Function, value: Value) -> Option<Value> {
    match (function[value].op, &function[value].args[..]) {
        (Op::Compare(op), &[operand, constant]) => (function.as_constant(constant)?
            == Constant::bool(op == Comparison::Ne))
        .then_some(operand),
        _ => None,
    }
}
