//! The front end of Mutan, a contract language of unsigned integers, arrays and inline assembly.
//! `spec/mutan.md` defines it.

pub mod ast;
mod check;
mod editing;
mod lower;
mod parse;
mod tree;

pub use check::check;
pub use editing::EDITING;
pub use lower::lower;
pub use parse::parse;
