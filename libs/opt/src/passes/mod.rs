//! The passes. To add one, give it a file in this folder with a function `run`, name the file in a
//! `mod` line, and give it a row in the table below. `ctc --passes` then takes it, and `make bless`
//! lists it in the manual. To have a level of optimisation run it, add it to [`crate::pipelines`].

mod constant_propagation;
mod dead_code;
mod dead_functions;
mod dead_stores;
mod exact_division;
mod fold_initialisers;
mod forward_loads;
mod hoist_invariants;
mod if_conversion;
mod inline;
mod inline_for_gas;
pub(crate) mod inline_hot;
mod inline_records;
mod inline_recursion;
mod mark_cold;
mod merge_checks;
mod merge_exits;
mod no_return;
mod partial_inlining;
mod promote_loads;
mod reduce_strength;
mod redundant_branches;
mod rotate_loops;
mod scalar_replacement;
mod simplify;
mod simplify_cfg;
mod sink;
mod speculate_big;
mod split_accesses;
mod split_conditions;
mod unbox;
mod unroll_loops;
mod value_numbering;
mod value_ranges;
mod version_loops;

use crate::pass::{Pass, Scope};

/// Makes a constant for each row, and the list of them all. A row has the name of the constant, the
/// name of the pass with any alias, its [`Scope`] with its function, and its description.
macro_rules! passes {
    (@alias) => { None };
    (@alias $alias:literal) => { Some($alias) };
    ($($constant:ident = $name:literal $(or $alias:literal)?, $scope:ident($run:path), $description:literal;)*) => {
        $(
            #[doc = $description]
            pub(crate) const $constant: Pass = Pass {
                name: $name,
                alias: passes!(@alias $($alias)?),
                description: $description,
                scope: Scope::$scope($run),
            };
        )*

        /// Every pass.
        pub const PASSES: &[Pass] = &[$($constant),*];
    };
}

passes! {
    CONSTANT_PROPAGATION = "constant-propagation" or "constants", Function(constant_propagation::run),
        "Finds the values that are constant on every path that can be taken";
    SIMPLIFY = "simplify", Function(simplify::run),
        "Folds constants and applies algebraic identities";
    UNBOX = "unbox", Function(unbox::run),
        "Narrows a block parameter from `any` to `i32` if it only ever gets integers";
    VALUE_NUMBERING = "value-numbering" or "numbering", Function(value_numbering::run),
        "Replaces an instruction by an equal one that dominates it";
    VALUE_RANGES = "value-ranges" or "ranges", Function(value_ranges::run),
        "Uses the range of each integer to decide comparisons, drop masks and divide by shifting";
    REDUCE_STRENGTH = "reduce-strength" or "strength", Function(reduce_strength::run),
        "Picks operations on `i256` that cost less gas, such as shifts for powers of two";
    EXACT_DIVISION = "exact-division" or "parity", Function(exact_division::run),
        "Tests divisibility by a power of two with a mask, and then divides by shifting";
    DEAD_CODE = "dead-code", Function(dead_code::run),
        "Drops unused instructions and block parameters";

    SIMPLIFY_CFG = "simplify-cfg" or "cfg", Function(simplify_cfg::run),
        "Resolves decided branches, skips empty blocks and merges straight runs of blocks";
    REDUNDANT_BRANCHES = "redundant-branches" or "retests", Function(redundant_branches::run),
        "Decides a branch whose condition an earlier branch has tested";
    IF_CONVERSION = "if-conversion" or "selects", Function(if_conversion::run),
        "Turns a branch between two small computations into `select`";
    SPLIT_CONDITIONS = "split-conditions" or "conditions", Function(split_conditions::run),
        "Turns a branch on `and` or `or` into two branches";
    MERGE_EXITS = "merge-exits", Function(merge_exits::run),
        "Merges blocks that end the run with the same error";
    MERGE_CHECKS = "merge-checks", Function(merge_checks::run),
        "Joins two checks in a row that revert in the same way into one branch";
    SINK = "sink", Function(sink::run),
        "Moves a computation down into the only block that uses it";

    SCALAR_REPLACEMENT = "scalar-replacement", Function(scalar_replacement::run),
        "Turns a record that never leaves its function into a value for each field";
    SPLIT_ACCESSES = "split-accesses" or "expose", Function(split_accesses::run),
        "Splits an access of an element into its bounds check and an unchecked load or store";
    FOLD_INITIALISERS = "fold-initialisers", Function(fold_initialisers::run),
        "Makes a record with the values that are stored into it at once";
    FORWARD_LOADS = "forward-loads" or "forward", WithSummaries(forward_loads::run),
        "Replaces a load by the value that was last loaded from its address or stored there";
    FORWARD_AND_NUMBER = "forward-and-number", WithSummaries(forward_loads::run_with_numbering),
        "Does `forward-loads` and `value-numbering` together, so that each helps the other";
    DEAD_STORES = "dead-stores", WithSummaries(dead_stores::run),
        "Drops a store that is overwritten before anything can read it";

    HOIST_INVARIANTS = "hoist-invariants" or "hoist", WithSummaries(hoist_invariants::run),
        "Moves computations and loads that cannot change out of innermost loops";
    HOIST_STORAGE = "hoist-storage", WithSummaries(hoist_invariants::run_for_storage),
        "Moves loads from storage that cannot change out of innermost loops";
    PROMOTE_LOADS = "promote-loads", WithSummaries(promote_loads::run),
        "Carries a field or global that an innermost loop changes in a value, so that it is not loaded again";
    ROTATE_LOOPS = "rotate-loops" or "rotate", Function(rotate_loops::run),
        "Copies the test of a loop to its bottom";
    VERSION_LOOPS = "version-loops" or "version", WithSummaries(version_loops::run),
        "Copies a loop without its checks and invariant loads, behind a guard that proves them";
    UNROLL_LOOPS = "unroll-loops" or "unroll", Function(unroll_loops::run),
        "Does four iterations of a short counted loop on one test";
    SPECULATE_BIG = "speculate-big" or "speculate", Function(speculate_big::run),
        "Copies a function to use `i64` for `big`. On overflow the copy jumps into the original";

    INLINE = "inline", Module(inline::run),
        "Inlines small functions, and larger ones in loops that then call nothing";
    INLINE_SMALL = "inline-small", Module(inline::run_small),
        "Inlines only the smallest functions";
    INLINE_FOR_GAS = "inline-for-gas", Module(inline_for_gas::run),
        "Inlines functions that are called once, and others whose copies add few bytes of EVM code";
    INLINE_RECORDS = "inline-records", Module(inline_records::run),
        "Inlines the small functions through which a record would escape";
    INLINE_HOT = "inline-hot", InModule(inline_hot::run),
        "Inlines the calls that are likely to run often, also through function values";
    INLINE_RECURSION = "inline-recursion" or "recursion", InModule(inline_recursion::run),
        "Inlines a small recursive function into itself";
    PARTIAL_INLINING = "partial-inlining" or "exits", InModule(partial_inlining::run),
        "Puts a recursive function's test for its base case before each call of itself";
    MARK_COLD = "mark-cold", Module(mark_cold::run),
        "Marks the functions that only cold code calls as cold";
    ASSUME_COLD = "assume-cold", Function(mark_cold::run_on_entry),
        "Marks a whole contract as cold, so that bytes count for more than gas";
    NO_RETURN = "no-return", Module(no_return::run),
        "Ends a block at a call of a function that never returns";
    DEAD_FUNCTIONS = "dead-functions", Module(dead_functions::run),
        "Drops the functions that neither an exported function nor the entry can reach";
}

impl Pass {
    /// The pass with this name or alias. It then goes by the one that was asked for.
    pub fn named(name: &str) -> Option<Self> {
        for &pass in PASSES {
            if pass.name == name {
                return Some(pass);
            }
            if let Some(alias) = pass.alias
                && alias == name
            {
                return Some(Self { name: alias, ..pass });
            }
        }
        None
    }
}
