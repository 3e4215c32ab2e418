//! The code of a method, before it is written as text.

use ct_cil::Opcode;
use ct_cil::asm::Operand;
use ct_ir::Location;

pub(crate) enum Item<'m> {
    Label(usize),
    Instruction(Instruction<'m>),
}

#[derive(Clone, Copy)]
pub(crate) struct Instruction<'m> {
    pub opcode: Opcode,
    pub operand: Operand<'m>,
    pub location: Location,
}

/// A reason to refuse a function that shows only while its code is being made.
pub(crate) struct Fault {
    pub location: Location,
    pub reason: String,
}
