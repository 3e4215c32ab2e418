//! Finds the contracts in JSON. Tools differ in how they nest contracts and in what they call the
//! parts of one, so each of those is a list of alternatives here.

use std::ops::Range;
use std::path::Path;

use ct_format::json::{Node, Object};
use ct_source::Diagnostic;
use ct_source::text::{count, printable};

use super::entry::Entry;
use crate::Refusal;

const ABI: [&str; 2] = ["abi", "output.abi"];
const CREATION: [&str; 6] =
    ["bytecode", "evm.bytecode", "bin", "data.bytecode", "deploymentBytecode", "unlinked_binary"];
const RUNTIME: [&str; 6] = [
    "deployedBytecode",
    "evm.deployedBytecode",
    "bin-runtime",
    "data.deployedBytecode",
    "runtimeBytecode",
    "bytecode_runtime",
];
/// Where the hex is, when code is an object rather than a string.
const DIGITS: [&str; 2] = ["object", "bytecode"];
/// The second is that of a build-info file.
const CONTRACTS: [&str; 2] = ["contracts", "output.contracts"];
const ERRORS: [&str; 2] = ["errors", "output.errors"];
/// A message repeats no more of a compiler's errors than this.
const SHOWN_ERRORS: usize = 3;

/// A key that marks JSON which is easily taken for an artifact, and what to say of it.
const LOOKALIKES: [(&str, &str); 5] = [
    (
        "buildInfo",
        "this only points to Hardhat's build-info; the artifact is the file without `.dbg`",
    ),
    (
        "source_id_to_path",
        "this build-info has no code; the artifacts are in the folders beside its own",
    ),
    (
        "language",
        "this is the input of a compiler; pass it through `solc --standard-json` or `vyper-json`",
    ),
    ("alloc", "this is a world; give it as `--state` to `ctvm`"),
    ("accounts", "this is a world; give it as `--state` to `ctvm`"),
];

pub(super) fn entries(document: Node) -> Result<Vec<Entry>, Refusal> {
    let root = document.as_object().unwrap_or_default();
    refuse_compiler_errors(&root)?;
    if root.first_of(&["jsonrpc", "result"]).is_some() {
        return Ok(vec![reply_of_node(&root)?]);
    }
    if let Some(contracts) = root.first_of(&CONTRACTS) {
        return contracts_by_file(contracts);
    }
    if is_contract(&root) {
        return Ok(vec![contract(own_name(&root), &root)?]);
    }
    // Code without the rest of its artifact: `jq .bytecode` gives this, and so does Remix.
    if root.get("object").is_some() {
        let libraries = libraries(&root);
        return Ok(vec![Entry { unlabelled: digits(document)?, libraries, ..Entry::default() }]);
    }
    // Vyper's `combined_json` has the source files at the top, next to its version.
    let entries = contracts_by_file(document)?;
    if entries.is_empty() {
        let lookalike = LOOKALIKES.iter().find(|(key, _)| root.get(key).is_some());
        let general = "this JSON is no artifact: it has no `bytecode`, `contracts` or `abi`";
        return Err(lookalike.map_or(general, |(_, message)| message).into());
    }
    Ok(entries)
}

/// With `--standard-json`, a compiler succeeds whatever it finds, and lists its errors here.
fn refuse_compiler_errors(root: &Object) -> Result<(), String> {
    let messages = root.first_of(&ERRORS).and_then(Node::as_array).unwrap_or_default();
    let mut errors: Vec<Object> = messages.into_iter().filter_map(Node::as_object).collect();
    errors.retain(|message| message.get("severity").is_some_and(|level| level.text() == "error"));
    if errors.is_empty() {
        return Ok(());
    }
    let mut report = format!("the compiler failed with {}:", count(errors.len(), "error"));
    for error in errors.iter().take(SHOWN_ERRORS) {
        let message = error.first_of(&["formattedMessage", "message"]).map(Node::text);
        for line in message.unwrap_or_default().trim_end().lines() {
            report += &format!("\n  {}", printable(line));
        }
    }
    Err(report)
}

/// The reply to `eth_getCode`, or that of a block explorer which was asked for an ABI.
fn reply_of_node<'a>(reply: &Object<'a>) -> Result<Entry<'a>, Refusal> {
    if let Some(error) = reply.first_of(&["error.message", "error"]) {
        return Err(format!("the node replied with an error: {}", printable(&error.text())).into());
    }
    let result = reply.get("result").ok_or("the node's reply has no result")?;
    match result.as_string() {
        Some(text) if text.starts_with('[') => Ok(Entry { abi: Some(result), ..Entry::default() }),
        Some(_) => Ok(Entry { runtime: digits(result)?, is_deployed: true, ..Entry::default() }),
        None => Err("the result of the node's reply is no code; ask it for `eth_getCode`".into()),
    }
}

/// `{"FILE:NAME": CONTRACT}`, `{"FILE": CONTRACT}` or `{"FILE": {"NAME": CONTRACT}}`.
fn contracts_by_file(files: Node) -> Result<Vec<Entry>, Refusal> {
    let mut entries = Vec::new();
    for file in files.members() {
        let path = file.key.text();
        let content = file.value.as_object().unwrap_or_default();
        if is_contract(&content) && !is_file_of_contracts(&content) {
            entries.push(contract(Some(name_of_file(path)), &content)?);
            continue;
        }
        for member in &content.members {
            if let Some(object) = member.value.as_object().filter(is_contract) {
                entries.push(contract(Some(format!("{path}:{}", member.key.text())), &object)?);
            }
        }
    }
    Ok(entries)
}

/// Vyper calls a contract by its file, so `src/coin.vy` becomes `src/coin.vy:coin`.
fn name_of_file(key: String) -> String {
    match Path::new(&key).file_stem() {
        Some(stem) if key.ends_with(".vy") => format!("{key}:{}", stem.display()),
        _ => key,
    }
}

/// Tells a file with a contract named `Bytecode` or `ABI` from a contract with such a part.
fn is_file_of_contracts(object: &Object) -> bool {
    let has_outputs = |value: Object| value.first_of(&["abi", "evm"]).is_some();
    object.members.iter().any(|member| member.value.as_object().is_some_and(has_outputs))
}

fn is_contract(object: &Object) -> bool {
    [&ABI[..], &CREATION, &RUNTIME].iter().any(|paths| object.first_of(paths).is_some())
}

/// The name that an artifact of one contract gives itself.
fn own_name(artifact: &Object) -> Option<String> {
    if let Some(target) = artifact.get("metadata.settings.compilationTarget") {
        let target = *target.members().first()?;
        return Some(format!("{}:{}", target.key.text(), target.value.text()));
    }
    let name = artifact.get("contractName")?.text();
    match artifact.get("sourceName") {
        Some(file) => Some(format!("{}:{name}", file.text())),
        None => Some(name),
    }
}

fn contract<'a>(name: Option<String>, object: &Object<'a>) -> Result<Entry<'a>, Refusal> {
    if let Some(error) = object.repeats(&[&ABI[..], &CREATION, &RUNTIME].concat()).pop() {
        return Err(error.into());
    }
    let mut entry = Entry { name, abi: object.first_of(&ABI), ..Entry::default() };
    entry.libraries = libraries(object);
    for (paths, range) in [(CREATION, &mut entry.creation), (RUNTIME, &mut entry.runtime)] {
        if let Some(code) = object.first_of(&paths) {
            *range = digits(code)?;
            entry.libraries.extend(libraries(&code.as_object().unwrap_or_default()));
        }
    }
    if let Some(places) = object.get("deployedBytecode.immutableReferences")
        && !places.is_null()
    {
        entry.immutables = immutables(places)?;
    }
    Ok(entry)
}

/// The places in `{"NAME": [{"start": OFFSET, "length": BYTES}]}`.
fn immutables(references: Node) -> Result<Vec<Range<usize>>, Refusal> {
    let garbled = |node: Node| {
        Diagnostic::error(node.span(), "this does not say where an immutable is in the code")
            .help(r#"`immutableReferences` has the form `{"NAME": [{"start": 72, "length": 32}]}`"#)
    };
    let mut ranges = Vec::new();
    for immutable in references.as_object().ok_or_else(|| garbled(references))?.members {
        for place in immutable.value.as_array().ok_or_else(|| garbled(immutable.value))? {
            ranges.push(byte_range(place).ok_or_else(|| garbled(place))?);
        }
    }
    Ok(ranges)
}

/// `{"start": OFFSET, "length": BYTES}`
fn byte_range(place: Node) -> Option<Range<usize>> {
    let place = place.as_object()?;
    let start: usize = place.get("start")?.text().parse().ok()?;
    let length: usize = place.get("length")?.text().parse().ok()?;
    Some(start..start.checked_add(length)?)
}

/// Where the hex of some code is, without its quotes.
fn digits(code: Node) -> Result<Option<Range<usize>>, Refusal> {
    let string = match code.as_object() {
        Some(object) => object.first_of(&DIGITS),
        None => Some(code),
    };
    match string {
        Some(string) if string.raw().get().starts_with('"') => {
            Ok(Some(string.start() + 1..string.end() - 1))
        }
        Some(other) => Err(Diagnostic::error(other.span(), "code must be a string of hex").into()),
        None => Ok(None),
    }
}

/// The libraries in `{"FILE": {"NAME": PLACES}}`.
fn libraries(object: &Object) -> Vec<String> {
    let mut names = Vec::new();
    for key in ["linkReferences", "deployedLinkReferences"] {
        for file in object.get(key).map(Node::members).unwrap_or_default() {
            for library in file.value.members() {
                names.push(format!("{}:{}", file.key.text(), library.key.text()));
            }
        }
    }
    names
}
