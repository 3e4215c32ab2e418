//! A world of accounts, and one transaction at a time on it, run by revm. `spec/chain.md` is the
//! manual.

mod abi;
mod block;
mod collision;
mod console;
mod database;
mod error;
mod execute;
mod fault;
mod genesis;
pub mod literal;
mod observer;
mod outcome;
mod payload;
mod print;
mod receipt;
mod trace;
mod transaction;
mod trial;
mod world;

pub use revm::primitives::{Address, Bytes, U256};

pub use crate::abi::{Callee, Signature};
pub use crate::block::{Block, Setting, spec_id};
pub use crate::console::{Console, Stream};
pub use crate::error::RunError;
pub use crate::execute::{execute, execute_guarding_immutables};
pub use crate::fault::Fault;
pub use crate::genesis::Genesis;
pub use crate::observer::Watch;
pub use crate::outcome::Outcome;
pub use crate::payload::Payload;
pub use crate::receipt::Receipt;
pub use crate::trace::TraceStyle;
pub use crate::transaction::{Action, Transaction};
pub use crate::trial::{Role, role_of};
pub use crate::world::World;
