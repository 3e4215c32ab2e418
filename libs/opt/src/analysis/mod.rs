//! What passes can find out about code. Nothing here changes an instruction.
//!
//! A pass computes the analyses that it needs and drops them when it is done, so none can be stale.

pub(crate) mod aliases;
pub(crate) mod control_flow;
pub(crate) mod dividends;
pub(crate) mod fold;
pub(crate) mod induction;
pub(crate) mod liveness;
pub(crate) mod loops;
pub(crate) mod non_null;
pub(crate) mod ranges;
pub(crate) mod summaries;
