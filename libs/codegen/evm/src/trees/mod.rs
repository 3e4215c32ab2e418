//! Expression trees: each block as a list of statements, each of which computes a tree.
//!
//! A stack machine evaluates a tree without any bookkeeping, because each result is on top just when its
//! user needs it. So an instruction with a single use is nested into its user, and its value never takes
//! a slot of its own. Other values are the results of statements, and the leaves of later trees.
//!
//! ```text
//! %t = mul %a, %b                                        [a, b]
//! %s = add %t, 1        s = add(mul(a, b), 1)            MUL PUSH 1 ADD     [s]
//! store %s, %s          store(s, s)                      DUP1 SSTORE        []
//! ```
//!
//! Nesting delays an instruction until its user runs, within the same block. That is sound for a pure
//! instruction, whose result depends on its operands alone. It is sound for one that only reads state, if
//! nothing is written in between. An instruction that writes or may fail is never delayed, so effects and
//! errors keep their order. For the same reason, the operands in a tree can be evaluated in any order.

mod body;
mod build;
mod tree;

pub(crate) use self::body::{Action, Bodies, Body, Statement, Transfer};
pub(crate) use self::build::build;
pub(crate) use self::tree::{Leaf, Operation, Tree};
