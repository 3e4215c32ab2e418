//! Inlines a small recursive function into itself, so that one call does several levels of work.
//! The calls at the deepest level stay, so runaway recursion still overflows the stack.

use ct_ir::{FunctionId, Module};

use crate::loops::has_loop;
use crate::splice;

/// The size in instructions up to which the function may grow.
const SIZE: usize = 160;
const LEVELS: usize = 3;

pub(crate) fn run(module: &mut Module, id: FunctionId) {
    let original = &module.functions[id];
    let (size, calls) =
        (original.size(), original.references().filter(|&callee| callee == id).count());
    // A loop outweighs its call, and a copy of it would only compete for registers.
    if calls == 0 || has_loop(original) {
        return;
    }
    let mut grown = original.clone();
    for level in 1..=LEVELS {
        if grown.size() + calls.saturating_pow(level as u32).saturating_mul(size) > SIZE {
            break;
        }
        splice::replace_calls(module, &mut grown, |callee, _| callee == id);
    }
    module.functions[id] = grown;
}
