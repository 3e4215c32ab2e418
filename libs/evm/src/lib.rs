//! EVM bytecode: its opcodes by fork, its assembly language in both directions, and what can
//! be learnt from code without running it.
//! `spec/evm-assembly.md` is the manual.

mod analysis;
pub mod asm;
mod flow;
mod fork;
mod hash;
pub mod inspect;
mod instruction;
mod metadata;
mod offsets;
mod opcode;
mod parts;

pub use fork::Fork;
pub use hash::{keccak256, selector};
pub use instruction::{Instruction, instructions};
pub use opcode::{Info, Opcode};
pub use parts::runtime_of;
pub use ruint::aliases::U256;

/// The most code that a chain lets a contract have (EIP-170).
pub const MAX_CODE_BYTES: usize = 24_576;
/// The most creation code that a chain runs (EIP-3860).
pub const MAX_CREATION_BYTES: usize = 2 * MAX_CODE_BYTES;
pub const MAX_STACK_DEPTH: usize = 1024;
