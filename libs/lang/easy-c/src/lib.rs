//! The front end of Easy-C, a strongly typed language of garbage-collected objects that is laid out
//! by indentation. `spec/easy-c.md` defines it.
//!
//! [`load`] finds the files of a program and [`Unit::parse`] parses each. [`check`] turns the trees
//! into one typed [`Program`], from which [`lower`] takes what `main` can reach.

mod ast;
mod check;
mod editing;
mod graph;
mod ids;
mod lex;
mod literal;
mod load;
mod lower;
mod operator;
mod parse;
mod program;
mod scalar;
mod supplied;
mod tree;
mod types;

pub use check::{LibraryCheck, check};
pub use editing::EDITING;
pub use load::{Unit, load};
pub use lower::lower;
pub use program::Program;
pub use supplied::NAMING_ALL_SUPPLIED;
