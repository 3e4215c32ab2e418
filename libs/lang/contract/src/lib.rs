//! The front end of Contract, a language of 32-bit integers and strings with no static types.
//! `spec/contract.md` defines it.

mod ast;
mod check;
mod editing;
mod lower;
mod members;
mod parse;
mod recover;
mod strings;
mod tree;

pub use check::check;
pub use editing::EDITING;
pub use lower::lower;
pub use parse::parse;
