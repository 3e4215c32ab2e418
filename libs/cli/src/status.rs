//! The exit statuses that every tool shares.

pub const REFUSED: u8 = 1;
pub(crate) const USAGE: u8 = 2;
pub const RUN_TIME_ERROR: u8 = 70;
