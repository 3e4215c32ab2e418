//! Strict decoding. alloy follows the offsets, but takes any word for a value of any type, so it is
//! asked for bare words, and each is checked here as Solidity's decoder checks it.

use std::fmt::{self, Display};

use alloy_dyn_abi::{DynSolType, DynSolValue};
use ct_source::text::{Quoted, code, count, joined};
use revm::primitives::{B256, I256, U256, hex};

use super::parameter::Parameter;

const ADDRESS_BYTES: usize = 20;
/// An address and a selector.
const FUNCTION_BYTES: usize = 24;

/// A value with the name and the type that an ABI gives it.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub name: String,
    pub ty: String,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub(crate) enum Value {
    Bool(bool),
    /// A number in decimal, or an address or bytes in hex.
    Literal(String),
    /// Need not be UTF-8.
    String(Vec<u8>),
    Array(Vec<Value>),
    Tuple(Vec<Value>),
}

/// As in Solidity, bytes after the last value do no harm.
pub(super) fn fields(parameters: &[Parameter], data: &[u8]) -> Result<Vec<Field>, String> {
    let types = parameters.iter().map(|parameter| &parameter.ty);
    let layout = DynSolType::Tuple(types.clone().map(with_bare_leaves).collect());
    let Ok(DynSolValue::Tuple(values)) = layout.abi_decode_params(data) else {
        return Err(format!(
            "the call returned {}, which is no ({}); `--calldata` shows the output as it is",
            count(data.len(), "byte"),
            joined(types)
        ));
    };
    parameters.iter().zip(values).map(|(parameter, value)| field(parameter, value)).collect()
}

/// An indexed part of an event. One that is more than a word has only its hash in the topic.
pub(super) fn topic(parameter: &Parameter, topic: B256) -> Result<Field, String> {
    let word = DynSolValue::FixedBytes(topic, 32);
    if with_bare_leaves(&parameter.ty) == DynSolType::FixedBytes(32) {
        return field(parameter, word);
    }
    field(&Parameter { name: parameter.name.clone(), ty: DynSolType::FixedBytes(32) }, word)
}

/// The bytes of an encoded `string`, which need not be UTF-8.
pub(crate) fn decode_string(data: &[u8]) -> Option<Vec<u8>> {
    match DynSolType::Bytes.abi_decode(data) {
        Ok(DynSolValue::Bytes(bytes)) => Some(bytes),
        _ => None,
    }
}

fn field(parameter: &Parameter, bare: DynSolValue) -> Result<Field, String> {
    let value = checked(&parameter.ty, bare)?;
    Ok(Field { name: parameter.name.clone(), ty: parameter.ty.to_string(), value })
}

/// The same layout, with `bytes32` for each word and `bytes` for each string.
fn with_bare_leaves(ty: &DynSolType) -> DynSolType {
    super::encode::map_leaves(ty, |leaf| match leaf {
        DynSolType::String | DynSolType::Bytes => DynSolType::Bytes,
        _ => DynSolType::FixedBytes(32),
    })
}

fn checked(ty: &DynSolType, bare: DynSolValue) -> Result<Value, String> {
    match (ty, bare) {
        (DynSolType::Array(item), DynSolValue::Array(items))
        | (DynSolType::FixedArray(item, _), DynSolValue::FixedArray(items)) => {
            let items = items.into_iter().map(|bare| checked(item, bare));
            Ok(Value::Array(items.collect::<Result<_, _>>()?))
        }
        (DynSolType::Tuple(types), DynSolValue::Tuple(items)) => {
            let items = types.iter().zip(items).map(|(ty, bare)| checked(ty, bare));
            Ok(Value::Tuple(items.collect::<Result<_, _>>()?))
        }
        (DynSolType::String, DynSolValue::Bytes(bytes)) => Ok(Value::String(bytes)),
        (_, DynSolValue::Bytes(bytes)) => Ok(Value::Literal(hex::encode_prefixed(bytes))),
        (_, bare) => {
            let word = bare.as_word().unwrap_or_default();
            let refusal = || format!("the output is no {}: it has {word}", code(&ty.to_string()));
            checked_word(ty, word).ok_or_else(refusal)
        }
    }
}

/// `None` if the word has bits that its type has no use for.
fn checked_word(ty: &DynSolType, word: B256) -> Option<Value> {
    let number = U256::from_be_bytes(word.0);
    let bytes = |used: &[u8], padding: &[u8]| {
        let is_clean = padding.iter().all(|&byte| byte == 0);
        is_clean.then(|| Value::Literal(hex::encode_prefixed(used)))
    };
    match *ty {
        DynSolType::Bool => (number <= U256::ONE).then_some(Value::Bool(number == U256::ONE)),
        DynSolType::Uint(bits) => {
            (number.bit_len() <= bits).then(|| Value::Literal(number.to_string()))
        }
        DynSolType::Int(bits) => {
            let signed = I256::from_raw(number);
            let magnitude = if signed.is_negative() { !number } else { number };
            (magnitude.bit_len() < bits).then(|| Value::Literal(signed.to_string()))
        }
        DynSolType::Address => {
            let (padding, address) = word.split_at(32 - ADDRESS_BYTES);
            bytes(address, padding)
        }
        DynSolType::FixedBytes(length) => bytes(&word[..length], &word[length..]),
        DynSolType::Function => bytes(&word[..FUNCTION_BYTES], &word[FUNCTION_BYTES..]),
        _ => None,
    }
}

impl Value {
    /// Numbers are strings, since most readers of JSON would round them.
    pub fn json(&self) -> serde_json::Value {
        match self {
            Self::Bool(truth) => (*truth).into(),
            Self::Literal(text) => text.as_str().into(),
            Self::String(bytes) => String::from_utf8_lossy(bytes).into(),
            Self::Array(items) | Self::Tuple(items) => items.iter().map(Self::json).collect(),
        }
    }
}

/// One line that is safe to show on a terminal.
impl Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Bool(truth) => truth.fmt(f),
            Self::Literal(text) => text.fmt(f),
            Self::String(bytes) => {
                f.write_str("\"")?;
                for chunk in bytes.utf8_chunks() {
                    let quoted = Quoted(chunk.valid()).to_string();
                    write!(
                        f,
                        "{}{}",
                        &quoted[1..quoted.len() - 1],
                        chunk.invalid().escape_ascii()
                    )?;
                }
                f.write_str("\"")
            }
            Self::Array(items) => write!(f, "[{}]", joined(items)),
            Self::Tuple(items) => write!(f, "({})", joined(items)),
        }
    }
}
