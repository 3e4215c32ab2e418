//! Recursive inlining. A small recursive function is inlined into itself, so that one call does the
//! work of several levels. In the terms of a source language:
//!
//! ```text
//! f(n) = n == 0 ? 1 : n * f(n - 1)
//! f(n) = n == 0 ? 1 : n * (n - 1 == 0 ? 1 : (n - 1) * f(n - 2))
//! ```
//!
//! The calls at the deepest level stay, so runaway recursion still overflows the stack.

use ct_ir::{FunctionId, Module};

use crate::analysis::loops::has_loop;
use crate::edit::inline_call::inline_calls;

/// The size in instructions up to which the function may grow.
const MOST_SIZE: usize = 160;
const MOST_LEVELS: u32 = 3;

pub(super) fn run(module: &mut Module, id: FunctionId) {
    let original = &module.functions[id];
    let own_calls = original.references().filter(|&callee| callee == id).count();
    // A loop takes far longer than its call, and a copy of it would only compete for registers.
    if own_calls == 0 || has_loop(original) {
        return;
    }
    let original_size = original.size();
    let mut grown = original.clone();
    for level in 1..=MOST_LEVELS {
        let growth = own_calls.saturating_pow(level).saturating_mul(original_size);
        if grown.size().saturating_add(growth) > MOST_SIZE {
            break;
        }
        inline_calls(module, &mut grown, |callee, _| callee == id);
    }
    module.functions[id] = grown;
}
