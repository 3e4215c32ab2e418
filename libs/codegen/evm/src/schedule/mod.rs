//! Plays a function on the model of the stack, block by block.
//!
//! A block with one predecessor inherits its stack. At a join, the first edge to arrive fixes the
//! layout, and the others are shuffled to match. A function starts with its return address and
//! then its arguments, and returns with just its result.

mod edges;
mod frames;

use ct_evm::Opcode;
use ct_ir::{
    Block, ChainOp, Dominators, Function, FunctionId, Linkage, Location, Module, Node, Op,
    Terminator, Type, Value,
};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::Unfit;
use crate::calls::Calls;
use crate::code::{Immediate, Label, Line, Operand, code, panic};
use crate::liveness::Liveness;
use crate::memory::{Cell, Memory};
use crate::spill::spill;
use crate::stack::{Place, Stack};
use crate::trees::{Action, Body, Leaf, Statement, Tree, bodies};

pub(crate) struct Scheduled {
    pub lines: Vec<Line>,
    pub return_address: Option<Value>,
}

pub(crate) fn schedule(
    module: &Module,
    id: FunctionId,
    calls: &Calls,
    memory: &mut Memory,
) -> Result<Scheduled, Unfit> {
    let mut function = module.functions[id].clone();
    let return_address =
        (function.linkage != Linkage::Entry).then(|| function.add(Node::param(Type::I256)));
    let (function, arrivals) = (&function, function.predecessors());
    let bodies = &bodies(module, function, memory)?;
    let liveness = &Liveness::new(function, bodies, return_address);
    let cells = &spill(function, bodies, liveness, memory);
    let is_join = arrivals
        .iter_enumerated()
        .map(|(block, from)| from.len() > 1 || !function[block].params.is_empty())
        .collect();
    let (entries, label_count, is_ahead) =
        (function.per_block(None), function.blocks.len(), function.per_value(false));
    let (stack, lines, stubs, uses) = Default::default();
    let mut scheduler = Scheduler {
        id,
        function,
        bodies,
        liveness,
        cells,
        calls,
        memory,
        return_address,
        is_join,
        entries,
        label_count,
        stack,
        lines,
        stubs,
        uses,
        is_ahead,
    };
    let params = return_address.iter().chain(&function[Block::ENTRY].params);
    scheduler.entries[Block::ENTRY] = Some(params.map(|&param| Operand::Value(param)).collect());

    let layout = scheduler.layout();
    let mut next_blocks = function.per_block(None);
    layout.array_windows().for_each(|&[block, next]| next_blocks[block] = Some(next));
    let mut code =
        function.per_block(()).iter().map(|()| Vec::new()).collect::<IndexVec<Block, _>>();
    for block in function
        .blocks
        .indices()
        .filter(|&block| scheduler.label_of(block) == Label::Local(block.index()))
        .collect::<Vec<_>>()
    {
        scheduler.block(block, next_blocks[block]);
        code[block] = std::mem::take(&mut scheduler.lines);
    }
    let lines = layout
        .into_iter()
        .flat_map(|block| std::mem::take(&mut code[block]))
        .chain(scheduler.stubs);
    Ok(Scheduled { lines: lines.collect(), return_address })
}

struct Scheduler<'a> {
    id: FunctionId,
    function: &'a Function,
    bodies: &'a IndexVec<Block, Body>,
    liveness: &'a Liveness,
    cells: &'a IndexVec<Value, Option<Cell>>,
    calls: &'a Calls,
    memory: &'a mut Memory,
    return_address: Option<Value>,
    is_join: IndexVec<Block, bool>,
    /// The stack with which each block starts, once an edge to it has been seen.
    entries: IndexVec<Block, Option<Vec<Operand>>>,
    label_count: usize,
    stack: Stack,
    lines: Vec<Line>,
    /// Code for edges that need a shuffle of their own; it goes after the blocks.
    stubs: Vec<Line>,
    /// How often the present block uses each value, counting each successor that needs it as one.
    uses: FxHashMap<Value, u32>,
    /// Whether a value is defined further on in the present block.
    is_ahead: IndexVec<Value, bool>,
}

impl Scheduler<'_> {
    /// The blocks that get code, with those that fail or are seldom run at the end.
    fn layout(&self) -> Vec<Block> {
        let (function, dominators) = (self.function, Dominators::new(self.function));
        let mut is_cold = function.per_block(false);
        for (block, data) in function.blocks.iter_enumerated().skip(1) {
            let is_hinted = data.instructions.iter().any(|&value| function[value].op == Op::Cold);
            is_cold[block] = is_hinted
                || data.terminator == Terminator::Abort
                || is_cold[dominators.parent(block)];
        }
        let mut blocks = Vec::from_iter(
            function
                .blocks
                .indices()
                .filter(|&block| self.label_of(block) == Label::Local(block.index())),
        );
        blocks.sort_by_key(|&block| is_cold[block]);
        blocks
    }

    /// A block that only panics is the shared code for that.
    fn label_of(&self, block: Block) -> Label {
        let own = Label::Local(block.index());
        match &self.bodies[block].statements[..] {
            _ if block == Block::ENTRY || self.function[block].terminator != Terminator::Abort => {
                own
            }
            [] => Label::Panic(panic::ASSERTION),
            [Statement { action: Action::Compute(Tree::Apply { code, .. }), .. }] => match code[..]
            {
                [crate::code::Code::Push(Immediate::Label(shared @ Label::Panic(_))), _] => shared,
                _ => own,
            },
            _ => own,
        }
    }

    /// Whether a block ends the run with no need of anything on the stack, so that any will do.
    fn takes_any_stack(&self, block: Block) -> bool {
        let data = &self.function[block];
        block != Block::ENTRY
            && data.terminator.edges().is_empty()
            && data.params.is_empty()
            && self.liveness.live_in[block].is_empty()
            || self.label_of(block) != Label::Local(block.index())
    }

    fn block(&mut self, block: Block, next: Option<Block>) {
        let (function, body) = (self.function, &self.bodies[block]);
        self.uses.clear();
        let in_statements = body.statements.iter().flat_map(|statement| statement.action.values());
        for value in in_statements.chain(self.liveness.needed_at_end(function, block, body)) {
            *self.uses.entry(value).or_default() += 1;
        }
        body.statements
            .iter()
            .filter_map(|statement| statement.result)
            .for_each(|value| self.is_ahead[value] = true);
        let entry = self.entries[block].clone().unwrap_or_default();
        self.lines.push(match block {
            Block::ENTRY => {
                Line::Label(Label::Function(self.id), entry.clone(), self.return_address.is_some())
            }
            _ => {
                Line::Label(Label::Local(block.index()), entry.clone(), self.takes_any_stack(block))
            }
        });
        self.stack.places = self.places(&entry);
        if block == Block::ENTRY {
            self.store_spilled_params(&entry);
        }

        // On the way out, dead values do no harm until they put live ones out of reach.
        let is_last = function[block].terminator.edges().is_empty();
        let tidy = |this: &mut Self, temporaries: usize| {
            if !is_last || this.stack.places.len() + temporaries > Opcode::REACH {
                this.stack.drop_dead();
            }
            this.end_line(true);
        };
        for statement in &body.statements {
            tidy(self, statement.action.temporaries());
            self.source(statement.location);
            self.statement(statement);
        }
        tidy(self, body.operand.as_ref().map_or(1, Tree::temporaries));
        self.source(function[block].location);
        self.terminator(block, next);
        self.end_line(false);
    }

    /// Of several copies of a value, the deepest is the one that lives on.
    fn places(&self, operands: &[Operand]) -> Vec<Place> {
        let place = |(index, &holds): (usize, &Operand)| match holds {
            Operand::Value(value) if !operands[..index].contains(&holds) => {
                Place { holds, uses_left: self.uses_of(value) }
            }
            _ => Place { holds, uses_left: 0 },
        };
        operands.iter().enumerate().map(place).collect()
    }

    fn store_spilled_params(&mut self, params: &[Operand]) {
        for (index, &param) in params.iter().enumerate() {
            if let Operand::Value(value) = param
                && let Some(cell) = self.cells[value]
            {
                self.store(param, cell);
                self.stack.places[index].uses_left = 0;
            }
        }
    }

    fn statement(&mut self, Statement { action, result, .. }: &Statement) {
        match action {
            Action::Compute(tree) => self.compute(tree, result.is_some()),
            Action::Call(callee, args) if self.calls.saves_frame(self.id, *callee) => {
                self.call_saving_frame(*callee, args, *result)
            }
            Action::Call(callee, args) => {
                let back = self.new_label();
                let operands = [Leaf::Immediate(Immediate::Label(back))]
                    .into_iter()
                    .chain(args.iter().copied());
                operands.enumerate().for_each(|(pending, operand)| {
                    self.stack.take(resolve(self.cells, operand), pending)
                });
                self.call(*callee, back, args.len(), result.is_some());
            }
        }
        // A frame is saved by what is still needed, in memory too.
        for value in action.values() {
            *self.uses.get_mut(&value).expect("it was counted") -= 1;
        }
        if let Some(value) = *result {
            self.define(value);
        }
    }

    /// Jumps to a function whose return address and arguments are on top, and comes `back`.
    fn call(&mut self, callee: FunctionId, back: Label, arg_count: usize, has_result: bool) {
        self.stack.apply(&code![Label::Function(callee), Opcode::JUMP], arg_count + 1, has_result);
        self.end_line(false);
        self.lines.push(Line::Label(back, self.stack.operands(), false));
    }

    /// Gives its name to the temporary on the stack.
    fn define(&mut self, value: Value) {
        self.is_ahead[value] = false;
        let depth = self
            .stack
            .places
            .iter()
            .rev()
            .position(|place| place.holds == Operand::Temporary)
            .expect("there is a result");
        if let Some(cell) = self.cells[value] {
            self.stack.swap(depth);
            return self.stack.apply(&code![cell, Opcode::MSTORE], 1, false);
        }
        let index = self.stack.places.len() - 1 - depth;
        self.stack.places[index] =
            Place { holds: Operand::Value(value), uses_left: self.uses_of(value) };
    }

    fn terminator(&mut self, block: Block, next: Option<Block>) {
        let (data, body) = (&self.function[block], &self.bodies[block]);
        if let (Terminator::Branch(..), Some(condition)) = (&data.terminator, &body.operand) {
            return self.branch(block, condition, next);
        }
        body.operand.iter().for_each(|operand| self.compute(operand, true));
        let ends_the_run = |&value: &Value| {
            matches!(
                self.function[value].op,
                Op::Chain(
                    ChainOp::Return | ChainOp::Revert | ChainOp::SelfDestruct | ChainOp::Panic
                )
            )
        };
        let ending = match (&data.terminator, self.return_address) {
            (Terminator::Jump(_) | Terminator::Branch(..), _) => {
                return self.follow(block, 0, next);
            }
            (Terminator::Return(result), Some(address)) => {
                let result = result.map(|_| Operand::Temporary);
                self.stack.shuffle(&Vec::from_iter(
                    result.into_iter().chain([resolve(self.cells, Leaf::Value(address))]),
                ));
                code![Opcode::JUMP]
            }
            (Terminator::Halt(Some(_)), _) => code![0, Opcode::MSTORE, 32, 0, Opcode::RETURN],
            (Terminator::Halt(None) | Terminator::Return(_), _) => code![Opcode::STOP],
            (Terminator::Abort, _) if data.instructions.last().is_some_and(ends_the_run) => code![],
            (Terminator::Abort, _) => code![Label::Panic(panic::ASSERTION), Opcode::JUMP],
        };
        self.stack.code.extend(ending);
    }

    fn compute(&mut self, tree: &Tree, has_result: bool) {
        self.stack.compute(tree, has_result, &|leaf| resolve(self.cells, leaf));
    }

    fn store(&mut self, operand: Operand, cell: Cell) {
        self.stack.push(operand);
        self.stack.apply(&code![cell, Opcode::MSTORE], 1, false);
    }

    fn uses_of(&self, value: Value) -> u32 {
        self.uses.get(&value).copied().unwrap_or(0)
    }

    fn new_label(&mut self) -> Label {
        self.label_count += 1;
        Label::Local(self.label_count - 1)
    }

    fn source(&mut self, location: Location) {
        self.lines.push(Line::Source(location));
    }

    fn end_line(&mut self, shows_stack: bool) {
        if !self.stack.code.is_empty() {
            let stack = shows_stack.then(|| self.stack.operands());
            self.lines.push(Line::Code(std::mem::take(&mut self.stack.code), stack));
        }
    }
}

fn resolve(cells: &IndexVec<Value, Option<Cell>>, leaf: Leaf) -> Operand {
    match leaf {
        Leaf::Value(value) => cells[value].map_or(Operand::Value(value), Operand::Cell),
        Leaf::Immediate(immediate) => Operand::Immediate(immediate),
    }
}
