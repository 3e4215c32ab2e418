//! Operators, conversions and built-in functions, on exact integers.

use num_bigint::BigInt;
use ripemd::Ripemd160;
use sha2::{Digest, Sha256};

use super::Fault;
use crate::contract_2::abi;
use crate::contract_2::program::{Binary, Builtin};
use crate::contract_2::types::{Type, U256};
use crate::contract_2::value::{Value, big_endian, from_big_endian};

/// `ty` is the type of the left operand.
pub fn binary(operator: Binary, ty: &Type, left: &Value, right: &Value) -> Result<Value, Fault> {
    let truth = match operator {
        Binary::Eq => left == right,
        Binary::Ne => left != right,
        Binary::Lt => left < right,
        Binary::Le => left <= right,
        Binary::Gt => left > right,
        Binary::Ge => left >= right,
        _ if ty.is_byte_string() => {
            return Ok(Value::from_bytes([left.bytes(), right.bytes()].concat()));
        }
        _ => return checked(ty, arithmetic(operator, ty, left.number(), right.number())?),
    };
    Ok(Value::from_number(truth))
}

/// The result may be too large for its type.
fn arithmetic(operator: Binary, ty: &Type, left: &BigInt, right: &BigInt) -> Result<BigInt, Fault> {
    Ok(match operator {
        Binary::Add => left + right,
        Binary::Sub => left - right,
        Binary::Mul => left * right,
        Binary::Div => left / divisor(right)?,
        Binary::Rem => left % divisor(right)?,
        Binary::Pow => left.pow(small_count(right)),
        Binary::WrappingAdd => ty.wrap(left + right),
        Binary::WrappingSub => ty.wrap(left - right),
        Binary::WrappingMul => ty.wrap(left * right),
        Binary::Shl => ty.wrap(left << small_count(right)),
        Binary::Shr => left >> small_count(right),
        Binary::And => left & right,
        Binary::Or => left | right,
        Binary::Xor => left ^ right,
        _ => unreachable!("{operator:?} is not arithmetic"),
    })
}

/// Past 256, only the parity of an exponent or a shift can matter, and only to a power of -1.
fn small_count(count: &BigInt) -> u32 {
    match u8::try_from(count) {
        Ok(count) => count.into(),
        Err(_) => 256 + u32::from(count.bit(0)),
    }
}

fn divisor(number: &BigInt) -> Result<&BigInt, Fault> {
    if *number == BigInt::ZERO { Err(Fault::ZeroDivisor) } else { Ok(number) }
}

pub fn checked(ty: &Type, number: BigInt) -> Result<Value, Fault> {
    match ty {
        _ if ty.fits(&number) => Ok(Value::Number(number)),
        Type::Enum(..) => Err(Fault::NoSuchItem),
        _ => Err(Fault::Overflow),
    }
}

pub fn convert(value: &Value, from: &Type, to: &Type) -> Result<Value, Fault> {
    match to {
        _ if from.is_byte_string() => Ok(value.clone()),
        Type::String => Ok(Value::from_bytes(show(from, value))),
        _ => checked(to, value.number().clone()),
    }
}

/// What `print` shows, without the line break.
pub fn show(ty: &Type, value: &Value) -> Vec<u8> {
    let text = match ty {
        Type::String => return value.bytes().to_vec(),
        Type::Bytes => format!("0x{}", hex::encode(value.bytes())),
        Type::Bool => value.is_true().to_string(),
        Type::Enum(..) => format!("Item{}", value.number()),
        Type::Address => format!("0x{}", hex::encode(big_endian(value.number(), 20))),
        Type::FixedBytes(count) => format!("0x{}", hex::encode(big_endian(value.number(), *count))),
        _ => value.number().to_string(),
    };
    text.into_bytes()
}

pub fn builtin(function: Builtin, types: &[Type], arguments: &[Value]) -> Result<Value, Fault> {
    let number = |position: usize| arguments[position].number();
    let number = match function {
        Builtin::Min => number(0).min(number(1)).clone(),
        Builtin::Max => number(0).max(number(1)).clone(),
        Builtin::AddMod => (number(0) + number(1)) % divisor(number(2))?,
        Builtin::MulMod => number(0) * number(1) % divisor(number(2))?,
        Builtin::MulDiv => return checked(&U256, number(0) * number(1) / divisor(number(2))?),
        Builtin::Keccak256 => from_big_endian(&abi::keccak256(arguments[0].bytes())),
        Builtin::Sha256 => from_big_endian(&Sha256::digest(arguments[0].bytes())),
        Builtin::Ripemd160 => from_big_endian(&Ripemd160::digest(arguments[0].bytes())),
        Builtin::Encode => return Ok(Value::from_bytes(abi::encode(types, arguments))),
        Builtin::EncodePacked => {
            return Ok(Value::from_bytes(abi::encode_packed(types, arguments)));
        }
    };
    Ok(Value::Number(number))
}

/// An index, which must be less than `limit`.
pub fn index_below(limit: usize, index: &Value) -> Result<usize, Fault> {
    match usize::try_from(index.number()) {
        Ok(index) if index < limit => Ok(index),
        _ => Err(Fault::OutOfRange),
    }
}

/// `whole[key]`, which has the type `part_type`.
pub fn index(whole: &Value, key: &Value, part_type: &Type) -> Result<Value, Fault> {
    Ok(match whole {
        Value::Dict(entries) => entries.get(key).cloned().unwrap_or_else(|| Value::zero(part_type)),
        Value::Bytes(bytes) => Value::from_number(bytes[index_below(bytes.len(), key)?]),
        _ => whole.list()[index_below(whole.length(), key)?].clone(),
    })
}

pub fn slice(bytes: &[u8], from: &Value, to: &Value) -> Result<Value, Fault> {
    let to = index_below(bytes.len() + 1, to)?;
    let from = index_below(to + 1, from)?;
    Ok(Value::from_bytes(&bytes[from..to]))
}
