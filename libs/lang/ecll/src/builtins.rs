//! The names that the language provides: one table row each.

use crate::ast::{Expression, ExpressionKind};

/// A value of the transaction or the block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Special {
    DataCount,
    Value,
    Sender,
    Address,
    Number,
    Difficulty,
    Timestamp,
    ParentHash,
    BaseFee,
    Coinbase,
}

impl Special {
    pub const TABLE: [(&str, Self); 11] = [
        ("tx.datan", Self::DataCount),
        ("tx.value", Self::Value),
        ("tx.sender", Self::Sender),
        ("tx.basefee", Self::BaseFee),
        ("contract.address", Self::Address),
        ("block.number", Self::Number),
        ("block.difficulty", Self::Difficulty),
        ("block.timestamp", Self::Timestamp),
        ("block.parenthash", Self::ParentHash),
        ("block.basefee", Self::BaseFee),
        ("block.coinbase", Self::Coinbase),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::TABLE.iter().find(|row| row.0 == name).map(|row| row.1)
    }
}

/// What can be indexed but is not in memory.
#[derive(Clone, Copy)]
pub(crate) enum Pseudoarray<'t, 'a> {
    Data,
    Storage,
    /// With the account.
    ForeignStorage(&'t Expression<'a>),
}

impl<'t, 'a> Pseudoarray<'t, 'a> {
    pub const NAMES: [&'static str; 2] = ["tx.data", "contract.storage"];

    pub fn of(base: &'t Expression<'a>) -> Option<Self> {
        match &base.kind {
            ExpressionKind::Name(name) if name.text == Self::NAMES[0] => Some(Self::Data),
            ExpressionKind::Name(name) if name.text == Self::NAMES[1] => Some(Self::Storage),
            ExpressionKind::Call(call) => match (Function::named(call.callee.text), &call.args[..])
            {
                (Some(Function::ForeignStorage), [account]) => Some(Self::ForeignStorage(account)),
                _ => None,
            },
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Array,
    Balance,
    ForeignStorage,
    Hash,
    Valid,
    Sign,
    Recover,
    Send,
}

pub(crate) struct Signature {
    pub name: &'static str,
    pub function: Function,
    pub params: &'static [&'static str],
    pub results: &'static [&'static str],
}

#[rustfmt::skip]
pub(crate) const FUNCTIONS: &[Signature] = &[
    row("array",                  Function::Array,          &[],                               &["a"]),
    row("block.account_balance",  Function::Balance,        &["account"],                      &["wei"]),
    row("block.address_balance",  Function::Balance,        &["account"],                      &["wei"]),
    row("block.contract_storage", Function::ForeignStorage, &["account"],                      &["storage"]),
    row("sha3",                   Function::Hash,           &["length", "array"],              &["hash"]),
    row("sha256",                 Function::Hash,           &["length", "array"],              &["hash"]),
    row("ripemd160",              Function::Hash,           &["length", "array"],              &["hash"]),
    row("ecvalid",                Function::Valid,          &["x", "y"],                       &["valid"]),
    row("ecsign",                 Function::Sign,           &["hash", "key"],                  &["v", "r", "s"]),
    row("ecrecover",              Function::Recover,        &["hash", "v", "r", "s"],          &["x", "y"]),
    row("mktx",                   Function::Send,           &["to", "value", "count", "array"], &[]),
];

type Names = &'static [&'static str];

const fn row(name: &'static str, function: Function, params: Names, results: Names) -> Signature {
    Signature { name, function, params, results }
}

impl Signature {
    pub fn named(name: &str) -> Option<&'static Self> {
        FUNCTIONS.iter().find(|row| row.name == name)
    }

    /// A statement that uses the function rightly.
    pub fn example(&self) -> String {
        let call = format!("{}({})", self.name, self.params.join(", "));
        match self.results {
            [] => call,
            _ if self.function == Function::ForeignStorage => format!("word = {call}[key]"),
            results => format!("{} = {call}", results.join(", ")),
        }
    }
}

impl Function {
    pub fn named(name: &str) -> Option<Self> {
        Signature::named(name).map(|row| row.function)
    }
}

/// Every built-in name.
pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    let specials = Special::TABLE.into_iter().map(|row| row.0);
    specials.chain(Pseudoarray::NAMES).chain(FUNCTIONS.iter().map(|row| row.name))
}
