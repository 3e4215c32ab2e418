//! A named ABI type.

use alloy_dyn_abi::DynSolType;
use alloy_json_abi::Param;
use ct_source::text::code;

/// Types are walked by recursion, so their brackets need a bound.
const MOST_BRACKETS: usize = 256;

/// An argument or a result of a function, or a part of an error or an event.
#[derive(Clone, Debug)]
pub(super) struct Parameter {
    /// May be empty.
    pub name: String,
    pub ty: DynSolType,
}

impl Parameter {
    pub fn new(name: &str, ty: &str) -> Result<Self, String> {
        let unknown = || format!("{} is no ABI type", code(ty));
        if ty.matches(['[', '(']).count() > MOST_BRACKETS {
            return Err(format!("{} has more than {MOST_BRACKETS} arrays and tuples", code(ty)));
        }
        Ok(Self { name: name.into(), ty: ty.parse().map_err(|_| unknown())? })
    }

    pub fn list(params: &[Param]) -> Result<Vec<Self>, String> {
        params.iter().map(|param| Self::new(&param.name, &param.selector_type())).collect()
    }
}
