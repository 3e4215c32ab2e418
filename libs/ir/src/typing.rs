//! The typing rule of each operation.

use crate::{
    Binary, Comparison, Conversion, FloatOp, Module, Op, Shape, Signature, Type, VectorOp,
};

/// Whether `op` takes operands of the types `args` and gives a `result`.
pub(crate) fn is_well_typed(module: &Module, op: Op, args: &[Type], result: Type) -> bool {
    use Type::{Bool, I64, Void};
    let is = |params: &[Type], gives: Type| args == params && result == gives;
    let shape = |ty: Type| match ty {
        Type::Ref(shape) => Some(&module.shapes[shape].shape),
        _ => None,
    };
    let first = args.first().copied().unwrap_or(Void);
    let field = |index: u32| match shape(first) {
        Some(Shape::Record(fields)) => fields.get(index as usize).copied(),
        _ => None,
    };
    match op {
        Op::Const(_) | Op::Param => false,
        Op::Binary(op) => {
            let is_logic = result == Bool && matches!(op, Binary::And | Binary::Or | Binary::Xor);
            args == [result, result] && (result.is_integer() || is_logic)
        }
        Op::Float(FloatOp::Neg) => args == [result] && result.is_float(),
        Op::Float(_) => args == [result, result] && result.is_float(),
        Op::Compare(op) => is(&[first, first], Bool) && compares(op, first),
        Op::Convert(op) => args.len() == 1 && converts(op, first, result),
        Op::Select => args == [Bool, result, result],
        Op::Call(callee) => {
            let Signature { params, result } = &module.functions[callee].signature;
            is(params, *result)
        }
        Op::CallIndirect => matches!(shape(first),
            Some(Shape::Function(callee)) if args[1..] == callee.params && result == callee.result),
        Op::FunctionRef(function) => matches!(shape(result),
            Some(Shape::Function(signature))
                if args.is_empty() && *signature == module.functions[function].signature),
        Op::GlobalGet(global) => is(&[], module.globals[global].ty),
        Op::GlobalSet(global) => is(&[module.globals[global].ty], Void),
        Op::RecordNew => matches!(shape(result), Some(Shape::Record(fields)) if args == fields),
        Op::RecordGet(index) => field(index).is_some_and(|field| is(&[first], field)),
        Op::RecordSet(index) => field(index).is_some_and(|field| is(&[first, field], Void)),
        Op::Vector(op) => match (op, shape(if op == VectorOp::New { result } else { first })) {
            (VectorOp::New, Some(Shape::Vector(_))) => args == [I64],
            (VectorOp::Len | VectorOp::Size, Some(Shape::Vector(_))) => is(&[first], I64),
            (VectorOp::Get | VectorOp::Load, Some(&Shape::Vector(element))) => {
                is(&[first, I64], element)
            }
            (VectorOp::Set | VectorOp::Store, Some(&Shape::Vector(element))) => {
                is(&[first, I64, element], Void)
            }
            (VectorOp::Skip, Some(Shape::Vector(_))) => is(&[first, I64], first),
            _ => false,
        },
        Op::Builtin(op) => is(op.params(), op.result()),
        Op::Native(op) => is(op.params(), op.result()),
        Op::ModuleOffset(_) | Op::ModuleSize(_) => is(&[], Type::I256),
        Op::Asm(_) => is(&[], Void),
    }
}

fn compares(op: Comparison, ty: Type) -> bool {
    use Comparison::*;
    match op {
        Eq | Ne => ty != Type::Array,
        Lt | Le | Gt | Ge => ty.is_integer() || ty.is_float() || ty == Type::Big,
        ULt | ULe | UGt | UGe => ty.is_integer(),
    }
}

fn converts(op: Conversion, from: Type, to: Type) -> bool {
    use Conversion::*;
    let is_machine_integer = |ty: Type| ty.is_integer() && ty != Type::I256;
    match op {
        ZeroExtend => from.width().is_some() && from.width() < to.width(),
        SignExtend => from.is_integer() && from.width() < to.width(),
        Truncate => to.is_integer() && to.width() < from.width(),
        IntToFloat | UIntToFloat => is_machine_integer(from) && to.is_float(),
        FloatToInt | FloatToUInt => from.is_float() && is_machine_integer(to),
        FloatResize => from.is_float() && to.is_float() && from != to,
        Box => matches!(from, Type::I32 | Type::Str) && to == Type::Any,
        Bits => {
            let is_held =
                |ty| matches!(ty, Type::I32 | Type::I64 | Type::Str | Type::Any | Type::Array);
            from == Type::I256 && is_held(to) || is_held(from) && to == Type::I256
        }
        Unbox => from == Type::Any && to == Type::I32,
    }
}
