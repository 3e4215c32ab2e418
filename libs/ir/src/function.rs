//! A function: its blocks and values, and the edits that passes share.

use std::ops::{Index, IndexMut};

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::{Array, SmallVec};

use crate::{
    Binary, Builtin, Constant, Effect, FunctionId, Int, Location, Op, Signature, Terminator, Type,
};

index_vec::define_index_type! { pub struct Block = u32; }
index_vec::define_index_type! { pub struct Value = u32; }

impl Block {
    /// Its parameters are the function's, and no edge leads to it.
    pub const ENTRY: Self = Self::from_raw_unchecked(0);
}

pub type Args = SmallVec<[Value; 4]>;

/// Every block but the entry has a predecessor before it. So all blocks are reachable, and a walk
/// in order meets each definition before its uses. [`Self::order_blocks`] restores this.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: String,
    pub signature: Signature,
    pub linkage: Linkage,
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
    pub params: Vec<Value>,
    pub instructions: Vec<Value>,
    pub terminator: Terminator,
    /// That of the terminator.
    pub location: Location,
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
    pub fn param(ty: Type) -> Self {
        Self { op: Op::Param, args: Args::new(), ty, location: Location::UNKNOWN }
    }
}

impl Function {
    /// A function without a body.
    pub fn new(name: String, signature: Signature, linkage: Linkage) -> Self {
        let (param_names, blocks, values, constants) = Default::default();
        Self { name, signature, linkage, param_names, blocks, values, constants }
    }

    /// Makes a value. It is for the caller to list it in a block.
    #[inline]
    pub fn add(&mut self, node: Node) -> Value {
        self.values.push(node)
    }

    /// Gives back spare memory, for the next function to use.
    pub(crate) fn shrink_to_fit(&mut self) {
        self.values.shrink_to_fit();
    }

    pub fn add_param(&mut self, block: Block, ty: Type) -> Value {
        let param = self.add(Node::param(ty));
        self.blocks[block].params.push(param);
        param
    }

    /// The one value that stands for a constant in this function.
    pub fn constant(&mut self, constant: Constant) -> Value {
        let op = Op::Const(self.constants.len() as u32);
        *(self.constants.entry(constant))
            .or_insert_with(|| self.values.push(Node { op, ..Node::param(constant.ty()) }))
    }

    #[inline]
    pub fn as_constant(&self, value: Value) -> Option<Constant> {
        let Op::Const(number) = self[value].op else { return None };
        self.constants.get_index(number as usize).map(|(constant, _)| *constant)
    }

    #[inline]
    pub fn is_constant(&self, value: Value) -> bool {
        matches!(self[value].op, Op::Const(_))
    }

    #[inline]
    pub fn as_int(&self, value: Value) -> Option<Int> {
        match self.as_constant(value)? {
            Constant::Int(int) => Some(int),
            _ => None,
        }
    }

    /// The effect of an instruction, given what its constant operands rule out.
    #[inline]
    pub fn effect(&self, value: Value) -> Effect {
        let Node { op, args, .. } = &self[value];
        let cannot_fail = match op {
            Op::Binary(Binary::Div | Binary::Rem | Binary::UDiv | Binary::URem) => {
                self.as_int(args[1]).is_some_and(|divisor| !divisor.is_zero())
            }
            Op::Binary(Binary::Pow) => {
                self.as_int(args[1]).is_some_and(|power| !power.is_negative())
            }
            _ => false,
        };
        if cannot_fail { Effect::Pure } else { op.effect() }
    }

    /// All instructions, in order.
    pub fn instructions(&self) -> impl Iterator<Item = Value> {
        self.blocks.iter().flat_map(|block| block.instructions.iter().copied())
    }

    /// The number of instructions and terminators.
    pub fn size(&self) -> usize {
        self.blocks.iter().map(|block| block.instructions.len() + 1).sum()
    }

    /// The functions that are called or referred to, with repeats.
    pub fn references(&self) -> impl Iterator<Item = FunctionId> {
        self.instructions().filter_map(|value| match self[value].op {
            Op::Call(function) | Op::FunctionRef(function) => Some(function),
            _ => None,
        })
    }

    /// A table with `initial` for each value.
    pub fn per_value<T: Clone>(&self, initial: T) -> IndexVec<Value, T> {
        index_vec![initial; self.values.len()]
    }

    /// A table with `initial` for each block.
    pub fn per_block<T: Clone>(&self, initial: T) -> IndexVec<Block, T> {
        index_vec![initial; self.blocks.len()]
    }

    /// A table with an empty list for each value. [`Self::per_value`] would clone them, slowly.
    pub fn lists_per_value<A: Array>(&self) -> IndexVec<Value, SmallVec<A>> {
        self.values.iter().map(|_| SmallVec::new()).collect()
    }

    /// The same for each block.
    pub fn lists_per_block<A: Array>(&self) -> IndexVec<Block, SmallVec<A>> {
        self.blocks.iter().map(|_| SmallVec::new()).collect()
    }

    pub fn successors(&self, block: Block) -> impl DoubleEndedIterator<Item = Block> {
        self[block].terminator.edges().iter().map(|edge| edge.target)
    }

    /// The source of each edge into each block.
    pub fn predecessors(&self) -> IndexVec<Block, SmallVec<[Block; 4]>> {
        let mut predecessors = self.lists_per_block();
        for block in self.blocks.indices() {
            for successor in self.successors(block) {
                predecessors[successor].push(block);
            }
        }
        predecessors
    }

    /// Whether each block can be reached without passing one that aborts or is marked as cold.
    pub fn warm_blocks(&self) -> IndexVec<Block, bool> {
        let mut is_warm = self.per_block(false);
        is_warm[Block::ENTRY] = true;
        for (block, data) in self.blocks.iter_enumerated() {
            let is_marked = |&value: &Value| self[value].op == Op::Builtin(Builtin::Cold);
            let is_cold =
                data.terminator == Terminator::Abort || data.instructions.iter().any(is_marked);
            is_warm[block] &= block == Block::ENTRY || !is_cold;
            if is_warm[block] {
                self.successors(block)
                    .filter(|&next| next > block)
                    .for_each(|next| is_warm[next] = true);
            }
        }
        is_warm
    }

    /// For each block parameter, the values that edges pass to it.
    pub fn incoming(&self) -> IndexVec<Value, Args> {
        let mut incoming = self.lists_per_value();
        for edge in self.blocks.iter().flat_map(|block| block.terminator.edges()) {
            for (&param, &arg) in self[edge.target].params.iter().zip(&edge.args) {
                incoming[param].push(arg);
            }
        }
        incoming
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
        if self.blocks.iter().skip(1).all(|block| block.params.iter().all(|&param| keep(param))) {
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

    /// The first block, other than the entry, that no earlier block leads to.
    pub fn first_misplaced_block(&self) -> Option<Block> {
        let mut is_reached = self.per_block(false);
        self.blocks.indices().find(|&block| {
            let is_misplaced = block != Block::ENTRY && !is_reached[block];
            self.successors(block).for_each(|successor| is_reached[successor] = true);
            is_misplaced
        })
    }

    /// Renumbers the blocks in reverse postorder, staying close to their present order, and drops
    /// the unreachable ones. Gives the old number of each block that remains.
    pub fn order_blocks(&mut self) -> IndexVec<Block, Block> {
        let mut is_seen = self.per_block(false);
        let (mut path, mut postorder) = (vec![Block::ENTRY], Vec::with_capacity(self.blocks.len()));
        is_seen[Block::ENTRY] = true;
        while let Some(&block) = path.last() {
            // What is finished first comes last.
            match self.successors(block).filter(|&next| !is_seen[next]).max() {
                Some(next) => {
                    is_seen[next] = true;
                    path.push(next);
                }
                None => postorder.extend(path.pop()),
            }
        }
        let old_numbers: IndexVec<Block, Block> = postorder.into_iter().rev().collect();
        if old_numbers.iter().copied().eq(self.blocks.indices()) {
            return old_numbers;
        }
        let mut new_numbers = self.per_block(Block::ENTRY);
        for (new, &old) in old_numbers.iter_enumerated() {
            new_numbers[old] = new;
        }
        self.blocks =
            old_numbers.iter().map(|&old| std::mem::take(&mut self.blocks[old])).collect();
        for edge in self.blocks.iter_mut().flat_map(|block| block.terminator.edges_mut()) {
            edge.target = new_numbers[edge.target];
        }
        old_numbers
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
