//! Replaces calls of small functions by their bodies, callees first.

use ct_ir::{Function, FunctionId, Module, Value};
use index_vec::{IndexVec, index_vec};

use crate::splice;

/// The largest function that is inlined, in instructions; and the same where code is dear.
const CALLEE_SIZE: usize = 60;
const SMALL_CALLEE_SIZE: usize = 12;
/// A caller may grow by this much, or by its own size if that is more.
const GROWTH: usize = 600;
/// Bounds the length of an instruction's location, which would otherwise grow with the program.
const DEPTH: u8 = 8;

pub(crate) fn run(module: &mut Module) {
    inline(module, |callee| callee.size() <= CALLEE_SIZE);
}

/// A long constant takes as much code as many instructions, so a function with one is left alone.
pub(crate) fn run_small(module: &mut Module) {
    inline(module, |callee| {
        let is_long =
            |&arg: &Value| callee.as_int(arg).is_some_and(|int| int.magnitude().bit_len() > 64);
        callee.size() <= SMALL_CALLEE_SIZE
            && !callee.instructions().any(|value| callee[value].args.iter().any(is_long))
    });
}

fn inline(module: &mut Module, is_small: fn(&Function) -> bool) {
    let mut callees: IndexVec<FunctionId, Option<Callee>> =
        index_vec![None; module.functions.len()];
    for id in module.callees_first() {
        let mut caller = module.functions[id].clone();
        let depth = inline_calls(module, &mut caller, &callees);
        let (size, is_recursive) = (caller.size(), caller.references().any(|callee| callee == id));
        if size > 0 && is_small(&caller) && depth < DEPTH && !is_recursive {
            callees[id] = Some(Callee { size, depth });
        }
        module.functions[id] = caller;
    }
}

/// A function that is worth inlining.
#[derive(Clone, Copy)]
struct Callee {
    size: usize,
    /// How many levels of calls have been inlined into it.
    depth: u8,
}

/// Gives the depth of inlining that results.
fn inline_calls(
    module: &mut Module,
    caller: &mut Function,
    callees: &IndexVec<FunctionId, Option<Callee>>,
) -> u8 {
    let (mut budget, mut depth) = (GROWTH.max(caller.size()), 0);
    splice::replace_calls(module, caller, |id| {
        let callee = callees[id].filter(|callee| callee.size <= budget);
        callee
            .inspect(|callee| (budget, depth) = (budget - callee.size, depth.max(callee.depth + 1)))
            .is_some()
    });
    depth
}
