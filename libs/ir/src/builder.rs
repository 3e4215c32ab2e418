//! Building a function in terms of mutable variables. [`crate::ssa`] turns them into values.

use index_vec::IndexVec;

use crate::ssa::{self, Accesses};
use crate::{
    Binary, Block, BytesOp, Comparison, Constant, Conversion, Edge, FileId, Function, FunctionId,
    HeapType, Location, Module, Node, Op, SourcePosition, StringId, Terminator, Type, Value,
    Variable, VectorOp,
};

/// Appends code to one block at a time. After a terminator, code goes to a block that nothing
/// reaches, so a front end need not ask whether it is past a `return`.
pub struct Builder<'m> {
    module: &'m mut Module,
    id: FunctionId,
    function: Function,
    current: Option<Block>,
    location: Location,
    types: IndexVec<Variable, Type>,
    latest: IndexVec<Variable, Option<LatestAccess>>,
    accesses: IndexVec<Block, Accesses>,
}

/// The block in which a variable was last read or written, and its value there.
#[derive(Clone, Copy)]
struct LatestAccess {
    block: Block,
    value: Value,
}

/// How much code had been built at some moment.
#[derive(Clone, Copy)]
pub struct CodePosition(usize);

impl<'m> Builder<'m> {
    /// Starts the body of a function that has none yet, in its entry block.
    pub fn new(module: &'m mut Module, id: FunctionId) -> Self {
        // The declaration stays in the module, so that the body can call it.
        let function = module.functions[id].clone();
        let mut builder = Self {
            module,
            id,
            function,
            current: None,
            location: Location::UNKNOWN,
            types: IndexVec::new(),
            latest: IndexVec::new(),
            accesses: IndexVec::new(),
        };
        builder.current = Some(builder.new_block());
        for ty in builder.function.signature.params.clone() {
            builder.function.add_param(Block::ENTRY, ty);
        }
        builder
    }

    /// Stores the finished body in the module. A block that was left open aborts.
    pub fn finish(mut self) {
        let old_numbers = self.function.order_blocks();
        let mut accesses = IndexVec::with_capacity(old_numbers.len());
        for old in old_numbers {
            accesses.push(std::mem::take(&mut self.accesses[old]));
        }
        ssa::construct(&mut self.function, &self.types, &accesses);
        self.function.shrink_to_fit();
        self.module.functions[self.id] = self.function;
    }

    /// The module, for declaring what the body turns out to need.
    pub fn module(&mut self) -> &mut Module {
        self.module
    }

    pub fn params(&self) -> Vec<Value> {
        self.function[Block::ENTRY].params.clone()
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.function[value].ty
    }

    /// Sets the line on which the function is declared, for messages about it as a whole.
    pub fn set_declaration_line(&mut self, file: FileId, line: u32) {
        let position = SourcePosition { file, line, inlined: None };
        self.function.location = self.module.locations.add(position);
    }

    /// Sets the source line of the code that follows. If [`Self::set_declaration_line`] has not been
    /// called, the first such line also serves as the line of the function.
    #[inline]
    pub fn set_line(&mut self, file: FileId, line: u32) {
        let position = SourcePosition { file, line, inlined: None };
        if self.module.locations.position(self.location) != Some(position) {
            self.location = self.module.locations.add(position);
            if self.function.location == Location::UNKNOWN {
                self.function.location = self.location;
            }
        }
    }

    /// The source file of the code that is being built, if a line has been set.
    pub fn file(&self) -> Option<FileId> {
        self.module.locations.position(self.location).map(|position| position.file)
    }

    /// A variable, which reads as zero until it is set.
    pub fn new_variable(&mut self, ty: Type) -> Variable {
        self.latest.push(None);
        self.types.push(ty)
    }

    /// A new variable that is set to `value`.
    pub fn variable_with(&mut self, value: Value) -> Variable {
        let variable = self.new_variable(self.type_of(value));
        self.set(variable, value);
        variable
    }

    /// Reads a variable. Unless this block has its value already, the result is a placeholder, which
    /// [`Self::finish`] replaces.
    pub fn get(&mut self, variable: Variable) -> Value {
        let block = self.open_block();
        if let Some(latest) = self.latest[variable]
            && latest.block == block
        {
            return latest.value;
        }
        let placeholder = self.function.add(Node::param(self.types[variable]));
        self.accesses[block].reads.push((variable, placeholder));
        self.latest[variable] = Some(LatestAccess { block, value: placeholder });
        placeholder
    }

    pub fn set(&mut self, variable: Variable, value: Value) {
        let block = self.open_block();
        self.accesses[block].writes.push((variable, value));
        self.latest[variable] = Some(LatestAccess { block, value });
    }

    pub fn constant(&mut self, constant: Constant) -> Value {
        self.function.constant(constant)
    }

    pub fn int(&mut self, ty: Type, value: i64) -> Value {
        self.constant(Constant::int(ty, value))
    }

    pub fn intern(&mut self, text: &str) -> StringId {
        self.module.intern(text)
    }

    pub fn string(&mut self, text: &str) -> Value {
        let id = self.intern(text);
        self.constant(Constant::Str(id))
    }

    /// Appends any instruction.
    pub fn push(&mut self, op: Op, args: &[Value], ty: Type) -> Value {
        let value = self.function.add(Node::new(op, args, ty, self.location));
        let block = self.open_block();
        self.function[block].instructions.push(value);
        value
    }

    pub fn binary(&mut self, op: Binary, left: Value, right: Value) -> Value {
        self.push(Op::Binary(op), &[left, right], self.type_of(left))
    }

    pub fn compare(&mut self, op: Comparison, left: Value, right: Value) -> Value {
        self.push(Op::Compare(op), &[left, right], Type::Bool)
    }

    /// Compares a value with the zero of its type. With `Eq`, this negates a `bool`.
    pub fn compare_with_zero(&mut self, op: Comparison, value: Value) -> Value {
        let zero = self.constant(Constant::zero(self.type_of(value)));
        self.compare(op, value, zero)
    }

    /// Subtracts an integer from zero.
    pub fn negate(&mut self, value: Value) -> Value {
        let zero = self.int(self.type_of(value), 0);
        self.binary(Binary::Sub, zero, value)
    }

    pub fn convert(&mut self, op: Conversion, value: Value, to: Type) -> Value {
        self.push(Op::Convert(op), &[value], to)
    }

    /// A `bool`, `i32`, `str` or `any` as an `any`.
    pub fn to_any(&mut self, value: Value) -> Value {
        let plain = match self.type_of(value) {
            Type::Any => return value,
            Type::Bool => self.convert(Conversion::ZeroExtend, value, Type::I32),
            _ => value,
        };
        self.convert(Conversion::Box, plain, Type::Any)
    }

    /// A `bool`, `i32`, `str` or `any` as an `i32`. On a string, the run fails.
    pub fn to_i32(&mut self, value: Value) -> Value {
        match self.type_of(value) {
            Type::I32 => value,
            Type::Bool => self.convert(Conversion::ZeroExtend, value, Type::I32),
            _ => {
                let boxed = self.to_any(value);
                self.convert(Conversion::Unbox, boxed, Type::I32)
            }
        }
    }

    /// Whether a `bool`, an integer, a `str` or an `any` is true: anything is but the number zero.
    pub fn to_bool(&mut self, value: Value) -> Value {
        match self.type_of(value) {
            Type::Bool => value,
            Type::Str => self.constant(Constant::bool(true)),
            _ => self.compare_with_zero(Comparison::Ne, value),
        }
    }

    /// Appends an operation that has a [fixed signature](Op::fixed_signature).
    pub fn apply(&mut self, op: impl Into<Op>, args: &[Value]) -> Value {
        let op = op.into();
        let (_, result) = op.fixed_signature().expect("the operation has a fixed signature");
        self.push(op, args, result)
    }

    pub fn call(&mut self, callee: FunctionId, args: &[Value]) -> Value {
        self.push(Op::Call(callee), args, self.module.functions[callee].signature.result)
    }

    pub fn record_get(&mut self, record: Value, field: usize) -> Value {
        let Some(HeapType::Record(fields)) = self.module.heap_type(self.type_of(record)) else {
            panic!("only a record has fields");
        };
        let ty = fields[field];
        self.push(Op::RecordGet(field as u32), &[record], ty)
    }

    pub fn record_set(&mut self, record: Value, field: usize, value: Value) {
        self.push(Op::RecordSet(field as u32), &[record, value], Type::Void);
    }

    pub fn vector_get(&mut self, vector: Value, index: Value) -> Value {
        let Some(&HeapType::Vector(element)) = self.module.heap_type(self.type_of(vector)) else {
            panic!("only a vector has elements");
        };
        self.push(Op::Vector(VectorOp::Get), &[vector, index], element)
    }

    pub fn vector_set(&mut self, vector: Value, index: Value, value: Value) {
        self.push(Op::Vector(VectorOp::Set), &[vector, index, value], Type::Void);
    }

    pub fn bytes_op(&mut self, op: BytesOp, args: &[Value], result: Type) -> Value {
        self.push(Op::Bytes(op), args, result)
    }

    pub fn position(&self) -> CodePosition {
        CodePosition(self.function.value_count())
    }

    /// The operations that have been appended since `position`, and the module that they refer to.
    pub fn ops_since(&self, position: CodePosition) -> (&Module, impl Iterator<Item = Op>) {
        let values = position.0..self.function.value_count();
        (self.module, values.map(|index| self.function[Value::new(index)].op))
    }

    /// Makes a block to fill later. Where there is a choice, older blocks are laid out first.
    pub fn new_block(&mut self) -> Block {
        self.accesses.push(Accesses::default());
        self.function.new_block()
    }

    /// Goes on in `block`, which is filled once. If the present block is open, it jumps there.
    pub fn enter(&mut self, block: Block) {
        self.jump(block);
        self.current = Some(block);
    }

    pub fn jump(&mut self, target: Block) {
        self.terminate(Terminator::Jump(target.into()));
    }

    /// Leaves the present block open, if there is one, for [`Self::jump_from`] to end.
    pub fn suspend(&mut self) -> Option<Block> {
        let block = self.current.take()?;
        self.function[block].location = self.location;
        Some(block)
    }

    pub fn jump_from(&mut self, suspended: Block, target: Block) {
        self.function[suspended].terminator = Terminator::Jump(target.into());
    }

    pub fn branch(&mut self, condition: Value, if_true: Block, if_false: Block) {
        self.terminate(Terminator::Branch(condition, [if_true, if_false].map(Edge::from)));
    }

    /// Ends the present block, if one is open.
    pub fn terminate(&mut self, terminator: Terminator) {
        if let Some(block) = self.current.take() {
            self.function[block].terminator = terminator;
            self.function[block].location = self.location;
        }
    }

    /// The open block. If there is none, this opens one that nothing reaches.
    fn open_block(&mut self) -> Block {
        let block = self.current.unwrap_or_else(|| self.new_block());
        self.current = Some(block);
        block
    }
}
