//! The front end of Contract 2, the typed version of Contract. `spec/contract-2.md` is its manual.
//!
//! | Step | Module | Gives |
//! |---|---|---|
//! | [`load`] | `load` | The tokens of a file, and of all that it imports |
//! | [`Unit::parse`] | `parse` | A syntax tree for each |
//! | [`check`] | `check` | The typed program, and the symbols for an editor |
//! | [`Checked::subject`] | `subject` | The program or the contract that is to be built |
//! | [`Checked::lower`] | `lower` | IR |

mod ast;
mod check;
mod editing;
mod interface;
mod layout;
mod load;
mod lower;
mod parse;
mod program;
mod solidity;
mod standard;
mod subject;
mod tree;
mod types;

pub use check::{Checked, check};
pub use editing::EDITING;
pub use load::{Unit, load};
pub use lower::Platform;
pub use parse::{declares_main, is_version_2};
pub use subject::{Description, Subject};
