//! What a word on the stack stands for.

use ct_ir::Value;

use crate::code::Immediate;
use crate::memory::Cell;

/// What a slot of the stack holds, or is to hold. It also tells how to get another copy of the word.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operand {
    /// A value that lives on the stack. `DUP` copies it.
    Value(Value),
    /// A value that lives in memory. `MLOAD` copies it.
    Cell(Cell),
    Immediate(Immediate),
    /// A word without a name, which an instruction is about to use.
    Temporary,
}
