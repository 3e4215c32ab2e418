//! Loop-invariant code motion. What every iteration of an innermost loop computes alike is computed
//! once, in the preheader.
//!
//! ```text
//!   jump header                             %rate: i64 = global.get rate
//! header:                                   jump header
//!   %rate: i64 = global.get rate      =>  header:
//!   record.set 0, %account, %rate           record.set 0, %account, %rate
//!   branch %again, header, exit             branch %again, header, exit
//! ```
//!
//! An instruction is *invariant* if its operands come from outside the loop and, for a load, the alias
//! analysis finds nothing in the loop that may write its address. The preheader runs even if the
//! instruction would not have. So an invariant instruction moves only if it cannot fail there, or if
//! it is the first thing that the loop does.

use ct_ir::{
    Block, Function, NativeOp, Node, Op, Region, Substitution, Terminator, Type, Value, VectorOp,
};

use crate::Summaries;
use crate::analysis::aliases::{Address, Aliases, LoopWriters};
use crate::analysis::control_flow::ControlFlow;
use crate::analysis::loops::Loop;
use crate::analysis::non_null::NonNull;
use crate::edit::Cursor;
use crate::edit::loops::with_preheaders;

pub(super) fn run(function: &mut Function, summaries: &Summaries) {
    let Some((loops, flow)) = with_preheaders(function) else { return };
    let mut non_null = NonNull::new(function, &flow);
    let mut substitution = Substitution::default();
    for found in loops {
        let mut hoister = Hoister::new(function, summaries, found);
        hoister.hoist_all(&mut non_null, &mut substitution);
    }
    substitution.apply(function);
}

/// On the EVM a value that is kept through a loop crowds the stack, and only a load from storage
/// costs enough to be worth that. It costs so much that it must not run unless it would have.
pub(super) fn run_for_storage(function: &mut Function, summaries: &Summaries) {
    let reads_storage = |value: Value| function.region(value) == Some(Region::Storage);
    if !function.instructions().any(reads_storage) || function.has_inline_assembly() {
        return;
    }
    let Some((loops, flow)) = with_preheaders(function) else { return };
    for found in loops {
        Hoister::new(function, summaries, found).hoist_storage_loads(&flow);
    }
}

struct Hoister<'a> {
    function: &'a mut Function,
    summaries: &'a Summaries,
    found: Loop,
    writers: LoopWriters,
}

impl<'a> Hoister<'a> {
    fn new(function: &'a mut Function, summaries: &'a Summaries, found: Loop) -> Self {
        let writers = LoopWriters::new(function, &found);
        Self { function, summaries, found, writers }
    }

    fn hoist_all(&mut self, non_null: &mut NonNull, substitution: &mut Substitution) {
        let preheader = self.found.preheader();
        for block in self.found.blocks.clone() {
            // Whether the loop is sure to get here before it does anything that could be noticed.
            let mut comes_first = block == self.found.header();
            for mut value in std::mem::take(&mut self.function[block].instructions) {
                substitution.update(self.function, value);
                if self.has_invariant_operands(value) {
                    if self.can_move(value, comes_first, non_null) {
                        self.move_to_preheader(value);
                        non_null.note(self.function, preheader, value);
                        continue;
                    }
                    if self.function[value].op == Op::Vector(VectorOp::Len) {
                        value = self.hoist_length(value, substitution);
                    }
                }
                comes_first &= self.function.effects(value).is_removable();
                self.function[block].instructions.push(value);
            }
        }
    }

    /// Whether an instruction with invariant operands may go to the preheader.
    fn can_move(&self, value: Value, comes_first: bool, non_null: &NonNull) -> bool {
        if self.function.effects(value).is_pure() {
            return true;
        }
        let Some(address) = self.unchanging_load(value) else { return false };
        match (address.region, address.object) {
            _ if comes_first => true,
            (Region::Global(_), _) => true,
            (Region::Field(..), Some(record)) => {
                non_null.holds_after(record, self.found.preheader())
            }
            _ => false,
        }
    }

    /// The null check of a `vector.len` must stay where it is, but the length can be read before the
    /// loop, by an operation that gives 0 for null. Returns the check.
    fn hoist_length(&mut self, length: Value, substitution: &mut Substitution) -> Value {
        let check: Node = self.function[length].clone();
        let block = self.found.preheader();
        let mut preheader = Cursor { function: self.function, block, location: check.location };
        let size = preheader.push(Op::Native(NativeOp::VectorSize), &check.args, Type::I64);
        substitution.replace(length, size);
        self.function.add(check)
    }

    fn hoist_storage_loads(&mut self, flow: &ControlFlow) {
        let exits = self.exiting_blocks();
        for block in self.found.blocks.clone() {
            let is_sure_to_run = self.found.always_runs(block, flow)
                && exits.iter().all(|&exit| flow.dominates(block, exit));
            if !is_sure_to_run {
                continue;
            }
            for value in std::mem::take(&mut self.function[block].instructions) {
                let can_move = self.function.region(value) == Some(Region::Storage)
                    && self.has_invariant_operands(value)
                    && self.unchanging_load(value).is_some();
                if can_move {
                    self.move_to_preheader(value);
                } else {
                    self.function[block].instructions.push(value);
                }
            }
        }
    }

    /// The blocks from which the loop can be left, other than to fail.
    fn exiting_blocks(&self) -> Vec<Block> {
        let is_exit = |next: Block| {
            !self.found.contains(next) && self.function[next].terminator != Terminator::Abort
        };
        let blocks = self.found.blocks.iter().copied();
        blocks.filter(|&block| self.function.successors(block).any(is_exit)).collect()
    }

    fn has_invariant_operands(&self, value: Value) -> bool {
        !self.function[value].args.iter().any(|&arg| self.found.defines(arg))
    }

    /// The address of a load, if nothing in the loop may write there.
    fn unchanging_load(&self, value: Value) -> Option<Address> {
        let aliases = Aliases { function: self.function, summaries: self.summaries };
        self.writers.unchanging_load(aliases, value)
    }

    fn move_to_preheader(&mut self, value: Value) {
        self.function[self.found.preheader()].instructions.push(value);
        self.found.remove(value);
    }
}
