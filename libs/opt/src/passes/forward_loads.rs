//! Redundant load elimination, also known as store-to-load forwarding. A load is replaced by the
//! value that was last loaded from its address or stored there.
//!
//! ```text
//! record.set 0, %point, %x                record.set 0, %point, %x
//! call log(%x)                      =>    call log(%x)
//! %again: i64 = record.get 0, %point      return %x
//! return %again
//! ```
//!
//! The pass walks forwards, and keeps the addresses whose contents are known. It forgets one as soon
//! as the alias analysis says that an instruction may write there. A block starts with what all its
//! predecessors agree on. If the load could have failed, the earlier access would have failed first.
//!
//! The address of a load may be computed from another load, as in `rows[i][j]`. Only value numbering shows
//! two such addresses to be equal, so `forward-and-number` does both in one walk.

use ct_ir::{Block, Constant, Function, Linkage, Op, Region, Substitution, Value};
use index_vec::IndexVec;

use super::value_numbering::Numbering;
use crate::Summaries;
use crate::analysis::aliases::{Access, Address, Aliases};

/// How many addresses are remembered, which bounds the time that the pass takes. An element of a growable
/// array takes four loads, so the walk that follows those remembers more.
const MOST_KNOWN: usize = 16;
const MOST_KNOWN_WITH_NUMBERING: usize = 40;

/// Addresses with the values that they hold, the oldest first.
#[derive(Clone, Default)]
struct Contents(Vec<(Address, Value)>);

pub(super) fn run(function: &mut Function, summaries: &Summaries) {
    if function.instructions().any(|value| function.region(value).is_some()) {
        forward(function, summaries, None, MOST_KNOWN);
    }
}

pub(super) fn run_with_numbering(function: &mut Function, summaries: &Summaries) {
    let numbering = (!function.has_inline_assembly()).then(|| Numbering::new(function));
    forward(function, summaries, numbering, MOST_KNOWN_WITH_NUMBERING);
}

fn forward(
    function: &mut Function,
    summaries: &Summaries,
    mut numbering: Option<Numbering>,
    most_known: usize,
) {
    let predecessors = function.predecessors();
    // The end of a loop is visited after its start, so along a back edge nothing is known.
    let mut at_ends = function.per_block(Contents::default());
    let mut substitution = Substitution::default();
    for block in function.blocks.indices() {
        let mut contents = match block {
            Block::ENTRY => Contents::at_start(function),
            _ => Contents::agreed(&predecessors[block], &at_ends),
        };
        for value in function[block].instructions.clone() {
            substitution.update(function, value);
            let equal = numbering.as_mut().and_then(|it| it.find_equal(function, block, value));
            let known = equal.or_else(|| contents.step(Aliases { function, summaries }, value));
            if let Some(known) = known {
                substitution.replace(value, known);
            }
            contents.keep_newest(most_known);
        }
        at_ends[block] = contents;
    }
    substitution.apply(function);
}

impl Contents {
    /// A run starts with the entry, and finds every global zero.
    fn at_start(function: &mut Function) -> Self {
        let mut contents = Self::default();
        if function.linkage != Linkage::Entry {
            return contents;
        }
        for value in function.instruction_list() {
            if let Op::GlobalGet(_) = function[value].op
                && let Some(access) = Access::of(function, value)
                && contents.get(access.address).is_none()
            {
                let zero = function.constant(Constant::zero(function[value].ty));
                contents.remember(access.address, zero);
                contents.keep_newest(MOST_KNOWN);
            }
        }
        contents
    }

    /// What is known at the end of every one of `sources`.
    fn agreed(sources: &[Block], at_ends: &IndexVec<Block, Self>) -> Self {
        let Some((&first, others)) = sources.split_first() else { return Self::default() };
        let mut agreed = at_ends[first].clone();
        for &other in others {
            agreed.0.retain(|entry| at_ends[other].0.contains(entry));
        }
        agreed
    }

    /// Takes in the next instruction. If it is a load whose result is known, gives that.
    fn step(&mut self, aliases: Aliases, instruction: Value) -> Option<Value> {
        let function = aliases.function;
        let node = &function[instruction];
        if !node.op.effects().writes.is_empty() {
            self.0.retain(|&(address, _)| !aliases.may_write(instruction, address));
        }
        if node.op == Op::RecordNew {
            for (field, &value) in (0..).zip(&node.args) {
                self.remember(Address::of_field(function, instruction, field), value);
            }
        }
        let access = Access::of(function, instruction)?;
        if access.stored.is_none()
            && let Some(known) = self.get(access.address)
        {
            return Some(known);
        }
        self.remember(access.address, access.stored.unwrap_or(instruction));
        None
    }

    fn get(&self, address: Address) -> Option<Value> {
        self.0.iter().find(|entry| entry.0 == address).map(|entry| entry.1)
    }

    fn remember(&mut self, address: Address, value: Value) {
        self.0.push((address, value));
    }

    fn keep_newest(&mut self, count: usize) {
        // A huge record could bring any number at once.
        self.0.truncate(2 * count);
        while self.0.len() > count {
            // A global is the most likely to be loaded again.
            let oldest_other =
                self.0.iter().position(|entry| !matches!(entry.0.region, Region::Global(_)));
            self.0.remove(oldest_other.unwrap_or(0));
        }
    }
}
