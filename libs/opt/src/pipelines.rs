//! The lists of passes. Most passes leave work for `simplify`, `dead-code` and `simplify-cfg`, which
//! is why those recur.

use crate::Pass;
use crate::passes::*;

/// What `-O0` runs.
pub const UNOPTIMISED: &[Pass] = &[DEAD_FUNCTIONS];

/// What `-O2` runs for CIL. Loops and loads are left to the JIT.
pub const CIL: &[Pass] = &[
    // Shrink each function first, so that the inliner sees its true size.
    NO_RETURN,
    UNBOX,
    SIMPLIFY,
    DEAD_CODE,
    SIMPLIFY_CFG,
    INLINE,
    DEAD_FUNCTIONS,
    // Use what inlining has brought together.
    CONSTANT_PROPAGATION,
    SIMPLIFY_CFG,
    UNBOX,
    SIMPLIFY,
    VALUE_NUMBERING,
    DEAD_CODE,
    SIMPLIFY_CFG,
];

/// What `-O2` runs for the EVM, where the size of code is limited and nothing optimises it later.
pub const EVM: &[Pass] = &[
    // Shrink each function first, so that the inliner sees its true size.
    DEAD_FUNCTIONS,
    UNBOX,
    SIMPLIFY,
    DEAD_CODE,
    SIMPLIFY_CFG,
    MERGE_EXITS,
    INLINE_FOR_GAS,
    DEAD_FUNCTIONS,
    MARK_COLD,
    // Use what inlining has brought together.
    CONSTANT_PROPAGATION,
    SIMPLIFY_CFG,
    SIMPLIFY,
    REDUCE_STRENGTH,
    VALUE_NUMBERING,
    FORWARD_LOADS,
    SIMPLIFY,
    VALUE_NUMBERING,
    // Ranges come before rotation, while each loop still tests the counter that its body uses.
    VALUE_RANGES,
    SIMPLIFY_CFG,
    ROTATE_LOOPS,
    SIMPLIFY_CFG,
    UNBOX,
    SIMPLIFY,
    REDUCE_STRENGTH,
    VALUE_NUMBERING,
    REDUNDANT_BRANCHES,
    // Hoisting comes after rotation, so that a loop which does not run pays for no load.
    HOIST_STORAGE,
    SIMPLIFY_CFG,
    FORWARD_LOADS,
    SIMPLIFY,
    VALUE_NUMBERING,
    VALUE_RANGES,
    DEAD_CODE,
    DEAD_STORES,
    SIMPLIFY,
    DEAD_CODE,
    SIMPLIFY_CFG,
    // Merged checks hide what each of them proves, so they come last.
    MERGE_EXITS,
    SINK,
    MERGE_CHECKS,
    SIMPLIFY,
    REDUCE_STRENGTH,
    DEAD_CODE,
    SINK,
    SIMPLIFY_CFG,
    DEAD_CODE,
    DEAD_FUNCTIONS,
];

/// What `-Os` runs for the EVM: the same, on a contract that is cold throughout.
pub const EVM_SMALL: &[Pass] = &{
    let mut passes = [ASSUME_COLD; EVM.len() + 1];
    passes.split_at_mut(1).1.copy_from_slice(EVM);
    passes
};

/// What `-O2` and `-Os` run first on a module with objects in memory, while records are still records.
/// Their other `passes` come after the EVM back end has turned those into addresses.
pub fn before_objects_are_lowered(passes: &[Pass]) -> &'static [Pass] {
    let is =
        |pipeline: &[Pass]| passes.iter().map(|it| it.name).eq(pipeline.iter().map(|it| it.name));
    if is(EVM) {
        &[DEAD_FUNCTIONS, INLINE_RECORDS, SCALAR_REPLACEMENT]
    } else if is(EVM_SMALL) {
        &[SCALAR_REPLACEMENT]
    } else {
        &[]
    }
}

/// What the JIT runs on a function that it has lifted from bytecode. It then does what `inline-hot` does,
/// with callees that it lifts on demand, and goes on with [`NATIVE`].
pub const LIFTED: &[Pass] = &[UNBOX, SIMPLIFY, DEAD_CODE, SIMPLIFY_CFG];

/// The rest of what the JIT runs. The passes that trade size for speed are only here, so that objects
/// stay small.
pub const NATIVE: &[Pass] = &[
    // Keep records out of the heap.
    FOLD_INITIALISERS,
    SCALAR_REPLACEMENT,
    // Make calls, big integers and accesses of elements cheaper.
    INLINE_RECURSION,
    SIMPLIFY_CFG,
    PARTIAL_INLINING,
    SPECULATE_BIG,
    SPLIT_ACCESSES,
    SIMPLIFY_CFG,
    // Remove what is done twice, or need not be done.
    UNBOX,
    SIMPLIFY,
    FORWARD_AND_NUMBER,
    SIMPLIFY,
    REDUNDANT_BRANCHES,
    SIMPLIFY_CFG,
    EXACT_DIVISION,
    VALUE_RANGES,
    DEAD_CODE,
    IF_CONVERSION,
    SPLIT_CONDITIONS,
    SIMPLIFY_CFG,
    // Take invariants and checks out of loops.
    HOIST_INVARIANTS,
    VERSION_LOOPS,
    SIMPLIFY,
    VALUE_NUMBERING,
    REDUNDANT_BRANCHES,
    DEAD_CODE,
    SIMPLIFY_CFG,
    PROMOTE_LOADS,
    // Make loops branch less, and clean up after that.
    UNROLL_LOOPS,
    SIMPLIFY_CFG,
    ROTATE_LOOPS,
    SIMPLIFY_CFG,
    SIMPLIFY,
    FORWARD_AND_NUMBER,
    REDUNDANT_BRANCHES,
    DEAD_STORES,
    DEAD_CODE,
    SIMPLIFY_CFG,
];
