//! The data that a transaction carries. The way it was given decides how the answer is shown.

use revm::primitives::{Bytes, U256, hex};

use crate::abi::Field;
use crate::{Outcome, Signature};

#[derive(Clone, Debug, Default)]
pub struct Payload {
    bytes: Bytes,
    style: Style,
}

#[derive(Clone, Debug, Default)]
enum Style {
    Raw,
    #[default]
    Words,
    Abi(Signature),
}

impl Payload {
    pub fn raw(bytes: Bytes) -> Self {
        Self { bytes, style: Style::Raw }
    }

    pub fn words(bytes: Bytes) -> Self {
        Self { bytes, style: Style::Words }
    }

    pub fn abi(signature: &Signature, arguments: &[String]) -> Result<Self, String> {
        let bytes = signature.encode(arguments)?.into();
        Ok(Self { bytes, style: Style::Abi(signature.clone()) })
    }

    /// Whether a call would carry no data.
    pub fn is_empty(&self) -> bool {
        self.call_data().is_empty()
    }

    pub(crate) fn call_data(&self) -> Bytes {
        match &self.style {
            Style::Abi(signature) => [&signature.selector()[..], &self.bytes].concat().into(),
            Style::Raw | Style::Words => self.bytes.clone(),
        }
    }

    /// A constructor has no selector, and finds its arguments after its code.
    pub(crate) fn creation_data(&self, code: &[u8]) -> Bytes {
        [code, &self.bytes].concat().into()
    }

    /// The results of a call, if their types are known and the output has them.
    pub(crate) fn results(&self, outcome: &Outcome) -> Option<Vec<Field>> {
        match (&self.style, outcome) {
            (Style::Abi(signature), Outcome::Returned(output)) => signature.decode(output).ok(),
            _ => None,
        }
    }

    /// The return value, as lines. It is an error if it lacks the result types that were named.
    pub fn answer(&self, outcome: &Outcome) -> Result<Vec<String>, String> {
        let output = match outcome {
            Outcome::Returned(output) => output,
            Outcome::Created(address) => return Ok(vec![hex::encode_prefixed(address)]),
            Outcome::Failed(_) => return Ok(Vec::new()),
        };
        match (&self.style, output.as_chunks::<32>()) {
            (Style::Abi(signature), _) if signature.has_results() => {
                let results = signature.decode(output)?;
                Ok(results.iter().map(|result| result.value.to_string()).collect())
            }
            (_, ([], [])) => Ok(Vec::new()),
            (Style::Words | Style::Abi(_), (words, [])) => {
                Ok(words.iter().map(|&word| U256::from_be_bytes(word).to_string()).collect())
            }
            _ => Ok(vec![hex::encode_prefixed(output)]),
        }
    }
}
