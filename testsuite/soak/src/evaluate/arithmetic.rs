//! The operators: exact results, cut down to their type afterwards.

use std::cmp::Ordering;

use num_bigint::{BigInt, Sign};

use super::{Fault, Flow, Stop, Value};
use crate::language::Language;
use crate::program::{Binary, BuiltIn, Unary};
use crate::types::{Type, WORD};

/// Larger unbounded integers only cost time.
const MOST_BITS: u64 = 600;

pub(super) fn unary(operator: Unary, ty: Type, operand: Value) -> Flow<Value> {
    Ok(match (operator, operand) {
        (Unary::Not, operand) => (!operand.is_true()).into(),
        (Unary::Complement, operand) if ty == Type::Bool => (!operand.is_true()).into(),
        (Unary::Complement, operand) => Value::Int(ty.wrap(-operand.int()? - 1)),
        (Unary::Negate, Value::Real(real)) => Value::Real(-real),
        (Unary::Negate, operand) => Value::Int(ty.wrap(-operand.int()?)),
    })
}

pub(super) fn binary(
    language: Language,
    operator: Binary,
    ty: Type,
    left: Value,
    right: Value,
) -> Flow<Value> {
    Ok(match (operator, left, right) {
        (Binary::Eq | Binary::Same, left, right) => (left == right).into(),
        (Binary::Ne, left, right) => (left != right).into(),
        (_, Value::Real(a), Value::Real(b)) => real(operator, ty, a, b),
        (_, left, right) if operator.compares() => {
            holds(operator, left.int()?.cmp(&right.int()?)).into()
        }
        (_, left, right) => {
            match ty.wrap(whole(language, operator, ty, left.int()?, right.int()?)?) {
                int if int.bits() > MOST_BITS => return Err(Stop::Unspecified),
                int => Value::Int(int),
            }
        }
    })
}

fn holds(operator: Binary, order: Ordering) -> bool {
    match operator {
        Binary::Lt => order.is_lt(),
        Binary::Le => order.is_le(),
        Binary::Gt => order.is_gt(),
        _ => order.is_ge(),
    }
}

fn whole(language: Language, operator: Binary, ty: Type, a: BigInt, b: BigInt) -> Flow<BigInt> {
    use Binary::*;
    let signed = |word| Type::Signed(256).wrap(word);
    let width = ty.bits().unwrap_or_default();
    let places = || u16::try_from(&b).map_or(width, |places| places.min(width));
    Ok(match operator {
        Div | Rem | SignedDiv | SignedRem if b.sign() == Sign::NoSign => {
            return if language.is_for_chain() { Ok(b) } else { Err(Fault::DivisionByZero.into()) };
        }
        Add => a + b,
        Sub => a - b,
        Mul => a * b,
        Div => a / b,
        Rem => a % b,
        SignedDiv => signed(a) / signed(b),
        SignedRem => signed(a) % signed(b),
        Pow => power(ty, a, b)?,
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        Shl => a << places(),
        Shr => a >> places(),
        _ => unreachable!("{operator:?} is no arithmetic"),
    })
}

pub(super) fn built_in(function: BuiltIn, first: BigInt, second: BigInt) -> BigInt {
    match function {
        BuiltIn::Min => first.min(second),
        BuiltIn::Max => first.max(second),
        BuiltIn::Byte => match u8::try_from(second) {
            Ok(index @ ..32) => (first >> (8 * (31 - index))) % 256,
            _ => BigInt::ZERO,
        },
    }
}

fn power(ty: Type, base: BigInt, exponent: BigInt) -> Flow<BigInt> {
    if exponent.sign() == Sign::Minus {
        return Err(Stop::naming(exponent, Fault::NegativeExponent));
    }
    let mut result = BigInt::from(1);
    for place in (0..exponent.bits()).rev() {
        result = &result * &result;
        result = ty.wrap(if exponent.bit(place) { result * &base } else { result });
        if result.bits() > MOST_BITS {
            return Err(Stop::Unspecified);
        }
    }
    Ok(result)
}

/// A `f64` has over twice the digits of a `f32`, so rounding twice does no harm.
fn real(operator: Binary, ty: Type, a: f64, b: f64) -> Value {
    Value::Real(ty.round(match operator {
        Binary::Add => a + b,
        Binary::Sub => a - b,
        Binary::Mul => a * b,
        Binary::Div => a / b,
        Binary::Rem => a % b,
        _ => return a.partial_cmp(&b).is_some_and(|order| holds(operator, order)).into(),
    }))
}

pub(super) fn convert(value: Value, ty: Type) -> Flow<Value> {
    Ok(match value {
        Value::Real(real) if ty.is_real() => Value::Real(ty.round(real)),
        Value::Real(real) => {
            let int = BigInt::from(real as i128);
            if real.is_nan() || ty.wrap(int.clone()) != int {
                return Err(Stop::Unspecified);
            }
            Value::Int(int)
        }
        Value::Int(int) if ty.is_real() => {
            let int = i128::try_from(int).map_err(|_| Stop::Unspecified)?;
            Value::Real(if ty == Type::Float { (int as f32).into() } else { int as f64 })
        }
        Value::Int(int) => Value::Int(ty.wrap(int)),
        other => other,
    })
}

/// The cell of ECLL's memory that `base[index]` means.
pub(super) fn address(base: BigInt, index: BigInt) -> BigInt {
    WORD.wrap(base + index)
}
