//! Instructions of the EVM before they are text.

use ct_evm::{Opcode, U256};
use ct_ir::{Block, FunctionId, ModuleId, StringId};

use crate::memory::Cell;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Code {
    Op(Opcode),
    Push(Immediate),
    /// Inline assembly, which is passed through.
    Asm(StringId),
}

/// A word that one instruction can supply at any point. For most, that is a `PUSH`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Immediate {
    Word(U256),
    Label(Label),
    /// The word that stands for a string. `prepare/runtime.ir` describes it.
    Text(StringId),
    /// The address that lies this many bytes into the heap.
    Heap(u64),
    /// The size of the whole program, plus this offset.
    CodeEnd(u64),
    /// What an opcode without operands gives, the same throughout a run. That opcode is its push.
    Environment(Opcode),
    /// The word that holds the targets of the `switch` that ends this block.
    JumpTable(Block),
    ModuleOffset(ModuleId),
    ModuleSize(ModuleId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Label {
    Function(FunctionId),
    /// A label within a function. The blocks have their own numbers, and other labels get higher ones.
    Local(LocalLabel),
    /// The shared code that reverts with Solidity's `Panic(uint256)` of this code.
    Panic(u8),
    /// The shared code that reverts with no data.
    Revert,
}

index_vec::define_index_type! { pub(crate) struct LocalLabel = u32; }

impl Label {
    pub const ASSERTION_FAILED: Self = Self::Panic(0x01);
    pub const ARITHMETIC_ERROR: Self = Self::Panic(0x11);
    pub const DIVISION_BY_ZERO: Self = Self::Panic(0x12);
    pub const OUT_OF_BOUNDS: Self = Self::Panic(0x32);
}

impl Code {
    /// The least gas that the instruction costs.
    pub fn gas(self) -> u32 {
        let opcode = match self {
            Self::Op(opcode) | Self::Push(Immediate::Environment(opcode)) => opcode,
            Self::Push(Immediate::Word(U256::ZERO)) => Opcode::PUSH0,
            Self::Push(_) | Self::Asm(_) => Opcode::push(1),
        };
        opcode.info().map_or(0, |info| info.gas)
    }

    /// An estimate of the instruction's size. An address is taken to need two bytes.
    pub fn bytes(self) -> usize {
        match self {
            Self::Op(_) | Self::Push(Immediate::Environment(_)) => 1,
            Self::Push(Immediate::Word(word)) => 1 + word.byte_len(),
            Self::Push(_) | Self::Asm(_) => 3,
        }
    }

    /// The height of the stack after the instruction. Inline assembly leaves it as it is.
    pub fn height_after(self, height: usize) -> usize {
        match self {
            Self::Op(opcode) => opcode.info().map_or(height, |it| height + it.pushes - it.pops),
            Self::Push(_) => height + 1,
            Self::Asm(_) => height,
        }
    }
}

impl From<Opcode> for Code {
    fn from(opcode: Opcode) -> Self {
        Self::Op(opcode)
    }
}

impl From<u64> for Code {
    fn from(number: u64) -> Self {
        Self::from(U256::from(number))
    }
}

impl From<U256> for Code {
    fn from(word: U256) -> Self {
        Self::Push(Immediate::Word(word))
    }
}

impl From<Cell> for Code {
    fn from(cell: Cell) -> Self {
        Self::from(cell.address())
    }
}

impl From<Label> for Code {
    fn from(label: Label) -> Self {
        Self::Push(Immediate::Label(label))
    }
}

impl From<Immediate> for Code {
    fn from(immediate: Immediate) -> Self {
        Self::Push(immediate)
    }
}

/// Makes a vector of [`Code`]. A number, a label or an immediate stands for its push, and a cell for
/// the push of its address.
macro_rules! code {
    ($($item:expr),* $(,)?) => {
        Vec::<$crate::code::Code>::from([$($crate::code::Code::from($item)),*])
    };
}
pub(crate) use code;
