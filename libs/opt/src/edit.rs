//! Edits that several passes make.

use ct_ir::{Block, BlockData, Constant, Function, Location, Node, Op, Terminator, Type, Value};

/// Appends instructions to a block, and goes on in new ones.
pub(crate) struct Cursor<'f> {
    pub function: &'f mut Function,
    pub block: Block,
    pub location: Location,
}

impl Cursor<'_> {
    pub fn push(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let value = self.function.add(Node { op, args: args.into(), ty, location: self.location });
        self.function[self.block].instructions.push(value);
        value
    }

    pub fn int(&mut self, value: i64) -> Value {
        self.function.constant(Constant::int(Type::I64, value))
    }

    pub fn end(&mut self, terminator: Terminator) {
        self.function[self.block].terminator = terminator;
        self.function[self.block].location = self.location;
    }

    /// Leaves for `target` if the condition holds.
    pub fn leave_if(&mut self, condition: Value, target: Block) {
        let next = new_block(self.function);
        self.end(Terminator::Branch(condition, [target.into(), next.into()]));
        self.block = next;
    }

    pub fn leave_unless(&mut self, condition: Value, target: Block) {
        let from = self.block;
        self.leave_if(condition, target);
        self.function[from].terminator.edges_mut().reverse();
    }
}

pub(crate) fn new_block(function: &mut Function) -> Block {
    function.blocks.push(BlockData::default())
}

/// [`ct_ir::repair_ssa`] for a function whose blocks may be out of order or out of reach.
pub(crate) fn order_and_repair(function: &mut Function, mut copies: Vec<(Block, Value, Value)>) {
    let mut new_numbers = function.per_block(None);
    for (new, old) in function.order_blocks().into_iter_enumerated() {
        new_numbers[old] = Some(new);
    }
    copies.retain_mut(|(block, ..)| new_numbers[*block].map(|new| *block = new).is_some());
    ct_ir::repair_ssa(function, &copies);
}
