//! What it takes to put code on a chain: a size within the limits, and a constructor.

use super::layout;
use crate::{Fork, MAX_CODE_BYTES, MAX_CREATION_BYTES, Opcode};

/// The warning for code that is too large for a chain, if it is.
pub(super) fn size_warning(size: usize, is_creation: bool) -> Option<String> {
    let (what, limit) =
        if is_creation { ("creation code", MAX_CREATION_BYTES) } else { ("code", MAX_CODE_BYTES) };
    (size > limit)
        .then(|| format!("the {what} takes {size} bytes, but a chain accepts at most {limit}"))
}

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
