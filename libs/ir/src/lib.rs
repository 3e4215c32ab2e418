//! The typed SSA form that every language lowers to and every target starts from.
//!
//! A [`Module`] holds [`Function`]s, which are made of blocks with parameters. A [`Value`] is a
//! constant, a block parameter or the result of an instruction, and its [`Node`] says which. Each
//! [`Op`] declares its [`Effects`], which tell passes what they may do with it.
//!
//! A front end writes a function with a [`Builder`], and a back end states what it takes with a
//! [`Support`]. `spec/ir.md` is the manual.

mod builder;
pub mod call_graph;
mod constant;
mod dominators;
mod effects;
mod emit;
mod function;
mod location;
mod module;
mod op;
mod short_circuit;
mod ssa;
mod substitution;
mod support;
mod terminator;
pub mod text;
mod types;
mod typing;
mod verify;

pub use builder::{Builder, CodePosition};
pub use constant::{Constant, Int, U256};
pub use dominators::Dominators;
pub use effects::{Effects, Region, State};
pub use emit::{Emit, Operand};
pub use function::{Args, Block, BlockData, Function, Linkage, Node, Predecessors, Value};
pub use location::{FileId, InlinedCall, Location, Locations, SourcePosition};
pub use module::{FunctionId, Global, GlobalId, Module, ModuleId, NestedModule, StringId};
pub use op::{
    ArrayOp, BigOp, Binary, BytesOp, ChainOp, Comparison, ConsoleOp, Conversion, Family, FloatOp,
    NativeOp, Op, Overflow, Stage, VectorOp,
};
pub use short_circuit::{Junction, ShortCircuit};
pub use ssa::{Redefinition, Variable, repair_ssa};
pub use substitution::Substitution;
pub use support::{Refusal, Support};
pub use terminator::{Edge, Terminator};
pub use types::{HeapType, HeapTypeId, NamedHeapType, Signature, Type};
pub use verify::{Site, VerifyError, verify, verify_function};
