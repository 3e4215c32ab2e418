//! A model of the EVM's stack. Whatever is done to the model also emits the code that does the same to
//! the real stack, so the two cannot differ.
//!
//! The model covers the frame of one function. A stack is written with its top on the right, as in
//! `[a, b, c]`. The depth of a slot is 0 for the top, and its index is 0 for the bottom.

mod evaluate;
mod model;
mod shuffle;

pub(crate) use self::model::{Stack, StackSlot};
