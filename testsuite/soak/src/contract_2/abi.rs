//! Solidity's ABI, written from its specification. It shares nothing with the compiler's.

use sha3::{Digest, Keccak256};

use super::types::{Type, U256};
use super::value::{Value, big_endian, from_big_endian};

pub const WORD: usize = 32;

pub fn keccak256(data: &[u8]) -> Vec<u8> {
    Keccak256::digest(data).to_vec()
}

/// The hash of a signature, which is the first topic of an event.
pub fn signature_hash(name: impl ToString, parameters: &[Type]) -> Vec<u8> {
    keccak256((name.to_string() + &tuple_name(parameters)).as_bytes())
}

pub fn selector(name: impl ToString, parameters: &[Type]) -> Vec<u8> {
    signature_hash(name, parameters)[..4].to_vec()
}

fn tuple_name(types: &[Type]) -> String {
    let names: Vec<String> = types.iter().map(type_name).collect();
    format!("({})", names.join(","))
}

fn type_name(ty: &Type) -> String {
    match ty {
        Type::Unsigned(bits) => format!("uint{bits}"),
        Type::Signed(bits) => format!("int{bits}"),
        Type::Enum(..) => "uint8".into(),
        Type::Array(element) => format!("{}[]", type_name(element)),
        Type::FixedArray(element, length) => format!("{}[{length}]", type_name(element)),
        Type::Struct(_, members) => tuple_name(members),
        _ => ty.to_string(),
    }
}

fn is_dynamic(ty: &Type) -> bool {
    ty.holds(&|part| matches!(part, Type::Bytes | Type::String | Type::Array(_)))
}

fn head_size(ty: &Type) -> usize {
    match ty {
        _ if is_dynamic(ty) => WORD,
        Type::FixedArray(element, length) => length * head_size(element),
        Type::Struct(_, members) => members.iter().map(head_size).sum(),
        _ => WORD,
    }
}

/// The type of each part of an array or a struct that has `length` parts.
pub fn part_types(ty: &Type, length: usize) -> Vec<Type> {
    match ty.element() {
        Some(element) => vec![element.clone(); length],
        None => ty.parts().to_vec(),
    }
}

pub fn size_word(size: usize) -> Vec<u8> {
    big_endian(&size.into(), WORD)
}

/// The data of a call, or of an error.
pub fn encode_call(name: impl ToString, types: &[Type], values: &[Value]) -> Vec<u8> {
    [selector(name, types), encode(types, values)].concat()
}

pub fn encode(types: &[Type], values: &[Value]) -> Vec<u8> {
    let tail_start: usize = types.iter().map(head_size).sum();
    let mut head = Vec::new();
    let mut tail = Vec::new();
    for (ty, value) in types.iter().zip(values) {
        if is_dynamic(ty) {
            head.extend(size_word(tail_start + tail.len()));
            tail.extend(encode_one(ty, value));
        } else {
            head.extend(encode_one(ty, value));
        }
    }
    [head, tail].concat()
}

pub fn encode_one(ty: &Type, value: &Value) -> Vec<u8> {
    match ty {
        Type::FixedBytes(count) => padded(&big_endian(value.number(), *count)),
        _ if ty.is_scalar() => big_endian(value.number(), WORD),
        Type::Bytes | Type::String => [size_word(value.length()), padded(value.bytes())].concat(),
        _ => {
            let parts = encode(&part_types(ty, value.length()), value.list());
            match ty {
                Type::Array(_) => [size_word(value.length()), parts].concat(),
                _ => parts,
            }
        }
    }
}

/// With zeros after it, up to a whole number of words.
pub fn padded(bytes: &[u8]) -> Vec<u8> {
    let mut padded = bytes.to_vec();
    padded.resize(bytes.len().next_multiple_of(WORD), 0);
    padded
}

/// Takes scalars, byte strings and arrays of scalars.
pub fn encode_packed(types: &[Type], values: &[Value]) -> Vec<u8> {
    let mut packed = Vec::new();
    for (ty, value) in types.iter().zip(values) {
        if let Some(width) = ty.width() {
            packed.extend(big_endian(value.number(), width));
        } else if ty.is_byte_string() {
            packed.extend(value.bytes());
        } else {
            packed.extend(encode(&part_types(ty, value.length()), value.list()));
        }
    }
    packed
}

/// `None` if the data is malformed. Offsets count from the start of `data`.
pub fn decode(types: &[Type], data: &[u8]) -> Option<Vec<Value>> {
    let mut values = Vec::new();
    let mut position = 0;
    for ty in types {
        let head = data.get(position..)?;
        let encoding = if is_dynamic(ty) { data.get(decode_size(head)?..)? } else { head };
        values.push(decode_one(ty, encoding)?);
        position += head_size(ty);
    }
    Some(values)
}

fn decode_one(ty: &Type, data: &[u8]) -> Option<Value> {
    match ty {
        Type::Bytes | Type::String => {
            let length = decode_size(data)?;
            Some(Value::from_bytes(data[WORD..].get(..length)?))
        }
        Type::Array(_) => {
            let length = decode_size(data).filter(|&length| length <= data.len() / WORD)?;
            decode(&part_types(ty, length), &data[WORD..]).map(Value::from_list)
        }
        Type::FixedArray(_, length) => decode(&part_types(ty, *length), data).map(Value::from_list),
        Type::Struct(_, members) => decode(members, data).map(Value::from_list),
        _ => decode_scalar(ty, data.get(..WORD)?),
    }
}

/// A word is well formed if it is the encoding of what is read from it.
fn decode_scalar(ty: &Type, word: &[u8]) -> Option<Value> {
    let number = match ty {
        Type::FixedBytes(count) => from_big_endian(&word[..*count]),
        _ => ty.wrap(from_big_endian(word)),
    };
    let value = Value::Number(number);
    let is_well_formed = ty.fits(value.number()) && encode_one(ty, &value) == word;
    is_well_formed.then_some(value)
}

fn decode_size(data: &[u8]) -> Option<usize> {
    usize::try_from(decode_one(&U256, data)?.number()).ok()
}
