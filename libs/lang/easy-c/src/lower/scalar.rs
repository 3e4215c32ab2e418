//! Operations on scalars. A `Byte` or a `Short` is held in an `i32`, and wrapped after each.

use ct_ir::{Binary as Whole, Comparison, Constant, Conversion, FloatOp, Op, Type, Value};

use super::Lowering;
use crate::operator::{Binary, Unary};
use crate::scalar::{Number, Scalar};
use crate::types::TypeId;

pub(super) fn ir_type(scalar: Scalar) -> Type {
    match scalar {
        Scalar::Logical => Type::Bool,
        Scalar::Float => Type::F32,
        Scalar::Double => Type::F64,
        Scalar::LongInteger | Scalar::LongUnsigned => Type::I64,
        _ => Type::I32,
    }
}

impl Lowering<'_, '_, '_> {
    pub(super) fn scalar(&self, ty: TypeId) -> Scalar {
        self.output.types.held_as(ty).expect("the checker requires a scalar")
    }

    pub(super) fn whole(&mut self, scalar: Scalar, whole: i128) -> Value {
        self.ir.int(ir_type(scalar), whole as i64)
    }

    pub(super) fn number(&mut self, scalar: Scalar, number: Number) -> Value {
        match (number, scalar) {
            (Number::Whole(whole), _) => self.whole(scalar, whole),
            (Number::Real(real), Scalar::Float) => {
                self.ir.constant(Constant::F32 { bits: (real as f32).to_bits() })
            }
            (Number::Real(real), _) => self.ir.constant(Constant::F64 { bits: real.to_bits() }),
        }
    }

    fn with_constant(&mut self, op: Whole, value: Value, constant: i64) -> Value {
        let constant = self.ir.int(self.ir.type_of(value), constant);
        self.ir.binary(op, value, constant)
    }

    fn wrap(&mut self, scalar: Scalar, value: Value) -> Value {
        match scalar {
            Scalar::Byte => self.with_constant(Whole::And, value, 0xff),
            Scalar::Short => {
                let high = self.with_constant(Whole::Shl, value, 16);
                self.with_constant(Whole::Shr, high, 16)
            }
            _ => value,
        }
    }

    pub(super) fn scalar_unary(&mut self, scalar: Scalar, operator: Unary, value: Value) -> Value {
        let result = match operator {
            Unary::Plus => return value,
            Unary::Negate if scalar.is_real() => {
                self.ir.push(Op::Float(FloatOp::Neg), &[value], ir_type(scalar))
            }
            Unary::Negate => self.ir.negate(value),
            Unary::Not => self.ir.compare_with_zero(Comparison::Eq, value),
            Unary::Complement => self.with_constant(Whole::Xor, value, -1),
        };
        self.wrap(scalar, result)
    }

    pub(super) fn scalar_binary(
        &mut self,
        scalar: Scalar,
        operator: Binary,
        left: Value,
        right: Value,
    ) -> Value {
        use Comparison::*;
        let is_signed = scalar.is_signed() || scalar.is_real();
        let compare = |signed, unsigned| Op::Compare(if is_signed { signed } else { unsigned });
        let whole = |signed, unsigned| Op::Binary(if is_signed { signed } else { unsigned });
        let either = |real, whole| if scalar.is_real() { Op::Float(real) } else { whole };
        let op = match operator {
            Binary::Multiply => either(FloatOp::Mul, Op::Binary(Whole::Mul)),
            Binary::Divide => either(FloatOp::Div, whole(Whole::Div, Whole::UDiv)),
            Binary::Remainder => either(FloatOp::Rem, whole(Whole::Rem, Whole::URem)),
            Binary::Add => either(FloatOp::Add, Op::Binary(Whole::Add)),
            Binary::Subtract => either(FloatOp::Sub, Op::Binary(Whole::Sub)),
            Binary::ShiftLeft => Op::Binary(Whole::Shl),
            Binary::ShiftRight => whole(Whole::Shr, Whole::UShr),
            Binary::And | Binary::AndThen => Op::Binary(Whole::And),
            Binary::Or | Binary::OrElse => Op::Binary(Whole::Or),
            Binary::Xor => Op::Binary(Whole::Xor),
            Binary::Equal | Binary::Identical => return self.ir.compare(Eq, left, right),
            Binary::NotEqual | Binary::NotIdentical => return self.ir.compare(Ne, left, right),
            Binary::Less => compare(Lt, ULt),
            Binary::Greater => compare(Gt, UGt),
            Binary::GreaterOrEqual => compare(Ge, UGe),
            Binary::LessOrEqual => compare(Le, ULe),
        };
        if let Op::Compare(op) = op {
            let [left, right] = [left, right].map(|value| self.widen_logical(value));
            return self.ir.compare(op, left, right);
        }
        let result = self.ir.push(op, &[left, right], ir_type(scalar));
        self.wrap(scalar, result)
    }

    fn widen_logical(&mut self, value: Value) -> Value {
        if self.ir.type_of(value) == Type::Bool { self.ir.to_i32(value) } else { value }
    }

    pub(super) fn cast(&mut self, value: Value, from: Scalar, to: Scalar) -> Value {
        use Conversion::*;
        if to == Scalar::Logical {
            return self.ir.to_bool(value);
        }
        let mut value = self.widen_logical(value);
        let target = ir_type(to);
        // As in C on common machines, a negative real wraps when it becomes a narrow unsigned.
        if from.is_real() && !to.is_real() && !matches!(to, Scalar::Integer | Scalar::LongUnsigned)
        {
            value = self.ir.convert(FloatToInt, value, Type::I64);
        }
        let source = self.ir.type_of(value);
        let by_sign =
            |scalar: Scalar, signed, unsigned| if scalar.is_signed() { signed } else { unsigned };
        let conversion = match (source.is_float(), target.is_float()) {
            _ if source == target => return self.wrap(to, value),
            (true, true) => FloatResize,
            (true, false) => by_sign(to, FloatToInt, FloatToUInt),
            (false, true) => by_sign(from, IntToFloat, UIntToFloat),
            _ if target == Type::I32 => Truncate,
            _ => by_sign(from, SignExtend, ZeroExtend),
        };
        let converted = self.ir.convert(conversion, value, target);
        self.wrap(to, converted)
    }
}
