//! CIL assembly: [`assemble`] reads it, [`Writer`] writes it, and [`disassemble`] recovers it.

mod assemble;
mod build;
mod declare;
mod disassemble;
mod writer;

pub use assemble::{Options, assemble};
pub use disassemble::disassemble;
pub use writer::{Name, Operand, Writer};
