//! Arithmetic, comparisons and conversions of integers and floats.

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
    /// `known` is the value of `b`, if that is a constant.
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
                code.call_helper(power as *const () as usize, "power", &[a, b])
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
        let top_bit = code.type_of(value).bits() - 1;
        let shifted = match op {
            Binary::Shl => code.ins().ishl(value, count),
            Binary::UShr => code.ins().ushr(value, count),
            _ => code.ins().sshr(value, count),
        };
        if known.is_some_and(|count| count.unsigned() <= top_bit) {
            return shifted;
        }
        let is_too_far = code.compare_with(IntCC::UnsignedGreaterThan, count, top_bit.into());
        let shifted_out = match op {
            Binary::Shr => code.shift_signed(value, top_bit),
            _ => code.constant_like(value, 0),
        };
        code.ins().select(is_too_far, shifted_out, shifted)
    }

    pub(super) fn float(&mut self, op: FloatOp, args: &[clif::Value]) -> clif::Value {
        let code = &mut self.code;
        match op {
            FloatOp::Add => code.ins().fadd(args[0], args[1]),
            FloatOp::Sub => code.ins().fsub(args[0], args[1]),
            FloatOp::Mul => code.ins().fmul(args[0], args[1]),
            FloatOp::Div => code.ins().fdiv(args[0], args[1]),
            FloatOp::Neg => code.ins().fneg(args[0]),
            // A remainder is exact, so the wider type gives the same result.
            FloatOp::Rem if code.type_of(args[0]) == F32 => {
                let dividend = code.ins().fpromote(F64, args[0]);
                let divisor = code.ins().fpromote(F64, args[1]);
                let remainder = self.float(op, &[dividend, divisor]);
                self.code.ins().fdemote(F32, remainder)
            }
            FloatOp::Rem => self.mathematics(Host::Fmod, args).expect("`fmod` is mathematical"),
        }
    }

    /// Calls a mathematical host function, which needs no runtime and so no request. Gives `None` for
    /// any other host function.
    pub(super) fn mathematics(&mut self, host: Host, args: &[clif::Value]) -> Option<clif::Value> {
        if host == Host::MultiplyHigh {
            return Some(self.code.ins().umulhi(args[0], args[1]));
        }
        let function = floats::function(host)?;
        let result = match host {
            Host::Sqrt => self.code.ins().sqrt(args[0]),
            Host::Fabs => self.code.ins().fabs(args[0]),
            _ => {
                // Each helper has two parameters, and a function of one number ignores the second.
                let both = [args[0], args[args.len() - 1]];
                self.code.call_helper(function as usize, host.name(), &both)
            }
        };
        Some(result)
    }

    pub(super) fn compare(
        &mut self,
        op: Comparison,
        a: clif::Value,
        b: clif::Value,
        ty: Type,
    ) -> clif::Value {
        if ty.is_float() {
            self.code.ins().fcmp(float_condition(op), a, b)
        } else {
            self.code.ins().icmp(integer_condition(op), a, b)
        }
    }

    pub(super) fn convert(
        &mut self,
        op: Conversion,
        value: clif::Value,
        from: Type,
        to: Type,
    ) -> clif::Value {
        let code = &mut self.code;
        let to = native_type(to);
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

fn float_condition(comparison: Comparison) -> FloatCC {
    match comparison {
        Comparison::Eq => FloatCC::Equal,
        Comparison::Ne => FloatCC::NotEqual,
        Comparison::Lt | Comparison::ULt => FloatCC::LessThan,
        Comparison::Le | Comparison::ULe => FloatCC::LessThanOrEqual,
        Comparison::Gt | Comparison::UGt => FloatCC::GreaterThan,
        Comparison::Ge | Comparison::UGe => FloatCC::GreaterThanOrEqual,
    }
}

fn integer_condition(comparison: Comparison) -> IntCC {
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
