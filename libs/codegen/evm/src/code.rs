//! Assembly before it is text.

use ct_evm::{Opcode, U256};
use ct_ir::{FunctionId, Location, ModuleId, StringId, Value};

use crate::memory::Cell;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Code {
    Op(Opcode),
    Push(Immediate),
    Asm(StringId),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Immediate {
    Word(U256),
    Label(Label),
    Text(StringId),
    /// This many bytes into the heap.
    Heap(u64),
    ModuleOffset(ModuleId),
    ModuleSize(ModuleId),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Label {
    Function(FunctionId),
    /// Within the function: the number of a block, or a later one.
    Local(usize),
    /// Shared code that reverts with this code of Solidity's.
    Panic(u8),
}

/// Solidity's codes for run-time errors.
pub(crate) mod panic {
    pub const ASSERTION: u8 = 0x01;
    pub const ARITHMETIC: u8 = 0x11;
    pub const DIVISION_BY_ZERO: u8 = 0x12;
    pub const OUT_OF_BOUNDS: u8 = 0x32;
}

/// What a place on the stack holds, or is to hold.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operand {
    /// A value that lives on the stack.
    Value(Value),
    /// A copy of a value that lives in memory.
    Cell(Cell),
    Immediate(Immediate),
    /// A result that is about to be used.
    Temporary,
}

pub(crate) enum Line {
    /// With the stack there, and whether more may lie below that.
    Label(Label, Vec<Operand>, bool),
    /// With the stack after it, if that is worth showing.
    Code(Vec<Code>, Option<Vec<Operand>>),
    Source(Location),
}

impl Code {
    /// The least that it costs.
    pub fn gas(self) -> u32 {
        match self {
            Self::Op(opcode) => opcode.info().map_or(0, |info| info.gas),
            Self::Push(Immediate::Word(U256::ZERO)) => Self::Op(Opcode::PUSH0).gas(),
            Self::Push(_) | Self::Asm(_) => Self::Op(Opcode::push(1)).gas(),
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
        Self::Push(Immediate::Word(U256::from(number)))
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

/// A vector of code, in which a number, a label or an immediate stands for its push.
macro_rules! code {
    ($($item:expr),* $(,)?) => { Vec::<$crate::code::Code>::from([$($crate::code::Code::from($item)),*]) };
}
pub(crate) use code;
