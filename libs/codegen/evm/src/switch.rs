//! A `switch` becomes a jump through a table that is packed into one word.
//!
//! Each target takes 16 bits of the word, so one `PUSH` brings the whole table, and no memory is touched:
//!
//! ```text
//! PUSH table  index PUSH 4 SHL  PUSH 0xf0 AND  SHR  PUSH 0xffff AND  JUMP
//! ```
//!
//! That is right only if every target lies within the first 64 KiB of the code. A chain takes no code
//! that is so long, but `ctvm` can be told to. Such a program gets branches instead.

use ct_evm::{Opcode, U256};
use ct_ir::{Binary, Block, Comparison, Constant, Function, Node, Op, Terminator, Type, Value};

use crate::code::{Code, Immediate, code};
use crate::listing::{Item, Listing};
use crate::trees::{Leaf, Operation, Tree};

pub(crate) const ENTRY_BITS: u64 = 16;
/// How many more slots of the stack [`target`] needs than its index.
pub(crate) const EXTRA_TEMPORARIES: usize = 4;

/// The tree that gives the address to jump to, for the `switch` that ends `block`.
pub(crate) fn target(block: Block, index: Tree, edge_count: usize) -> Tree {
    let mask = (edge_count as u64 - 1) * ENTRY_BITS;
    let offset = operation(Opcode::AND, word(mask), times_entry_bits(index));
    let table = Tree::Leaf(Leaf::Immediate(Immediate::JumpTable(block)));
    let shifted = operation(Opcode::SHR, offset, table);
    operation(Opcode::AND, word((1 << ENTRY_BITS) - 1), shifted)
}

/// The lowest four bits of the result may be anything. So an index that is itself a shift to the right
/// need only be shifted less far.
fn times_entry_bits(index: Tree) -> Tree {
    let places = u64::from(ENTRY_BITS.ilog2());
    if let Tree::Operation(Operation { operands, code }) = &index
        && code[..] == [Code::Op(Opcode::SHR)]
        && let [Tree::Leaf(Leaf::Immediate(Immediate::Word(count))), shifted] = &operands[..]
        && let Ok(count) = u64::try_from(count)
    {
        let shifted = shifted.clone();
        return match count.cmp(&places) {
            std::cmp::Ordering::Equal => shifted,
            std::cmp::Ordering::Greater if count < 256 => {
                operation(Opcode::SHR, word(count - places), shifted)
            }
            std::cmp::Ordering::Greater => operation(Opcode::SHL, word(places), index),
            std::cmp::Ordering::Less => operation(Opcode::SHL, word(places - count), shifted),
        };
    }
    operation(Opcode::SHL, word(places), index)
}

fn operation(opcode: Opcode, top: Tree, below: Tree) -> Tree {
    Tree::Operation(Operation { operands: vec![top, below], code: code![opcode] })
}

fn word(number: u64) -> Tree {
    Tree::Leaf(Leaf::Immediate(Immediate::Word(U256::from(number))))
}

/// Finds out whether every label of a program fits an entry of a jump table.
#[derive(Default)]
pub(crate) struct TableReach {
    has_table: bool,
    most_bytes: usize,
}

impl TableReach {
    pub fn add(&mut self, listing: &Listing) {
        for item in &listing.items {
            match item {
                Item::Code(code) => self.most_bytes += most_bytes(code),
                Item::Label { .. } => self.most_bytes += 1,
                Item::JumpTable { .. } => self.has_table = true,
                Item::LineEnd(_) | Item::Source(_) | Item::Frequency(_) => {}
            }
        }
    }

    /// Whether the program has no jump table, or is surely short enough.
    pub fn is_enough(&self) -> bool {
        /// The shared code for all 256 panics.
        const MOST_SHARED_BYTES: usize = 2048;
        !self.has_table || self.most_bytes + MOST_SHARED_BYTES < 1 << ENTRY_BITS
    }
}

pub(crate) fn most_bytes(code: &Code) -> usize {
    match code {
        Code::Op(_) | Code::Push(Immediate::Environment(_)) => 1,
        Code::Push(Immediate::Word(word)) => 1 + word.byte_len(),
        Code::Push(Immediate::Label(_)) => 4,
        Code::Push(Immediate::JumpTable(_)) => 33,
        Code::Push(_) => 10,
        // Inline assembly may be of any size.
        Code::Asm(_) => 1 << ENTRY_BITS,
    }
}

/// Replaces each `switch` by a chain of branches.
pub(crate) fn expand_switches(function: &mut Function) {
    for block in function.blocks.indices() {
        let Terminator::Switch(index, mut edges) = function[block].terminator.clone() else {
            continue;
        };
        let last_position = edges.len() - 1;
        let position = apply(function, block, Op::Binary(Binary::And), index, last_position);
        let last = edges.pop().expect("a switch has edges");
        let mut testing = block;
        for (number, edge) in edges.into_iter().enumerate() {
            let is_taken = apply(function, testing, Op::Compare(Comparison::Eq), position, number);
            let next = function.new_block();
            function[testing].terminator = Terminator::Branch(is_taken, [edge, next.into()]);
            testing = next;
        }
        function[testing].terminator = Terminator::Jump(last);
    }
    function.order_blocks();
}

fn apply(function: &mut Function, block: Block, op: Op, left: Value, right: usize) -> Value {
    let right = function.constant(Constant::word(U256::from(right)));
    let ty = if matches!(op, Op::Compare(_)) { Type::Bool } else { Type::I256 };
    let value = function.add(Node::new(op, &[left, right], ty, function[block].location));
    function[block].instructions.push(value);
    value
}
