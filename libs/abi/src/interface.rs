//! What a contract offers, and the JSON in which Ethereum's tools describe that.

use serde_json::{Value, json};
use sha3::{Digest, Keccak256};

use crate::Param;

pub enum Entry {
    Function(Function),
    Constructor {
        inputs: Vec<Param>,
        mutability: Mutability,
    },
    /// Takes the calls that no function does.
    Fallback(Mutability),
}

pub struct Function {
    pub name: String,
    pub inputs: Vec<Param>,
    pub outputs: Vec<Param>,
    pub mutability: Mutability,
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

impl Function {
    /// Such as `transfer(address,uint256)`.
    pub fn signature(&self) -> String {
        let types: Vec<String> = self.inputs.iter().map(|input| input.ty.to_string()).collect();
        format!("{}({})", self.name, types.join(","))
    }

    /// The first four bytes of the hash of the signature, with which call data starts.
    pub fn selector(&self) -> u32 {
        let hash = Keccak256::digest(self.signature());
        u32::from_be_bytes([hash[0], hash[1], hash[2], hash[3]])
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
        Entry::Fallback(mutability) => {
            json!({ "type": "fallback", "stateMutability": mutability.name() })
        }
    }
}

fn params_json(params: &[Param]) -> Value {
    params.iter().map(|param| json!({ "name": param.name, "type": param.ty.to_string() })).collect()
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
