//! The constructor that puts code on a chain.

use super::layout;
use crate::{Fork, Opcode};

/// Copies `code` to memory and returns it.
pub(super) fn creation_code(code: &[u8], fork: Fork) -> Vec<u8> {
    let push = |value: usize| {
        let bytes = value.to_be_bytes();
        let width = layout::width_of(value).max(layout::least_width(fork));
        [&[Opcode::push(width).0], &bytes[bytes.len() - width..]].concat()
    };
    let prefix = |start: usize| {
        let [dup, copy, finish] =
            [Opcode::dup(1), Opcode::CODECOPY, Opcode::RETURN].map(|opcode| vec![opcode.0]);
        [push(code.len()), dup, push(start), push(0), copy, push(0), finish].concat()
    };
    // The prefix is always short enough for one byte to say where it ends.
    [&prefix(prefix(1).len()), code].concat()
}
