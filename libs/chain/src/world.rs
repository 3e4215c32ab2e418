//! The accounts of a chain.

use std::collections::BTreeMap;

use revm::primitives::{Address, Bytes, U256};
use revm::state::EvmState;

#[derive(Clone, Debug, Default)]
pub struct World {
    pub(crate) accounts: BTreeMap<Address, Account>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Account {
    pub balance: U256,
    pub nonce: u64,
    pub code: Bytes,
    /// Holds no zero.
    pub storage: BTreeMap<U256, U256>,
}

impl World {
    pub fn has_code(&self, address: Address) -> bool {
        !self.code(address).is_empty()
    }

    /// Empty if there is no such account.
    pub fn code(&self, address: Address) -> &[u8] {
        self.accounts.get(&address).map_or(&[], |account| &account.code)
    }

    pub(crate) fn has_storage(&self, address: Address) -> bool {
        self.accounts.get(&address).is_some_and(|account| !account.storage.is_empty())
    }

    /// Gives an account its code. A new one starts as if created.
    pub(crate) fn install(&mut self, address: Address, code: Bytes, first_nonce: u64) {
        if !code.is_empty() || self.accounts.contains_key(&address) {
            let new = Account { nonce: first_nonce, ..Account::default() };
            self.accounts.entry(address).or_insert(new).code = code;
        }
    }

    /// Takes over what a transaction has changed.
    pub(crate) fn commit(&mut self, changes: EvmState) {
        for (address, changed) in changes.into_iter().filter(|(_, changed)| changed.is_touched()) {
            if changed.is_selfdestructed() {
                self.accounts.remove(&address);
                continue;
            }
            // A touch alone makes no account (EIP-161). Under older rules revm marks it as created.
            if changed.is_empty() && !changed.is_created() && !self.accounts.contains_key(&address)
            {
                continue;
            }
            let account = self.accounts.entry(address).or_default();
            (account.balance, account.nonce) = (changed.info.balance, changed.info.nonce);
            if changed.is_created() {
                account.code = changed
                    .info
                    .code
                    .as_ref()
                    .map(|code| code.original_bytes())
                    .unwrap_or_default();
            }
            for (&slot, value) in changed.changed_storage_slots() {
                account.store(slot, value.present_value);
            }
        }
    }
}

impl Account {
    pub fn store(&mut self, slot: U256, value: U256) {
        if value.is_zero() {
            self.storage.remove(&slot);
        } else {
            self.storage.insert(slot, value);
        }
    }
}
