//! The debug-line section: the source line of each instruction, and the calls that were inlined
//! on the way to it. The lines' text is kept too, so a trace needs no source file.

use std::hash::Hash;

use bincode::config::{self, Config};
use ct_source::text::clipped;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub(crate) const TAG: [u8; 4] = *b"ctLN";

/// How many inlined calls may enclose one instruction.
pub(crate) const MAX_INLINE_DEPTH: usize = 64;

/// Any number of instructions may share a name or a line, so a longer one is cut when it is read.
const LONGEST_TEXT: usize = 1024;

/// One level of a stack trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Frame<'a> {
    /// The inlined function that the line belongs to; `None` for the method that holds the code.
    pub inlined: Option<&'a str>,
    pub file: &'a str,
    pub line: u32,
    /// Empty if it is not known.
    pub text: &'a str,
}

/// The payload is this structure in bincode, so any change to it needs a new tag.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct DebugLines<Text = String> {
    files: Vec<Text>,
    lines: Vec<Line<Text>>,
    calls: Vec<InlinedCall<Text>>,
    /// By rising offset. A row holds up to the next.
    rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
struct Line<Text> {
    file: u32,
    number: u32,
    text: Text,
}

/// Its position refers only to earlier calls.
#[derive(Debug, Serialize, Deserialize)]
struct InlinedCall<Text> {
    callee: Text,
    position: Position,
}

#[derive(Debug, Serialize, Deserialize)]
struct Row {
    offset: u32,
    position: Option<Position>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Position {
    line: u32,
    within: Option<u32>,
}

fn encoding() -> impl Config {
    config::standard().with_limit::<{ u32::MAX as usize }>()
}

impl DebugLines {
    pub fn decode(payload: &[u8]) -> Result<Self, &'static str> {
        // Borrowing the strings first keeps a false length from allocating anything.
        let decoded =
            bincode::serde::borrow_decode_from_slice::<DebugLines<&str>, _>(payload, encoding());
        let DebugLines { files, lines, calls, rows } = match decoded {
            Ok((table, length)) if length == payload.len() => table,
            _ => return Err("it does not decode"),
        };
        let kept = |text: &str| clipped(text, LONGEST_TEXT).into_owned();
        let line =
            |Line { file, number, text }: Line<&str>| Line { file, number, text: kept(text) };
        let call = |InlinedCall { callee, position }: InlinedCall<&str>| InlinedCall {
            callee: kept(callee),
            position,
        };
        let table = Self {
            files: files.into_iter().map(kept).collect(),
            lines: lines.into_iter().map(line).collect(),
            calls: calls.into_iter().map(call).collect(),
            rows,
        };
        table.check().map(|()| table)
    }

    fn check(&self) -> Result<(), &'static str> {
        let is_sound = |Position { line, within }, calls: usize| {
            (line as usize) < self.lines.len() && within.is_none_or(|call| (call as usize) < calls)
        };
        let refers_well = self.lines.iter().all(|line| (line.file as usize) < self.files.len())
            && self.calls.iter().enumerate().all(|(index, call)| is_sound(call.position, index))
            && self
                .rows
                .iter()
                .filter_map(|row| row.position)
                .all(|at| is_sound(at, self.calls.len()));
        if !refers_well {
            Err("it refers to an entry that it does not have")
        } else if !self.rows.is_sorted_by(|earlier, later| earlier.offset < later.offset) {
            Err("its rows are out of order")
        } else if self
            .calls
            .iter()
            .any(|call| self.outwards(call.position).nth(MAX_INLINE_DEPTH).is_some())
        {
            Err("its inlined calls nest too deeply")
        } else {
            Ok(())
        }
    }

    /// The source of the instruction at `offset`, innermost first.
    pub fn frames(&self, offset: u32) -> impl Iterator<Item = Frame<'_>> {
        let rows_up_to = &self.rows[..self.rows.partition_point(|row| row.offset <= offset)];
        let position = rows_up_to.last().and_then(|row| row.position);
        position.into_iter().flat_map(|position| self.outwards(position)).map(
            |Position { line, within }| {
                let Line { file, number, text } = &self.lines[line as usize];
                let inlined = within.map(|call| self.calls[call as usize].callee.as_str());
                Frame { inlined, file: &self.files[*file as usize], line: *number, text }
            },
        )
    }

    fn outwards(&self, position: Position) -> impl Iterator<Item = Position> {
        std::iter::successors(Some(position), |inner| {
            Some(self.calls[inner.within? as usize].position)
        })
    }
}

/// Builds the section as the assembler meets its directives.
#[derive(Default)]
pub(crate) struct DebugBuilder {
    table: DebugLines,
    files: FxHashMap<String, u32>,
    lines: FxHashMap<Line<String>, u32>,
}

impl DebugBuilder {
    pub fn position(
        &mut self,
        file: &str,
        number: u32,
        text: String,
        within: Option<u32>,
    ) -> Position {
        let file =
            self.files.get(file).copied().unwrap_or_else(|| intern(&mut self.files, file.into()));
        Position { line: intern(&mut self.lines, Line { file, number, text }), within }
    }

    /// Adds an inlined call and gives its number, unless it lies too deep.
    pub fn inlined_call(&mut self, callee: String, position: Position) -> Option<u32> {
        let depth = self.table.outwards(position).count();
        (depth <= MAX_INLINE_DEPTH).then(|| {
            self.table.calls.push(InlinedCall { callee, position });
            self.table.calls.len() as u32 - 1
        })
    }

    /// Says where the code from `offset` on comes from.
    pub fn mark(&mut self, offset: u32, position: Option<Position>) {
        if self.table.rows.last().and_then(|row| row.position) != position {
            self.table.rows.push(Row { offset, position });
        }
    }

    /// The payload, if any code has a line.
    pub fn finish(self) -> Option<Vec<u8>> {
        let table =
            DebugLines { files: in_order(self.files), lines: in_order(self.lines), ..self.table };
        (!table.rows.is_empty())
            .then(|| bincode::serde::encode_to_vec(&table, encoding()).expect("plain data encodes"))
    }
}

fn intern<T: Eq + Hash>(numbers: &mut FxHashMap<T, u32>, item: T) -> u32 {
    let next = numbers.len() as u32;
    *numbers.entry(item).or_insert(next)
}

fn in_order<T>(numbers: FxHashMap<T, u32>) -> Vec<T> {
    let mut items = Vec::from_iter(numbers);
    items.sort_unstable_by_key(|&(_, number)| number);
    items.into_iter().map(|(item, _)| item).collect()
}
