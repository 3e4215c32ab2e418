//! The receipt for people: a fact a line, each after the word for its kind.

use std::fmt::Display;

use ct_source::text::{count, printable};
use revm::primitives::{Log, hex};

use super::{Receipt, StorageChange, Transfer};
use crate::literal::{shown_address, shown_amount};

impl Receipt {
    /// The cause of a failure is not among these; it is an error message.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        let mut add = |kind: &str, fact: String| lines.push(line(kind, fact));
        add("status", self.status().into());
        match self.gas_refunded {
            0 => add("gas", self.gas_used.to_string()),
            refund => add("gas", format!("{}, after a refund of {refund}", self.gas_used)),
        }
        let results = self.names.iter().flat_map(|names| &names.results).flatten();
        for result in results.filter(|result| !result.name.is_empty()) {
            add("result", format!("{} = {}", printable(&result.name), result.value));
        }
        for &(address, size) in &self.effects.created {
            add(
                "created",
                format!("{} with {} of code", shown_address(address), count(size, "byte")),
            );
        }
        for &address in &self.effects.destroyed {
            add("destroyed", shown_address(address));
        }
        for &StorageChange { address, slot, old, new } in &self.effects.storage {
            add("storage", format!("{}[{slot:#x}]: {old:#x} -> {new:#x}", shown_address(address)));
        }
        for &Transfer { from, to, value } in &self.effects.transfers {
            let (from, to) = (shown_address(from), shown_address(to));
            add("transfer", format!("{} from {from} to {to}", shown_amount(value)));
        }
        for (index, log) in self.effects.logs.iter().enumerate() {
            lines.push(line("log", shown_address(log.address)));
            match self.event(index) {
                Some(event) => lines.push(line("  event", event)),
                None => lines.extend(raw_log_lines(log)),
            }
        }
        lines.extend(self.notes.iter().map(|note| line("note", note)));
        lines
    }

    /// The lines to show even to someone who has asked for quiet.
    pub fn warning_lines(&self) -> Vec<String> {
        let warnings = self.notes.iter().filter(|note| note.is_warning());
        warnings.map(|note| line("note", note)).collect()
    }
}

fn line(kind: &str, fact: impl Display) -> String {
    format!("{kind:<10}{fact}")
}

/// Data that is whole words gets a line for each.
fn raw_log_lines(log: &Log) -> Vec<String> {
    let mut lines: Vec<String> = log.topics().iter().map(|topic| line("  topic", topic)).collect();
    match log.data.data.as_chunks::<32>() {
        (words, []) => {
            lines.extend(words.iter().map(|word| line("  data", hex::encode_prefixed(word))));
        }
        _ => lines.push(line("  data", &log.data.data)),
    }
    lines
}
