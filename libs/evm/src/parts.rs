//! Tells code from data. Nothing in EVM code marks the difference, so this goes by what can run
//! and by what compilers are known to append.

use std::fmt;
use std::ops::Range;

use crate::flow::{Block, sweep};
use crate::metadata::{Metadata, starts_map};
use crate::{Instruction, Opcode, instructions};

pub(crate) struct Part {
    pub range: Range<usize>,
    pub kind: Kind,
}

pub(crate) enum Kind {
    /// Well-formed instructions only.
    Code,
    Data,
    /// What is left of a push at the end of the code.
    CutPush,
    Metadata(Metadata),
    /// What creation code returns, in parts whose offsets count from its own start.
    Program(Vec<Part>),
    /// What follows the runtime code in creation code.
    Arguments,
    /// All the code of an account that runs the code at this address instead (EIP-7702).
    Delegation([u8; 20]),
}

const WORD_BYTES: usize = 32;
const DELEGATION_PREFIX: [u8; 3] = [0xef, 0x01, 0x00];

/// The parts of some code, in order and without gaps.
pub(crate) fn parts(code: &[u8]) -> Vec<Part> {
    if let Some(rest) = code.strip_prefix(&DELEGATION_PREFIX)
        && let Ok(address) = rest.try_into()
    {
        return vec![Part { range: 0..code.len(), kind: Kind::Delegation(address) }];
    }
    let Some(runtime) = runtime_of(code) else { return parts_of_program(code) };
    let mut parts = parts_of_program(&code[..runtime.start]);
    parts.push(Part {
        range: runtime.clone(),
        kind: Kind::Program(parts_of_program(&code[runtime.clone()])),
    });
    let mut end = runtime.end;
    if let Some(metadata) = Metadata::find_all(&code[end..]).into_iter().next() {
        let range = end + metadata.range.start..end + metadata.range.end;
        append(&mut parts, end..range.start, Kind::Data);
        end = range.end;
        parts.push(Part { range, kind: Kind::Metadata(metadata) });
    }
    append(&mut parts, end..code.len(), Kind::Arguments);
    parts
}

/// The blocks of the parts that are code.
pub(crate) fn blocks(code: &[u8], parts: &[Part]) -> Vec<Block> {
    let mut blocks = Vec::new();
    for part in parts {
        if matches!(part.kind, Kind::Code) {
            blocks.extend(sweep(&code[..part.range.end], part.range.start));
        }
    }
    blocks
}

/// If this is creation code: the later piece of itself that it copies and returns.
pub fn runtime_of(code: &[u8]) -> Option<Range<usize>> {
    let runtime = sweep(code, 0).find_map(|block| returned_piece(code, block))?;
    if runtime.is_empty() || runtime.end > code.len() {
        return None;
    }
    // A getter may return an immutable, which is a word after the code. No constructor reads call data.
    let mut before = instructions(&code[..runtime.start], 0);
    if runtime.len() == WORD_BYTES && before.any(|it| it.opcode == Opcode::CALLDATALOAD) {
        return None;
    }
    // A contract may return a string of its own in the same way.
    let is_text = |byte: &u8| byte.is_ascii_graphic() || b" \n".contains(byte);
    if code[runtime.clone()].iter().all(is_text) {
        return None;
    }
    // Code starts on an empty stack.
    let first = Instruction::at(&code[..runtime.end], runtime.start)?;
    if first.opcode.info()?.pops > 0 {
        return None;
    }
    Some(runtime)
}

/// The piece of the code after `block` that the block copies in order to return it.
fn returned_piece(code: &[u8], block: Block) -> Option<Range<usize>> {
    let copied = block.copied?;
    if copied.start < block.range.end {
        return None;
    }
    // A library's constructor branches before it returns, and writes its address into the copy.
    let deploys_library =
        block.range.start == 0 && code.get(copied.clone()).is_some_and(is_library);
    (block.last == Opcode::RETURN || deploys_library).then_some(copied)
}

/// solc starts a library with a test of whether it runs at its own address.
fn is_library(code: &[u8]) -> bool {
    let opening = instructions(code, 0).take(3).map(|instruction| instruction.opcode);
    opening.eq([Opcode::push(20), Opcode::ADDRESS, Opcode::EQ])
}

/// The parts of code that is not taken to hold another program.
fn parts_of_program(code: &[u8]) -> Vec<Part> {
    let metadata = Metadata::find_all(code);
    let metadata_start = metadata.first().map_or(code.len(), |first| first.range.start);
    let mut blocks: Vec<Block> = sweep(&code[..metadata_start], 0).collect();
    let code_end = end_of_code(&blocks, !metadata.is_empty());
    blocks.retain(|block| block.range.end <= code_end);

    let mut parts = Vec::new();
    let is_destination = |block: &Block| code[block.range.start] == Opcode::JUMPDEST.0;
    for run in blocks.chunk_by(|_, next| !is_destination(next)) {
        append_run(&mut parts, code, run);
    }
    let mut end = parts.last().map_or(0, |last: &Part| last.range.end);
    for found in metadata {
        append(&mut parts, end..found.range.start, Kind::Data);
        end = found.range.end;
        parts.push(Part { range: found.range.clone(), kind: Kind::Metadata(found) });
    }
    append(&mut parts, end..code.len(), Kind::Data);
    parts
}

/// A run is the blocks from one `JUMPDEST` to the next. Control enters it only at its start, so it
/// cannot reach the blocks after the first that does not fall through.
fn append_run(parts: &mut Vec<Part>, code: &[u8], run: &[Block]) {
    let last_reachable = run.iter().position(|block| !block.last.falls_through());
    let (reachable, unreachable) = run.split_at(last_reachable.map_or(run.len(), |last| last + 1));
    for block in reachable {
        append(parts, block.range.clone(), kind_of(block));
    }
    let is_data = looks_like_data(code, unreachable);
    for (index, block) in unreachable.iter().enumerate() {
        // solc puts an `INVALID` between its code and its data.
        let is_separator = index == 0 && code[block.range.clone()] == [Opcode::INVALID.0];
        let kind = if is_data && !is_separator { Kind::Data } else { kind_of(block) };
        append(parts, block.range.clone(), kind);
    }
}

/// What a block is, going by its own bytes alone.
fn kind_of(block: &Block) -> Kind {
    if block.is_well_formed {
        Kind::Code
    } else if block.last.is_push() {
        Kind::CutPush
    } else {
        Kind::Data
    }
}

/// Whether adjacent blocks that cannot run are more likely data than code that a compiler left.
fn looks_like_data(code: &[u8], blocks: &[Block]) -> bool {
    let (Some(first), Some(last)) = (blocks.first(), blocks.last()) else { return false };
    let mut offsets = first.range.start..last.range.end;
    let is_padding = code[offsets.clone()].starts_with(&[0, 0]);
    // Metadata with a false length is not trusted to be metadata, but it is no code either.
    let has_metadata = offsets.any(|offset| starts_map(&code[offset..]));
    is_padding || has_metadata || blocks.iter().any(|block| !block.is_well_formed)
}

/// Data often holds the byte of `JUMPDEST`, so it is best if the code is seen to end: where it
/// copies itself from, or at the `INVALID` with which solc closes it. No jump may lead further.
fn end_of_code(blocks: &[Block], is_compiled: bool) -> usize {
    let mut furthest_jump = 0;
    let mut first_copied = usize::MAX;
    let mut is_fallen_into = true;
    for block in blocks {
        let range = &block.range;
        if !is_fallen_into && furthest_jump < range.start {
            if range.contains(&first_copied) {
                return range.start;
            }
            if is_compiled && block.last == Opcode::INVALID && range.len() == 1 {
                return range.end;
            }
        }
        if let Some(target) = block.target {
            furthest_jump = furthest_jump.max(target.value);
        }
        if let Some(copied) = &block.copied
            && copied.start >= range.end
            && !copied.is_empty()
        {
            first_copied = first_copied.min(copied.start);
        }
        is_fallen_into = block.last.falls_through();
    }
    blocks.last().map_or(0, |last| last.range.end)
}

/// Adds a part unless it is empty. Code after code, or data after data, extends the last part.
fn append(parts: &mut Vec<Part>, range: Range<usize>, kind: Kind) {
    if range.is_empty() {
        return;
    }
    if let Some(last) = parts.last_mut()
        && matches!((&last.kind, &kind), (Kind::Code, Kind::Code) | (Kind::Data, Kind::Data))
    {
        last.range.end = range.end;
    } else {
        parts.push(Part { range, kind });
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Code => write!(f, "code"),
            Self::Data => write!(f, "data"),
            Self::CutPush => write!(f, "data: a push that the end of the code cuts off"),
            Self::Metadata(metadata) => write!(f, "metadata: {metadata}"),
            Self::Program(_) => write!(f, "runtime code"),
            Self::Arguments => write!(f, "data: constructor arguments"),
            Self::Delegation(address) => {
                write!(f, "an EIP-7702 delegation to 0x{}", hex::encode(address))
            }
        }
    }
}
