//! What a transaction did.

mod json;
mod text;

use std::fmt;

use alloy_json_abi::JsonAbi;
use revm::primitives::{Address, Log, U256, eip7825};
use revm::state::EvmState;

use crate::abi::{Decoded, Field};
use crate::fault::Cause;
use crate::literal::{shown_address, shown_amount};
use crate::{Fault, Outcome, Payload, print};

#[derive(Clone, Debug)]
pub struct Receipt {
    pub outcome: Outcome,
    /// What a node reports: with the cost of the transaction itself, less the refund.
    pub gas_used: u64,
    pub(crate) gas_refunded: u64,
    pub(crate) effects: Effects,
    pub(crate) notes: Vec<Note>,
    pub(crate) names: Option<Names>,
}

/// What an ABI makes of the results and the logs.
#[derive(Clone, Debug)]
pub(crate) struct Names {
    results: Option<Vec<Field>>,
    /// One for each log.
    events: Vec<Option<Decoded>>,
}

/// Transfers and logs are in the order that they happened, and the rest is sorted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Effects {
    /// Each with the size of its code.
    created: Vec<(Address, usize)>,
    destroyed: Vec<Address>,
    storage: Vec<StorageChange>,
    transfers: Vec<Transfer>,
    logs: Vec<Log>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct StorageChange {
    address: Address,
    slot: U256,
    old: U256,
    new: U256,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Transfer {
    pub from: Address,
    pub to: Address,
    pub value: U256,
}

/// Where the run has departed from what a real chain would do.
#[derive(Clone, Debug)]
pub(crate) enum Note {
    Funded(Address, U256),
    Replaced(Address),
    /// The code was replaced for a transaction that failed.
    StoodIn(Address),
    OverGasCap,
    Remark(String),
    Warning(String),
}

impl Note {
    /// What is still true when the transaction has left no trace.
    pub fn after_failure(self) -> Option<Self> {
        match self {
            Self::Replaced(address) => Some(Self::StoodIn(address)),
            _ => None,
        }
    }

    /// Whether it tells of something that its reader may not have meant.
    fn is_warning(&self) -> bool {
        matches!(self, Self::Replaced(_) | Self::StoodIn(_) | Self::Warning(_))
    }
}

impl Receipt {
    pub fn fault(&self) -> Option<&Fault> {
        match &self.outcome {
            Outcome::Failed(fault) => Some(fault),
            _ => None,
        }
    }

    /// Drops the note on a new sender's funds, which matters only if the world is kept.
    pub fn forget_funding(&mut self) {
        self.notes.retain(|note| !matches!(note, Note::Funded(..)));
    }

    /// Adds a note.
    pub fn remark(&mut self, text: String) {
        self.notes.push(Note::Remark(text));
    }

    /// Adds a note that is among the [`Self::warning_lines`] too.
    pub fn warn(&mut self, text: String) {
        self.notes.push(Note::Warning(text));
    }

    /// Gives the results, the error and the events their names, where the ABI has them.
    pub fn name_by(&mut self, abi: &JsonAbi, payload: &Payload) {
        if let Outcome::Failed(Fault { cause: Cause::Revert(data), error, .. }) = &mut self.outcome
        {
            *error = Decoded::error(abi, data);
        }
        let events = Decoded::events(abi, &self.effects.logs);
        self.names = Some(Names { results: payload.results(&self.outcome), events });
    }

    fn event(&self, log_index: usize) -> Option<&Decoded> {
        self.names.as_ref()?.events[log_index].as_ref()
    }

    fn status(&self) -> &'static str {
        self.fault().map_or("success", Fault::status)
    }

    /// What a call returned, or what the transaction reverted with.
    pub(crate) fn output(&self) -> &[u8] {
        match &self.outcome {
            Outcome::Returned(data) | Outcome::Failed(Fault { cause: Cause::Revert(data), .. }) => {
                data
            }
            _ => &[],
        }
    }
}

impl Effects {
    pub fn new(changes: &EvmState, transfers: Vec<Transfer>, mut logs: Vec<Log>) -> Self {
        logs.retain(|log| print::decode(log).is_none());
        let mut effects = Self { transfers, logs, ..Self::default() };
        for (&address, account) in changes {
            if account.is_selfdestructed() {
                effects.destroyed.push(address);
                continue;
            }
            if account.is_created_locally() {
                let size = account.info.code.as_ref().map_or(0, |code| code.len());
                effects.created.push((address, size));
            }
            effects.storage.extend(account.changed_storage_slots().map(|(&slot, value)| {
                StorageChange { address, slot, old: value.original_value, new: value.present_value }
            }));
        }
        effects.created.sort();
        effects.destroyed.sort();
        effects.storage.sort();
        effects
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Funded(sender, balance) => {
                let (sender, balance) = (shown_address(*sender), shown_amount(*balance));
                write!(f, "the sender {sender} is new, and was given {balance}")
            }
            Self::Replaced(address) => {
                write!(f, "replaced different code at {}", shown_address(*address))
            }
            Self::StoodIn(address) => {
                write!(f, "ran the file in place of different code at {}", shown_address(*address))
            }
            Self::Remark(text) | Self::Warning(text) => f.write_str(text),
            Self::OverGasCap => write!(
                f,
                "a real chain allows a transaction no more than {} gas",
                eip7825::TX_GAS_LIMIT_CAP
            ),
        }
    }
}
