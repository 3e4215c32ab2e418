//! The front end of Little, a statically typed language of integers and checked arrays.
//! `spec/little.md` defines it.

mod ast;
mod check;
mod editing;
mod integers;
mod lower;
mod parse;
mod scopes;
mod tree;

pub use check::check;
pub use editing::EDITING;
pub use lower::lower;
pub use parse::parse;

/// What `int` is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum IntWidth {
    /// 64 bits, wrapping.
    #[default]
    Bits64,
    /// Exact at any size: version 2 of the language.
    Unbounded,
}
