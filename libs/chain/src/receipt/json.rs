//! The receipt for programs: one JSON object that always has the same members.

use ct_source::text::printable_json;
use revm::primitives::{B256, hex};
use serde_json::{Value, json};

use super::{Outcome, Receipt};
use crate::{Console, Stream};

impl Receipt {
    /// One line. It holds the `answer` too, and the prints that `console` has captured.
    pub fn json(&self, answer: &[String], console: &Console) -> String {
        let effects = &self.effects;
        let printed = |stream| String::from_utf8_lossy(console.captured(stream));
        let object = json!({
            "status": self.status(),
            "gasUsed": self.gas_used,
            "gasRefunded": self.gas_refunded,
            "output": hex::encode_prefixed(self.output()),
            "result": answer,
            "error": self.fault().map(|fault| json!({
                "pc": fault.place.map(|place| place.pc),
                "reason": fault.message().or_else(|| fault.reason()),
            })),
            "contractAddress": match self.outcome {
                Outcome::Created(address) => Some(address),
                _ => None,
            },
            "stdout": printed(Stream::Output),
            "stderr": printed(Stream::Error),
            "created": list(&effects.created, |(address, size)| {
                json!({ "address": address, "codeSize": size })
            }),
            "destroyed": effects.destroyed,
            "storage": list(&effects.storage, |change| json!({
                "address": change.address,
                "slot": B256::from(change.slot),
                "old": B256::from(change.old),
                "new": B256::from(change.new),
            })),
            "transfers": list(&effects.transfers, |transfer| {
                json!({ "from": transfer.from, "to": transfer.to, "value": transfer.value })
            }),
            "logs": list(&effects.logs, |log| {
                json!({ "address": log.address, "topics": log.topics(), "data": log.data.data })
            }),
            "notes": list(&self.notes, |note| note.to_string().into()),
        });
        printable_json(object.to_string())
    }
}

fn list<T>(items: &[T], describe: impl Fn(&T) -> Value) -> Value {
    items.iter().map(describe).collect()
}
