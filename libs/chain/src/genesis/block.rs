//! The block that a genesis or a dump of anvil describes.

use ct_evm::Fork;
use ct_format::json::Object;
use ct_source::text::code;
use ct_source::{Diagnostic, Diagnostics};

use super::number::{quantity, storage_word};
use crate::Setting;

/// Each key of `--block`, with its places in a genesis and in a dump.
const PLACES: [(&str, &[&str]); 10] = [
    ("chainid", &["config.chainId"]),
    ("number", &["number", "block.number"]),
    ("timestamp", &["timestamp", "block.timestamp"]),
    ("gaslimit", &["gasLimit", "block.gas_limit"]),
    ("coinbase", &["coinbase", "block.beneficiary", "block.coinbase"]),
    ("basefee", &["baseFeePerGas", "block.basefee"]),
    ("blobbasefee", &["block.blob_excess_gas_and_price.blob_gasprice"]),
    ("difficulty", &["difficulty", "block.difficulty"]),
    ("prevrandao", &["mixHash", "block.prevrandao"]),
    ("parenthash", &["parentHash"]),
];

#[derive(Debug, Default)]
pub(super) struct SavedBlock {
    settings: Vec<(&'static str, Setting)>,
}

impl SavedBlock {
    pub fn read(root: &Object, diagnostics: &mut Diagnostics) -> Self {
        let mut settings = Vec::new();
        for (key, places) in PLACES {
            let Some(value) = root.first_of(places) else { continue };
            match setting(key, &value.text()) {
                Ok(setting) => settings.extend(setting.map(|setting| (key, setting))),
                Err(why) => {
                    let message = format!("bad {} for the block: {why}", code(key));
                    diagnostics.push(Diagnostic::error(value.span(), message));
                }
            }
        }
        Self { settings }
    }

    /// A file has both a difficulty and a `prevrandao`, but a fork has an opcode for only one.
    pub fn settings(&self, fork: Fork) -> Vec<Setting> {
        let unused = if fork >= Fork::Paris { "difficulty" } else { "prevrandao" };
        let used = self.settings.iter().filter(|(key, _)| *key != unused);
        used.map(|(_, setting)| setting.clone()).collect()
    }
}

/// An empty string sets nothing.
fn setting(key: &str, text: &str) -> Result<Option<Setting>, String> {
    let value = match key {
        _ if text.is_empty() => return Ok(None),
        "coinbase" => text.into(),
        "prevrandao" | "parenthash" => storage_word(text)?.to_string(),
        _ => quantity(text)?.to_string(),
    };
    format!("{key}={value}").parse().map(Some)
}
