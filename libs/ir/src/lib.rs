//! The typed SSA form that every language lowers to and every target starts from.
//!
//! A [`Module`] holds [`Function`]s, made of blocks with parameters. A [`Value`] is a constant, a
//! block parameter or the result of an instruction. `spec/ir.md` is the manual.

mod builder;
mod constant;
mod dominators;
mod function;
mod location;
mod module;
mod op;
mod short_circuit;
mod ssa;
mod substitution;
mod terminator;
pub mod text;
mod types;
mod typing;
mod verify;

pub use builder::{Builder, Variable};
pub use constant::{Constant, Int, U256};
pub use dominators::Dominators;
pub use function::{Args, Block, BlockData, Function, Linkage, Node, Value};
pub use location::{FileId, InlinedCall, Location, Locations, Place};
pub use module::{FunctionId, Global, GlobalId, Module, ModuleId, NestedModule, StringId};
pub use op::{Binary, Builtin, Comparison, Conversion, Effect, FloatOp, NativeOp, Op, VectorOp};
pub use short_circuit::{Junction, ShortCircuit};
pub use ssa::repair as repair_ssa;
pub use substitution::Substitution;
pub use terminator::{Edge, Terminator};
pub use types::{NamedShape, Shape, ShapeId, Signature, Type};
pub use verify::{Site, VerifyError, verify, verify_function};
