//! Arguments, from the text that people type.

use alloy_dyn_abi::{DynSolType, DynSolValue};
use ct_source::text::count;
use revm::primitives::I256;

use crate::literal;

pub(super) fn value(ty: &DynSolType, text: &str) -> Result<DynSolValue, String> {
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
            // alloy finds the brackets and commas, while an item is spelled as it is on its own.
            let split = map_leaves(ty, |_| DynSolType::String).coerce_str(text).map_err(|_| {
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

/// The same arrays and tuples, with other types inside them.
pub(super) fn map_leaves(ty: &DynSolType, replace: fn(&DynSolType) -> DynSolType) -> DynSolType {
    let mapped = |item| map_leaves(item, replace);
    match ty {
        DynSolType::Array(item) => DynSolType::Array(mapped(item).into()),
        DynSolType::FixedArray(item, length) => {
            DynSolType::FixedArray(mapped(item).into(), *length)
        }
        DynSolType::Tuple(items) => DynSolType::Tuple(items.iter().map(mapped).collect()),
        leaf => replace(leaf),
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
