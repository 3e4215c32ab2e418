//! The front end of ECLL, a contract language of 256-bit words with three syntaxes.
//! `spec/ecll.md` defines it.

mod ast;
mod bounds;
mod builtins;
mod check;
mod editing;
mod lower;
mod parse;
mod settings;
mod tree;

pub use check::check;
pub use editing::EDITING;
pub use lower::lower;
pub use parse::parse;
pub use settings::{Definition, Settings};
