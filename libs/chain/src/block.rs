//! The block that a transaction runs in, and the rules that hold there.

use std::str::FromStr;

use ct_evm::Fork;
use ct_source::text::{code, joined};
use revm::context::BlockEnv;
use revm::context_interface::block::BlobExcessGasAndPrice;
use revm::primitives::hardfork::SpecId;
use revm::primitives::{Address, B256, U256, keccak256};

use crate::Transaction;
use crate::literal::{address, amount, small_amount};

#[derive(Clone, Debug)]
pub struct Block {
    pub(crate) fork: Fork,
    pub(crate) chain_id: u64,
    /// A limit that no transaction may pass.
    gas_limit: Option<u64>,
    /// The limit otherwise, which gives way to a transaction that asks for more.
    usual_gas_limit: u64,
    number: u64,
    timestamp: U256,
    coinbase: Address,
    base_fee: u64,
    blob_base_fee: u64,
    /// The difficulty before Paris and `prevrandao` since, which share an opcode.
    randomness: U256,
    parent_hash: Option<B256>,
}

/// `KEY=VALUE`, with a known key and a value that suits it.
#[derive(Clone, Debug)]
pub struct Setting {
    set: Setter,
    value: String,
}

type Setter = fn(&mut Block, &str) -> Result<(), String>;

const KEYS: [(&str, Setter); 10] = [
    ("number", |block, text| small_amount(text).map(|value| block.number = value)),
    ("timestamp", |block, text| amount(text).map(|value| block.timestamp = value)),
    ("coinbase", |block, text| address(text).map(|value| block.coinbase = value)),
    ("basefee", |block, text| small_amount(text).map(|value| block.base_fee = value)),
    ("blobbasefee", |block, text| small_amount(text).map(|value| block.blob_base_fee = value)),
    ("prevrandao", |block, text| amount(text).map(|value| block.randomness = value)),
    ("difficulty", |block, text| amount(text).map(|value| block.randomness = value)),
    ("gaslimit", |block, text| small_amount(text).map(|value| block.gas_limit = Some(value))),
    ("chainid", |block, text| small_amount(text).map(|value| block.chain_id = value)),
    ("parenthash", |block, text| amount(text).map(|value| block.parent_hash = Some(value.into()))),
];

impl FromStr for Setting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (key, value) = text.split_once('=').ok_or("expected KEY=VALUE, such as number=7")?;
        let folded = key.to_ascii_lowercase().replace(['_', '-'], "");
        let Some(&(_, set)) = KEYS.iter().find(|(name, _)| *name == folded) else {
            let keys = joined(KEYS.map(|(name, _)| name));
            return Err(format!("a block has no {}; the keys are {keys}", code(key)));
        };
        set(&mut Block::new(Fork::default(), &[]), value)?;
        Ok(Self { set, value: value.into() })
    }
}

impl Block {
    pub fn new(fork: Fork, settings: &[Setting]) -> Self {
        let mut block = Self {
            fork,
            chain_id: 1,
            gas_limit: None,
            usual_gas_limit: Transaction::AMPLE_GAS,
            number: 1,
            timestamp: U256::ONE,
            coinbase: Address::ZERO,
            base_fee: 0,
            blob_base_fee: 1,
            randomness: U256::ZERO,
            parent_hash: None,
        };
        block.apply(settings);
        block
    }

    /// A block as a state file describes it, with `settings` on top.
    pub(crate) fn from_saved(fork: Fork, saved: &[Setting], settings: &[Setting]) -> Self {
        let mut block = Self::new(fork, saved);
        // As in geth, a limit of zero is one that was left unset.
        if let Some(limit @ 1..) = block.gas_limit.take() {
            block.usual_gas_limit = limit;
        }
        block.apply(settings);
        block
    }

    fn apply(&mut self, settings: &[Setting]) {
        for Setting { set, value } in settings {
            set(self, value).expect("a setting is tried when it is parsed");
        }
    }

    /// The gas of a transaction that names no limit of its own.
    pub(crate) fn available_gas(&self) -> u64 {
        self.gas_limit.unwrap_or(self.usual_gas_limit)
    }

    /// Earlier blocks do not exist, so they get hashes that are made up but never change.
    pub(crate) fn hash_of(&self, number: u64) -> B256 {
        let given = self.parent_hash.filter(|_| self.number.checked_sub(1) == Some(number));
        given.unwrap_or_else(|| keccak256(number.to_string()))
    }

    pub(crate) fn environment(&self, transaction_gas: u64) -> BlockEnv {
        BlockEnv {
            number: U256::from(self.number),
            beneficiary: self.coinbase,
            timestamp: self.timestamp,
            gas_limit: self.gas_limit.unwrap_or(self.usual_gas_limit.max(transaction_gas)),
            basefee: self.base_fee,
            difficulty: self.randomness,
            prevrandao: Some(self.randomness.into()),
            blob_excess_gas_and_price: Some(BlobExcessGasAndPrice {
                excess_blob_gas: 0,
                blob_gasprice: self.blob_base_fee.into(),
            }),
            ..BlockEnv::default()
        }
    }
}

/// What revm calls a fork.
pub fn spec_id(fork: Fork) -> SpecId {
    match fork {
        Fork::Frontier => SpecId::FRONTIER,
        Fork::Homestead => SpecId::HOMESTEAD,
        Fork::Tangerine => SpecId::TANGERINE,
        Fork::SpuriousDragon => SpecId::SPURIOUS_DRAGON,
        Fork::Byzantium => SpecId::BYZANTIUM,
        Fork::Petersburg => SpecId::PETERSBURG,
        Fork::Istanbul => SpecId::ISTANBUL,
        Fork::Berlin => SpecId::BERLIN,
        Fork::London => SpecId::LONDON,
        Fork::Paris => SpecId::MERGE,
        Fork::Shanghai => SpecId::SHANGHAI,
        Fork::Cancun => SpecId::CANCUN,
        Fork::Prague => SpecId::PRAGUE,
        Fork::Osaka => SpecId::OSAKA,
    }
}
