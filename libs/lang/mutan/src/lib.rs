//! The front end of Mutan, a contract language of unsigned integers, arrays and inline assembly.
//! `spec/mutan.md` defines it.
//!
//! [`parse`] gives the `ast`, [`check`] resolves that into a `program`, and [`lower`] makes IR
//! of the program.

mod ast;
mod builtins;
mod check;
mod editing;
mod lower;
mod parse;
mod program;
mod tree;

pub use check::{Checked, check};
pub use editing::EDITING;
pub use lower::lower;
pub use parse::parse;
