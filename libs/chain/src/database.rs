//! The world as revm reads it.

use std::convert::Infallible;

use ct_evm::Fork;
use revm::Database;
use revm::primitives::{Address, B256, Bytes, U256, keccak256};
use revm::state::{AccountInfo, Bytecode};

use crate::{Block, World};

pub(crate) struct View<'a> {
    pub world: &'a World,
    pub block: &'a Block,
}

impl View<'_> {
    /// Code that starts with 0xef is ordinary code, unless it is a delegation (EIP-7702).
    fn bytecode(&self, code: &Bytes) -> Bytecode {
        match Bytecode::new_eip7702_raw(code.clone()) {
            Ok(delegation) if self.block.fork >= Fork::Prague => delegation,
            _ => Bytecode::new_legacy(code.clone()),
        }
    }
}

impl Database for View<'_> {
    type Error = Infallible;

    fn basic(&mut self, address: Address) -> Result<Option<AccountInfo>, Infallible> {
        Ok(self.world.accounts.get(&address).map(|account| {
            let (hash, code) = (keccak256(&account.code), self.bytecode(&account.code));
            AccountInfo::new(account.balance, account.nonce, hash, code)
        }))
    }

    /// Slow, but revm has no need of it, since [`Self::basic`] gives the code.
    fn code_by_hash(&mut self, hash: B256) -> Result<Bytecode, Infallible> {
        let found = self.world.accounts.values().find(|account| keccak256(&account.code) == hash);
        Ok(found.map(|account| self.bytecode(&account.code)).unwrap_or_default())
    }

    fn storage(&mut self, address: Address, slot: U256) -> Result<U256, Infallible> {
        let account = self.world.accounts.get(&address);
        Ok(account.and_then(|account| account.storage.get(&slot)).copied().unwrap_or_default())
    }

    fn block_hash(&mut self, number: u64) -> Result<B256, Infallible> {
        Ok(self.block.hash_of(number))
    }
}
