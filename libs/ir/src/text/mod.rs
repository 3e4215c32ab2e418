//! The text form of the IR. A module prints through `Display`, and [`parse`] reads it back.

mod body;
mod declarations;
mod library;
mod literal;
mod local_names;
mod location;
mod nested;
mod parse;
mod print;
mod refusals;

pub use library::Library;
pub use parse::parse;
pub use refusals::locate_refusals;
