//! What the views show, apart from how they show it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::names::{Names, well_known};
use crate::analysis::{self, Incompleteness, Jumps};
use crate::flow::Block;
use crate::metadata::Metadata;
use crate::parts::{Kind, Part, blocks};
use crate::{Instruction, MAX_CODE_BYTES, MAX_CREATION_BYTES, Opcode, instructions, keccak256};

pub(super) const OUT_OF_STEPS: &str = "the search gave up at its limit of steps";

/// Shorter pushes are mostly offsets and sizes.
const LEAST_CONSTANT_BYTES: usize = 4;

/// The code that is inspected.
pub(super) struct Object<'a> {
    pub creation: Option<Program<'a>>,
    pub runtime: Program<'a>,
}

pub(super) struct Program<'a> {
    pub role: &'static str,
    /// Its offset in the object.
    pub start: usize,
    pub code: &'a [u8],
    pub parts: &'a [Part],
    /// The most bytes that a chain accepts.
    pub limit: usize,
    pub names: &'a Names,
}

pub(super) struct Methods<'a> {
    pub found: Vec<Method<'a>>,
    /// Why there may be more.
    pub doubt: Option<String>,
}

pub(super) struct Method<'a> {
    pub selector: u32,
    pub offset: usize,
    pub signature: Option<&'a str>,
    /// Whether the signature is a well-known one, and not from the ABI.
    pub is_guess: bool,
}

pub(super) struct Constant<'a> {
    pub offset: usize,
    pub bytes: &'a [u8],
    pub names: Vec<&'a str>,
}

/// The control-flow graph.
pub(super) struct Graph<'p, 'a> {
    program: &'p Program<'a>,
    blocks: Vec<Block>,
    jumps: Jumps,
}

/// A block of the control-flow graph.
pub(super) struct Node {
    pub range: Range<usize>,
    /// The least that it costs.
    pub gas: u64,
    pub edges: Vec<Edge>,
    /// Set if it ends in a jump whose target it does not push itself.
    pub computed_jump: Option<Resolution>,
}

/// How much the search has learnt of a computed jump.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Resolution {
    Resolved,
    /// It may have more edges than were found.
    Incomplete,
    /// No path that was followed leads to it.
    Unreached,
}

pub(super) struct Edge {
    pub to: usize,
    pub is_taken_branch: bool,
}

impl<'a> Object<'a> {
    pub fn new(code: &'a [u8], parts: &'a [Part], names: &'a Names) -> Self {
        let program =
            |role, limit, start, code, parts| Program { role, start, code, parts, limit, names };
        for Part { range, kind } in parts {
            if let Kind::Program(inner_parts) = kind {
                let inner = &code[range.clone()];
                return Self {
                    creation: Some(program("creation", MAX_CREATION_BYTES, 0, code, parts)),
                    runtime: program("runtime", MAX_CODE_BYTES, range.start, inner, inner_parts),
                };
            }
        }
        Self { creation: None, runtime: program("runtime", MAX_CODE_BYTES, 0, code, parts) }
    }

    pub fn programs(&self) -> impl Iterator<Item = &Program<'a>> {
        self.creation.iter().chain([&self.runtime])
    }

    /// The address whose code runs in the place of this.
    pub fn delegation(&self) -> Option<String> {
        let [Part { kind: Kind::Delegation(address), .. }] = self.runtime.parts else {
            return None;
        };
        Some(format!("0x{}", hex::encode(address)))
    }

    /// That of the contract itself comes after those of any that it creates.
    pub fn metadata(&self) -> Option<&'a Metadata> {
        let parts = self.programs().flat_map(|program| program.parts);
        let trailers = parts.filter_map(|part| match &part.kind {
            Kind::Metadata(metadata) => Some(metadata),
            _ => None,
        });
        trailers.last()
    }
}

impl<'a> Program<'a> {
    pub fn hash(&self) -> String {
        format!("0x{}", hex::encode(keccak256(self.code)))
    }

    pub fn instructions(
        &self,
        range: &Range<usize>,
    ) -> impl Iterator<Item = Instruction<'a>> + use<'a> {
        instructions(&self.code[..range.end], range.start)
    }

    pub fn name_of(&self, instruction: Instruction) -> Option<&'a str> {
        self.names.of_push(instruction, self.code)
    }

    pub fn methods(&self) -> Methods<'a> {
        let method = |(selector, offset)| {
            let declared = self.names.function(selector);
            let signature = declared.or_else(|| well_known(selector));
            Method { selector, offset, signature, is_guess: signature != declared }
        };
        let selectors = analysis::selectors(self.code);
        let doubt = selectors.doubt.map(|doubt| match doubt {
            Incompleteness::OutOfSteps => OUT_OF_STEPS.into(),
            Incompleteness::UnknownTarget(offset) => {
                format!("the search gave up at the jump at {offset:04x}, whose target is unknown")
            }
        });
        Methods { found: selectors.entries.into_iter().map(method).collect(), doubt }
    }

    /// Each long or named value that is pushed, where it first is; and each piece of data.
    pub fn constants(&self) -> Vec<Constant<'a>> {
        let mut firsts = BTreeMap::new();
        let mut add = |offset, bytes, names| {
            firsts.entry(bytes).or_insert(Constant { offset, bytes, names });
        };
        for Part { range, kind } in self.parts {
            match kind {
                Kind::Code => {
                    for push in self.instructions(range) {
                        let name = self.name_of(push);
                        if push.immediate.len() >= LEAST_CONSTANT_BYTES || name.is_some() {
                            add(push.offset, push.immediate, Vec::from_iter(name));
                        }
                    }
                }
                Kind::Data | Kind::Arguments => {
                    let data = &self.code[range.clone()];
                    add(range.start, data, self.names.in_data(data, data.len()));
                }
                _ => {}
            }
        }
        let mut constants = Vec::from_iter(firsts.into_values());
        constants.sort_by_key(|constant| constant.offset);
        constants
    }

    pub fn graph(&self) -> Graph<'_, 'a> {
        let blocks = blocks(self.code, self.parts);
        let jumps = if blocks.iter().any(Block::has_computed_jump) {
            analysis::jumps(self.code)
        } else {
            Jumps::default()
        };
        Graph { program: self, blocks, jumps }
    }
}

impl Graph<'_, '_> {
    /// Whether the search ran out of steps.
    pub fn gave_up(&self) -> bool {
        self.jumps.gave_up
    }

    pub fn into_nodes(self) -> impl Iterator<Item = Node> {
        (0..self.blocks.len()).map(move |index| self.node(&self.blocks[index]))
    }

    fn node(&self, block: &Block) -> Node {
        let Program { code, .. } = self.program;
        let mut edges = Vec::new();
        if block.last.falls_through() {
            edges.push(Edge { to: block.range.end, is_taken_branch: false });
        }
        let is_taken_branch = block.last == Opcode::JUMPI;
        let mut computed_jump = None;
        if block.has_computed_jump() {
            let targets = self.jumps.by_offset.get(&(block.range.end - 1));
            for &to in targets.iter().flat_map(|targets| &targets.known) {
                edges.push(Edge { to, is_taken_branch });
            }
            computed_jump = Some(match targets {
                _ if self.gave_up() => Resolution::Incomplete,
                Some(targets) if targets.has_unknown => Resolution::Incomplete,
                Some(targets) if !targets.known.iter().all(|&to| self.has_block_at(to)) => {
                    Resolution::Incomplete
                }
                Some(_) => Resolution::Resolved,
                None => Resolution::Unreached,
            });
        } else if let Some(target) = block.target
            && code.get(target.value) == Some(&Opcode::JUMPDEST.0)
        {
            edges.push(Edge { to: target.value, is_taken_branch });
        }
        edges.retain(|edge| self.has_block_at(edge.to));
        let infos = self.program.instructions(&block.range).filter_map(|each| each.opcode.info());
        let gas = infos.map(|info| u64::from(info.gas)).sum();
        Node { range: block.range.clone(), gas, edges, computed_jump }
    }

    fn has_block_at(&self, offset: usize) -> bool {
        self.blocks.binary_search_by_key(&offset, |block| block.range.start).is_ok()
    }
}

impl<'a> Constant<'a> {
    /// What the bytes spell, apart from zeros at their ends. Four can do so by chance.
    pub fn text(&self) -> Option<&'a str> {
        let text = std::str::from_utf8(self.bytes).ok()?.trim_matches('\0');
        let is_plain = text.chars().all(|c| c.is_ascii_graphic() || " \n".contains(c));
        (is_plain && text.len() > LEAST_CONSTANT_BYTES).then_some(text)
    }
}
