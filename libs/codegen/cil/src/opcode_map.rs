//! The opcodes that are exactly one operation of the IR, at the types in their row of the opcode
//! table. The back end goes from operation to opcode, and the JIT goes the other way.

use std::sync::LazyLock;

use ct_cil::{Opcode, StackEffect, Type};
use ct_ir::{ArrayOp, BigOp, Binary, Comparison, Conversion, FloatOp, Op};
use rustc_hash::FxHashMap;

/// The operation of the IR that does just what an opcode does, if there is one.
pub fn operation(opcode: Opcode) -> Option<Op> {
    use Opcode::*;
    Some(match opcode {
        AddI64 | AddI32 => Op::Binary(Binary::Add),
        SubI64 | SubI32 => Op::Binary(Binary::Sub),
        MulI64 | MulI32 => Op::Binary(Binary::Mul),
        DivI64 | DivI32 => Op::Binary(Binary::Div),
        RemI64 | RemI32 => Op::Binary(Binary::Rem),
        PowI64 => Op::Binary(Binary::Pow),
        AndI64 | AndBool | AndI32 => Op::Binary(Binary::And),
        OrI64 | OrBool | OrI32 => Op::Binary(Binary::Or),
        UdivI64 | UdivI32 => Op::Binary(Binary::UDiv),
        UremI64 | UremI32 => Op::Binary(Binary::URem),
        XorI64 | XorBool | XorI32 => Op::Binary(Binary::Xor),
        ShlI64 | ShlI32 => Op::Binary(Binary::Shl),
        ShrI64 | ShrI32 => Op::Binary(Binary::Shr),
        UshrI64 | UshrI32 => Op::Binary(Binary::UShr),
        EqI64 | EqI32 | EqF32 | EqF64 | EqBig => Op::Compare(Comparison::Eq),
        NeI64 | NeI32 | NeF32 | NeF64 | NeBig => Op::Compare(Comparison::Ne),
        LtI64 | LtI32 | LtF32 | LtF64 | LtBig => Op::Compare(Comparison::Lt),
        LeI64 | LeI32 | LeF32 | LeF64 | LeBig => Op::Compare(Comparison::Le),
        GtI64 | GtI32 | GtF32 | GtF64 | GtBig => Op::Compare(Comparison::Gt),
        GeI64 | GeI32 | GeF32 | GeF64 | GeBig => Op::Compare(Comparison::Ge),
        UltI64 | UltI32 => Op::Compare(Comparison::ULt),
        UleI64 | UleI32 => Op::Compare(Comparison::ULe),
        UgtI64 | UgtI32 => Op::Compare(Comparison::UGt),
        UgeI64 | UgeI32 => Op::Compare(Comparison::UGe),
        BoolToI64 | BoolToI32 | U32ToI64 => Op::Convert(Conversion::ZeroExtend),
        ArrayNew => Op::Array(ArrayOp::New),
        ArrayFree => Op::Array(ArrayOp::Free),
        ArrayLen => Op::Array(ArrayOp::Len),
        ArrayGet => Op::Array(ArrayOp::Get),
        ArraySet => Op::Array(ArrayOp::Set),
        AddF32 | AddF64 => Op::Float(FloatOp::Add),
        SubF32 | SubF64 => Op::Float(FloatOp::Sub),
        MulF32 | MulF64 => Op::Float(FloatOp::Mul),
        DivF32 | DivF64 => Op::Float(FloatOp::Div),
        RemF32 | RemF64 => Op::Float(FloatOp::Rem),
        NegF32 | NegF64 => Op::Float(FloatOp::Neg),
        I32ToI64 => Op::Convert(Conversion::SignExtend),
        I64ToI32 => Op::Convert(Conversion::Truncate),
        I32ToAny => Op::Convert(Conversion::Box),
        AnyToI32 => Op::Convert(Conversion::Unbox),
        F32ToF64 | F64ToF32 => Op::Convert(Conversion::FloatResize),
        I32ToF32 | I64ToF32 | I32ToF64 | I64ToF64 => Op::Convert(Conversion::IntToFloat),
        U32ToF32 | U64ToF32 | U32ToF64 | U64ToF64 => Op::Convert(Conversion::UIntToFloat),
        F32ToI32 | F32ToI64 | F64ToI32 | F64ToI64 => Op::Convert(Conversion::FloatToInt),
        F32ToU32 | F32ToU64 | F64ToU32 | F64ToU64 => Op::Convert(Conversion::FloatToUInt),
        I64ToBig => Op::Big(BigOp::FromInt),
        BigToI64 => Op::Big(BigOp::ToInt),
        AddBig => Op::Big(BigOp::Add),
        SubBig => Op::Big(BigOp::Sub),
        MulBig => Op::Big(BigOp::Mul),
        DivBig => Op::Big(BigOp::Div),
        RemBig => Op::Big(BigOp::Rem),
        PowBig => Op::Big(BigOp::Pow),
        AndBig => Op::Big(BigOp::And),
        OrBig => Op::Big(BigOp::Or),
        _ => return None,
    })
}

/// An operation with the types that choose among its opcodes.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct TypedOp {
    pub op: Op,
    pub first_operand: Type,
    pub result: Option<Type>,
}

/// The inverse of [`operation`].
pub(crate) fn opcode(wanted: &TypedOp) -> Option<Opcode> {
    static OPCODES: LazyLock<FxHashMap<TypedOp, Opcode>> = LazyLock::new(invert);
    OPCODES.get(wanted).copied()
}

fn invert() -> FxHashMap<TypedOp, Opcode> {
    let mut opcodes = FxHashMap::default();
    for &opcode in Opcode::ALL {
        if let Some(op) = operation(opcode)
            && let StackEffect::Fixed(&[first_operand, ..], result) = opcode.effect()
        {
            opcodes.insert(TypedOp { op, first_operand, result }, opcode);
        }
    }
    opcodes
}
