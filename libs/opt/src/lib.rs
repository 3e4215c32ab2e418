//! The optimiser: one file a pass, and pipelines that are flat lists of them.
//!
//! No pass changes what a program prints, whether it fails, or the stack trace of the failure.

mod cfg;
mod conditions;
mod constants;
mod counter;
mod dead_code;
mod dead_functions;
mod edit;
mod exits;
mod expose;
mod fold;
mod forward;
mod hoist;
mod inline;
mod loops;
mod no_return;
mod numbering;
mod parity;
mod ranges;
mod recursion;
mod retests;
mod rotate;
mod selects;
mod simplify;
mod speculate;
mod splice;
mod strength;
mod unbox;
mod unroll;
mod version;

use ct_ir::{Function, FunctionId, Module};

#[derive(Clone, Copy, Debug)]
pub struct Pass {
    pub name: &'static str,
    scope: Scope,
}

#[derive(Clone, Copy, Debug)]
enum Scope {
    Function(fn(&mut Function)),
    /// Changes one function, but needs the tables of its module.
    Member(fn(&mut Module, FunctionId)),
    Module(fn(&mut Module)),
}

const CONSTANTS: Pass = Pass { name: "constants", scope: Scope::Function(constants::run) };
const UNBOX: Pass = Pass { name: "unbox", scope: Scope::Function(unbox::run) };
const SIMPLIFY: Pass = Pass { name: "simplify", scope: Scope::Function(simplify::run) };
const NUMBERING: Pass = Pass { name: "numbering", scope: Scope::Function(numbering::run) };
const RETESTS: Pass = Pass { name: "retests", scope: Scope::Function(retests::run) };
const RANGES: Pass = Pass { name: "ranges", scope: Scope::Function(ranges::run) };
const DEAD_CODE: Pass = Pass { name: "dead-code", scope: Scope::Function(dead_code::run) };
const CFG: Pass = Pass { name: "cfg", scope: Scope::Function(cfg::run) };
const ROTATE: Pass = Pass { name: "rotate", scope: Scope::Function(rotate::run) };
const RECURSION: Pass = Pass { name: "recursion", scope: Scope::Member(recursion::run) };
const EXITS: Pass = Pass { name: "exits", scope: Scope::Member(exits::run) };
const PARITY: Pass = Pass { name: "parity", scope: Scope::Function(parity::run) };
const UNROLL: Pass = Pass { name: "unroll", scope: Scope::Function(unroll::run) };
const CONDITIONS: Pass = Pass { name: "conditions", scope: Scope::Function(conditions::run) };
const STRENGTH: Pass = Pass { name: "strength", scope: Scope::Function(strength::run) };
const SPECULATE: Pass = Pass { name: "speculate", scope: Scope::Function(speculate::run) };
const EXPOSE: Pass = Pass { name: "expose", scope: Scope::Function(expose::run) };
const FORWARD: Pass = Pass { name: "forward", scope: Scope::Function(forward::run) };
const HOIST: Pass = Pass { name: "hoist", scope: Scope::Function(hoist::run) };
const VERSION: Pass = Pass { name: "version", scope: Scope::Function(version::run) };
const SELECTS: Pass = Pass { name: "selects", scope: Scope::Function(selects::run) };
const NO_RETURN: Pass = Pass { name: "no-return", scope: Scope::Module(no_return::run) };
const INLINE_SMALL: Pass = Pass { name: "inline-small", scope: Scope::Module(inline::run_small) };
const INLINE: Pass = Pass { name: "inline", scope: Scope::Module(inline::run) };
const DEAD_FUNCTIONS: Pass =
    Pass { name: "dead-functions", scope: Scope::Module(dead_functions::run) };

/// Every pass, once.
pub const PASSES: &[Pass] = &[
    CONSTANTS,
    UNBOX,
    SIMPLIFY,
    NUMBERING,
    RETESTS,
    RANGES,
    DEAD_CODE,
    CFG,
    ROTATE,
    RECURSION,
    EXITS,
    PARITY,
    NO_RETURN,
    UNROLL,
    CONDITIONS,
    SPECULATE,
    EXPOSE,
    FORWARD,
    HOIST,
    VERSION,
    SELECTS,
    STRENGTH,
    INLINE,
    INLINE_SMALL,
    DEAD_FUNCTIONS,
];

/// What `-O0` runs.
pub const O0: &[Pass] = &[DEAD_FUNCTIONS];

/// What `-O2` runs for CIL.
pub const O2: &[Pass] = &[
    // Shrink each function first, so that the inliner sees its true size.
    NO_RETURN,
    UNBOX,
    SIMPLIFY,
    DEAD_CODE,
    CFG,
    INLINE,
    DEAD_FUNCTIONS,
    CONSTANTS,
    CFG,
    UNBOX,
    SIMPLIFY,
    NUMBERING,
    DEAD_CODE,
    CFG,
];

/// What `-O2` runs for a chain, where the size of code is limited and nothing optimises it later.
pub const O2_CHAIN: &[Pass] = &[
    DEAD_FUNCTIONS,
    UNBOX,
    SIMPLIFY,
    DEAD_CODE,
    CFG,
    INLINE_SMALL,
    DEAD_FUNCTIONS,
    CONSTANTS,
    CFG,
    SIMPLIFY,
    STRENGTH,
    NUMBERING,
    // Before rotation, while each loop still tests the counter that its body uses.
    RANGES,
    CFG,
    ROTATE,
    CFG,
    UNBOX,
    SIMPLIFY,
    STRENGTH,
    NUMBERING,
    RETESTS,
    CFG,
    FORWARD,
    SIMPLIFY,
    DEAD_CODE,
    CFG,
];

/// What the JIT runs on a function that it has lifted from bytecode. The passes that trade size
/// for speed are here alone, so that objects stay small.
#[rustfmt::skip]
pub const NATIVE: &[Pass] = &[
    UNBOX, SIMPLIFY, DEAD_CODE, CFG,
    RECURSION, CFG, EXITS, SPECULATE, EXPOSE, CFG,
    UNBOX, SIMPLIFY, NUMBERING, RETESTS, CFG, FORWARD, NUMBERING, PARITY, RANGES, DEAD_CODE, SELECTS, CONDITIONS, CFG,
    // Loops.
    HOIST, VERSION, SIMPLIFY, NUMBERING, RETESTS, DEAD_CODE, CFG,
    UNROLL, CFG, ROTATE, CFG, SIMPLIFY, NUMBERING, RETESTS, FORWARD, DEAD_CODE, CFG,
];

impl Pass {
    pub fn named(name: &str) -> Option<Self> {
        PASSES.iter().copied().find(|pass| pass.name == name)
    }

    /// Runs the pass on a module, and on those nested in it.
    pub fn run(self, module: &mut Module) {
        for nested in &mut module.nested {
            self.run(&mut nested.module);
        }
        match self.scope {
            Scope::Module(pass) => pass(module),
            _ => module.functions.indices().for_each(|id| self.run_on(module, id)),
        }
        if cfg!(debug_assertions)
            && let Err(error) = ct_ir::verify(module)
        {
            panic!("the pass `{}` broke the IR: {error}\n{module}", self.name);
        }
    }

    /// Runs the pass on one function, unless it needs the whole module.
    pub fn run_on(self, module: &mut Module, id: FunctionId) {
        match self.scope {
            _ if module.functions[id].blocks.is_empty() => {}
            Scope::Function(pass) => pass(&mut module.functions[id]),
            Scope::Member(pass) => pass(module, id),
            Scope::Module(_) => {}
        }
    }
}
