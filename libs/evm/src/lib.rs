//! EVM bytecode: its opcodes by fork, and its assembly language in both directions.
//! `spec/evm-assembly.md` is the manual.

mod fork;
mod hash;
mod instruction;
mod opcode;

pub use fork::Fork;
pub use hash::{keccak256, selector};
pub use instruction::{Instruction, instructions};
pub use opcode::{Info, Opcode};
pub use ruint::aliases::U256;

/// The most code that a chain lets a contract have (EIP-170).
pub const MAX_CODE_BYTES: usize = 24_576;
/// The most creation code that a chain runs (EIP-3860).
pub const MAX_CREATION_BYTES: usize = 2 * MAX_CODE_BYTES;
pub const MAX_STACK_DEPTH: usize = 1024;
