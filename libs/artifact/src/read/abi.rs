//! The ABI of a contract, in the spellings of old compilers too.

use alloy_json_abi::{AbiItem, JsonAbi};
use ct_format::json::Node;
use ct_source::Diagnostic;
use ct_source::text::{clipped, printable};
use serde_json::{Value, json};

use crate::Refusal;

/// A reason may quote a name or a type of any length.
const REASON_BYTES: usize = 200;

/// A list of items, or a string that holds one, as in the `--combined-json` of solc before 0.8.
pub(super) fn read(abi: Node) -> Result<JsonAbi, Refusal> {
    let refuse = |place: Node, why: String| {
        let message = format!("bad ABI: {}", printable(&clipped(&why, REASON_BYTES)));
        Refusal::from(Diagnostic::error(place.span().before(), message))
    };
    let values: Vec<Value> = serde_json::from_str(&abi.text())
        .map_err(|_| refuse(abi, "expected a list of functions, events and errors".into()))?;
    let places = abi.as_array().unwrap_or_default();
    let mut items = Vec::new();
    for (index, value) in values.into_iter().enumerate() {
        if uses_storage_reference(&value) {
            continue;
        }
        let place = places.get(index).copied().unwrap_or(abi);
        items.push(item(value).map_err(|why| refuse(place, why))?);
    }
    Ok(items.into_iter().collect())
}

/// Old versions of solc list such functions of a library, though no transaction can call them.
fn uses_storage_reference(item: &Value) -> bool {
    let lists = [&item["inputs"], &item["outputs"]];
    let mut parameters = lists.into_iter().filter_map(Value::as_array).flatten();
    parameters
        .any(|parameter| parameter["type"].as_str().is_some_and(|ty| ty.ends_with(" storage")))
}

fn item(mut value: Value) -> Result<AbiItem<'static>, String> {
    // ethers and viem write an item as Solidity declares it.
    if let Value::String(declaration) = &value {
        let expected = "expected a declaration such as \"function f(uint256) returns (bool)\"";
        return AbiItem::parse(declaration).map_err(|_| expected.into());
    }
    let members = value.as_object_mut().ok_or("an item must be an object")?;
    let defaults = [
        ("type", json!("function")),
        ("inputs", json!([])),
        ("outputs", json!([])),
        ("anonymous", json!(false)),
    ];
    for (key, default) in defaults {
        members.entry(key).or_insert(default);
    }
    serde_json::from_value(value).map_err(|error| error.to_string())
}
