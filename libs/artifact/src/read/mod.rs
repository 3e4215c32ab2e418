//! From the text of a compiler's output to an [`Artifact`]. The file is first searched for its
//! contracts, and then only the chosen one is decoded.

mod abi;
mod entry;
mod json;
mod lines;
mod solc;

use alloy_json_abi::JsonAbi;
use ct_source::SourceFile;
use ct_source::text::{code, count, joined, nearest};

use self::entry::Entry;
use crate::bytecode::short_name;
use crate::{Artifact, Refusal};

/// A message lists no more contracts than this.
const LISTED_NAMES: usize = 20;

/// Gives `None` if the text is no kind of artifact.
pub(crate) fn artifact(
    file: &SourceFile,
    contract: Option<&str>,
) -> Result<Option<Artifact>, Refusal> {
    let Some(entries) = entries(file)? else { return Ok(None) };
    choose(file, entries, contract)?.decode(file).map(Some)
}

/// The ABI alone. A file with only one needs no choice, and `contract` may be meant for another.
pub(crate) fn abi(file: &SourceFile, contract: Option<&str>) -> Result<JsonAbi, Refusal> {
    let entries = entries(file)?.unwrap_or_default();
    if entries.iter().all(|entry| entry.abi.is_none()) {
        return Err("there is no ABI in this file".into());
    }
    let contract = contract.filter(|_| entries.len() > 1);
    abi::read(choose(file, entries, contract)?.abi.ok_or("that contract has no ABI in this file")?)
}

fn entries(file: &SourceFile) -> Result<Option<Vec<Entry<'_>>>, Refusal> {
    if solc::is_output(file.text()) {
        return solc::entries(file).map(Some);
    }
    lines::entries(file)
}

/// The contract that is named, or else the only one, or else the only one with code.
fn choose<'a>(
    file: &SourceFile,
    mut entries: Vec<Entry<'a>>,
    contract: Option<&str>,
) -> Result<Entry<'a>, String> {
    if let Some(wanted) = contract {
        let is_exact = |entry: &Entry| entry.name.as_deref() == Some(wanted);
        if entries.iter().any(is_exact) {
            entries.retain(is_exact);
        } else if entries.iter().any(|entry| entry.answers_to(wanted)) {
            entries.retain(|entry| entry.answers_to(wanted));
        } else {
            return Err(no_such_contract(wanted, &entries));
        }
    } else if entries.iter().any(|entry| entry.has_code(file)) {
        entries.retain(|entry| entry.has_code(file));
    }
    match entries.len() {
        0 => Err("the compiler's output has no contract in it".into()),
        1 => Ok(entries.remove(0)),
        many => Err(format!(
            "this has {}; pick one with `--contract NAME`: {}",
            count(many, "contract"),
            listed(&entries)
        )),
    }
}

fn no_such_contract(wanted: &str, entries: &[Entry]) -> String {
    let names = entries.iter().filter_map(|entry| entry.name.as_deref().map(short_name));
    match nearest(wanted, names) {
        Some(near) => {
            format!("there is no contract {}; did you mean {}?", code(wanted), code(near))
        }
        None => format!("there is no contract {}, only {}", code(wanted), listed(entries)),
    }
}

fn listed(entries: &[Entry]) -> String {
    let name = |entry: &Entry| entry.name.as_deref().map_or("one without a name".into(), code);
    let names = joined(entries.iter().take(LISTED_NAMES).map(name));
    match entries.len().saturating_sub(LISTED_NAMES) {
        0 => names,
        more => format!("{names} and {more} more"),
    }
}
