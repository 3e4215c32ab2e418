//! Constant folding: evaluating an operation whose operands are known. The result is exactly the one
//! at run time. An operation that would fail is not folded, so that it still fails at run time.

use std::cmp::Ordering;

use ct_ir::{
    ArrayOp, BigOp, Binary, ChainOp, Comparison, Constant, Conversion, FloatOp, Int, Op, Overflow,
    Type, U256,
};

/// The result of `op` on `args`, which has the type `ty`.
pub(crate) fn fold(op: Op, args: &[Constant], ty: Type) -> Option<Constant> {
    use Constant::{Big, Null};
    match (op, args) {
        (Op::Binary(op), &[Constant::Int(a), Constant::Int(b)]) => {
            integer_arithmetic(op, a, b).map(Constant::Int)
        }
        (Op::Float(op), &[a] | &[a, _]) => {
            let b = args[args.len() - 1];
            float_arithmetic(op, as_float(a)?, as_float(b)?, ty)
        }
        (Op::Compare(op), &[a, b]) => Some(Constant::bool(compare(op, a, b))),
        (Op::Convert(op), &[a]) => convert(op, a, ty),
        (Op::Overflows(op), &[Constant::Int(a), Constant::Int(b)]) => {
            Some(Constant::bool(product_overflows(op, a, b)))
        }
        (Op::Select, &[Constant::Int(condition), a, b]) => {
            Some(if condition.is_one() { a } else { b })
        }
        (Op::Chain(op), &[Constant::Int(a), Constant::Int(b), Constant::Int(modulus)]) => {
            let bits = match op {
                ChainOp::AddMod => a.unsigned().add_mod(b.unsigned(), modulus.unsigned()),
                ChainOp::MulMod => a.unsigned().mul_mod(b.unsigned(), modulus.unsigned()),
                _ => return None,
            };
            Some(Constant::word(bits))
        }
        (Op::Big(BigOp::ToInt), &[Big(int)]) => Some(Constant::int(ty, int.into())),
        (Op::Big(BigOp::FromInt), &[Constant::Int(int)]) => int.as_i64().try_into().ok().map(Big),
        (Op::Array(ArrayOp::Len), [Null(_)]) => Some(Constant::zero(ty)),
        _ => None,
    }
}

fn integer_arithmetic(op: Binary, a: Int, b: Int) -> Option<Int> {
    use Binary::*;
    let (x, y) = (a.unsigned(), b.unsigned());
    let shift_count = y.saturating_to::<usize>().min(a.width());
    let bits = match op {
        Add => x.wrapping_add(y),
        Sub => x.wrapping_sub(y),
        Mul => x.wrapping_mul(y),
        Div | Rem | UDiv | URem if b.is_zero() => return None,
        DivOrZero | RemOrZero | UDivOrZero | URemOrZero if b.is_zero() => U256::ZERO,
        // Dividing the magnitudes makes `MIN / -1` wrap with no special case.
        Div | DivOrZero => {
            with_sign(a.magnitude() / b.magnitude(), a.is_negative() != b.is_negative())
        }
        Rem | RemOrZero => with_sign(a.magnitude() % b.magnitude(), a.is_negative()),
        UDiv | UDivOrZero => x / y,
        URem | URemOrZero => x % y,
        Pow if b.is_negative() => return None,
        Pow | UPow => x.wrapping_pow(y),
        And => x & y,
        Or => x | y,
        Xor => x ^ y,
        Shl => x.wrapping_shl(shift_count),
        Shr => a.signed().arithmetic_shr(shift_count.min(255)),
        UShr => x.wrapping_shr(shift_count),
    };
    Some(Int::wrap(a.ty(), bits))
}

fn product_overflows(op: Overflow, a: Int, b: Int) -> bool {
    let greatest_unsigned = U256::MAX >> (256 - a.width());
    let (product, limit) = match op {
        Overflow::UnsignedMul => (a.unsigned().checked_mul(b.unsigned()), greatest_unsigned),
        Overflow::SignedMul => {
            // There is one more negative number than there are positive ones.
            let is_negative = a.is_negative() != b.is_negative();
            let limit = (greatest_unsigned >> 1) + U256::from(is_negative);
            (a.magnitude().checked_mul(b.magnitude()), limit)
        }
    };
    product.is_none_or(|product| product > limit)
}

fn with_sign(magnitude: U256, is_negative: bool) -> U256 {
    if is_negative { magnitude.wrapping_neg() } else { magnitude }
}

/// An `f64` has over twice the digits of an `f32`, so rounding through it changes no result.
fn float_arithmetic(op: FloatOp, a: f64, b: f64, ty: Type) -> Option<Constant> {
    let result = match op {
        FloatOp::Add => a + b,
        FloatOp::Sub => a - b,
        FloatOp::Mul => a * b,
        FloatOp::Div => a / b,
        FloatOp::Rem => a % b,
        FloatOp::Neg => -a,
    };
    float_constant(result, ty)
}

fn compare(op: Comparison, a: Constant, b: Constant) -> bool {
    use Comparison::*;
    let is_signed = matches!(op, Lt | Le | Gt | Ge);
    // There is no order between a NaN and anything, nor between different strings or references.
    let order = match (a, b) {
        (Constant::Int(a), Constant::Int(b)) if is_signed && a.is_negative() != b.is_negative() => {
            Some(if a.is_negative() { Ordering::Less } else { Ordering::Greater })
        }
        (Constant::Int(a), Constant::Int(b)) => Some(a.unsigned().cmp(&b.unsigned())),
        (Constant::Big(a), Constant::Big(b)) => Some(a.cmp(&b)),
        _ if a.ty().is_float() => as_float(a).partial_cmp(&as_float(b)),
        _ => (a == b).then_some(Ordering::Equal),
    };
    match op {
        Eq => order.is_some_and(Ordering::is_eq),
        Ne => order.is_none_or(Ordering::is_ne),
        Lt | ULt => order.is_some_and(Ordering::is_lt),
        Le | ULe => order.is_some_and(Ordering::is_le),
        Gt | UGt => order.is_some_and(Ordering::is_gt),
        Ge | UGe => order.is_some_and(Ordering::is_ge),
    }
}

fn convert(op: Conversion, from: Constant, to: Type) -> Option<Constant> {
    use Conversion::*;
    Some(match (op, from) {
        (ZeroExtend | Truncate, Constant::Int(int)) => Constant::Int(Int::wrap(to, int.unsigned())),
        (SignExtend, Constant::Int(int)) => Constant::Int(Int::wrap(to, int.signed())),
        (IntToFloat, Constant::Int(int)) => integer_to_float(int.as_i64().into(), to),
        (UIntToFloat, Constant::Int(int)) => integer_to_float(int.unsigned().to(), to),
        (FloatToInt, _) => {
            let limit = 1 << (to.width()? - 1);
            saturate(as_float(from)?, -limit, limit - 1, to)
        }
        (FloatToUInt, _) => saturate(as_float(from)?, 0, (1 << to.width()?) - 1, to),
        (FloatResize, _) => float_constant(as_float(from)?, to)?,
        (Box, Constant::Int(int)) => Constant::AnyInt(int.as_i64() as i32),
        (Box, Constant::Str(id)) => Constant::AnyStr(id),
        (Unbox, Constant::AnyInt(int)) => Constant::int(Type::I32, int.into()),
        _ => return None,
    })
}

/// An `f32` is not made by way of an `f64`, since a 64-bit integer would then be rounded twice.
fn integer_to_float(int: i128, ty: Type) -> Constant {
    match ty {
        Type::F32 => Constant::F32 { bits: (int as f32).to_bits() },
        _ => Constant::F64 { bits: (int as f64).to_bits() },
    }
}

fn saturate(float: f64, least: i128, greatest: i128, ty: Type) -> Constant {
    let int = (float as i128).clamp(least, greatest);
    Constant::int(ty, int as i64)
}

fn as_float(constant: Constant) -> Option<f64> {
    match constant {
        Constant::F32 { bits } => Some(f32::from_bits(bits).into()),
        Constant::F64 { bits } => Some(f64::from_bits(bits)),
        _ => None,
    }
}

/// Rounds to the type. The bits of a NaN depend on the machine, so none is made here.
fn float_constant(value: f64, ty: Type) -> Option<Constant> {
    match ty {
        _ if value.is_nan() => None,
        Type::F32 => Some(Constant::F32 { bits: (value as f32).to_bits() }),
        _ => Some(Constant::F64 { bits: value.to_bits() }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EDGES: [i8; 9] = [i8::MIN, -127, -7, -1, 0, 1, 2, 8, i8::MAX];

    fn native(op: Binary, a: i8, b: i8) -> Option<i8> {
        use Binary::*;
        let (x, y) = (a as u8, b as u8);
        Some(match op {
            Add => a.wrapping_add(b),
            Sub => a.wrapping_sub(b),
            Mul => a.wrapping_mul(b),
            Div => (b != 0).then(|| a.wrapping_div(b))?,
            Rem => (b != 0).then(|| a.wrapping_rem(b))?,
            UDiv => x.checked_div(y)? as i8,
            URem => x.checked_rem(y)? as i8,
            DivOrZero => native(Div, a, b).unwrap_or(0),
            RemOrZero => native(Rem, a, b).unwrap_or(0),
            UDivOrZero => native(UDiv, a, b).unwrap_or(0),
            URemOrZero => native(URem, a, b).unwrap_or(0),
            Pow => a.wrapping_pow(b.try_into().ok()?),
            UPow => a.wrapping_pow(y.into()),
            And => a & b,
            Or => a | b,
            Xor => a ^ b,
            Shl => a.unbounded_shl(y.into()),
            Shr => a.unbounded_shr(y.into()),
            UShr => x.unbounded_shr(y.into()) as i8,
        })
    }

    #[test]
    fn integer_operations_agree_with_the_machine() {
        let byte = |value: i8| Constant::int(Type::I8, value.into());
        for (a, b) in EDGES.into_iter().flat_map(|a| EDGES.map(|b| (a, b))) {
            for &op in Binary::ALL {
                let folded = fold(Op::Binary(op), &[byte(a), byte(b)], Type::I8);
                assert_eq!(folded, native(op, a, b).map(byte), "{op:?} {a} {b}");
            }
            let (x, y) = (a as u8, b as u8);
            let answers =
                [a == b, a != b, a < b, a <= b, a > b, a >= b, x < y, x <= y, x > y, x >= y];
            for (&op, answer) in Comparison::ALL.iter().zip(answers) {
                assert_eq!(compare(op, byte(a), byte(b)), answer, "{op:?} {a} {b}");
                assert_eq!(compare(op.swapped(), byte(b), byte(a)), answer, "{op:?} {a} {b}");
                assert_eq!(compare(op.negated(), byte(a), byte(b)), !answer, "{op:?} {a} {b}");
            }
        }
    }
}
