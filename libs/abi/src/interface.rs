//! What a contract offers, and the JSON in which Ethereum's tools describe that.

use ct_ir::U256;
use serde_json::{Value, json};
use sha3::{Digest, Keccak256};

use crate::types::{AbiType, Param, tuple_name};

pub enum Entry {
    Function(Function),
    Constructor {
        inputs: Vec<Param>,
        mutability: Mutability,
    },
    /// Takes the calls that have no data.
    Receive,
    /// Takes the calls that nothing else does.
    Fallback(Mutability),
    Event(Event),
    Error(Error),
}

pub struct Function {
    pub name: String,
    pub inputs: Vec<Param>,
    pub outputs: Vec<Param>,
    pub mutability: Mutability,
}

pub struct Event {
    pub name: String,
    /// Each with whether it is indexed.
    pub inputs: Vec<(Param, bool)>,
}

pub struct Error {
    pub name: String,
    pub inputs: Vec<Param>,
}

/// What a call may do. Each allows all that the one before it does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mutability {
    Pure,
    /// It reads the state of the chain.
    View,
    /// It changes that state.
    NonPayable,
    /// It accepts ether.
    Payable,
}

/// The first four bytes of the hash of a signature. Call data and revert data start with them.
pub fn selector(signature: &str) -> u32 {
    let hash = Keccak256::digest(signature);
    u32::from_be_bytes([hash[0], hash[1], hash[2], hash[3]])
}

fn signature<'p>(name: &str, inputs: impl IntoIterator<Item = &'p Param>) -> String {
    format!("{name}{}", tuple_name(inputs.into_iter().map(|input| &input.ty)))
}

impl Function {
    /// Such as `transfer(address,uint256)`.
    pub fn signature(&self) -> String {
        signature(&self.name, &self.inputs)
    }

    pub fn selector(&self) -> u32 {
        selector(&self.signature())
    }
}

impl Event {
    /// The first topic of its logs, which is the hash of its signature.
    pub fn topic(&self) -> U256 {
        let signature = signature(&self.name, self.inputs.iter().map(|(input, _)| input));
        U256::from_be_slice(&Keccak256::digest(signature))
    }
}

impl Error {
    pub fn signature(&self) -> String {
        signature(&self.name, &self.inputs)
    }
}

pub fn to_json(entries: &[Entry]) -> Value {
    entries.iter().map(entry_json).collect()
}

fn entry_json(entry: &Entry) -> Value {
    match entry {
        Entry::Function(function) => json!({
            "type": "function",
            "name": function.name,
            "inputs": params_json(&function.inputs),
            "outputs": params_json(&function.outputs),
            "stateMutability": function.mutability.name(),
        }),
        Entry::Constructor { inputs, mutability } => json!({
            "type": "constructor",
            "inputs": params_json(inputs),
            "stateMutability": mutability.name(),
        }),
        Entry::Receive => json!({ "type": "receive", "stateMutability": "payable" }),
        Entry::Fallback(mutability) => {
            json!({ "type": "fallback", "stateMutability": mutability.name() })
        }
        Entry::Event(event) => {
            let mut inputs = Vec::new();
            for (param, is_indexed) in &event.inputs {
                let mut input = param_json(param);
                input["indexed"] = (*is_indexed).into();
                inputs.push(input);
            }
            json!({ "type": "event", "name": event.name, "inputs": inputs, "anonymous": false })
        }
        Entry::Error(error) => {
            json!({ "type": "error", "name": error.name, "inputs": params_json(&error.inputs) })
        }
    }
}

fn params_json(params: &[Param]) -> Value {
    params.iter().map(param_json).collect()
}

/// A tuple is written `tuple`, followed by the brackets of any arrays around it, with its components apart.
fn param_json(param: &Param) -> Value {
    let mut description = json!({ "name": param.name, "type": param.ty.to_string() });
    if let Some(name) = &param.internal_type {
        description["internalType"] = name.as_str().into();
    }
    let mut innermost = &param.ty;
    while let AbiType::Array(element) | AbiType::FixedArray(element, _) = innermost {
        innermost = element;
    }
    if let AbiType::Tuple(components) = innermost {
        let brackets = param.ty.to_string().split_off(innermost.to_string().len());
        description["type"] = format!("tuple{brackets}").into();
        description["components"] = params_json(components);
    }
    description
}

impl Mutability {
    fn name(self) -> &'static str {
        match self {
            Self::Pure => "pure",
            Self::View => "view",
            Self::NonPayable => "nonpayable",
            Self::Payable => "payable",
        }
    }
}
