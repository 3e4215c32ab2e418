//! Gathers the instructions of each block into trees.
//!
//! A block is walked backwards, so that a user can take in its operands before they would become
//! statements. An instruction that no later one has taken in is the root of a new tree.

use ct_ir::{Block, Edge, Function, Op, Terminator, Type, Value};
use index_vec::IndexVec;

use super::body::{Action, Bodies, Body, Move, Statement, Transfer};
use super::tree::{Leaf, Operation, Tree};
use crate::memory::Memory;
use crate::select::{as_immediate, is_free_conversion, select};
use crate::switch;

/// How many instructions one statement or terminator may take in. The search for the best order of
/// evaluation is exponential in this.
const MAX_NESTED: usize = 5;

/// How many slots of the stack a tree may need. The rest of the EVM's reach is left for live values.
const MAX_TEMPORARIES: usize = 9;

pub(crate) fn build(
    function: &Function,
    return_address: Option<Value>,
    memory: &mut Memory,
) -> Bodies {
    let originals = find_originals(function);
    let mut builder = TreeBuilder {
        function,
        return_address,
        memory,
        use_counts: count_uses(function, &originals),
        originals,
        unplaced: function.per_value(None),
    };
    function.blocks.indices().map(|block| builder.body(block)).collect()
}

/// For each free conversion, the value whose word it shares. A chain of them is followed to its start.
fn find_originals(function: &Function) -> IndexVec<Value, Option<Value>> {
    let mut originals = function.per_value(None);
    for value in function.instructions() {
        if is_free_conversion(function, value) {
            let operand = function[value].args[0];
            originals[value] = Some(originals[operand].unwrap_or(operand));
        }
    }
    originals
}

/// How often each value is used. A use of a free conversion counts as one of its original.
fn count_uses(
    function: &Function,
    originals: &IndexVec<Value, Option<Value>>,
) -> IndexVec<Value, u32> {
    let mut counts = function.per_value(0);
    let mut count = |used: Value| counts[originals[used].unwrap_or(used)] += 1;
    for data in &function.blocks {
        for &value in &data.instructions {
            if originals[value].is_none() {
                for &arg in &function[value].args {
                    count(arg);
                }
            }
        }
        for used in data.terminator.uses() {
            count(used);
        }
    }
    counts
}

struct TreeBuilder<'a> {
    function: &'a Function,
    return_address: Option<Value>,
    memory: &'a mut Memory,
    originals: IndexVec<Value, Option<Value>>,
    use_counts: IndexVec<Value, u32>,
    /// The instructions of the present block that need code and are in no tree yet, each with its epoch.
    unplaced: IndexVec<Value, Option<Epoch>>,
}

/// How many instructions of the block have written to any state, before some point. Two points with the
/// same epoch see the same state.
#[derive(Clone, Copy, PartialEq)]
struct Epoch(usize);

/// The statement or terminator for which a tree is being built.
struct Root {
    epoch: Epoch,
    /// How many instructions it has taken in so far.
    nested: usize,
}

impl Root {
    fn new(epoch: Epoch) -> Self {
        Self { epoch, nested: 0 }
    }
}

impl TreeBuilder<'_> {
    fn body(&mut self, block: Block) -> Body {
        let data = &self.function[block];
        let last_epoch = self.mark_unplaced(block);

        let mut root = Root::new(last_epoch);
        let operand = match &data.terminator {
            Terminator::Switch(index, edges) => {
                let room = MAX_TEMPORARIES - switch::EXTRA_TEMPORARIES;
                let index = self.operand(*index, &mut root, room);
                Some(switch::target(block, index, edges.len()))
            }
            other => other.operand().map(|it| self.operand(it, &mut root, MAX_TEMPORARIES)),
        };
        let transfers = data.terminator.edges().iter().map(|edge| self.transfer(edge)).collect();
        let return_address = match data.terminator {
            Terminator::Return(_) => self.return_address,
            _ => None,
        };

        let mut statements = Vec::new();
        for &value in data.instructions.iter().rev() {
            if let Some(epoch) = self.unplaced[value].take() {
                statements.push(self.statement(value, epoch));
            }
        }
        statements.reverse();
        Body { statements, operand, transfers, return_address }
    }

    /// Notes the instructions of a block that need code. Gives the epoch of its terminator.
    fn mark_unplaced(&mut self, block: Block) -> Epoch {
        let function = self.function;
        let mut writes = 0;
        for &value in &function[block].instructions {
            if self.originals[value].is_some() || as_immediate(function, value).is_some() {
                continue;
            }
            self.unplaced[value] = Some(Epoch(writes));
            if !function.effects(value).writes.is_empty() {
                writes += 1;
            }
        }
        Epoch(writes)
    }

    fn statement(&mut self, value: Value, epoch: Epoch) -> Statement {
        let node = &self.function[value];
        let action = match node.op {
            Op::Call(callee) => {
                let args = node.args.iter().map(|&arg| self.leaf(arg)).collect();
                Action::Call { callee, args }
            }
            _ => Action::Compute(self.tree(value, &mut Root::new(epoch), MAX_TEMPORARIES)),
        };
        let result = if node.ty == Type::Void { None } else { Some(value) };
        Statement { action, result, location: node.location }
    }

    fn transfer(&self, edge: &Edge) -> Transfer {
        let mut moves = Vec::new();
        for (&param, &arg) in self.function[edge.target].params.iter().zip(&edge.args) {
            if self.use_counts[param] > 0 {
                moves.push(Move { param, arg: self.leaf(arg) });
            }
        }
        Transfer { target: edge.target, moves }
    }

    /// The tree that computes an instruction within `room` slots of the stack.
    fn tree(&mut self, value: Value, root: &mut Root, room: usize) -> Tree {
        let selection = select(self.function, value, self.memory);
        // Any operand may be evaluated last, on top of all the others.
        let room_for_each = room - selection.operands.len().saturating_sub(1);
        let mut operands = Vec::with_capacity(selection.operands.len());
        for operand in selection.operands {
            operands.push(self.operand(operand, root, room_for_each));
        }
        Tree::Operation(Operation { operands, code: selection.code })
    }

    /// The tree for an operand: its instruction if that can be nested, and else a leaf.
    fn operand(&mut self, operand: Value, root: &mut Root, room: usize) -> Tree {
        let value = self.original(operand);
        let fits = root.nested < MAX_NESTED && self.function[value].args.len() <= room;
        if fits && self.use_counts[value] == 1 && self.can_delay(value, root.epoch) {
            self.unplaced[value] = None;
            root.nested += 1;
            return self.tree(value, root, room);
        }
        Tree::Leaf(self.leaf(value))
    }

    /// Whether a value is an instruction of this block that may just as well run in the epoch `until`.
    fn can_delay(&self, value: Value, until: Epoch) -> bool {
        let Some(epoch) = self.unplaced[value] else { return false };
        let effects = self.function.effects(value);
        effects.is_pure() || (effects.is_removable() && epoch == until)
    }

    fn leaf(&self, value: Value) -> Leaf {
        let value = self.original(value);
        match as_immediate(self.function, value) {
            Some(immediate) => Leaf::Immediate(immediate),
            None => Leaf::Value(value),
        }
    }

    fn original(&self, value: Value) -> Value {
        self.originals[value].unwrap_or(value)
    }
}
