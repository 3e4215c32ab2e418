//! CIL1, the stack bytecode: its opcodes, its object file, its assembly language in both
//! directions, and its verifier. `spec/cil.md` is the manual.

pub mod asm;
mod debug;
mod float_text;
mod host;
pub mod inspect;
mod instruction;
mod layout;
mod object;
mod opcode;
mod stacks;
mod type_section;
mod types;
mod typing_rules;
mod verify;

pub use debug::Frame;
pub use host::Host;
pub use instruction::Instruction;
pub use layout::{Fault, MAGIC, Method, MethodId, Version};
pub use object::Object;
pub use opcode::{Opcode, OperandKind, StackEffect};
pub use types::{Declarations, MethodType, Shape, Type};
pub use verify::{Proof, Verified};
