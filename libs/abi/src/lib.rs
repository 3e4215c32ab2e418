//! The Solidity ABI, by which wallets and contracts call a contract. It is generated as IR, so that
//! the optimiser sees a decoder together with the function that it serves. No back end knows of it.
//!
//! | Module | Job |
//! |---|---|
//! | `types` | The types of the ABI, with their names and sizes |
//! | `interface` | What a contract offers: signatures, selectors and the JSON that describes them |
//! | `dispatch` | The code that picks a function by its selector |
//! | `coder` | The code that decodes arguments and encodes results |
//! | [`exports`] | A whole contract for a module that only has exported functions |

mod coder;
mod dispatch;
pub mod exports;
mod interface;
mod types;

pub use coder::{Coder, Elements, MemoryRange, Source};
pub use dispatch::dispatch;
pub use interface::{Entry, Error, Event, Function, Mutability, selector, to_json};
pub use types::{AbiType, Param};
