//! Solidity's calling convention: typed arguments from text, and typed results to text.

mod callee;
mod decode;
mod encode;
mod named;
mod parameter;

use std::str::FromStr;

use alloy_dyn_abi::DynSolValue;
use alloy_json_abi::Function;
use ct_source::text::{code, count};

pub use self::callee::Callee;
pub(crate) use self::decode::{Field, decode_string};
pub(crate) use self::named::Decoded;
use self::parameter::Parameter;

/// `transfer(address,uint256)`, perhaps with result types after it: `balanceOf(address)(uint256)`.
#[derive(Clone, Debug)]
pub struct Signature {
    /// Without names, results or spaces, as it is hashed.
    canonical: String,
    parameters: Vec<Parameter>,
    results: Vec<Parameter>,
}

impl FromStr for Signature {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let function = Function::parse(text.trim()).map_err(
            |_| "expected a signature such as 'f(int32)', or with result types 'f(int32)(bool)'",
        )?;
        Self::of(&function)
    }
}

impl Signature {
    fn of(function: &Function) -> Result<Self, String> {
        Ok(Self {
            canonical: function.signature(),
            parameters: Parameter::list(&function.inputs)?,
            results: Parameter::list(&function.outputs)?,
        })
    }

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
        let mut values = Vec::new();
        for (Parameter { ty, .. }, text) in self.parameters.iter().zip(arguments) {
            let refuse = |why| format!("{} is no {ty} for {name}: {why}", code(text));
            values.push(encode::value(ty, text).map_err(refuse)?);
        }
        Ok(DynSolValue::Tuple(values).abi_encode_params())
    }

    pub(crate) fn decode(&self, output: &[u8]) -> Result<Vec<Field>, String> {
        decode::fields(&self.results, output)
    }
}
