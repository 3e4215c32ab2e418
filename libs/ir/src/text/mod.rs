//! The text form of the IR. A module prints through `Display`, and [`parse`] reads it back.

mod body;
mod library;
mod literal;
mod nested;
mod parse;
mod print;

pub use library::Library;
pub use parse::parse;
