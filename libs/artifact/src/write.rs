//! Writes an artifact in the shape that Foundry gives its own.

use ct_evm::asm::{Assembly, Contract};
use serde_json::{Map, Value, json};

use crate::artifact::WORD_BYTES;

/// The JSON of an artifact. What the assembly does not tell is left empty, as in the artifact of an
/// interface, since tools expect each of the members.
pub fn artifact_json(assembly: &Assembly) -> Value {
    let unnamed = Contract::default();
    let contract = assembly.contract.as_ref().unwrap_or(&unnamed);

    // As solc does, this leaves zeros where the constructor will put the immutables.
    let mut runtime = Vec::new();
    let mut immutables = Map::new();
    if let Some(code) = assembly.runtime_code() {
        runtime.extend(code);
        for name in &contract.immutables {
            let place = json!({ "start": runtime.len(), "length": WORD_BYTES });
            immutables.insert(name.clone(), json!([place]));
            runtime.extend([0; WORD_BYTES]);
        }
    }

    let mut artifact = Map::new();
    if !contract.name.is_empty() {
        artifact.insert("contractName".into(), contract.name.as_str().into());
    }
    artifact.insert("abi".into(), contract.abi.as_slice().into());
    artifact.insert("bytecode".into(), code_json(&assembly.creation_code()));
    let mut deployed = code_json(&runtime);
    deployed["immutableReferences"] = immutables.into();
    artifact.insert("deployedBytecode".into(), deployed);
    artifact.insert("methodIdentifiers".into(), method_identifiers(&contract.abi));
    artifact.into()
}

fn code_json(code: &[u8]) -> Value {
    json!({ "object": format!("0x{}", hex::encode(code)), "linkReferences": {} })
}

/// The selector of each function, by its signature.
fn method_identifiers(abi: &[Value]) -> Value {
    let mut identifiers = Map::new();
    for function in abi.iter().filter(|item| item["type"] == "function") {
        let mut signature = function["name"].as_str().unwrap_or_default().to_string();
        append_types(&mut signature, &function["inputs"]);
        let selector = hex::encode(&ct_evm::keccak256(signature.as_bytes())[..4]);
        identifiers.insert(signature, selector.into());
    }
    identifiers.sort_keys();
    identifiers.into()
}

/// Appends the types of some parameters as a signature has them, such as `(uint256,(bool,string)[])`.
fn append_types(signature: &mut String, params: &Value) {
    signature.push('(');
    for (position, param) in params.as_array().into_iter().flatten().enumerate() {
        if position > 0 {
            signature.push(',');
        }
        let ty = param["type"].as_str().unwrap_or_default();
        match ty.strip_prefix("tuple") {
            Some(brackets) => {
                append_types(signature, &param["components"]);
                signature.push_str(brackets);
            }
            None => signature.push_str(ty),
        }
    }
    signature.push(')');
}
