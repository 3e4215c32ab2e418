//! The getter of a public field.

use super::{Fault, operations};
use crate::contract_2::abi;
use crate::contract_2::types::{Type, U256};
use crate::contract_2::value::Value;

/// One for each key or index.
pub fn getter_parameters(field: &Type) -> Vec<Type> {
    let (first, part) = match field {
        Type::Dict(key, entry) => (Type::clone(key), entry),
        Type::Array(element) | Type::FixedArray(element, _) => (U256, element),
        _ => return Vec::new(),
    };
    [vec![first], getter_parameters(part)].concat()
}

pub fn call(mut ty: &Type, field: &Value, arguments: &[u8]) -> Result<Vec<u8>, Fault> {
    let mut value = field.clone();
    for key in abi::decode(&getter_parameters(ty), arguments).ok_or(Fault::Malformed)? {
        ty = &ty.parts()[0];
        value = operations::index(&value, &key, ty).map_err(|_| Fault::NoReason)?;
    }
    let Type::Struct(_, members) = ty else {
        return Ok(abi::encode(std::slice::from_ref(ty), &[value]));
    };
    let mut types = Vec::new();
    let mut values = Vec::new();
    for (member, part) in members.iter().zip(value.list()) {
        if !matches!(member, Type::Array(_) | Type::FixedArray(..) | Type::Dict(..)) {
            types.push(member.clone());
            values.push(part.clone());
        }
    }
    Ok(abi::encode(&types, &values))
}
