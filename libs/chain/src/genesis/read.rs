//! Reads a genesis file, or its `alloc` alone, in every spelling that geth takes.

use std::collections::BTreeMap;
use std::fmt;

use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics, SourceFile, Span};
use revm::primitives::U256;
use serde::Deserializer;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

use super::{Foreign, Genesis};
use crate::World;
use crate::literal::{self, without_hex_prefix};
use crate::world::Account;

impl Genesis {
    /// A blank file is an empty world. Gives nothing if there are errors.
    pub fn read(file: &SourceFile, diagnostics: &mut Diagnostics) -> Option<(Self, World)> {
        let mut reader =
            Reader { file, diagnostics, genesis: Self::default(), world: World::default() };
        if !file.text().trim().is_empty() {
            reader.document();
        }
        (!reader.diagnostics.has_errors()).then_some((reader.genesis, reader.world))
    }
}

struct Reader<'a> {
    file: &'a SourceFile,
    diagnostics: &'a mut Diagnostics,
    genesis: Genesis,
    world: World,
}

/// Both halves are slices of the file, which is how an error finds its place.
#[derive(Clone, Copy)]
struct Member<'a> {
    key: &'a RawValue,
    value: &'a RawValue,
}

impl<'a> Reader<'a> {
    fn document(&mut self) {
        let text = self.file.text();
        if let Some(at) = text.find(char::REPLACEMENT_CHARACTER).filter(|_| self.file.is_lossy()) {
            let error = Diagnostic::error(self.file.span(at..at), "this is not UTF-8 text");
            return self.diagnostics.push(error.help("save the file as UTF-8"));
        }
        let members = match serde_json::from_str(text) {
            Ok(root) => self.members(root, "the world"),
            Err(error) => return self.diagnostics.push(self.syntax_error(&error)),
        };
        let Some(at) = members.iter().position(|member| member.name() == "alloc") else {
            return self.alloc(members);
        };
        self.refuse_repeats(&members, &["alloc"]);
        let foreign = |members: &[Member]| members.iter().map(|member| member.kept()).collect();
        self.genesis.around_alloc = Some((foreign(&members[..at]), foreign(&members[at + 1..])));
        let accounts = self.members(members[at].value, "`alloc`");
        self.alloc(accounts);
    }

    fn alloc(&mut self, members: Vec<Member<'a>>) {
        for (address, value) in self.keyed(members, "account", literal::address) {
            let (account, foreign) = self.account(value);
            self.world.accounts.insert(address, account);
            self.genesis.in_accounts.insert(address, foreign);
        }
    }

    fn account(&mut self, json: &'a RawValue) -> (Account, Foreign) {
        let (mut account, mut foreign) = (Account::default(), Foreign::new());
        let members = self.members(json, "an account");
        self.refuse_repeats(&members, &["balance", "nonce", "code", "storage"]);
        for member @ Member { value, .. } in members {
            match member.name().as_str() {
                "balance" => {
                    account.balance = self.scalar(value, "balance", quantity).unwrap_or_default();
                }
                "nonce" => account.nonce = self.scalar(value, "nonce", nonce).unwrap_or_default(),
                "code" => {
                    account.code = self.scalar(value, "code", literal::bytes).unwrap_or_default();
                }
                "storage" => self.storage(value, &mut account),
                _ => foreign.push(member.kept()),
            }
        }
        (account, foreign)
    }

    fn storage(&mut self, json: &'a RawValue, account: &mut Account) {
        let members = self.members(json, "`storage`");
        for (slot, value) in self.keyed(members, "slot", storage_word) {
            // Were a JSON number taken for hex digits, 10 would be stored as sixteen.
            let parse = if value.get().starts_with('"') { storage_word } else { quantity };
            account.store(slot, self.scalar(value, "storage value", parse).unwrap_or_default());
        }
    }

    /// The members of an object. As in geth, `null` has none.
    fn members(&mut self, json: &'a RawValue, what: &str) -> Vec<Member<'a>> {
        if json.get() == "null" {
            return Vec::new();
        }
        json.deserialize_map(Members).unwrap_or_else(|_| {
            let message = format!("{what} must be a JSON object");
            self.diagnostics.push(Diagnostic::error(self.span(json), message));
            Vec::new()
        })
    }

    /// Members by their parsed keys. Two spellings of one key are an error: saving would lose one.
    fn keyed<Key: Ord>(
        &mut self,
        members: Vec<Member<'a>>,
        what: &str,
        parse: fn(&str) -> Result<Key, String>,
    ) -> impl Iterator<Item = (Key, &'a RawValue)> + use<'a, Key> {
        let mut keyed = BTreeMap::new();
        for member in members {
            let Some(key) = self.scalar(member.key, what, parse) else { continue };
            if let Some(first) = keyed.insert(key, member) {
                self.defined_twice(format!("this {what}"), member, first);
            }
        }
        keyed.into_iter().map(|(key, member)| (key, member.value))
    }

    fn refuse_repeats(&mut self, members: &[Member], names: &[&str]) {
        for name in names {
            let mut named = members.iter().filter(|member| member.name() == *name);
            if let (Some(&first), Some(&second)) = (named.next(), named.next()) {
                self.defined_twice(code(name), second, first);
            }
        }
    }

    fn defined_twice(&mut self, what: String, second: Member, first: Member) {
        let (second, first) = (self.span(second.key), self.span(first.key));
        self.diagnostics.push(Diagnostic::defined_twice(what, second, first));
    }

    fn scalar<T>(
        &mut self,
        json: &RawValue,
        what: &str,
        parse: fn(&str) -> Result<T, String>,
    ) -> Option<T> {
        let span = self.span(json);
        let report = |why| Diagnostic::error(span, format!("bad {what}: {why}"));
        parse(&text(json)).map_err(|why| self.diagnostics.push(report(why))).ok()
    }

    fn span(&self, json: &RawValue) -> Span {
        let start = json.get().as_ptr().addr() - self.file.text().as_ptr().addr();
        self.file.span(start..start + json.get().len())
    }

    fn syntax_error(&self, error: &serde_json::Error) -> Diagnostic {
        let text = self.file.text();
        let lines_before = text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let at = lines_before.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
        let at = if error.is_eof() { text.trim_end().len() } else { text.floor_char_boundary(at) };
        let message = error.to_string();
        let message = message.split(" at line ").next().unwrap_or_default();
        let error =
            Diagnostic::error(self.file.span(at..at), format!("this is not JSON: {message}"));
        match text[at..].chars().next() {
            Some('}' | ']') if text[..at].trim_end().ends_with(',') => {
                error.help("remove the comma before this")
            }
            Some('/' | '#') => error.help("JSON has no comments"),
            Some('`') => error.help("remove the lines of Markdown around it"),
            Some('\'' | '“' | '”') => error.help("use straight double quotes: `\"`"),
            _ => error,
        }
    }
}

impl Member<'_> {
    /// Go matches the names of members in either letter case.
    fn name(self) -> String {
        text(self.key).to_ascii_lowercase()
    }

    fn kept(self) -> (String, Box<RawValue>) {
        (text(self.key), self.value.to_owned())
    }
}

/// What a string says, nothing for `null`, and anything else as it is written.
fn text(json: &RawValue) -> String {
    serde_json::from_str::<Option<String>>(json.get())
        .map_or_else(|_| json.get().into(), Option::unwrap_or_default)
}

/// Decimal, or hex after `0x`. No digits mean zero.
fn quantity(text: &str) -> Result<U256, String> {
    let (digits, radix) = without_hex_prefix(text).map_or((text, 10), |digits| (digits, 16));
    literal::number(&format!("0{digits}"), radix)
        .map_err(|_| "expected up to 256 bits in decimal digits, or in hex after 0x".into())
}

fn nonce(text: &str) -> Result<u64, String> {
    quantity(text)?.try_into().map_err(|_| literal::too_wide(64))
}

/// Always hex, with or without `0x`.
fn storage_word(text: &str) -> Result<U256, String> {
    literal::number(&format!("0{}", without_hex_prefix(text).unwrap_or(text)), 16)
        .map_err(|_| "expected up to 64 hex digits".into())
}

/// Collects an object in its order, repeated keys included.
struct Members;

impl<'de> Visitor<'de> for Members {
    type Value = Vec<Member<'de>>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut members = Vec::new();
        while let Some((key, value)) = map.next_entry()? {
            members.push(Member { key, value });
        }
        Ok(members)
    }
}
