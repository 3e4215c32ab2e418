//! Views of code for people and programs: what `ctobjdump` prints. Creation code is shown as two
//! programs, each with offsets from its own start.

use std::collections::BTreeMap;
use std::fmt;

use ct_format::Views;
use ct_format::listing::{Json, Room, TooLong};
use ct_source::text::{Quoted, count};
use serde_json::{Value, json};

use crate::flow::{Block, blocks};
use crate::metadata::Metadata;
use crate::parts::{Kind, Part, parts};
use crate::selectors::selectors;
use crate::{
    Instruction, MAX_CODE_BYTES, MAX_CREATION_BYTES, Opcode, instructions, keccak256, selector,
};

/// A selector cannot be undone, but the usual ones can be recognised.
const WELL_KNOWN: [&str; 22] = [
    "allowance(address,address)",
    "approve(address,uint256)",
    "balanceOf(address)",
    "burn(uint256)",
    "decimals()",
    "deposit()",
    "extsload(bytes32)",
    "getApproved(uint256)",
    "isApprovedForAll(address,address)",
    "mint(address,uint256)",
    "name()",
    "owner()",
    "ownerOf(uint256)",
    "safeTransferFrom(address,address,uint256)",
    "setApprovalForAll(address,bool)",
    "supportsInterface(bytes4)",
    "symbol()",
    "totalSupply()",
    "transfer(address,uint256)",
    "transferFrom(address,address,uint256)",
    "transferOwnership(address)",
    "withdraw(uint256)",
];

/// Shorter pushes are mostly offsets and sizes.
const LEAST_CONSTANT_BYTES: usize = 4;

/// The views as text, with a blank line between them.
pub fn text(code: &[u8], views: Views) -> Result<String, TooLong> {
    let parts = parts(code);
    let programs = &Program::all(code, &parts);
    let each = |view: fn(&Program, &mut fmt::Formatter) -> fmt::Result| {
        fmt::from_fn(move |f| {
            programs.iter().enumerate().try_for_each(|(index, program)| {
                if programs.len() > 1 {
                    writeln!(f, "{}{} code:", if index > 0 { "\n" } else { "" }, program.role)?;
                }
                view(program, f)
            })
        })
    };
    let runtime = &programs[programs.len() - 1];
    Room::for_object(code.len()).text(views.joined([
        &fmt::from_fn(|f| header(f, programs)),
        &fmt::from_fn(|f| runtime.methods(f)),
        &each(|program, f| program.constants(f)),
        &each(|program, f| program.listing(f)),
        &fmt::from_fn(|f| graph(f, programs)),
    ]))
}

/// The views as the members of one JSON object.
pub fn json(code: &[u8], views: Views) -> Result<String, TooLong> {
    let parts = parts(code);
    let programs = Program::all(code, &parts);
    let mut all = Vec::new();
    if views.header {
        let sizes = programs.iter().map(|program| {
            json!({ "program": program.role, "offset": program.start, "size": program.code.len(), "limit": program.limit, "code_hash": program.hash() })
        });
        let fields = |metadata: &Metadata| Value::from_iter(metadata.fields.iter().cloned());
        let header = json!({ "format": "EVM", "programs": Value::from_iter(sizes), "metadata": metadata(&programs).map(fields) });
        all.push(("header", header.into()));
    }
    if views.methods {
        let entry = |(selector, offset)| json!({ "selector": format!("{selector:#010x}"), "offset": offset, "signature": well_known(selector) });
        let found = selectors(programs[programs.len() - 1].code);
        all.push(("methods", Json::list(found.into_iter().map(entry))));
    }
    if views.constants {
        all.push(("constants", per_program(&programs, "values", Program::constants_json)));
    }
    if views.code || views.source {
        all.push(("code", per_program(&programs, "instructions", Program::listing_json)));
    }
    if views.graph {
        all.push(("cfg", per_program(&programs, "blocks", Program::graph_json)));
    }
    Room::for_object(code.len()).json(Json::Object(all))
}

fn per_program<'p, 'a>(
    programs: &'p [Program<'a>],
    key: &'static str,
    value: fn(&'p Program<'a>) -> Json<'p>,
) -> Json<'p> {
    Json::list(programs.iter().map(move |program| {
        Json::Object(vec![("program", json!(program.role).into()), (key, value(program))])
    }))
}

struct Program<'a> {
    role: &'static str,
    start: usize,
    code: &'a [u8],
    parts: &'a [Part],
    limit: usize,
}

impl<'a> Program<'a> {
    /// The runtime code comes last.
    fn all(code: &'a [u8], parts: &'a [Part]) -> Vec<Self> {
        let runtime = |start, code, parts| Self {
            role: "runtime",
            start,
            code,
            parts,
            limit: MAX_CODE_BYTES,
        };
        let inner = parts.iter().find_map(|Part { range, kind }| match kind {
            Kind::Program(inner) => Some(runtime(range.start, &code[range.clone()], inner)),
            _ => None,
        });
        match inner {
            Some(inner) => vec![
                Self { role: "creation", start: 0, code, parts, limit: MAX_CREATION_BYTES },
                inner,
            ],
            None => vec![runtime(0, code, parts)],
        }
    }

    fn hash(&self) -> String {
        format!("0x{}", hex::encode(keccak256(self.code)))
    }

    fn instructions(
        &self,
        range: &std::ops::Range<usize>,
    ) -> impl Iterator<Item = Instruction<'a>> + use<'a> {
        instructions(&self.code[..range.end], range.start)
    }

    fn methods(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let found = selectors(self.code);
        writeln!(
            f,
            "{}",
            if found.is_empty() {
                "no selectors found"
            } else {
                "selector    offset  likely signature"
            }
        )?;
        found.into_iter().try_for_each(|(selector, offset)| {
            let line = format!(
                "{selector:#010x}  {:>6}  {}",
                format!("{offset:04x}"),
                well_known(selector).unwrap_or_default()
            );
            writeln!(f, "{}", line.trim_end())
        })
    }

    /// Each long value that is pushed, where it first is; and each piece of data.
    fn constant_values(&self) -> BTreeMap<usize, &'a [u8]> {
        let mut firsts = BTreeMap::new();
        for Part { range, kind } in self.parts {
            match kind {
                Kind::Code => {
                    for push in self
                        .instructions(range)
                        .filter(|push| push.immediate.len() >= LEAST_CONSTANT_BYTES)
                    {
                        firsts.entry(push.immediate).or_insert(push.offset);
                    }
                }
                Kind::Data | Kind::Arguments => {
                    _ = firsts.entry(&self.code[range.clone()]).or_insert(range.start)
                }
                _ => {}
            }
        }
        firsts.into_iter().map(|(bytes, offset)| (offset, bytes)).collect()
    }

    fn constants(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "offset  constant")?;
        self.constant_values().into_iter().try_for_each(|(offset, bytes)| {
            let shown = hex::encode(&bytes[..bytes.len().min(32)]);
            let more = if bytes.len() > 32 {
                format!("… ({})", count(bytes.len(), "byte"))
            } else {
                String::new()
            };
            let text = as_text(bytes).map_or(String::new(), |text| format!("  {}", Quoted(text)));
            writeln!(f, "{:>6}  0x{shown}{more}{text}", format!("{offset:04x}"))
        })
    }

    fn listing(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "offset  bytes          gas  instruction")?;
        for Part { range, kind } in self.parts {
            let at = |offset: usize| format!("{offset:04x}");
            match kind {
                Kind::Code => self.instructions(range).try_for_each(|each| {
                    let bytes = &self.code[each.offset..each.end()];
                    let shown = if bytes.len() > 5 {
                        hex::encode(&bytes[..4]) + "…"
                    } else {
                        hex::encode(bytes)
                    };
                    let gas = each.opcode.info().map(|info| {
                        format!("{}{}", info.gas, if info.may_cost_more { "+" } else { " " })
                    });
                    writeln!(
                        f,
                        "{:>6}  {shown:10}  {:>7} {each}",
                        at(each.offset),
                        gas.unwrap_or_default()
                    )
                })?,
                _ => {
                    writeln!(f, "; {kind}, {}", count(range.len(), "byte"))?;
                    let rows = (range.start..).step_by(32).zip(self.code[range.clone()].chunks(32));
                    let mut shown = rows.filter(|_| !matches!(kind, Kind::Program(_)));
                    shown.try_for_each(|(offset, row)| {
                        writeln!(f, "{:>6}  {}", at(offset), hex::encode(row))
                    })?;
                }
            }
        }
        Ok(())
    }

    fn constants_json(&self) -> Json<'_> {
        let entry = |(offset, bytes): (usize, &[u8])| json!({ "offset": offset, "bytes": hex::encode(bytes), "text": as_text(bytes) });
        Json::list(self.constant_values().into_iter().map(entry))
    }

    fn graph_json(&self) -> Json<'_> {
        let blocks = blocks(self.code, self.parts);
        Json::list((0..blocks.len()).map(move |index| {
            let block = &blocks[index];
            json!({
                "start": block.range.start, "end": block.range.end, "gas": self.gas(block),
                "successors": Value::from_iter(self.successors(block, &blocks).map(|(next, _)| next)),
                "computed_jump": block.last.is_jump() && block.target.is_none(),
            })
        }))
    }

    fn listing_json(&self) -> Json<'_> {
        Json::list(self.parts.iter().flat_map(|part| self.part_json(part)))
    }

    fn part_json(&self, Part { range, kind }: &Part) -> Box<dyn Iterator<Item = Value> + '_> {
        let Kind::Code = kind else {
            let bytes = hex::encode(&self.code[range.clone()]);
            let data = json!({ "offset": range.start, "bytes": bytes, "data": kind.to_string() });
            return Box::new(std::iter::once(data));
        };
        let entry = |each: Instruction| {
            let info = each.opcode.info();
            json!({
                "offset": each.offset, "bytes": hex::encode(&self.code[each.offset..each.end()]), "mnemonic": each.opcode.to_string(),
                "operand": (!each.immediate.is_empty()).then(|| format!("0x{}", hex::encode(each.immediate))),
                "gas": info.map(|info| info.gas), "may_cost_more": info.map(|info| info.may_cost_more),
            })
        };
        Box::new(self.instructions(range).map(entry))
    }

    fn gas(&self, block: &Block) -> u64 {
        self.instructions(&block.range)
            .filter_map(|each| each.opcode.info())
            .map(|info| u64::from(info.gas))
            .sum()
    }

    /// The blocks that can run next, each with whether a branch is taken to it.
    fn successors(&self, block: &Block, all: &[Block]) -> impl Iterator<Item = (usize, bool)> {
        let next = block.last.falls_through().then_some((block.range.end, false));
        let target =
            block.target.filter(|target| self.code.get(target.value) == Some(&Opcode::JUMPDEST.0));
        let edges = next
            .into_iter()
            .chain(target.map(|target| (target.value, block.last == Opcode::JUMPI)));
        edges
            .filter(|(start, _)| all.binary_search_by_key(start, |block| block.range.start).is_ok())
    }
}

fn header(f: &mut fmt::Formatter, programs: &[Program]) -> fmt::Result {
    writeln!(f, "format     EVM, {} code", programs[0].role)?;
    for program @ Program { role, code, limit, .. } in programs {
        let verdict = match code.len().checked_sub(*limit) {
            Some(excess @ 1..) => format!("{} over", count(excess, "byte")),
            _ => format!("{:.1}% of", 100.0 * code.len() as f64 / *limit as f64),
        };
        writeln!(f, "{role:10} {}, {verdict} the limit of {limit}", count(code.len(), "byte"))?;
        writeln!(f, "code hash  {}", program.hash())?;
    }
    metadata(programs).map_or(Ok(()), |metadata| writeln!(f, "metadata   {metadata}"))
}

/// That of the contract itself comes after those of any that it creates.
fn metadata<'a>(programs: &[Program<'a>]) -> Option<&'a Metadata> {
    programs.iter().flat_map(|program| program.parts).rev().find_map(|part| match &part.kind {
        Kind::Metadata(metadata) => Some(metadata),
        _ => None,
    })
}

/// Graphviz, with a cluster for each program.
fn graph(f: &mut fmt::Formatter, programs: &[Program]) -> fmt::Result {
    writeln!(f, "digraph evm {{\n  node [shape=box, fontname=monospace];")?;
    for program @ Program { role, .. } in programs {
        writeln!(f, "  subgraph cluster_{role} {{\n    label=\"{role} code\";")?;
        let blocks = blocks(program.code, program.parts);
        for block in &blocks {
            let rows: String = program
                .instructions(&block.range)
                .map(|each| format!("{:04x}: {each}\\l", each.offset))
                .collect();
            let style =
                if block.last.is_jump() && block.target.is_none() { ", style=dashed" } else { "" };
            let start = block.range.start;
            writeln!(
                f,
                "    {role}_{start:04x} [label=\"{rows}{} gas\\r\"{style}];",
                program.gas(block)
            )?;
            for (next, is_taken) in program.successors(block, &blocks) {
                writeln!(
                    f,
                    "    {role}_{start:04x} -> {role}_{next:04x}{};",
                    if is_taken { " [label=taken]" } else { "" }
                )?;
            }
        }
        writeln!(f, "  }}")?;
    }
    writeln!(f, "}}")
}

fn well_known(wanted: u32) -> Option<&'static str> {
    WELL_KNOWN.into_iter().find(|signature| selector(signature) == wanted.to_be_bytes())
}

/// What the bytes spell, apart from zeros at their ends. Four can do so by chance.
fn as_text(bytes: &[u8]) -> Option<&str> {
    let text = std::str::from_utf8(bytes).ok()?.trim_matches('\0');
    (text.len() > LEAST_CONSTANT_BYTES
        && text.chars().all(|c| c.is_ascii_graphic() || " \n".contains(c)))
    .then_some(text)
}
