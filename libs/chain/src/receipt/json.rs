//! The receipt for programs: one JSON object whose members do not depend on the outcome.

use ct_source::text::printable_json;
use revm::primitives::{B256, hex};
use serde_json::{Value, json};

use super::{Outcome, Receipt};
use crate::abi::{Decoded, Field};
use crate::{Console, Stream};

impl Receipt {
    /// One line. It holds the `answer` too, and the prints that `console` has captured.
    pub fn json(&self, answer: &[String], console: &Console) -> String {
        let effects = &self.effects;
        let printed = |stream| String::from_utf8_lossy(console.captured(stream));
        let mut object = json!({
            "status": self.status(),
            "gasUsed": self.gas_used,
            "gasRefunded": self.gas_refunded,
            "output": hex::encode_prefixed(self.output()),
            "result": answer,
            "error": self.fault().map(|fault| json!({
                "pc": fault.last_step.map(|step| step.pc),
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
        if let Some(names) = &self.names {
            object["decoded"] = json!({
                "result": names.results.as_deref().map(fields),
                "error": self.fault().and_then(|fault| fault.error.as_ref()).map(decoded),
                "logs": list(&names.events, |event| event.as_ref().map(decoded).into()),
            });
        }
        printable_json(object.to_string())
    }
}

fn decoded(decoded: &Decoded) -> Value {
    json!({ "name": decoded.name, "signature": decoded.signature, "args": fields(&decoded.fields) })
}

fn fields(fields: &[Field]) -> Value {
    list(
        fields,
        |field| json!({ "name": field.name, "type": field.ty, "value": field.value.json() }),
    )
}

fn list<T>(items: &[T], describe: impl Fn(&T) -> Value) -> Value {
    items.iter().map(describe).collect()
}
