//! A hunt for miscompiles. One model of a [`program`] serves every language: it is generated from a
//! seed, evaluated, printed as source, and run on each [`Route`]. Only `execute.rs` knows the
//! toolchain, so the evaluator cannot inherit its mistakes.

mod evaluate;
mod execute;
mod generate;
mod judge;
pub mod language;
mod operator;
mod print;
pub mod program;
mod route;
mod shrink;
pub mod types;
mod worker;

pub use crate::evaluate::{Ending, Fault, Run, Undecided, evaluate};
pub use crate::generate::{USUAL_SIZE, generate};
pub use crate::judge::{Failure, Judge};
pub use crate::print::source;
pub use crate::route::Route;
pub use crate::shrink::shrink;
pub use crate::worker::serve;
