//! The text form of the IR. A module prints through `Display`, and [`parse`] reads it back.

mod body;
mod literal;
mod parse;
mod print;

pub use parse::parse;
