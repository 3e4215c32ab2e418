//! Appending code to a function that is already in SSA form.

use ct_ir::{
    Binary, Block, Comparison, Constant, Function, Location, Node, Op, Terminator, Type, Value,
};

/// A position at the end of a block.
pub(crate) struct Cursor<'f> {
    pub function: &'f mut Function,
    pub block: Block,
    /// The source line that new code gets.
    pub location: Location,
}

impl Cursor<'_> {
    /// Appends an instruction.
    pub fn push(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let value = self.function.add(Node::new(op, args, ty, self.location));
        self.function[self.block].instructions.push(value);
        value
    }

    pub fn binary(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.push(Op::Binary(op), &[left, right], self.function[left].ty)
    }

    pub fn compare(&mut self, op: Comparison, left: Value, right: Value) -> Value {
        self.push(Op::Compare(op), &[left, right], Type::Bool)
    }

    /// An `i64` constant.
    pub fn int(&mut self, value: i64) -> Value {
        self.function.constant(Constant::int(Type::I64, value))
    }

    /// Marks the block as one that seldom runs.
    pub fn mark_cold(&mut self) {
        self.push(Op::Cold, &[], Type::Void);
    }

    /// Sets the terminator of the block.
    pub fn terminate(&mut self, terminator: Terminator) {
        self.function[self.block].terminator = terminator;
        self.function[self.block].location = self.location;
    }

    /// Branches to `target` if the condition holds. Otherwise code goes on in a new block.
    pub fn jump_if(&mut self, condition: Value, target: Block) {
        let next = self.function.new_block();
        self.terminate(Terminator::Branch(condition, [target.into(), next.into()]));
        self.block = next;
    }

    /// Goes on in a new block if the condition holds. Otherwise it branches to `target`.
    pub fn jump_unless(&mut self, condition: Value, target: Block) {
        let next = self.function.new_block();
        self.terminate(Terminator::Branch(condition, [next.into(), target.into()]));
        self.block = next;
    }
}
