//! Text that is a series of JSON values and lines of hex. Most files are one JSON value, but
//! `vyper -f abi,bytecode` prints each output on a line of its own, with no title.

use std::ops::Range;

use ct_format::hex;
use ct_format::json::Node;
use ct_source::{Diagnostic, SourceFile};

use super::entry::{Entry, bytecode, library_of_comment};
use super::json;
use crate::Refusal;
use crate::artifact::runtime_within;

#[derive(Default)]
struct Outputs<'a> {
    objects: Vec<Node<'a>>,
    arrays: Vec<Node<'a>>,
    codes: Vec<Range<usize>>,
    has_quoted_code: bool,
    libraries: Vec<String>,
}

/// Gives `None` for plain hex, and for text of another kind.
pub(super) fn entries(file: &SourceFile) -> Result<Option<Vec<Entry<'_>>>, Refusal> {
    let Some(mut outputs) = split(file)? else { return Ok(None) };
    if let [code] = outputs.codes.as_slice()
        && let Some(both) = as_both_kinds(file.text(), code.clone())
    {
        outputs.codes = both.into();
    }
    // Next to code or an ABI, an object is another output of Vyper, such as the storage layout.
    if outputs.codes.is_empty() && outputs.arrays.is_empty() {
        let mut entries = Vec::new();
        for object in &outputs.objects {
            entries.extend(json::entries(*object)?);
        }
        return Ok(Some(entries).filter(|_| !outputs.objects.is_empty()));
    }
    if outputs.codes.len() == 1 && !outputs.has_json() && !file.text().contains("__") {
        return Ok(None);
    }
    if let [_, second, ..] = outputs.arrays.as_slice() {
        return Err(Diagnostic::error(second.span().before(), "this is a second ABI")
            .help("compile one contract at a time, or ask for `combined_json`")
            .into());
    }
    let abi = outputs.arrays.first().copied();
    let mut entry = Entry { abi, libraries: outputs.libraries, ..Entry::default() };
    label_codes(file, &outputs.codes, &mut entry)?;
    Ok(Some(vec![entry]))
}

fn split(file: &SourceFile) -> Result<Option<Outputs<'_>>, Refusal> {
    let text = file.text();
    let mut outputs = Outputs::default();
    let mut end = 0;
    loop {
        let rest = text[end..].trim_start();
        let start = text.len() - rest.len();
        if rest.is_empty() {
            return Ok(Some(outputs));
        }
        if rest.starts_with(['{', '[', '"']) {
            let value = Node::parse(file, start).map_err(Refusal::At)?;
            outputs.add_json(value);
            end = value.end();
            continue;
        }
        let line = rest.lines().next().unwrap_or_default().trim_end();
        end = start + line.len();
        // solcjs remarks on the lack of an SMT solver, on standard output.
        if line.starts_with(">>>") || line.starts_with("//") {
            outputs.libraries.extend(library_of_comment(line));
        } else if line.len() > 1 && line.starts_with('\'') && line.ends_with('\'') {
            outputs.add_quoted_code(start..end);
        } else if starts_as_code(line) {
            outputs.add_line_of_code(text, start..end);
        } else if outputs.has_json() {
            let message = "expected the end of the file, JSON or hex";
            return Err(Diagnostic::error(file.span(start..start), message).into());
        } else {
            return Ok(None);
        }
    }
}

/// Without their `0x`, a line of creation code and one of its runtime code look like one piece.
fn as_both_kinds(text: &str, code: Range<usize>) -> Option<[Range<usize>; 2]> {
    let line_end = code.start + text[code.clone()].find('\n')?;
    let mut lines = [code.start..line_end, line_end + 1..code.end];
    lines.sort_by_key(Range::len);
    let runtime = hex::decode(text[lines[0].clone()].as_bytes()).ok()?;
    let creation = hex::decode(text[lines[1].clone()].as_bytes()).ok()?;
    (creation[runtime_within(&creation)?] == runtime).then_some(lines)
}

fn starts_as_code(line: &str) -> bool {
    let before_placeholder = line.split("__").next().unwrap_or_default();
    hex::without_prefix(line).is_some() || hex::is_hex(before_placeholder.as_bytes())
}

impl<'a> Outputs<'a> {
    fn has_json(&self) -> bool {
        self.has_quoted_code || !self.objects.is_empty() || !self.arrays.is_empty()
    }

    fn add_json(&mut self, value: Node<'a>) {
        match value.raw().get().as_bytes()[0] {
            b'{' => self.objects.push(value),
            b'[' => self.arrays.push(value),
            _ => self.add_quoted_code(value.start()..value.end()),
        }
    }

    fn add_quoted_code(&mut self, quoted: Range<usize>) {
        self.has_quoted_code = true;
        self.codes.push(quoted.start + 1..quoted.end - 1);
    }

    /// A line without `0x` continues the code before it.
    fn add_line_of_code(&mut self, text: &str, range: Range<usize>) {
        let has_prefix = hex::without_prefix(&text[range.clone()]).is_some();
        match self.codes.last_mut() {
            Some(code) if !has_prefix && text[code.end..range.start].trim().is_empty() => {
                code.end = range.end;
            }
            _ => self.codes.push(range),
        }
    }
}

/// Of two pieces of code, the creation code is the one that holds the other.
fn label_codes(
    file: &SourceFile,
    codes: &[Range<usize>],
    entry: &mut Entry,
) -> Result<(), Refusal> {
    let [first, second, others @ ..] = codes else {
        entry.unlabelled = codes.first().cloned();
        return Ok(());
    };
    let (creation, runtime) =
        if first.len() >= second.len() { (first, second) } else { (second, first) };
    let outer = bytecode(file, creation.clone(), &[])?;
    let inner = bytecode(file, runtime.clone(), &[])?;
    let is_held = memchr::memmem::find(outer.template(), inner.template()).is_some_and(|at| at > 0);
    if !is_held || !others.is_empty() {
        let stray = others.first().unwrap_or(second).start;
        return Err(Diagnostic::error(
            file.span(stray..stray),
            "another piece of code starts here",
        )
        .help("keep one contract in a file, or ask the compiler for JSON and give `--contract`")
        .into());
    }
    entry.creation = Some(creation.clone());
    entry.runtime = Some(runtime.clone());
    Ok(())
}
