//! The receipt for people: a fact a line, each after the word for its kind.

use ct_source::text::count;

use super::{Receipt, StorageChange, Transfer};
use crate::literal::{shown_address, shown_amount};

impl Receipt {
    /// The cause of a failure is not among these; it is an error message.
    pub fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        let mut add = |kind: &str, fact: String| lines.push(format!("{kind:<10}{fact}"));
        add("status", self.status().into());
        match self.gas_refunded {
            0 => add("gas", self.gas_used.to_string()),
            refund => add("gas", format!("{}, after a refund of {refund}", self.gas_used)),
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
        for log in &self.effects.logs {
            add("log", shown_address(log.address));
            log.topics().iter().for_each(|topic| add("  topic", topic.to_string()));
            if !log.data.data.is_empty() {
                add("  data", log.data.data.to_string());
            }
        }
        self.notes.iter().for_each(|note| add("note", note.to_string()));
        lines
    }
}
