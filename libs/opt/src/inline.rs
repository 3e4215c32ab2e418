//! Replaces calls of small functions by their bodies, callees first.

use ct_ir::{Function, FunctionId, Module};
use index_vec::{IndexVec, index_vec};

use crate::splice;

/// The largest function that is inlined, in instructions.
const CALLEE_SIZE: usize = 60;
/// A caller may grow by this much, or by its own size if that is more.
const GROWTH: usize = 600;
/// Bounds the length of an instruction's location, which would otherwise grow with the program.
const DEPTH: u8 = 8;

pub(crate) fn run(module: &mut Module) {
    let mut callees: IndexVec<FunctionId, Option<Callee>> =
        index_vec![None; module.functions.len()];
    for id in callees_first(module) {
        let mut caller = module.functions[id].clone();
        let depth = inline_calls(module, &mut caller, &callees);
        let (size, is_recursive) = (caller.size(), caller.references().any(|callee| callee == id));
        if (1..=CALLEE_SIZE).contains(&size) && depth < DEPTH && !is_recursive {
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

/// A postorder of the call graph.
fn callees_first(module: &Module) -> Vec<FunctionId> {
    let mut is_seen: IndexVec<FunctionId, bool> = index_vec![false; module.functions.len()];
    let (mut path, mut order) = (Vec::new(), Vec::new());
    let mut roots = module.functions.indices();
    loop {
        let next = match path.last_mut() {
            Some((_, callees)) => Iterator::next(callees),
            None => roots.next(),
        };
        match next {
            Some(id) if std::mem::replace(&mut is_seen[id], true) => {}
            Some(id) => path.push((id, module.functions[id].references())),
            None => match path.pop() {
                Some((finished, _)) => order.push(finished),
                None => return order,
            },
        }
    }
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
