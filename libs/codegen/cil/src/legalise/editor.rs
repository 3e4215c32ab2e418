//! Refilling a block, with new instructions in place of some of its own.

use ct_ir::{
    Binary, Block, Comparison, Constant, Conversion, Edge, Function, Location, Node, Op,
    Terminator, Type, Value,
};

use super::runtime::{Routine, Runtime};

pub(super) struct Editor<'a> {
    pub function: &'a mut Function,
    pub runtime: &'a Runtime,
    /// Where instructions are appended. It has the terminator of the block that is being refilled.
    pub block: Block,
    /// The location of the instructions that are appended next.
    pub location: Location,
}

impl<'a> Editor<'a> {
    pub fn new(function: &'a mut Function, runtime: &'a Runtime) -> Self {
        Self { function, runtime, block: Block::ENTRY, location: Location::UNKNOWN }
    }

    /// Empties a block, and gives the instructions that it had.
    pub fn start_block(&mut self, block: Block) -> Vec<Value> {
        self.block = block;
        std::mem::take(&mut self.function[block].instructions)
    }

    /// Puts an instruction back as it was.
    pub fn keep(&mut self, value: Value) {
        self.function[self.block].instructions.push(value);
    }

    pub fn push(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let value = self.function.add(Node::new(op, args, ty, self.location));
        self.keep(value);
        value
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.function[value].ty
    }

    /// A constant `i64`.
    pub fn int(&mut self, number: i64) -> Value {
        self.function.constant(Constant::int(Type::I64, number))
    }

    pub fn is_zero(&self, value: Value) -> bool {
        self.function.as_int(value).is_some_and(|int| int.is_zero())
    }

    pub fn binary(&mut self, op: Binary, a: Value, b: Value) -> Value {
        self.push(Op::Binary(op), &[a, b], self.type_of(a))
    }

    /// An operation on an `i64` and a constant.
    pub fn binary_with(&mut self, op: Binary, a: Value, number: i64) -> Value {
        let b = self.int(number);
        self.binary(op, a, b)
    }

    pub fn compare(&mut self, op: Comparison, a: Value, b: Value) -> Value {
        self.push(Op::Compare(op), &[a, b], Type::Bool)
    }

    /// A comparison of an `i64` with a constant.
    pub fn compare_with(&mut self, op: Comparison, a: Value, number: i64) -> Value {
        let b = self.int(number);
        self.compare(op, a, b)
    }

    pub fn select(&mut self, condition: Value, if_true: Value, if_false: Value) -> Value {
        self.push(Op::Select, &[condition, if_true, if_false], self.type_of(if_true))
    }

    /// Converts a value, unless it has the type already.
    pub fn convert(&mut self, op: Conversion, value: Value, to: Type) -> Value {
        if self.type_of(value) == to { value } else { self.push(Op::Convert(op), &[value], to) }
    }

    pub fn call(&mut self, routine: &str, args: &[Value]) -> Value {
        let Routine { id, result } = self.runtime.routine(routine);
        self.push(Op::Call(id), args, result)
    }

    /// Gives `condition && test`, and runs the test only if it must. This starts a new block, so the
    /// blocks must be put in order afterwards.
    pub fn and_then(&mut self, condition: Value, test: impl FnOnce(&mut Self) -> Value) -> Value {
        let tested = self.function.new_block();
        let join = self.function.new_block();
        let no = self.function.constant(Constant::bool(false));
        let untested = Edge { target: join, args: [no][..].into() };
        self.branch_before(join, Terminator::Branch(condition, [tested.into(), untested]));

        self.block = tested;
        let answer = test(self);
        self.function[tested].terminator =
            Terminator::Jump(Edge { target: join, args: [answer][..].into() });
        self.function[tested].location = self.location;

        self.block = join;
        self.function.add_param(join, Type::Bool)
    }

    /// Fails unless an index is within a length. This too starts a new block.
    pub fn check_index(&mut self, index: Value, length: Value) {
        let is_inside = self.compare(Comparison::ULt, index, length);
        let inside = self.function.new_block();
        let outside = self.function.new_block();
        let branch = Terminator::Branch(is_inside, [inside, outside].map(Edge::from));
        self.branch_before(inside, branch);

        self.block = outside;
        self.call("fail_index", &[index, length]);
        self.function[outside].location = self.location;

        self.block = inside;
    }

    /// Ends the block with a branch, and hands the terminator that it had on to `rest`.
    fn branch_before(&mut self, rest: Block, branch: Terminator) {
        let before = &mut self.function[self.block];
        let terminator = std::mem::replace(&mut before.terminator, branch);
        let location = std::mem::replace(&mut before.location, self.location);
        self.function[rest].terminator = terminator;
        self.function[rest].location = location;
    }
}
