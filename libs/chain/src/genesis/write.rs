//! Writes a world in one spelling and one order, so that equal worlds give equal files.

use revm::primitives::{B256, hex};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::{Foreign, Genesis};
use crate::World;
use crate::world::Account;

enum Json<'a> {
    Text(String),
    Kept(&'a RawValue),
    Object(Vec<(String, Json<'a>)>),
}

impl Genesis {
    /// The file that was read, with `world` in place of its own.
    pub fn write(&self, world: &World) -> String {
        let accounts = world.accounts.iter().map(|(address, account)| {
            let foreign = self.in_accounts.get(address).into_iter().flat_map(kept);
            (hex::encode_prefixed(address), Json::Object(members(account).chain(foreign).collect()))
        });
        let alloc = Json::Object(accounts.collect());
        let document = match &self.around_alloc {
            Some((before, after)) => Json::Object(
                kept(before).chain([("alloc".into(), alloc)]).chain(kept(after)).collect(),
            ),
            None => alloc,
        };
        serde_json::to_string_pretty(&document).expect("every key is a string") + "\n"
    }
}

/// geth demands a balance. The rest is left out when it is empty.
fn members<'a>(account: &Account) -> impl Iterator<Item = (String, Json<'a>)> {
    let word = |&word| B256::from(word).to_string();
    let slots = account.storage.iter().map(|(slot, value)| (word(slot), Json::Text(word(value))));
    let members = [
        ("balance", true, Json::Text(format!("{:#x}", account.balance))),
        ("nonce", account.nonce != 0, Json::Text(format!("{:#x}", account.nonce))),
        ("code", !account.code.is_empty(), Json::Text(account.code.to_string())),
        ("storage", !account.storage.is_empty(), Json::Object(slots.collect())),
    ];
    members.into_iter().filter_map(|(key, is_needed, value)| is_needed.then(|| (key.into(), value)))
}

fn kept(foreign: &Foreign) -> impl Iterator<Item = (String, Json<'_>)> {
    foreign.iter().map(|(key, value)| (key.clone(), Json::Kept(value)))
}

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Text(text) => text.serialize(serializer),
            Self::Kept(json) => json.serialize(serializer),
            Self::Object(members) => {
                serializer.collect_map(members.iter().map(|(key, value)| (key, value)))
            }
        }
    }
}
