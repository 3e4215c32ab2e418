//! The `.contract` directive, which carries what an artifact needs beside the code.
//!
//! ```text
//! .contract Shop {
//!     runtime module.1
//!     immutable owner
//!     constructor(address owner)
//!     function find(uint256 id) view returns (struct Item(string name, enum Size size))
//!     event Sold(uint256 indexed id)
//! }
//! ```
//!
//! Items read as in Solidity. A type keeps the name of its struct, enum or contract, so the text says
//! all that the JSON of an ABI does: `print` makes the text from the JSON, and `parse` gives it back.

mod parse;
mod print;

use serde_json::Value;

pub(super) use self::parse::{Directive, directive};

/// What a `.contract` directive says. It is displayed as that directive.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Contract {
    pub name: String,
    /// The name of the `.program` that creation code deploys.
    pub runtime: Option<String>,
    /// The names of the words that the constructor appends to the runtime code, in order.
    pub immutables: Vec<String>,
    /// The items of the ABI, as solc writes them.
    pub abi: Vec<Value>,
}
