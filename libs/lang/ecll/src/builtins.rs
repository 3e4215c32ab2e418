//! The names that the language provides: one table row each.

use crate::ast::{Call, Expression, ExpressionKind};

/// A value of the transaction or the block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ContextValue {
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
    Gas,
    GasPrice,
    Balance,
}

impl ContextValue {
    pub const TABLE: [(&str, Self); 20] = [
        ("tx.datan", Self::DataCount),
        ("tx.value", Self::Value),
        ("tx.sender", Self::Sender),
        ("tx.basefee", Self::BaseFee),
        ("tx.gas", Self::Gas),
        ("tx.gasprice", Self::GasPrice),
        ("msg.datan", Self::DataCount),
        ("msg.value", Self::Value),
        ("msg.sender", Self::Sender),
        ("call.datan", Self::DataCount),
        ("call.value", Self::Value),
        ("call.sender", Self::Sender),
        ("contract.address", Self::Address),
        ("contract.balance", Self::Balance),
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
    pub const DATA_NAMES: [&'static str; 3] = ["tx.data", "msg.data", "call.data"];
    pub const STORAGE_NAME: &'static str = "contract.storage";

    pub fn named(name: &str) -> Option<Self> {
        match name {
            Self::STORAGE_NAME => Some(Self::Storage),
            _ if Self::DATA_NAMES.contains(&name) => Some(Self::Data),
            _ => None,
        }
    }

    pub fn of(base: &'t Expression<'a>) -> Option<Self> {
        match &base.kind {
            ExpressionKind::Name(name) => Self::named(name.text),
            ExpressionKind::Call(call) => match (Function::of(call), &call.args[..]) {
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
    HashWord,
    Min,
    Max,
    Valid,
    Sign,
    Recover,
    Send,
    /// A transaction without data.
    Pay,
}

pub(crate) struct Signature {
    pub name: &'static str,
    pub function: Function,
    pub params: &'static [&'static str],
    pub results: &'static [&'static str],
}

/// Rows of one name differ in how many parameters they have.
#[rustfmt::skip]
pub(crate) const FUNCTIONS: &[Signature] = &[
    row("array",                  Function::Array,          &[],                               &["a"]),
    row("array",                  Function::Array,          &["size"],                         &["a"]),
    row("min",                    Function::Min,            &["a", "b"],                       &["least"]),
    row("max",                    Function::Max,            &["a", "b"],                       &["most"]),
    row("block.account_balance",  Function::Balance,        &["account"],                      &["wei"]),
    row("block.address_balance",  Function::Balance,        &["account"],                      &["wei"]),
    row("block.contract_storage", Function::ForeignStorage, &["account"],                      &["storage"]),
    row("sha3",                   Function::Hash,           &["length", "array"],              &["hash"]),
    row("sha3",                   Function::HashWord,       &["word"],                         &["hash"]),
    row("sha256",                 Function::Hash,           &["length", "array"],              &["hash"]),
    row("ripemd160",              Function::Hash,           &["length", "array"],              &["hash"]),
    row("ecvalid",                Function::Valid,          &["x", "y"],                       &["valid"]),
    row("ecsign",                 Function::Sign,           &["hash", "key"],                  &["v", "r", "s"]),
    row("ecrecover",              Function::Recover,        &["hash", "v", "r", "s"],          &["x", "y"]),
    row("mktx",                   Function::Send,           &["to", "value", "count", "array"], &[]),
    row("send",                   Function::Pay,            &["to", "value"],                  &[]),
    row("send",                   Function::Pay,            &["to", "value", "fee"],           &[]),
];

type Names = &'static [&'static str];

const fn row(name: &'static str, function: Function, params: Names, results: Names) -> Signature {
    Signature { name, function, params, results }
}

impl Signature {
    pub fn named(name: &str) -> Option<&'static Self> {
        FUNCTIONS.iter().find(|row| row.name == name)
    }

    /// The row for a call, or else the one of that name whose number of parameters is nearest.
    pub fn of(call: &Call) -> Option<&'static Self> {
        let rows = FUNCTIONS.iter().filter(|row| row.name == call.callee.text);
        rows.min_by_key(|row| row.params.len().abs_diff(call.args.len()))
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
    pub fn of(call: &Call) -> Option<Self> {
        Signature::of(call).map(|row| row.function)
    }
}

/// Every built-in name.
pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    let specials = ContextValue::TABLE.into_iter().map(|row| row.0);
    let pseudoarrays = Pseudoarray::DATA_NAMES.into_iter().chain([Pseudoarray::STORAGE_NAME]);
    specials.chain(pseudoarrays).chain(FUNCTIONS.iter().map(|row| row.name))
}
