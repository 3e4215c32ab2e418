//! The state of the scheduler, and the small steps that its parts share.

use ct_evm::Opcode;
use ct_ir::{Block, Function, FunctionId, Value};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::calls::Calls;
use crate::code::{Label, code};
use crate::listing::Line;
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
    pub liveness: &'a Liveness,
    pub spills: &'a Spills,
    pub placement: &'a Placement,
    pub calls: &'a Calls,
}

/// What a block expects of the stack when it starts.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Arrival {
    /// The block ends the run and needs nothing from the stack, so any stack will do.
    AnyStack,
    /// The block has one predecessor and no parameters, so it takes that predecessor's stack as it is.
    Inherited,
    /// Each edge must shuffle its stack to the layout of the block.
    Join,
}

/// What becomes of a dead slot that a block leaves on the stack.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Outlook {
    /// The run ends before any shuffle, so the slot never has to be removed.
    EndOfRun,
    /// A later join or return removes it, at no more cost than now.
    Shuffle,
    /// It is removed at once. In a loop, that tends to put a variable's new value in the place of its
    /// old one. And the notes in inline assembly do not expect it.
    RemovedAtOnce,
}

pub(super) struct Scheduler<'a> {
    pub analyses: Analyses<'a>,
    pub memory: &'a mut Memory,
    pub arrivals: IndexVec<Block, Arrival>,
    pub outlooks: IndexVec<Block, Outlook>,
    /// The stack with which each block starts, once an edge to it has been scheduled.
    pub layouts: IndexVec<Block, Option<Vec<Operand>>>,
    next_label: usize,

    pub stack: Stack,
    /// The finished lines of the present block.
    pub lines: Vec<Line>,
    /// The lines for edges that need a shuffle of their own. They go after all the blocks.
    pub stubs: Vec<Line>,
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
        let arrivals = classify_arrivals(analyses);
        Self {
            analyses,
            memory,
            outlooks: classify_outlooks(analyses, &arrivals),
            arrivals,
            layouts,
            next_label: function.blocks.len(),
            stack: Stack::default(),
            lines: Vec::new(),
            stubs: Vec::new(),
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
        let stack = self.stack.operands();
        self.lines.push(Line::Label { label, stack, has_more_below: false });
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
        let code = self.stack.take_code();
        if !code.is_empty() {
            self.lines.push(Line::Code { code, stack: None });
        }
    }

    /// The same, with a note that shows the stack.
    pub fn end_line_with_note(&mut self) {
        let code = self.stack.take_code();
        if !code.is_empty() {
            self.lines.push(Line::Code { code, stack: Some(self.stack.operands()) });
        }
    }
}

pub(super) struct CallSite<'a> {
    pub callee: FunctionId,
    pub args: &'a [Leaf],
    pub has_result: bool,
}

fn classify_arrivals(analyses: Analyses) -> IndexVec<Block, Arrival> {
    let Analyses { function, liveness, placement, .. } = analyses;
    let predecessors = function.predecessors();
    let classify = |block: Block| {
        let has_params = !function[block].params.is_empty();
        let has_successors = !function[block].terminator.edges().is_empty();
        // A block that returns needs the return address, so it has a live value.
        let needs_values = has_params || !liveness.live_in(block).is_empty();
        if !placement.has_code(block) || (!has_successors && !needs_values) {
            Arrival::AnyStack
        } else if has_params || predecessors[block].len() > 1 {
            Arrival::Join
        } else {
            Arrival::Inherited
        }
    };
    function.blocks.indices().map(classify).collect()
}

fn classify_outlooks(
    analyses: Analyses,
    arrivals: &IndexVec<Block, Arrival>,
) -> IndexVec<Block, Outlook> {
    let function = analyses.function;
    if function.has_inline_assembly() {
        return function.per_block(Outlook::RemovedAtOnce);
    }
    let may_repeat = function.blocks_that_may_repeat();
    let mut outlooks = function.per_block(Outlook::EndOfRun);
    for block in function.blocks.indices().rev() {
        let meets_shuffle =
            |next: Block| arrivals[next] == Arrival::Join || outlooks[next] != Outlook::EndOfRun;
        let returns = analyses.bodies[block].return_address.is_some();
        if may_repeat[block] {
            outlooks[block] = Outlook::RemovedAtOnce;
        } else if returns || function.successors(block).any(meets_shuffle) {
            outlooks[block] = Outlook::Shuffle;
        }
    }
    outlooks
}
