//! The state of the scheduler, and the small steps that its parts share.

use ct_evm::Opcode;
use ct_ir::{Block, Function, FunctionId, Value};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::arrivals::{
    Arrival, Outlook, classify_arrivals, classify_outlooks, find_final_joins, find_unknown_depths,
};
use crate::calls::Calls;
use crate::code::{Label, LocalLabel, code};
use crate::frequency::Frequencies;
use crate::listing::Item;
use crate::liveness::Liveness;
use crate::memory::Memory;
use crate::operand::Operand;
use crate::placement::Placement;
use crate::spill::Spills;
use crate::stack::{Stack, StackSlot};
use crate::trees::{Bodies, Leaf};

/// A function, and all that the earlier steps have decided about it.
#[derive(Clone, Copy)]
pub(crate) struct Analyses<'a> {
    pub id: FunctionId,
    pub function: &'a Function,
    /// The entry has none.
    pub return_address: Option<Value>,
    pub bodies: &'a Bodies,
    pub frequencies: &'a Frequencies,
    pub liveness: &'a Liveness,
    pub spills: &'a Spills,
    pub placement: &'a Placement,
    pub calls: &'a Calls,
}

pub(super) struct Scheduler<'a> {
    pub analyses: Analyses<'a>,
    pub memory: &'a mut Memory,
    pub arrivals: IndexVec<Block, Arrival>,
    pub outlooks: IndexVec<Block, Outlook>,
    /// The stack with which each block starts, once an edge to it has been scheduled.
    pub layouts: IndexVec<Block, Option<Vec<Operand>>>,
    /// Where a jump to each block goes.
    pub labels: IndexVec<Block, Label>,
    pub next_label: LocalLabel,
    /// Whether unknown words may lie below the layout of each block.
    pub has_more_below: IndexVec<Block, bool>,

    pub stack: Stack,
    /// The finished lines of the present block.
    pub items: Vec<Item>,
    /// The code for edges that need a shuffle of their own. It goes after all the blocks.
    pub stubs: Vec<Item>,
    /// For the header of a loop, the stub of an edge that leads back to it. That goes right before the
    /// header, and falls into it.
    pub latch_stubs: IndexVec<Block, Vec<Item>>,
    /// For the header of a loop, the shuffle that runs once on entering it.
    pub preheaders: IndexVec<Block, Vec<Item>>,
    /// How many uses each value has in the rest of the present block. Each successor that needs the
    /// value counts as one. Unlike the slots of the stack, this covers spilled values too.
    pub remaining_uses: FxHashMap<Value, u32>,
    /// Whether a value is the result of a statement that is still to come in the present block.
    pub is_defined_later: IndexVec<Value, bool>,
}

impl<'a> Scheduler<'a> {
    pub fn new(analyses: Analyses<'a>, memory: &'a mut Memory) -> Self {
        let function = analyses.function;
        let mut layouts = function.per_block(None);
        let params = analyses.return_address.iter().chain(&function[Block::ENTRY].params);
        layouts[Block::ENTRY] = Some(params.map(|&param| Operand::Value(param)).collect());
        let mut arrivals = classify_arrivals(analyses);
        let outlooks = classify_outlooks(analyses, &arrivals);
        find_final_joins(analyses, &outlooks, &mut arrivals);
        Self {
            analyses,
            memory,
            has_more_below: find_unknown_depths(function, &arrivals),
            arrivals,
            outlooks,
            layouts,
            labels: function.blocks.indices().map(|it| analyses.placement.label(it)).collect(),
            next_label: LocalLabel::new(function.blocks.len()),
            stack: Stack::default(),
            items: Vec::new(),
            stubs: Vec::new(),
            latch_stubs: function.per_block(Vec::new()),
            preheaders: function.per_block(Vec::new()),
            remaining_uses: FxHashMap::default(),
            is_defined_later: function.per_value(false),
        }
    }

    /// A slot that holds a value for all its remaining uses.
    pub fn slot_for(&self, value: Value) -> StackSlot {
        let uses_left = self.remaining_uses.get(&value).copied().unwrap_or(0);
        StackSlot { holds: Operand::Value(value), uses_left }
    }

    pub fn new_label(&mut self) -> Label {
        let label = Label::Local(self.next_label);
        self.next_label += 1;
        label
    }

    /// Places a label at which the stack is as it is now.
    pub fn place_label(&mut self, label: Label) {
        let note = self.stack.note();
        self.items.push(Item::Label { label, note, has_more_below: false });
    }

    /// Jumps to a function, with the address of `return_label` and the arguments on top of the stack.
    pub fn jump_to_callee(&mut self, call: &CallSite, return_label: Label) {
        let jump = code![Label::Function(call.callee), Opcode::JUMP];
        let operand_count = call.args.len() + 1;
        if call.has_result {
            self.stack.produce(&jump, operand_count);
        } else {
            self.stack.consume(&jump, operand_count);
        }
        self.end_line();
        self.place_label(return_label);
    }

    /// Makes a line of the code that has been emitted since the last one, if there is any.
    pub fn end_line(&mut self) {
        if self.list_code() {
            self.items.push(Item::LineEnd(None));
        }
    }

    /// The same, with a note that shows the stack.
    pub fn end_line_with_note(&mut self) {
        if self.list_code() {
            self.items.push(Item::LineEnd(Some(self.stack.note())));
        }
    }

    /// Moves the code that has been emitted to the listing. Says whether there was any.
    fn list_code(&mut self) -> bool {
        let code = self.stack.take_code();
        let has_code = code.len() > 0;
        self.items.extend(code.map(Item::Code));
        has_code
    }
}

pub(super) struct CallSite<'a> {
    pub callee: FunctionId,
    pub args: &'a [Leaf],
    pub has_result: bool,
}
