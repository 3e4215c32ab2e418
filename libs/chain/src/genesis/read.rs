//! Reads a state file of any format, in every spelling that geth takes.

use std::collections::BTreeMap;

use ct_format::json::{Member, Node, Object};
use ct_source::{Diagnostic, Diagnostics, SourceFile};
use revm::primitives::{Address, B256, KECCAK_EMPTY};

use super::number::{nonce, quantity, storage_word};
use super::{AccountExtras, EMPTY_ROOT, FileFormat, Genesis, KeptMembers, SavedBlock};
use crate::World;
use crate::literal;
use crate::world::Account;

/// Members that show a file to be a genesis, though it has no `alloc`.
const GENESIS_KEYS: [&str; 11] = [
    "config",
    "nonce",
    "timestamp",
    "extraData",
    "gasLimit",
    "difficulty",
    "mixHash",
    "coinbase",
    "number",
    "parentHash",
    "baseFeePerGas",
];
/// How the reply to `anvil_dumpState` starts: gzip, in hex.
const COMPRESSED_START: &str = "0x1f8b";

impl Genesis {
    /// A blank file is an empty world. Gives nothing if there are errors.
    pub fn read(file: &SourceFile, diagnostics: &mut Diagnostics) -> Option<(Self, World)> {
        let mut reader = Reader { diagnostics, genesis: Self::default(), world: World::default() };
        match documents(file) {
            Ok(documents) => reader.file(&documents),
            Err(error) => reader.diagnostics.push(*error),
        }
        (!reader.diagnostics.has_errors()).then_some((reader.genesis, reader.world))
    }
}

/// The JSON values of a file, one after the other.
fn documents(file: &SourceFile) -> Result<Vec<Node<'_>>, Box<Diagnostic>> {
    let text = file.text();
    if let Some(at) = text.find(char::REPLACEMENT_CHARACTER).filter(|_| file.is_lossy()) {
        let error = Diagnostic::error(file.span(at..at), "this is not UTF-8 text");
        return Err(error.help("save the file as UTF-8").into());
    }
    if text.trim_start().trim_start_matches('"').starts_with(COMPRESSED_START) {
        let error = Diagnostic::error(file.span(0..0), "this state is compressed");
        return Err(error.help("have anvil write it as JSON, with `--dump-state FILE`").into());
    }
    let mut documents = Vec::new();
    let mut end = 0;
    while !text[end..].trim_start().is_empty() {
        let document = Node::parse(file, end)?;
        end = document.end();
        documents.push(document);
    }
    Ok(documents)
}

struct Reader<'a> {
    diagnostics: &'a mut Diagnostics,
    genesis: Genesis,
    world: World,
}

impl Reader<'_> {
    fn file(&mut self, documents: &[Node]) {
        let [first, others @ ..] = documents else { return };
        let root = self.object(*first, "the world");
        let file_format = format_of(&root);
        self.genesis.file_format = file_format;
        match (file_format, others) {
            (FileFormat::GethLines, _) if root.get("balance").is_some() => self.lines(documents),
            (FileFormat::GethLines, _) => {
                self.genesis.before = kept_members(&root.members);
                self.lines(others);
            }
            (_, [stray, ..]) => {
                let message = "this follows the end of the world's JSON";
                self.diagnostics.push(Diagnostic::error(stray.span().before(), message));
            }
            (FileFormat::Alloc, []) => self.accounts(root.members),
            (FileFormat::Genesis, []) => self.around_accounts(&root, "alloc"),
            (FileFormat::AnvilDump | FileFormat::GethDump, []) => {
                self.around_accounts(&root, "accounts")
            }
        }
    }

    fn around_accounts(&mut self, root: &Object, key: &str) {
        self.refuse_repeats(root, &[key]);
        self.genesis.block = SavedBlock::read(root, self.diagnostics);
        let Some(at) = root.members.iter().position(|member| member.is_named(key)) else {
            self.genesis.before = kept_members(&root.members);
            return;
        };
        self.genesis.before = kept_members(&root.members[..at]);
        self.genesis.after = kept_members(&root.members[at + 1..]);
        let accounts = self.object(root.members[at].value, &format!("`{key}`"));
        self.accounts(accounts.members);
    }

    /// Accounts that each hold their own address.
    fn lines(&mut self, lines: &[Node]) {
        let mut accounts = Vec::new();
        for &value in lines {
            match self.object(value, "an account").get("address") {
                Some(key) => accounts.push(Member { key, value }),
                None => self.diagnostics.push(lost_address(value)),
            }
        }
        self.accounts(accounts);
    }

    fn accounts(&mut self, mut members: Vec<Member>) {
        for member in members.extract_if(.., |member| member.key.text().starts_with("pre(")) {
            self.diagnostics.push(lost_address(member.key));
        }
        for (address, json) in self.keyed(members, "account", literal::address) {
            self.account(address, json);
        }
    }

    fn account(&mut self, address: Address, json: Node) {
        let mut account = Account::default();
        let mut extras = AccountExtras::default();
        let object = self.object(json, "an account");
        self.refuse_repeats(&object, &["balance", "nonce", "code", "storage"]);
        for &member in &object.members {
            let value = member.value;
            match member.key.text().to_ascii_lowercase().as_str() {
                "balance" => {
                    account.balance = self.scalar(value, "balance", quantity).unwrap_or_default();
                }
                "nonce" => account.nonce = self.scalar(value, "nonce", nonce).unwrap_or_default(),
                "code" => {
                    account.code = self.scalar(value, "code", literal::bytes).unwrap_or_default();
                }
                "storage" => {
                    extras.has_storage_member = true;
                    self.storage(value, &mut account);
                }
                _ => extras.kept_members.extend(kept_members(&[member])),
            }
        }
        if matches!(self.genesis.file_format, FileFormat::GethDump | FileFormat::GethLines) {
            self.warn_if_left_out(&object, "code", "codeHash", KECCAK_EMPTY);
            self.warn_if_left_out(&object, "storage", "root", EMPTY_ROOT);
        }
        self.world.accounts.insert(address, account);
        self.genesis.extras.insert(address, extras);
    }

    /// geth can dump an account without its code or its storage, but still gives their hashes.
    fn warn_if_left_out(&mut self, account: &Object, part: &str, hash_key: &str, empty: B256) {
        let Some(hash) = account.get(hash_key).filter(|_| account.get(part).is_none()) else {
            return;
        };
        if storage_word(&hash.text()).is_ok_and(|hash| !hash.is_zero() && B256::from(hash) != empty)
        {
            let message = format!("this account has {part}, but the dump leaves it out");
            let help = format!("it is taken to have none; dump it without `--no{part}`");
            self.diagnostics.push(Diagnostic::warning(hash.span(), message).help(help));
        }
    }

    fn storage(&mut self, json: Node, account: &mut Account) {
        let members = self.object(json, "`storage`").members;
        for (slot, value) in self.keyed(members, "slot", storage_word) {
            // Were a JSON number taken for hex digits, 10 would be stored as sixteen.
            let parse = if value.as_string().is_some() { storage_word } else { quantity };
            account.store(slot, self.scalar(value, "storage value", parse).unwrap_or_default());
        }
    }

    /// As in geth, `null` is an object without members.
    fn object<'a>(&mut self, json: Node<'a>, what: &str) -> Object<'a> {
        let object = json.as_object();
        if object.is_none() && !json.is_null() {
            let message = format!("{what} must be a JSON object");
            self.diagnostics.push(Diagnostic::error(json.span(), message));
        }
        object.unwrap_or_default()
    }

    /// Members by their parsed keys. Two spellings of one key are an error: saving would lose one.
    fn keyed<'a, Key: Ord>(
        &mut self,
        members: Vec<Member<'a>>,
        what: &str,
        parse: fn(&str) -> Result<Key, String>,
    ) -> Vec<(Key, Node<'a>)> {
        let mut keyed = BTreeMap::new();
        for member in members {
            let Some(key) = self.scalar(member.key, what, parse) else { continue };
            if let Some(first) = keyed.insert(key, member) {
                let what = format!("this {what}");
                let error = Diagnostic::defined_twice(what, member.key.span(), first.key.span());
                self.diagnostics.push(error);
            }
        }
        keyed.into_iter().map(|(key, member)| (key, member.value)).collect()
    }

    fn refuse_repeats(&mut self, object: &Object, keys: &[&str]) {
        for error in object.repeats(keys) {
            self.diagnostics.push(error);
        }
    }

    fn scalar<T>(
        &mut self,
        json: Node,
        what: &str,
        parse: fn(&str) -> Result<T, String>,
    ) -> Option<T> {
        match parse(&json.text()) {
            Ok(value) => Some(value),
            Err(why) => {
                self.diagnostics.push(Diagnostic::error(json.span(), format!("bad {what}: {why}")));
                None
            }
        }
    }
}

/// The format of a file, from its first JSON value.
fn format_of(root: &Object) -> FileFormat {
    let has = |key: &str| root.members.iter().any(|member| member.is_named(key));
    let is_address = |member: &Member| literal::address(&member.key.text()).is_ok();
    if has("alloc") {
        FileFormat::Genesis
    } else if has("accounts") {
        if has("root") { FileFormat::GethDump } else { FileFormat::AnvilDump }
    } else if root.members.iter().any(is_address) {
        FileFormat::Alloc
    } else if has("root") || has("address") && has("balance") {
        FileFormat::GethLines
    } else if GENESIS_KEYS.into_iter().any(has) {
        FileFormat::Genesis
    } else {
        FileFormat::Alloc
    }
}

fn lost_address(place: Node) -> Diagnostic {
    Diagnostic::error(place.span().before(), "this account has no address")
        .help("geth knows only the hashes of addresses, unless it runs with `--cache.preimages`")
}

fn kept_members(members: &[Member]) -> KeptMembers {
    members.iter().map(|member| (member.key.text(), member.value.raw().to_owned())).collect()
}
