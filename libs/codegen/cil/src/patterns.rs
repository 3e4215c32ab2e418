//! The table of instruction selection: how each version of CIL does an operation, going by its types.

use ct_cil::{Host, Opcode, Version};
use ct_ir::{
    BigOp, Binary, Comparison, ConsoleOp, Conversion, Function, Op, Type, Value, VectorOp,
};

use crate::opcode_map::{self, TypedOp};

/// The code for an operation. Unless a variant says otherwise, the operands are pushed first, in order.
#[derive(Clone, Copy)]
pub(crate) enum Pattern {
    /// One instruction. If it has an operand of its own, such as a field, the operation supplies it.
    Single(Opcode),
    /// A call of a host function.
    Host(Host),
    /// A call of a method or of a host function, whichever the callee is.
    Call,
    /// `print_int` for what is known to be an integer, and else `print_const`.
    Print,
    /// No instruction, since the result has the bits of the operand.
    SameBits,
    /// `a != b` as `(a == b) == 0`.
    NotEqual,
    /// `unbox a` as `a + 0`, which fails on a string.
    AddZero,
    /// `a % b` as `a - a / b * b`, which pushes each operand twice.
    Remainder,
    /// `a > b` or `a >= b`, as either `b swapped a` or `(a negated b) == 0`.
    Greater { swapped: Opcode, negated: Opcode },
}

/// The pattern for an instruction, if the version has one.
#[inline]
pub(crate) fn pattern_of(function: &Function, value: Value, version: Version) -> Option<Pattern> {
    let node = &function[value];
    let operand = node.args.first().map_or(node.ty, |&first| function[first].ty);
    pattern(node.op, operand, node.ty, version)
}

/// `operand` is the type of the first operand, or of the result if there are no operands.
#[inline]
pub(crate) fn pattern(op: Op, operand: Type, result: Type, version: Version) -> Option<Pattern> {
    let is_untyped = matches!(operand, Type::Any | Type::Str | Type::Bool);
    match op {
        Op::Call(_) => Some(Pattern::Call),
        Op::Console(ConsoleOp::Print) => Some(Pattern::Print),
        Op::Cold => Some(Pattern::Single(Opcode::Nop)),
        Op::Compare(Comparison::Eq) if is_untyped => Some(Pattern::Single(Opcode::Eq)),
        Op::Compare(Comparison::Ne) if is_untyped => Some(Pattern::NotEqual),
        // A string is held as an `any` already.
        Op::Convert(Conversion::Box) if operand == Type::Str => Some(Pattern::SameBits),
        _ => match version {
            Version::V1 => in_version_1(op, operand, result),
            Version::V2 => in_version_2(op, operand, result),
        },
    }
}

/// Version 1 has one type, which holds a `bool` or an `i32` as an integer. It has few opcodes.
fn in_version_1(op: Op, operand: Type, result: Type) -> Option<Pattern> {
    use Pattern::{Greater, Single};
    Some(match op {
        Op::Convert(Conversion::Box) => Pattern::SameBits,
        Op::Convert(Conversion::ZeroExtend) if result == Type::I32 => Pattern::SameBits,
        Op::Convert(Conversion::Unbox) => Pattern::AddZero,
        _ if operand != Type::I32 => return None,
        Op::Binary(Binary::Add) => Single(Opcode::Add),
        Op::Binary(Binary::Sub) => Single(Opcode::Sub),
        Op::Binary(Binary::Mul) => Single(Opcode::Mul),
        Op::Binary(Binary::Div) => Single(Opcode::Div),
        Op::Binary(Binary::Rem) => Pattern::Remainder,
        Op::Compare(Comparison::Eq) => Single(Opcode::Eq),
        Op::Compare(Comparison::Ne) => Pattern::NotEqual,
        Op::Compare(Comparison::Lt) => Single(Opcode::Lt),
        Op::Compare(Comparison::Le) => Single(Opcode::Le),
        Op::Compare(Comparison::Gt) => Greater { swapped: Opcode::Lt, negated: Opcode::Le },
        Op::Compare(Comparison::Ge) => Greater { swapped: Opcode::Le, negated: Opcode::Lt },
        _ => return None,
    })
}

fn in_version_2(op: Op, operand: Type, result: Type) -> Option<Pattern> {
    if let Some(host) = host_function(op) {
        return Some(Pattern::Host(host));
    }
    let is_reference = matches!(operand, Type::Ref(_));
    let opcode = match op {
        Op::Compare(Comparison::Eq) if is_reference => Opcode::EqRef,
        Op::Compare(Comparison::Ne) if is_reference => Opcode::NeRef,
        Op::Select => Opcode::Select,
        Op::CallIndirect => Opcode::CallRef,
        Op::FunctionRef(_) => Opcode::LdcMethod,
        Op::GlobalGet(_) => Opcode::LoadGlobal,
        Op::GlobalSet(_) => Opcode::StoreGlobal,
        Op::RecordNew => Opcode::RecordNew,
        Op::RecordGet(_) => Opcode::RecordGet,
        Op::RecordSet(_) => Opcode::RecordSet,
        Op::Vector(VectorOp::New) => Opcode::VectorNew,
        Op::Vector(VectorOp::Len) => Opcode::VectorLen,
        Op::Vector(VectorOp::Get) => Opcode::VectorGet,
        Op::Vector(VectorOp::Set) => Opcode::VectorSet,
        _ => {
            let first_operand = primitive(operand)?;
            opcode_map::opcode(&TypedOp { op, first_operand, result: primitive(result) })?
        }
    };
    Some(Pattern::Single(opcode))
}

fn host_function(op: Op) -> Option<Host> {
    match op {
        Op::Console(ConsoleOp::WriteStr) => Some(Host::Write),
        Op::Console(ConsoleOp::WriteInt) => Some(Host::WriteI64),
        Op::Console(ConsoleOp::WriteBig) => Some(Host::WriteBig),
        Op::Console(ConsoleOp::ErrorStr) => Some(Host::Error),
        Op::Console(ConsoleOp::ErrorInt) => Some(Host::ErrorI64),
        Op::Console(ConsoleOp::ErrorBig) => Some(Host::ErrorBig),
        Op::Console(ConsoleOp::ReadInt) => Some(Host::ReadI64),
        Op::Console(ConsoleOp::ReadBig) => Some(Host::ReadBig),
        Op::Big(BigOp::Parse) => Some(Host::BigOf),
        _ => None,
    }
}

/// The type that holds `ty` in version 2, unless `ty` is `void`, a reference or one that CIL lacks.
#[inline]
pub(crate) fn primitive(ty: Type) -> Option<ct_cil::Type> {
    match ty {
        Type::Any | Type::Str => Some(ct_cil::Type::Any),
        Type::Bool => Some(ct_cil::Type::Bool),
        Type::I32 => Some(ct_cil::Type::I32),
        Type::I64 => Some(ct_cil::Type::I64),
        Type::F32 => Some(ct_cil::Type::F32),
        Type::F64 => Some(ct_cil::Type::F64),
        Type::Array => Some(ct_cil::Type::Array),
        Type::Big => Some(ct_cil::Type::Big),
        Type::Void | Type::I8 | Type::I16 | Type::I256 | Type::Bytes | Type::Ref(_) => None,
    }
}
