//! The text that solc prints: a heading for each contract, and under it a title for each output.
//!
//! ```text
//! ======= Token.sol:Token =======
//! Binary:
//! 6080…
//! Contract JSON ABI
//! […]
//! ```

use std::ops::Range;

use ct_format::hex;
use ct_format::json::Node;
use ct_source::SourceFile;

use super::entry::{Entry, library_of_comment};
use crate::Refusal;

const RULE: &str = "=======";
const TITLES_WITHOUT_COLON: [&str; 3] =
    ["Contract JSON ABI", "Developer Documentation", "User Documentation"];

pub(super) fn is_output(text: &str) -> bool {
    text.lines().any(|line| heading(line.trim()).is_some())
}

/// Other outputs are passed over, and so are warnings that were sent to the same file.
pub(super) fn entries(file: &SourceFile) -> Result<Vec<Entry<'_>>, Refusal> {
    let text = file.text();
    let mut entries: Vec<Entry> = Vec::new();
    let mut title = "";
    for range in line_ranges(text).filter(|range| !range.is_empty()) {
        let line = &text[range.clone()];
        let previous = std::mem::replace(&mut title, line);
        if let Some(name) = heading(line) {
            entries.push(Entry { name: Some(name.into()), ..Entry::default() });
            continue;
        }
        let Some(entry) = entries.last_mut() else { continue };
        entry.libraries.extend(library_of_comment(line));
        // An interface has no code under its title, so the next title follows.
        let is_title = line.ends_with(':') || TITLES_WITHOUT_COLON.contains(&line);
        match previous {
            "Binary:" if !is_title => entry.creation = Some(range),
            "Binary of the runtime part:" if !is_title => entry.runtime = Some(range),
            "Contract JSON ABI" => {
                entry.abi = Some(Node::parse(file, range.start).map_err(Refusal::At)?);
            }
            _ if hex::is_hex(line.as_bytes()) => continue_code(entry, range),
            _ => {}
        }
    }
    // A heading may also name a source file, over its syntax tree.
    entries
        .retain(|entry| entry.abi.is_some() || entry.creation.is_some() || entry.runtime.is_some());
    if entries.is_empty() {
        return Err("solc printed no code here; ask for it with `--bin` or `--bin-runtime`".into());
    }
    Ok(entries)
}

/// PowerShell and terminals wrap long lines.
fn continue_code(entry: &mut Entry, line: Range<usize>) {
    for code in entry.creation.iter_mut().chain(&mut entry.runtime) {
        if code.end + "\n".len() == line.start {
            code.end = line.end;
        }
    }
}

fn heading(line: &str) -> Option<&str> {
    let name = line.strip_prefix(RULE)?.strip_suffix(RULE)?;
    Some(name.strip_prefix(' ')?.trim())
}

/// The lines of a text, each trimmed, as ranges of it.
fn line_ranges(text: &str) -> impl Iterator<Item = Range<usize>> {
    text.lines().map(move |line| {
        let line = line.trim();
        let start = line.as_ptr().addr() - text.as_ptr().addr();
        start..start + line.len()
    })
}
