//! CIL assembly: [`assemble`] reads it, [`Writer`] writes it, and [`disassemble`] recovers it.

mod assemble;
mod build;
mod declare;
mod disassemble;
mod options;
mod writer;

pub use assemble::assemble;
pub use disassemble::disassemble;
pub use options::Options;
pub use writer::{Name, Operand, Writer};
