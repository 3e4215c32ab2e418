//! The EVM back end. Before the optimiser runs, [`prepare`] rewrites what the EVM cannot do directly.
//! After it, [`generate`] turns the module into assembly. `spec/evm-target.md` is the manual.
//!
//! `support` first refuses what the EVM lacks, so no later step can fail. Each function then goes through
//! these steps, of which each reads only the results of earlier ones:
//!
//! | Step | Decides |
//! |---|---|
//! | `select` | The opcodes of each instruction |
//! | `trees` | Which values are computed right where they are used |
//! | `frequency` | How often each block is likely to run |
//! | `liveness` | Which values each block needs from earlier ones |
//! | `spill` | Which values live in memory, because the stack is too deep for them |
//! | `placement` | Which blocks get code, and in what order |
//! | `schedule` | The `DUP`, `SWAP` and `POP` instructions, with the help of the model in `stack` |
//! | `polish` | Which instructions can be dropped, made cheaper or shared |
//! | `write` | The names and the text |
//!
//! Two things are decided for the module as a whole. `calls` finds the calls that must save their
//! caller's frame, and `memory` hands out fixed addresses.

mod calls;
mod code;
mod frequency;
mod generate;
mod listing;
mod liveness;
mod memory;
mod operand;
mod placement;
mod polish;
mod prepare;
mod schedule;
mod select;
mod spill;
mod stack;
mod support;
mod switch;
mod trees;
mod write;

pub use crate::generate::generate;
pub use crate::prepare::prepare;
pub use crate::write::program_of;
