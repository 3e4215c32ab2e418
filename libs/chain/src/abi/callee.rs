//! The function that `--call` names, and how an ABI completes it.

use std::str::FromStr;

use alloy_json_abi::{Function, JsonAbi, StateMutability};
use ct_source::text::{code, joined, nearest};

use super::{Parameter, Signature};

const CONSTRUCTOR: &str = "constructor";

#[derive(Clone, Debug)]
pub enum Callee {
    Typed(Signature),
    /// A name alone, whose types an ABI must give.
    Named(String),
}

impl FromStr for Callee {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim();
        let is_in_name = |byte: u8| byte.is_ascii_alphanumeric() || b"_$".contains(&byte);
        if !name.is_empty() && name.bytes().all(is_in_name) {
            return Ok(Self::Named(name.into()));
        }
        text.parse().map(Self::Typed)
    }
}

impl Callee {
    pub fn constructor() -> Self {
        Self::Named(CONSTRUCTOR.into())
    }

    /// Whether this is a name alone, and not that of the constructor.
    pub fn names_function(&self) -> bool {
        matches!(self, Self::Named(name) if name != CONSTRUCTOR)
    }

    /// The numbers of arguments that it may take. There are none if its types are unknown.
    pub fn argument_counts(&self, abi: Option<&JsonAbi>) -> Vec<usize> {
        match (self, abi) {
            (Self::Typed(signature), _) => vec![signature.parameter_count()],
            (Self::Named(name), Some(abi)) => {
                overloads(abi, name).iter().map(|function| function.inputs.len()).collect()
            }
            (Self::Named(_), None) => Vec::new(),
        }
    }

    /// The signature to call with these arguments. What was typed wins over the ABI.
    pub fn resolve(
        &self,
        abi: Option<&JsonAbi>,
        arguments: &[String],
    ) -> Result<Signature, String> {
        match (self, abi) {
            (Self::Typed(signature), Some(abi)) if !signature.has_results() => {
                let known = abi.functions().find(|it| it.signature() == signature.canonical);
                let results = known.and_then(|function| Parameter::list(&function.outputs).ok());
                Ok(Signature { results: results.unwrap_or_default(), ..signature.clone() })
            }
            (Self::Typed(signature), _) => Ok(signature.clone()),
            (Self::Named(name), Some(abi)) => only_overload(abi, name, arguments),
            (Self::Named(name), None) => Err(format!(
                "there is no ABI to give the types of {}; name one with `--abi FILE`, or give a \
                 signature such as '{name}(int32)'",
                code(name)
            )),
        }
    }
}

/// A contract that declares no constructor has one without parameters.
fn overloads(abi: &JsonAbi, name: &str) -> Vec<Function> {
    if name != CONSTRUCTOR {
        return abi.function(name).cloned().unwrap_or_default();
    }
    vec![Function {
        name: name.into(),
        inputs: abi.constructor().map(|it| it.inputs.clone()).unwrap_or_default(),
        outputs: Vec::new(),
        state_mutability: StateMutability::NonPayable,
    }]
}

/// The one function of this name that takes the arguments.
fn only_overload(abi: &JsonAbi, name: &str, arguments: &[String]) -> Result<Signature, String> {
    let all = overloads(abi, name);
    let mut candidates: Vec<&Function> = all.iter().collect();
    candidates.dedup_by_key(|function| function.signature());
    if candidates.len() > 1 {
        candidates.retain(|function| function.inputs.len() == arguments.len());
    }
    if candidates.len() > 1 {
        let takes_arguments = |signature: Signature| signature.encode(arguments).is_ok();
        candidates.retain(|function| Signature::of(function).is_ok_and(takes_arguments));
    }
    let shown = |function: &Function| code(&function.signature());
    match candidates.as_slice() {
        [function] => Signature::of(function),
        [] if all.is_empty() => Err(no_such_function(abi, name)),
        [] => Err(format!("the arguments fit none of {}", joined(all.iter().map(shown)))),
        several => Err(format!(
            "the arguments fit each of {}; give `--call` one of these signatures",
            joined(several.iter().copied().map(shown))
        )),
    }
}

fn no_such_function(abi: &JsonAbi, name: &str) -> String {
    let names = abi.functions.keys().map(String::as_str);
    let start = format!("the ABI has no function {}", code(name));
    match nearest(name, names.clone()) {
        Some(near) => format!("{start}; did you mean {}?", code(near)),
        None if abi.functions.is_empty() => format!("{start}, nor any other"),
        None => format!("{start}, only {}", joined(names.map(code))),
    }
}
