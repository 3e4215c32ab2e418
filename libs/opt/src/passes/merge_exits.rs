//! Tail merging for blocks that fail. Two that do the same, with the same values, become one.
//!
//! ```text
//! branch %a, first, next                  branch %a, first, next
//! first:                                  first:
//!   chain.revert 0_i256, 0_i256     =>      chain.revert 0_i256, 0_i256
//! next:                                   next:
//!   branch %b, second, last                 branch %b, first, last
//! second:
//!   chain.revert 0_i256, 0_i256
//! ```
//!
//! A value that both blocks use is defined above both, so it is still defined above the one that stays.
//! The merged block has the source line of the first.

use ct_ir::{Block, Function, Op, Type, Value};
use rustc_hash::FxHashMap;

/// An operand, in a form that is the same in two blocks that do the same.
#[derive(PartialEq, Eq, Hash)]
enum Operand {
    Outer(Value),
    /// The result of the block's own instruction at this position.
    Own(usize),
}

type Contents = Vec<(Op, Type, Vec<Operand>)>;

/// Longer blocks are seldom alike.
const MOST_INSTRUCTIONS: usize = 32;

pub(super) fn run(function: &mut Function) {
    let mut first_with: FxHashMap<Contents, Block> = FxHashMap::default();
    let mut replacements = function.per_block(None);
    for block in function.blocks.indices().skip(1) {
        if is_candidate(function, block) {
            let first = *first_with.entry(contents(function, block)).or_insert(block);
            replacements[block] = Some(first);
        }
    }
    for block in &mut function.blocks {
        for edge in block.terminator.edges_mut() {
            edge.target = replacements[edge.target].unwrap_or(edge.target);
        }
    }
    function.order_blocks();
}

/// A block that succeeds is on the usual path, where a jump to a shared copy would cost gas.
fn is_candidate(function: &Function, block: Block) -> bool {
    let data = &function[block];
    let is_assembly = |&value: &Value| matches!(function[value].op, Op::Asm(_));
    function.fails(block)
        && data.params.is_empty()
        && data.instructions.len() <= MOST_INSTRUCTIONS
        && !data.instructions.iter().any(is_assembly)
}

fn contents(function: &Function, block: Block) -> Contents {
    let instructions = &function[block].instructions;
    let operand = |&arg: &Value| match instructions.iter().position(|&own| own == arg) {
        Some(position) => Operand::Own(position),
        None => Operand::Outer(arg),
    };
    let mut contents = Vec::new();
    for &value in instructions {
        let node = &function[value];
        contents.push((node.op, node.ty, node.args.iter().map(operand).collect()));
    }
    contents
}
