//! A world as a file: geth's genesis, or a dump by geth or anvil.

mod block;
mod number;
mod read;
mod write;

use std::collections::BTreeMap;

use ct_evm::Fork;
use revm::primitives::{Address, B256, b256};
use serde_json::value::RawValue;

use self::block::SavedBlock;
use crate::{Block, Setting};

/// The root of a trie with nothing in it.
const EMPTY_ROOT: B256 = b256!("56e81f171bcc55a6ff8345e692c0f86e5b48e01b996cadc001622fb5e363b421");

/// Members that are written back as they were. They stay text, since a number could lose digits.
type KeptMembers = Vec<(String, Box<RawValue>)>;

/// All that a file holds besides its world, kept so that it can be written back.
#[derive(Debug, Default)]
pub struct Genesis {
    file_format: FileFormat,
    /// The members of the file that come before its accounts.
    before: KeptMembers,
    after: KeptMembers,
    extras: BTreeMap<Address, AccountExtras>,
    block: SavedBlock,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum FileFormat {
    /// A map from addresses to accounts, and nothing else.
    #[default]
    Alloc,
    /// geth's genesis, with that map as `alloc`.
    Genesis,
    /// What `anvil --dump-state` writes, with that map as `accounts`.
    AnvilDump,
    /// What `geth dump --iterative=false` writes: `root` and `accounts`.
    GethDump,
    /// What `geth dump` writes: a line with `root`, then a line for each account.
    GethLines,
}

/// What the file has for an account, besides its content.
#[derive(Debug, Default)]
struct AccountExtras {
    kept_members: KeptMembers,
    has_storage_member: bool,
}

impl Genesis {
    /// The block that the file describes, with `settings` on top.
    pub fn block(&self, fork: Fork, settings: &[Setting]) -> Block {
        Block::from_saved(fork, &self.block.settings(fork), settings)
    }
}
