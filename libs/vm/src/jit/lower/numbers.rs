//! Integers and floats.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, I32};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use ct_cil::Host;
use ct_ir::{Binary, Comparison, Conversion, FloatOp, Int, Type};

use super::Lowering;
use super::division::divide;
use crate::host::floats;
use crate::jit::emitter::native_type;
use crate::jit::request::Request;
use crate::runtime::power;
use crate::word::STRING_TAG;

impl Lowering<'_, '_> {
    /// `known` is the right operand, if it is a constant.
    pub(super) fn binary(
        &mut self,
        op: Binary,
        a: clif::Value,
        b: clif::Value,
        known: Option<Int>,
    ) -> clif::Value {
        let code = &mut self.code;
        match op {
            Binary::Add => code.ins().iadd(a, b),
            Binary::Sub => code.ins().isub(a, b),
            Binary::Mul => code.multiply(a, b, known),
            Binary::And => code.ins().band(a, b),
            Binary::Or => code.ins().bor(a, b),
            Binary::Xor => code.ins().bxor(a, b),
            Binary::Div | Binary::Rem | Binary::UDiv | Binary::URem => {
                divide(code, op, a, b, known)
            }
            Binary::Shl | Binary::Shr | Binary::UShr => self.shift(op, a, b, known),
            Binary::Pow => {
                let is_negative = code.compare_with(IntCC::SignedLessThan, b, 0);
                code.fail_if(is_negative, Request::NegativeExponent, &[b]);
                code.call_helper(power as *const () as usize, &[a, b])
            }
            _ => unreachable!("neither the lifter nor a pass makes `{}`", op.name()),
        }
    }

    /// Cranelift takes the count modulo the width, but a large one must shift every bit out.
    fn shift(
        &mut self,
        op: Binary,
        value: clif::Value,
        count: clif::Value,
        known: Option<Int>,
    ) -> clif::Value {
        let code = &mut self.code;
        let last = code.func.dfg.value_type(value).bits() - 1;
        let shifted = match op {
            Binary::Shl => code.ins().ishl(value, count),
            Binary::UShr => code.ins().ushr(value, count),
            _ => code.ins().sshr(value, count),
        };
        if known.is_some_and(|count| count.unsigned() <= last) {
            return shifted;
        }
        let is_wide = code.compare_with(IntCC::UnsignedGreaterThan, count, last.into());
        let [zero, last] = [0, last].map(|int| code.like(value, int.into()));
        let beyond = if op == Binary::Shr { code.ins().sshr(value, last) } else { zero };
        code.ins().select(is_wide, beyond, shifted)
    }

    pub(super) fn float(&mut self, op: FloatOp, args: &[clif::Value]) -> clif::Value {
        let (code, a, b) = (&mut self.code, args[0], args[args.len() - 1]);
        match op {
            FloatOp::Add => code.ins().fadd(a, b),
            FloatOp::Sub => code.ins().fsub(a, b),
            FloatOp::Mul => code.ins().fmul(a, b),
            FloatOp::Div => code.ins().fdiv(a, b),
            FloatOp::Neg => code.ins().fneg(a),
            // A remainder is exact, so the wider type gives the same.
            FloatOp::Rem if code.func.dfg.value_type(a) == F32 => {
                let wide = [a, b].map(|narrow| code.ins().fpromote(F64, narrow));
                let remainder = self.float(op, &wide);
                self.code.ins().fdemote(F32, remainder)
            }
            FloatOp::Rem => self.mathematics(Host::Fmod, args).expect("`fmod` is mathematics"),
        }
    }

    /// `None` for any other kind of host function.
    pub(super) fn mathematics(&mut self, host: Host, args: &[clif::Value]) -> Option<clif::Value> {
        let (function, code) = (floats::function(host)?, &mut self.code);
        Some(match host {
            Host::Sqrt => code.ins().sqrt(args[0]),
            Host::Fabs => code.ins().fabs(args[0]),
            _ => code.call_helper(function as usize, &[args[0], args[args.len() - 1]]),
        })
    }

    pub(super) fn compare(
        &mut self,
        op: Comparison,
        a: clif::Value,
        b: clif::Value,
        ty: Type,
    ) -> clif::Value {
        let on_floats = match op {
            _ if !ty.is_float() => return self.code.ins().icmp(condition_code(op), a, b),
            Comparison::Eq => FloatCC::Equal,
            Comparison::Ne => FloatCC::NotEqual,
            Comparison::Lt | Comparison::ULt => FloatCC::LessThan,
            Comparison::Le | Comparison::ULe => FloatCC::LessThanOrEqual,
            Comparison::Gt | Comparison::UGt => FloatCC::GreaterThan,
            Comparison::Ge | Comparison::UGe => FloatCC::GreaterThanOrEqual,
        };
        self.code.ins().fcmp(on_floats, a, b)
    }

    pub(super) fn convert(
        &mut self,
        op: Conversion,
        value: clif::Value,
        from: Type,
        to: Type,
    ) -> clif::Value {
        let (code, to) = (&mut self.code, native_type(to));
        match op {
            Conversion::Box if from == Type::Str => value,
            Conversion::Box | Conversion::ZeroExtend => code.ins().uextend(to, value),
            Conversion::SignExtend => code.ins().sextend(to, value),
            Conversion::Truncate => code.ins().ireduce(to, value),
            Conversion::IntToFloat => code.ins().fcvt_from_sint(to, value),
            Conversion::UIntToFloat => code.ins().fcvt_from_uint(to, value),
            Conversion::FloatToInt => code.ins().fcvt_to_sint_sat(to, value),
            Conversion::FloatToUInt => code.ins().fcvt_to_uint_sat(to, value),
            Conversion::FloatResize if to == F32 => code.ins().fdemote(to, value),
            Conversion::FloatResize => code.ins().fpromote(to, value),
            Conversion::Unbox => {
                let is_string =
                    code.compare_with(IntCC::UnsignedGreaterThanOrEqual, value, STRING_TAG as i64);
                code.fail_if(is_string, Request::StringAsInteger, &[]);
                code.ins().ireduce(I32, value)
            }
            Conversion::Bits => unreachable!("CIL has no such conversion"),
        }
    }
}

fn condition_code(comparison: Comparison) -> IntCC {
    match comparison {
        Comparison::Eq => IntCC::Equal,
        Comparison::Ne => IntCC::NotEqual,
        Comparison::Lt => IntCC::SignedLessThan,
        Comparison::Le => IntCC::SignedLessThanOrEqual,
        Comparison::Gt => IntCC::SignedGreaterThan,
        Comparison::Ge => IntCC::SignedGreaterThanOrEqual,
        Comparison::ULt => IntCC::UnsignedLessThan,
        Comparison::ULe => IntCC::UnsignedLessThanOrEqual,
        Comparison::UGt => IntCC::UnsignedGreaterThan,
        Comparison::UGe => IntCC::UnsignedGreaterThanOrEqual,
    }
}
