//! A hunt for miscompiles. The [`Model`] of a program is generated from a seed, evaluated, printed
//! as source, and run on each [`Route`]. One model, in [`program`], serves every language but
//! [`contract_2`]. Only `execute` knows the toolchain, so no evaluator can inherit its mistakes.

pub mod contract_2;
mod evaluate;
mod execute;
mod foresee;
mod generate;
mod judge;
pub mod language;
mod model;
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
pub use crate::model::Model;
pub use crate::print::source;
pub use crate::route::Route;
pub use crate::shrink::shrink;
pub use crate::worker::serve;
