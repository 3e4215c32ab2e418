//! A function: its blocks and its values.

mod control_flow;

use std::ops::{Index, IndexMut};

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::{Array, SmallVec};

pub use self::control_flow::Predecessors;
use crate::{
    ArrayOp, Binary, ChainOp, Constant, Effects, FunctionId, Int, Location, NativeOp, Op, Region,
    Signature, Terminator, Type, VectorOp,
};

index_vec::define_index_type! { pub struct Block = u32; }
index_vec::define_index_type! { pub struct Value = u32; }

impl Block {
    /// Its parameters are the function's, and no edge leads to it.
    pub const ENTRY: Self = Self::from_raw_unchecked(0);
}

pub type Args = SmallVec<[Value; 4]>;

/// Every block but the entry has a predecessor before it. So all blocks are reachable, and a walk in
/// order meets each definition before its uses. After a change, [`Self::order_blocks`] restores this.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub signature: Signature,
    pub linkage: Linkage,
    /// Where the function is declared, for a message about it as a whole.
    pub location: Location,
    /// What the source calls the parameters, for an ABI. Empty if that is not known.
    pub param_names: Vec<String>,
    /// Empty until the body is built, and for ever if the function is external.
    pub blocks: IndexVec<Block, BlockData>,
    /// A value that no block lists any more stays here, unused.
    values: IndexVec<Value, Node>,
    constants: IndexMap<Constant, Value, FxBuildHasher>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    /// May be called from outside, so it is always kept.
    Exported,
    /// Runs whenever the contract is called. It takes nothing and gives nothing.
    Entry,
    /// Dropped when nothing needs it.
    Internal,
    /// Supplied by the host under this name.
    External,
}

#[derive(Clone, Debug, Default)]
pub struct BlockData {
    /// These take the place of phi nodes: each edge into the block passes a value for each.
    pub params: Vec<Value>,
    pub instructions: Vec<Value>,
    pub terminator: Terminator,
    /// The location of the terminator.
    pub location: Location,
}

impl BlockData {
    /// The parameters, and then the instructions.
    pub fn definitions(&self) -> impl Iterator<Item = Value> {
        self.params.iter().chain(&self.instructions).copied()
    }
}

/// The definition of a value.
#[derive(Clone, Debug)]
pub struct Node {
    pub op: Op,
    pub args: Args,
    pub ty: Type,
    pub location: Location,
}

impl Node {
    #[inline]
    pub fn new(op: Op, args: &[Value], ty: Type, location: Location) -> Self {
        Self { op, args: Args::from_slice(args), ty, location }
    }

    pub fn param(ty: Type) -> Self {
        Self::new(Op::Param, &[], ty, Location::UNKNOWN)
    }

    /// Makes this another instruction that gives the same result.
    pub fn rewrite(&mut self, op: Op, args: &[Value]) {
        self.op = op;
        self.args = Args::from_slice(args);
    }
}

/// Making and changing a function.
impl Function {
    /// A function without a body.
    pub fn new(name: String, signature: Signature, linkage: Linkage) -> Self {
        Self {
            name,
            signature,
            linkage,
            location: Location::UNKNOWN,
            param_names: Vec::new(),
            blocks: IndexVec::new(),
            values: IndexVec::new(),
            constants: IndexMap::default(),
        }
    }

    /// Appends an empty block, which aborts until it gets another terminator.
    pub fn new_block(&mut self) -> Block {
        self.blocks.push(BlockData::default())
    }

    /// Makes a value. It is for the caller to list it in a block.
    #[inline]
    pub fn add(&mut self, node: Node) -> Value {
        self.values.push(node)
    }

    pub fn add_param(&mut self, block: Block, ty: Type) -> Value {
        let param = self.add(Node::param(ty));
        self.blocks[block].params.push(param);
        param
    }

    /// The one value that stands for a constant in this function.
    pub fn constant(&mut self, constant: Constant) -> Value {
        let op = Op::Const(self.constants.len() as u32);
        let add = || self.values.push(Node::new(op, &[], constant.ty(), Location::UNKNOWN));
        *self.constants.entry(constant).or_insert_with(add)
    }

    /// Drops the instructions that `keep` rejects.
    pub fn retain_instructions(&mut self, mut keep: impl FnMut(Value) -> bool) {
        for block in &mut self.blocks {
            block.instructions.retain(|&value| keep(value));
        }
    }

    /// Drops the block parameters that `keep` rejects, with their arguments on every edge. The
    /// function's own parameters stay.
    pub fn retain_params(&mut self, keep: impl Fn(Value) -> bool) {
        if self.inner_params().all(&keep) {
            return;
        }
        for block in self.blocks.indices() {
            let mut terminator = std::mem::take(&mut self[block].terminator);
            for edge in terminator.edges_mut() {
                let mut params = self[edge.target].params.iter();
                edge.args.retain(|_| params.next().is_some_and(|&param| keep(param)));
            }
            self[block].terminator = terminator;
        }
        for block in self.blocks.iter_mut().skip(1) {
            block.params.retain(|&param| keep(param));
        }
    }

    /// Gives back spare memory, for the next function to use.
    pub(crate) fn shrink_to_fit(&mut self) {
        self.values.shrink_to_fit();
    }
}

/// Questions about one value.
impl Function {
    #[inline]
    pub fn is_constant(&self, value: Value) -> bool {
        matches!(self[value].op, Op::Const(_))
    }

    #[inline]
    pub fn as_constant(&self, value: Value) -> Option<Constant> {
        let Op::Const(number) = self[value].op else { return None };
        self.constants.get_index(number as usize).map(|(constant, _)| *constant)
    }

    #[inline]
    pub fn as_int(&self, value: Value) -> Option<Int> {
        match self.as_constant(value)? {
            Constant::Int(int) => Some(int),
            _ => None,
        }
    }

    /// The operand of `value`, if `value` is the unary operation `op`.
    pub fn operand_of(&self, value: Value, op: Op) -> Option<Value> {
        (self[value].op == op).then(|| self[value].args[0])
    }

    /// The effects of an instruction, given what its constant operands rule out.
    #[inline]
    pub fn effects(&self, value: Value) -> Effects {
        let Node { op, args, .. } = &self[value];
        let cannot_fail = match op {
            Op::Binary(Binary::Div | Binary::Rem | Binary::UDiv | Binary::URem) => {
                self.as_int(args[1]).is_some_and(|divisor| !divisor.is_zero())
            }
            Op::Binary(Binary::Pow) => {
                self.as_int(args[1]).is_some_and(|exponent| !exponent.is_negative())
            }
            _ => false,
        };
        if cannot_fail { Effects::NONE } else { op.effects() }
    }

    /// For an instruction that loads or stores one value, the region that it touches. This is finer
    /// than its effects, which name only a kind of state.
    #[inline]
    pub fn region(&self, value: Value) -> Option<Region> {
        let node = &self[value];
        let heap_type = || match self[node.args[0]].ty {
            Type::Ref(id) => Some(id),
            _ => None,
        };
        Some(match node.op {
            Op::GlobalGet(global) | Op::GlobalSet(global) => Region::Global(global),
            Op::RecordGet(field) | Op::RecordSet(field) => Region::Field(heap_type()?, field),
            Op::Vector(VectorOp::Get | VectorOp::Set)
            | Op::Native(NativeOp::VectorLoad | NativeOp::VectorStore) => {
                Region::Elements(heap_type()?)
            }
            Op::Array(ArrayOp::Get | ArrayOp::Set)
            | Op::Native(NativeOp::Load | NativeOp::Store)
            | Op::Chain(ChainOp::MemoryLoad | ChainOp::MemoryStore) => Region::Memory,
            Op::Chain(ChainOp::StorageLoad | ChainOp::StorageStore) => Region::Storage,
            Op::Chain(ChainOp::TransientLoad | ChainOp::TransientStore) => Region::Transient,
            _ => return None,
        })
    }
}

/// Questions about the whole function.
impl Function {
    pub fn has_body(&self) -> bool {
        !self.blocks.is_empty()
    }

    pub fn may_return(&self) -> bool {
        self.blocks.iter().any(|block| matches!(block.terminator, Terminator::Return(_)))
    }

    pub fn has_inline_assembly(&self) -> bool {
        self.instructions().any(|value| matches!(self[value].op, Op::Asm(_)))
    }

    /// The number of instructions and terminators.
    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.instructions.len() + 1).sum()
    }

    /// All instructions, in order.
    pub fn instructions(&self) -> impl Iterator<Item = Value> {
        self.blocks.iter().flat_map(|block| block.instructions.iter().copied())
    }

    /// The same as a list, for a caller that changes the function on its way through.
    pub fn instruction_list(&self) -> Vec<Value> {
        self.instructions().collect()
    }

    /// The parameters of all blocks but the entry.
    pub fn inner_params(&self) -> impl Iterator<Item = Value> {
        self.blocks.iter().skip(1).flat_map(|block| block.params.iter().copied())
    }

    /// The operands of a block's instructions and of its terminator, with repeats.
    pub fn uses_in(&self, block: Block) -> impl Iterator<Item = Value> {
        let data = &self[block];
        let operands = data.instructions.iter().flat_map(|&value| self[value].args.iter().copied());
        operands.chain(data.terminator.uses())
    }

    /// The functions that are called or referred to, with repeats.
    pub fn references(&self) -> impl Iterator<Item = FunctionId> {
        self.instructions().filter_map(|value| match self[value].op {
            Op::Call(function) | Op::FunctionRef(function) => Some(function),
            _ => None,
        })
    }
}

/// Side tables, in which analyses keep what they know.
impl Function {
    /// A table with `initial` for each value.
    pub fn per_value<T: Clone>(&self, initial: T) -> IndexVec<Value, T> {
        index_vec![initial; self.values.len()]
    }

    pub(crate) fn value_count(&self) -> usize {
        self.values.len()
    }

    /// A table with `initial` for each block.
    pub fn per_block<T: Clone>(&self, initial: T) -> IndexVec<Block, T> {
        index_vec![initial; self.blocks.len()]
    }

    /// A table with an empty list for each value. [`Self::per_value`] would clone them, slowly.
    pub fn lists_per_value<A: Array>(&self) -> IndexVec<Value, SmallVec<A>> {
        self.values.iter().map(|_| SmallVec::new()).collect()
    }

    /// A table with an empty list for each block.
    pub fn lists_per_block<A: Array>(&self) -> IndexVec<Block, SmallVec<A>> {
        self.blocks.iter().map(|_| SmallVec::new()).collect()
    }
}

impl Index<Value> for Function {
    type Output = Node;

    #[inline]
    fn index(&self, value: Value) -> &Node {
        &self.values[value]
    }
}

impl IndexMut<Value> for Function {
    #[inline]
    fn index_mut(&mut self, value: Value) -> &mut Node {
        &mut self.values[value]
    }
}

impl Index<Block> for Function {
    type Output = BlockData;

    #[inline]
    fn index(&self, block: Block) -> &BlockData {
        &self.blocks[block]
    }
}

impl IndexMut<Block> for Function {
    #[inline]
    fn index_mut(&mut self, block: Block) -> &mut BlockData {
        &mut self.blocks[block]
    }
}
