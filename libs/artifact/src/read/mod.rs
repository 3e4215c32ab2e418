//! From the text of a compiler's output to an [`Artifact`]. The file is first searched for its
//! contracts, and then only the chosen one is decoded.

mod abi;
mod json;
mod lines;
mod solc;

use std::ops::Range;

use alloy_json_abi::JsonAbi;
use ct_format::json::Node;
use ct_source::text::{code, count, joined, nearest};
use ct_source::{Diagnostic, SourceFile};

use crate::bytecode::short_name;
use crate::{Artifact, Bytecode, Code, Refusal};

/// A message lists no more contracts than this.
const LISTED_NAMES: usize = 20;

/// Where the parts of one contract are in a file. Code is a range of its text.
#[derive(Default)]
struct Entry<'a> {
    name: Option<String>,
    abi: Option<Node<'a>>,
    creation: Option<Range<usize>>,
    runtime: Option<Range<usize>>,
    unlabelled: Option<Range<usize>>,
    /// Whether `runtime` comes from a chain rather than from a compiler.
    is_deployed: bool,
    /// The libraries that the code may have placeholders for, as `FILE:NAME`.
    libraries: Vec<String>,
}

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

impl Entry<'_> {
    /// `src/Token.sol:Token` answers to `Token` and `Token.sol:Token`. One without a name answers
    /// to any, and one without a file to any file.
    fn answers_to(&self, wanted: &str) -> bool {
        let Some(name) = &self.name else { return true };
        let is_tail = name.strip_suffix(wanted).is_some_and(|rest| rest.ends_with([':', '/']));
        let is_its_file = name.rsplit_once(':').is_some_and(|(file, _)| file == wanted);
        is_tail || is_its_file || name == short_name(wanted)
    }

    fn has_code(&self, file: &SourceFile) -> bool {
        let mut parts = [&self.creation, &self.runtime, &self.unlabelled].into_iter().flatten();
        parts.any(|range| !matches!(file.text()[range.clone()].trim(), "" | "0x" | "0X"))
    }

    fn decode(self, file: &SourceFile) -> Result<Artifact, Refusal> {
        let decode = |range: &Option<Range<usize>>| match range {
            Some(range) => bytecode(file, range.clone(), &self.libraries).map(Some),
            None => Ok(None),
        };
        let is_code = |code: &Bytecode| !code.template().is_empty();
        let creation = decode(&self.creation)?.filter(is_code);
        let runtime = decode(&self.runtime)?.filter(is_code);
        let code = match (decode(&self.unlabelled)?, runtime) {
            (Some(code), _) => Code::Unlabelled(code),
            (None, Some(runtime)) if self.is_deployed => Code::Deployed(runtime),
            (None, None) if self.is_deployed => {
                return Err("the node's reply says that the account has no code".into());
            }
            (None, runtime) => Code::Compiled { creation, runtime },
        };
        let abi = self.abi.map(abi::read).transpose()?;
        Ok(Artifact { name: self.name, abi, code })
    }
}

fn bytecode(
    file: &SourceFile,
    range: Range<usize>,
    libraries: &[String],
) -> Result<Bytecode, Refusal> {
    Bytecode::decode(&file.text()[range.clone()], libraries).map_err(|error| {
        let at = file.text().floor_char_boundary(range.start + error.offset);
        Diagnostic::error(file.span(at..at), format!("bad code: {}", error.message)).into()
    })
}

/// The lines of a text, each trimmed, as ranges of it.
fn line_ranges(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.lines().map(move |line| {
        let line = line.trim();
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        start..start + line.len()
    })
}

/// The library in a line that solc puts after code: `// $HASH$ -> FILE:NAME`.
fn library_of_comment(line: &str) -> Option<String> {
    let (_, library) = line.strip_prefix("//")?.split_once("->")?;
    Some(library.trim().into())
}
