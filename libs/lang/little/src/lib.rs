//! The front end of Little, a statically typed language of 64-bit integers and checked arrays.
//! `spec/little.md` defines it.

pub mod ast;
mod check;
mod lower;
mod parse;
mod scopes;
mod tree;

pub use check::check;
pub use lower::lower;
pub use parse::parse;
