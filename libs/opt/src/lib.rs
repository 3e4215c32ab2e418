//! The optimiser.
//!
//! | Module | Holds |
//! |---|---|
//! | `passes` | One file a pass, and the table that declares them |
//! | [`pipelines`] | The lists of passes that `-O0`, `-O2` and the JIT run |
//! | [`vectorise`] | Turning loops into kernels for vector instructions, which only the JIT does |
//! | `analysis` | What passes can find out: dominators, loops, ranges, aliases |
//! | `edit` | Changes that several passes make, such as copying a loop |
//!
//! No pass changes what a program prints, whether it fails, or the stack trace of the failure.

mod analysis;
mod edit;
mod pass;
mod passes;
pub mod pipelines;
pub mod vectorise;

pub use analysis::dividends::greatest_dividends;
pub use analysis::non_null::non_null_operands;
pub use analysis::summaries::Summaries;
pub use pass::{Pass, run_passes};
pub use passes::PASSES;
pub use passes::inline_hot::{Bodies, estimate_frequencies, inline_hot_calls};
