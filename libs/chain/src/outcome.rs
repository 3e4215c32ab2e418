//! How a transaction ended.

use revm::primitives::{Address, Bytes};

use crate::Fault;

#[derive(Clone, Debug)]
pub enum Outcome {
    Returned(Bytes),
    Created(Address),
    Failed(Fault),
}
