//! The names that the language provides: one table row for each spelling.

use ct_ir::ChainOp;

/// Something that is written `object.name`.
pub struct Member {
    pub(crate) object: &'static str,
    pub(crate) name: &'static str,
    pub(crate) meaning: Meaning,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Meaning {
    Storage,
    /// With an index, a word of the call data. Without one, the size of that.
    Data,
    ContextValue(ContextValue),
}

/// Something that a run can ask about itself, its transaction or its block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ContextValue {
    /// For [`ChainOp::BlockHash`], the block is the one before.
    pub reads: ChainOp,
    pub about: &'static str,
}

const fn fact(reads: ChainOp, about: &'static str) -> Meaning {
    Meaning::ContextValue(ContextValue { reads, about })
}

const ADDRESS: Meaning = fact(ChainOp::Address, "This contract's own account.");
const BALANCE: Meaning = fact(ChainOp::OwnBalance, "All the wei that this contract has.");
const CALLER: Meaning = fact(ChainOp::Caller, "Who made this call.");
const COINBASE: Meaning = fact(ChainOp::BlockCoinbase, "The beneficiary of the block.");
const DATA_SIZE: Meaning = fact(ChainOp::DataSize, "The size of the call data in bytes.");
const DIFFICULTY: Meaning = fact(ChainOp::BlockRandom, "The block's `PREVRANDAO`.");
const GAS: Meaning = fact(ChainOp::Gas, "The gas that is left.");
const GAS_PRICE: Meaning = fact(ChainOp::GasPrice, "The price of a unit of gas.");
const NUMBER: Meaning = fact(ChainOp::BlockNumber, "The number of the block.");
const ORIGIN: Meaning = fact(ChainOp::Origin, "Who sent the transaction.");
const PREVIOUS_HASH: Meaning = fact(ChainOp::BlockHash, "The hash of the block before.");
const TIME: Meaning = fact(ChainOp::BlockTime, "The time of the block, in seconds.");
const VALUE: Meaning = fact(ChainOp::CallValue, "The wei that came with this call.");

pub(crate) const OBJECTS: [&str; 5] = ["this", "contract", "message", "tx", "block"];

const fn member(object: &'static str, name: &'static str, meaning: Meaning) -> Member {
    Member { object, name, meaning }
}

pub(crate) const MEMBERS: &[Member] = &[
    member("this", "address", ADDRESS),
    member("this", "balance", BALANCE),
    member("this", "caller", CALLER),
    member("this", "coinbase", COINBASE),
    member("this", "dataSize", DATA_SIZE),
    member("this", "diff", DIFFICULTY),
    member("this", "gas", GAS),
    member("this", "gasPrice", GAS_PRICE),
    member("this", "number", NUMBER),
    member("this", "origin", ORIGIN),
    member("this", "prevHash", PREVIOUS_HASH),
    member("this", "time", TIME),
    member("this", "value", VALUE),
    member("this", "store", Meaning::Storage),
    member("this", "data", Meaning::Data),
    member("this", "dataLoad", Meaning::Data),
    member("contract", "address", ADDRESS),
    member("contract", "storage", Meaning::Storage),
    member("message", "caller", CALLER),
    member("message", "data", Meaning::Data),
    member("message", "gas", GAS),
    member("tx", "gasPrice", GAS_PRICE),
    member("tx", "origin", ORIGIN),
    member("tx", "sender", ORIGIN),
    member("tx", "value", VALUE),
    member("block", "coinbase", COINBASE),
    member("block", "difficulty", DIFFICULTY),
    member("block", "number", NUMBER),
    member("block", "prevHash", PREVIOUS_HASH),
    member("block", "time", TIME),
];

impl Member {
    /// The members of this name, of whichever object. Letter case does not matter.
    pub(crate) fn all_named(name: &str) -> impl DoubleEndedIterator<Item = &'static Self> {
        MEMBERS.iter().filter(move |member| member.name.eq_ignore_ascii_case(name))
    }

    pub(crate) fn is_later(&self) -> bool {
        self.object != "this"
    }

    /// `dataLoad` is only a function, while `data` is also a table and a size.
    pub(crate) fn is_data_load(&self) -> bool {
        self.name == "dataLoad"
    }

    pub(crate) fn path(&self) -> String {
        format!("{}.{}", self.object, self.name)
    }

    pub(crate) fn usage(&self) -> String {
        let operand = match self.meaning {
            Meaning::Storage => "[key]",
            Meaning::Data if self.is_data_load() => "(index)",
            Meaning::Data => "[index]",
            Meaning::ContextValue(_) => "()",
        };
        self.path() + operand
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Function {
    Call,
    Transact,
    TransactWithGas,
    Create,
    SizeOf,
    Stop,
    Balance,
    Suicide,
    Sha3,
    Byte,
    Print,
}

impl Function {
    /// Whether only the later dialect has it.
    pub fn is_later(self) -> bool {
        !matches!(self, Self::Call | Self::Transact | Self::Create | Self::SizeOf)
    }
}

pub(crate) struct Signature {
    pub name: &'static str,
    pub function: Function,
    pub params: &'static [&'static str],
    pub about: &'static str,
}

const fn row(
    name: &'static str,
    function: Function,
    params: &'static [&'static str],
    about: &'static str,
) -> Signature {
    Signature { name, function, params, about }
}

/// Rows of one name differ in how many parameters they have.
#[rustfmt::skip]
pub(crate) const FUNCTIONS: &[Signature] = &[
    row("call",     Function::Call,            &["address", "value", "gas", "input", "output"], "Calls a contract. Gives 1, or 0 if that failed."),
    row("transact", Function::TransactWithGas, &["address", "gas", "value", "data"],            "Calls a contract; if `gas` is left out, with all gas. Gives 1, or 0 if that failed."),
    row("transact", Function::Transact,        &["address", "value", "data"],                   "Calls a contract with all gas. Gives 1, or 0 if that failed."),
    row("create",   Function::Create,          &["value", "script"],                            "Runs creation code. Gives the new address, or 0 if that failed."),
    row("sizeof",   Function::SizeOf,          &["variable"],                                   "The size in bytes, at 32 for each element."),
    row("stop",     Function::Stop,            &[],                                             "Ends the run with no output."),
    row("balance",  Function::Balance,         &["address"],                                    "The wei of an account."),
    row("suicide",  Function::Suicide,         &["heir"],                                       "Pays out all wei and ends the run. The contract stays, unless this transaction made it."),
    row("sha3",     Function::Sha3,            &["variable", "length"],                         "Keccak-256 of the first `length` bytes of a variable or an array."),
    row("byte",     Function::Byte,            &["word", "index"],                              "One byte of a word. Byte 0 is the most significant."),
    row("print",    Function::Print,           &["value"],                                      "Prints a number and a newline, as a log."),
];

impl Signature {
    pub fn all_named(name: &str) -> impl Iterator<Item = &'static Self> {
        FUNCTIONS.iter().filter(move |row| row.name == name)
    }

    pub fn usage(&self) -> String {
        format!("{}({})", self.name, self.params.join(", "))
    }
}
