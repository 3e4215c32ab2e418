//! A world as a file, in the JSON of geth's genesis.

mod read;
mod write;

use std::collections::BTreeMap;

use revm::primitives::Address;
use serde_json::value::RawValue;

/// Members that mean nothing to us. They stay text, since a parsed number could lose digits.
type Foreign = Vec<(String, Box<RawValue>)>;

/// All that a file holds besides its world, kept so that it can be written back.
#[derive(Debug, Default)]
pub struct Genesis {
    /// The members before and after `alloc`, unless the file is a bare map of accounts.
    around_alloc: Option<(Foreign, Foreign)>,
    in_accounts: BTreeMap<Address, Foreign>,
}
