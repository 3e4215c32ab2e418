//! What is asked of the chain.

use revm::primitives::{Address, Bytes, U256, address};

use crate::Payload;

#[derive(Clone, Debug)]
pub struct Transaction {
    pub sender: Address,
    pub action: Action,
    pub payload: Payload,
    pub value: U256,
    /// By default the block's limit, or else [`Self::AMPLE_GAS`].
    pub gas: Option<u64>,
}

#[derive(Clone, Debug)]
pub enum Action {
    /// Calls an account, after putting `install` there as its code.
    Call { target: Address, install: Option<Bytes> },
    /// Runs creation code.
    Create(Bytes),
}

impl Transaction {
    /// The first account of anvil and Hardhat, so that contracts get the addresses they get there.
    pub const DEFAULT_SENDER: Address = address!("f39fd6e51aad88f6f4ce6ab8827279cfffb92266");
    pub const DEFAULT_TARGET: Address = address!("0000000000000000000000000000000000001000");
    /// Far more than a real chain allows, yet an endless loop uses it up in seconds.
    pub const AMPLE_GAS: u64 = 1_000_000_000;
}
