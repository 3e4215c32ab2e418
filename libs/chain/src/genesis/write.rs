//! Writes a world in the spelling of the tool that its file came from, and in one order, so that
//! equal worlds give equal files.

use revm::primitives::{Address, B256, U256, hex, keccak256};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::{AccountExtras, FileFormat, Genesis, KeptMembers};
use crate::World;
use crate::world::Account;

enum Json<'a> {
    Text(String),
    Number(u64),
    Kept(&'a RawValue),
    Object(Members<'a>),
}

type Members<'a> = Vec<(String, Json<'a>)>;

impl Genesis {
    /// The file that was read, with `world` in place of its own.
    pub fn write(&self, world: &World) -> String {
        let no_extras = AccountExtras::default();
        let mut accounts = Members::new();
        for (&address, account) in &world.accounts {
            let extras = self.extras.get(&address).unwrap_or(&no_extras);
            let members = match self.file_format {
                FileFormat::Alloc | FileFormat::Genesis => for_genesis(account, extras),
                FileFormat::AnvilDump => for_anvil(account, extras),
                FileFormat::GethDump | FileFormat::GethLines => {
                    for_geth_dump(address, account, extras)
                }
            };
            accounts.push((hex::encode_prefixed(address), Json::Object(members)));
        }
        match self.file_format {
            FileFormat::Alloc => Json::Object(accounts).indented(),
            FileFormat::Genesis => self.around("alloc", accounts).indented(),
            FileFormat::AnvilDump | FileFormat::GethDump => {
                self.around("accounts", accounts).indented()
            }
            FileFormat::GethLines => self.lines(accounts),
        }
    }

    fn around<'a>(&'a self, key: &str, accounts: Members<'a>) -> Json<'a> {
        let mut members = kept(&self.before);
        members.push((key.into(), Json::Object(accounts)));
        members.extend(kept(&self.after));
        Json::Object(members)
    }

    fn lines(&self, accounts: Members) -> String {
        let mut text = String::new();
        if !self.before.is_empty() {
            text += &Json::Object(kept(&self.before)).on_one_line();
        }
        for (_, account) in accounts {
            text += &account.on_one_line();
        }
        text
    }
}

/// geth demands a balance. The rest is left out when it is empty.
fn for_genesis<'a>(account: &Account, extras: &'a AccountExtras) -> Members<'a> {
    let mut members = vec![text("balance", format!("{:#x}", account.balance))];
    if account.nonce != 0 {
        members.push(text("nonce", format!("{:#x}", account.nonce)));
    }
    if !account.code.is_empty() {
        members.push(text("code", &account.code));
    }
    if !account.storage.is_empty() {
        members.push(storage(account, whole_word));
    }
    members.extend(kept(&extras.kept_members));
    members
}

/// anvil demands all four members, and a number for the nonce.
fn for_anvil<'a>(account: &Account, extras: &'a AccountExtras) -> Members<'a> {
    let mut members = vec![
        ("nonce".into(), Json::Number(account.nonce)),
        text("balance", format!("{:#x}", account.balance)),
        text("code", &account.code),
        storage(account, whole_word),
    ];
    members.extend(kept(&extras.kept_members));
    members
}

fn for_geth_dump<'a>(
    address: Address,
    account: &Account,
    extras: &'a AccountExtras,
) -> Members<'a> {
    let mut members =
        vec![text("balance", account.balance), ("nonce".into(), Json::Number(account.nonce))];
    let mut kept_members = kept(&extras.kept_members);
    if !account.code.is_empty() {
        kept_members.retain(|(key, _)| key != "codeHash");
        members.push(text("codeHash", keccak256(&account.code)));
        members.push(text("code", &account.code));
    }
    // An empty member shows that storage was cleared, where a missing one was left out of the dump.
    if !account.storage.is_empty() || extras.has_storage_member {
        members.push(storage(account, |value| hex::encode(value.to_be_bytes_trimmed_vec())));
    }
    if !kept_members.iter().any(|(key, _)| key.eq_ignore_ascii_case("address")) {
        members.push(text("address", hex::encode_prefixed(address)));
    }
    members.extend(kept_members);
    members
}

fn storage<'a>(account: &Account, spell_value: fn(U256) -> String) -> (String, Json<'a>) {
    let slots = account.storage.iter();
    let slots = slots.map(|(&slot, &value)| (whole_word(slot), Json::Text(spell_value(value))));
    ("storage".into(), Json::Object(slots.collect()))
}

fn whole_word(word: U256) -> String {
    B256::from(word).to_string()
}

fn text<'a>(key: &str, value: impl ToString) -> (String, Json<'a>) {
    (key.into(), Json::Text(value.to_string()))
}

fn kept(kept_members: &KeptMembers) -> Members<'_> {
    kept_members.iter().map(|(key, value)| (key.clone(), Json::Kept(value))).collect()
}

impl Json<'_> {
    fn indented(&self) -> String {
        serde_json::to_string_pretty(self).expect("every key is a string") + "\n"
    }

    fn on_one_line(&self) -> String {
        serde_json::to_string(self).expect("every key is a string") + "\n"
    }
}

impl Serialize for Json<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Text(text) => text.serialize(serializer),
            Self::Number(number) => number.serialize(serializer),
            Self::Kept(json) => json.serialize(serializer),
            Self::Object(members) => {
                serializer.collect_map(members.iter().map(|(key, value)| (key, value)))
            }
        }
    }
}
