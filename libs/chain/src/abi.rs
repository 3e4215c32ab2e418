//! Solidity's calling convention: typed arguments from text, and typed results to text.

use std::str::FromStr;

use alloy_dyn_abi::{DynSolType, DynSolValue, Specifier};
use alloy_json_abi::{Function, Param};
use ct_source::text::{Quoted, code, count, joined};
use revm::primitives::{I256, hex};

use crate::literal;

/// `transfer(address,uint256)`, perhaps with result types after it: `balanceOf(address)(uint256)`.
#[derive(Clone, Debug)]
pub struct Signature {
    /// Without names, results or spaces, as it is hashed.
    canonical: String,
    parameters: Vec<DynSolType>,
    results: Vec<DynSolType>,
}

impl FromStr for Signature {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let function = Function::parse(text.trim()).map_err(
            |_| "expected a signature such as 'f(int32)', or with result types 'f(int32)(bool)'",
        )?;
        let resolve = |list: &[Param]| -> Result<Vec<_>, String> {
            let unknown = |param: &Param| format!("{} is no ABI type", code(&param.ty));
            list.iter().map(|param| param.resolve().map_err(|_| unknown(param))).collect()
        };
        let (parameters, results) = (resolve(&function.inputs)?, resolve(&function.outputs)?);
        Ok(Self { canonical: function.signature(), parameters, results })
    }
}

impl Signature {
    pub fn parameter_count(&self) -> usize {
        self.parameters.len()
    }

    pub(crate) fn selector(&self) -> [u8; 4] {
        ct_evm::selector(&self.canonical)
    }

    pub(crate) fn has_results(&self) -> bool {
        !self.results.is_empty()
    }

    /// The arguments, without the selector.
    pub(crate) fn encode(&self, arguments: &[String]) -> Result<Vec<u8>, String> {
        let name = code(&self.canonical);
        if arguments.len() != self.parameters.len() {
            let takes = count(self.parameters.len(), "argument");
            return Err(format!("{name} takes {takes}, but this call gives {}", arguments.len()));
        }
        let values = self.parameters.iter().zip(arguments).map(|(ty, text)| {
            value(ty, text).map_err(|why| format!("{} is no {ty} for {name}: {why}", code(text)))
        });
        Ok(DynSolValue::Tuple(values.collect::<Result<_, _>>()?).abi_encode_params())
    }

    /// Each result as text of one line.
    pub(crate) fn decode(&self, output: &[u8]) -> Result<Vec<String>, String> {
        match DynSolType::Tuple(self.results.clone()).abi_decode_params(output) {
            Ok(DynSolValue::Tuple(values)) => Ok(values.iter().map(shown).collect()),
            _ => Err(format!(
                "the call returned {}, which is no ({}); leave out the result types to see it",
                count(output.len(), "byte"),
                joined(&self.results)
            )),
        }
    }
}

fn value(ty: &DynSolType, text: &str) -> Result<DynSolValue, String> {
    match *ty {
        DynSolType::String => Ok(DynSolValue::String(text.into())),
        DynSolType::Address => literal::address(text).map(DynSolValue::Address),
        DynSolType::Bytes => Ok(DynSolValue::Bytes(literal::bytes(text)?.into())),
        DynSolType::Uint(bits) => match literal::amount(text)? {
            number if number.bit_len() > bits => Err(literal::too_wide(bits)),
            number => Ok(DynSolValue::Uint(number, bits)),
        },
        DynSolType::Int(bits) => {
            let number = I256::from_raw(literal::word(text)?);
            let has_wrapped = number.is_negative() && !text.trim().starts_with('-');
            let fits = number.bits() as usize <= bits && !has_wrapped;
            fits.then_some(DynSolValue::Int(number, bits)).ok_or_else(|| literal::too_wide(bits))
        }
        DynSolType::Array(_) | DynSolType::FixedArray(..) | DynSolType::Tuple(_) => {
            let split = with_text_leaves(ty).coerce_str(text).map_err(|_| {
                "an array is written [1,2] and a tuple (1,2), with as many items as the type has"
            })?;
            with_typed_leaves(ty, split)
        }
        DynSolType::Bool => ty.coerce_str(text).map_err(|_| "expected true or false".into()),
        DynSolType::FixedBytes(_) | DynSolType::Function => {
            let length = count(literal::bytes(text)?.len(), "byte");
            ty.coerce_str(text).map_err(|_| format!("it has {length}"))
        }
    }
}

/// Lets alloy find the brackets and commas, while an item is spelled as it would be on its own.
fn with_text_leaves(ty: &DynSolType) -> DynSolType {
    match ty {
        DynSolType::Array(item) => DynSolType::Array(with_text_leaves(item).into()),
        DynSolType::FixedArray(item, length) => {
            DynSolType::FixedArray(with_text_leaves(item).into(), *length)
        }
        DynSolType::Tuple(items) => DynSolType::Tuple(items.iter().map(with_text_leaves).collect()),
        _ => DynSolType::String,
    }
}

fn with_typed_leaves(ty: &DynSolType, split: DynSolValue) -> Result<DynSolValue, String> {
    let all = |ty, items: Vec<_>| -> Result<Vec<_>, String> {
        items.into_iter().map(|item| with_typed_leaves(ty, item)).collect()
    };
    match (ty, split) {
        (DynSolType::Array(ty), DynSolValue::Array(items)) => {
            all(ty, items).map(DynSolValue::Array)
        }
        (DynSolType::FixedArray(ty, _), DynSolValue::FixedArray(items)) => {
            all(ty, items).map(DynSolValue::FixedArray)
        }
        (DynSolType::Tuple(types), DynSolValue::Tuple(items)) => {
            let items = types.iter().zip(items).map(|(ty, item)| with_typed_leaves(ty, item));
            items.collect::<Result<_, _>>().map(DynSolValue::Tuple)
        }
        (_, leaf) => value(ty, leaf.as_str().unwrap_or_default()),
    }
}

fn shown(value: &DynSolValue) -> String {
    match value {
        DynSolValue::Bool(truth) => truth.to_string(),
        DynSolValue::Int(number, _) => number.to_string(),
        DynSolValue::Uint(number, _) => number.to_string(),
        DynSolValue::Address(address) => hex::encode_prefixed(address),
        DynSolValue::Function(function) => hex::encode_prefixed(function),
        DynSolValue::FixedBytes(word, length) => hex::encode_prefixed(&word[..*length]),
        DynSolValue::Bytes(bytes) => hex::encode_prefixed(bytes),
        DynSolValue::String(text) => Quoted(text).to_string(),
        DynSolValue::Array(items) | DynSolValue::FixedArray(items) => {
            format!("[{}]", joined(items.iter().map(shown)))
        }
        DynSolValue::Tuple(items) => format!("({})", joined(items.iter().map(shown))),
    }
}

/// The bytes of an encoded `string`, which need not be UTF-8.
pub(crate) fn decode_string(data: &[u8]) -> Option<Vec<u8>> {
    match DynSolType::Bytes.abi_decode(data) {
        Ok(DynSolValue::Bytes(bytes)) => Some(bytes),
        _ => None,
    }
}
