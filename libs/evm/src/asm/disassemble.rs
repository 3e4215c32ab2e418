//! Any bytes to assembly that gives them back. Every push states its width, so no guess about what
//! is code, data or an address can change a byte.

use std::fmt::{self, Write};

use crate::flow::{Block, Push};
use crate::offsets::Offsets;
use crate::parts::{Kind, Part, blocks, parts};
use crate::{Opcode, instructions};

const BYTES_PER_LINE: usize = 32;

pub fn disassemble(code: &[u8]) -> String {
    // Compilers share code between stack depths on purpose, so the check would only be noise.
    let mut text = String::from(".evm unchecked\n");
    program(&mut text, code, &parts(code), "").expect("a string takes every write");
    text + ".end\n"
}

fn program(text: &mut String, code: &[u8], parts: &[Part], indent: &str) -> fmt::Result {
    let label_pushes = label_pushes(&blocks(code, parts), code);
    let labels = Offsets::within(code, label_pushes.iter().map(|push| push.value));
    let label_pushes = Offsets::within(code, label_pushes.iter().map(|push| push.offset));
    for Part { range, kind } in parts {
        let bytes = &code[range.clone()];
        match kind {
            Kind::Code => {
                for instruction in instructions(&code[..range.end], range.start) {
                    let (offset, opcode) = (instruction.offset, instruction.opcode);
                    if labels.contains(offset) {
                        writeln!(text, "{indent}L{offset:04x}:")?;
                    }
                    match instruction.pushed() {
                        Some(target) if label_pushes.contains(offset) => {
                            // `PUSH0` takes no operand, but it is what a bare push of offset 0 becomes.
                            let push = if opcode == Opcode::PUSH0 {
                                "PUSH".into()
                            } else {
                                opcode.to_string()
                            };
                            writeln!(text, "{indent}    {push} L{:04x}", target.to::<usize>())?;
                        }
                        _ => writeln!(text, "{indent}    {instruction}")?,
                    }
                }
            }
            Kind::Program(inner) => {
                writeln!(text, "{indent}.program runtime {{")?;
                program(text, bytes, inner, &format!("{indent}    "))?;
                writeln!(text, "{indent}}}")?;
            }
            _ => {
                writeln!(text, "{indent}    ; {kind}")?;
                for row in bytes.chunks(BYTES_PER_LINE) {
                    writeln!(text, "{indent}    .bytes 0x{}", hex::encode(row))?;
                }
            }
        }
    }
    Ok(())
}

/// The pushes that hold the address of a `JUMPDEST`, and seem to mean it.
fn label_pushes(blocks: &[Block], code: &[u8]) -> Vec<Push> {
    let starts = blocks.iter().map(|block| block.range.start);
    let destinations =
        Offsets::within(code, starts.filter(|&start| code[start] == Opcode::JUMPDEST.0));
    let calls = || blocks.iter().filter(|block| block.last == Opcode::JUMP);
    let after_jumps = Offsets::within(code, calls().map(|block| block.range.end));
    let used = blocks.iter().filter_map(|block| block.target);
    // What a call leaves on the stack may be where it returns to. Small numbers are too common to
    // be taken for that unless they lead to just after a jump.
    let is_wide = |offset: usize| Opcode(code[offset]).immediate_bytes() > 1;
    let left = calls()
        .flat_map(|call| &call.left)
        .filter(|push| after_jumps.contains(push.value) || is_wide(push.offset));
    used.chain(left.copied()).filter(|push| destinations.contains(push.value)).collect()
}
