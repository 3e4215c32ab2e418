//! Improves the scheduled code of a function, in ways that show only in its instructions.

mod chains;
mod constants;
mod jumps;
#[cfg(test)]
mod machine;
mod peephole;
mod runs;
mod tails;

use ct_ir::Function;

use crate::listing::Listing;

pub(crate) fn polish(listing: &mut Listing, function: &Function) {
    // Inline assembly has labels, jumps and effects on the stack that a listing does not show.
    let is_transparent = !function.has_inline_assembly();
    if is_transparent {
        jumps::copy_short_endings(listing);
        jumps::drop_unreachable_code(listing);
    }
    peephole::apply_rules(listing);
    constants::compute_long_constants(listing);
    if is_transparent {
        tails::merge_tails(listing);
        chains::join_chains(listing);
    }
}
