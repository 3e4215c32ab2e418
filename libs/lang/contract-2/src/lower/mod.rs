//! From the typed program to IR.
//!
//! | In the source | In the IR |
//! |---|---|
//! | `bool` | `bool` |
//! | An integer or an enum | `i256`, or `i64` if it fits a register of the [`Platform`]. The bits above its width are zero, or copies of its sign |
//! | `address`, a contract | `i256` |
//! | `bytesN` | `i256`, with the bytes on the left |
//! | `bytes`, `string` | `bytes` |
//! | An array; a struct | A vector; a record. [`ownership`] says when one is copied |
//! | Several results | The first is returned, and the others are left in globals |
//!
//! Checks, storage and the ABI all become ordinary instructions, so the optimiser sees them.

mod arithmetic;
mod builtins;
mod code;
mod contract;
mod conversion;
mod expression;
mod external;
mod failure;
mod function;
mod loops;
mod ownership;
mod place;
mod power;
mod show;
mod statement;
mod storage;
mod strings;
mod table;
mod unit;

use ct_ir::{Linkage, Module};
use ct_source::Sources;

pub(crate) use self::contract::creation_module;
pub(crate) use self::failure::REENTERED;
use self::unit::{Role, Unit};
use crate::program::{FunctionId, Program};

/// The kind of machine that code is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Platform {
    /// Words have 256 bits, memory is never collected, and a failure reverts with data.
    Chain,
    /// Registers have 64 bits, memory is collected, and a failure is a message.
    Native,
}

/// A module that exports `main`.
pub(crate) fn program_module(
    program: &Program,
    main: FunctionId,
    platform: Platform,
    sources: &Sources,
) -> Module {
    let mut module = Module::default();
    module.has_objects_in_memory = platform == Platform::Chain;
    let mut unit = Unit::new(program, sources, Role::Program(platform), &mut module);
    unit.lower_functions(&mut module, &[main]);
    let main = unit.function(&mut module, main);
    module.functions[main].linkage = Linkage::Exported;
    module
}
