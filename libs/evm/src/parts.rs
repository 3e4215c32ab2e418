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
    if let Some(Ok(address)) = code.strip_prefix(&DELEGATION_PREFIX).map(<[u8; 20]>::try_from) {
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
    let in_code = parts.iter().filter(|part| matches!(part.kind, Kind::Code));
    in_code.flat_map(|part| sweep(&code[..part.range.end], part.range.start)).collect()
}

/// If this is creation code: the later piece of itself that it copies and returns.
pub fn runtime_of(code: &[u8]) -> Option<Range<usize>> {
    let mut candidates = sweep(code, 0).filter_map(|block| {
        let copied = block.copied.filter(|copied| copied.start >= block.range.end)?;
        // A library's constructor branches before it returns, and writes its address into the copy.
        let deploys_library =
            block.range.start == 0 && code.get(copied.clone()).is_some_and(is_library);
        (block.last == Opcode::RETURN || deploys_library).then_some(copied)
    });
    let runtime =
        candidates.next().filter(|runtime| !runtime.is_empty() && runtime.end <= code.len())?;
    // A getter may return an immutable, which is a word after the code. No constructor reads call data.
    let mut before = instructions(&code[..runtime.start], 0);
    if runtime.len() == WORD_BYTES && before.any(|it| it.opcode == Opcode::CALLDATALOAD) {
        return None;
    }
    // A contract may return a string of its own in the same way.
    let is_text =
        code[runtime.clone()].iter().all(|byte| byte.is_ascii_graphic() || b" \n".contains(byte));
    let starts_well = Instruction::at(&code[..runtime.end], runtime.start)?
        .opcode
        .info()
        .is_some_and(|info| info.pops == 0);
    (starts_well && !is_text).then_some(runtime)
}

/// solc starts a library with a test of whether it runs at its own address.
fn is_library(code: &[u8]) -> bool {
    let opening = instructions(code, 0).take(3).map(|instruction| instruction.opcode);
    opening.eq([Opcode::push(20), Opcode::ADDRESS, Opcode::EQ])
}

fn parts_of_program(code: &[u8]) -> Vec<Part> {
    let metadata = Metadata::find_all(code);
    let before_metadata = &code[..metadata.first().map_or(code.len(), |first| first.range.start)];
    let blocks: Vec<Block> = sweep(before_metadata, 0).collect();
    let end = end_of_code(&blocks, !metadata.is_empty());

    let mut parts = Vec::new();
    let blocks = &blocks[..blocks.partition_point(|block| block.range.end <= end)];
    let is_destination = |block: &Block| code[block.range.start] == Opcode::JUMPDEST.0;
    for run in blocks.chunk_by(|_, next| !is_destination(next)) {
        // Control enters a run only at its start, so all after its first halt is dead.
        let live = run
            .iter()
            .position(|block| !block.last.falls_through())
            .map_or(run.len(), |last| last + 1);
        let well_formed = |block: &Block| {
            instructions(before_metadata, block.range.start)
                .next()
                .is_some_and(Instruction::is_well_formed)
        };
        let dead = &run[live..];
        let is_padding =
            dead.iter().take(2).filter(|block| code[block.range.clone()] == [0]).count() == 2;
        let dead_bytes = dead
            .first()
            .zip(dead.last())
            .map_or(0..0, |(first, last)| first.range.start..last.range.end);
        // With a false length, a trailer is not trusted to be one, but it is no code either.
        let has_trailer = dead_bytes.into_iter().any(|offset| starts_map(&code[offset..]));
        let dead_is_data = is_padding || has_trailer || !dead.iter().all(well_formed);
        for (index, block) in run.iter().enumerate() {
            let is_separator = index == live && code[block.range.clone()] == [Opcode::INVALID.0];
            let kind = match block.last {
                _ if index >= live && dead_is_data && !is_separator => Kind::Data,
                _ if well_formed(block) => Kind::Code,
                last if last.is_push() => Kind::CutPush,
                _ => Kind::Data,
            };
            append(&mut parts, block.range.clone(), kind);
        }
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

/// Data often holds the byte of `JUMPDEST`, so it is best if the code is seen to end: where it
/// copies itself from, or at the `INVALID` with which solc closes it. No jump may lead further.
fn end_of_code(blocks: &[Block], is_compiled: bool) -> usize {
    let (mut furthest_jump, mut first_copied, mut is_dead) = (0, usize::MAX, false);
    for block in blocks {
        let range = &block.range;
        if is_dead && furthest_jump < range.start {
            if first_copied < range.end && first_copied >= range.start {
                return range.start;
            }
            if is_compiled && block.last == Opcode::INVALID && range.len() == 1 {
                return range.end;
            }
        }
        furthest_jump = furthest_jump.max(block.target.map_or(0, |target| target.value));
        let copied =
            block.copied.as_ref().filter(|copied| copied.start >= range.end && !copied.is_empty());
        first_copied = first_copied.min(copied.map_or(usize::MAX, |copied| copied.start));
        is_dead = !block.last.falls_through();
    }
    blocks.last().map_or(0, |last| last.range.end)
}

fn append(parts: &mut Vec<Part>, range: Range<usize>, kind: Kind) {
    match (parts.last_mut(), &kind) {
        _ if range.is_empty() => {}
        (Some(last @ Part { kind: Kind::Code, .. }), Kind::Code)
        | (Some(last @ Part { kind: Kind::Data, .. }), Kind::Data) => {
            last.range.end = range.end;
        }
        _ => parts.push(Part { range, kind }),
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
