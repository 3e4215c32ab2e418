//! The ways in which a run can end without a receipt.

use std::time::Duration;

/// Why there is no receipt.
#[derive(Debug)]
pub enum RunError {
    /// No node would take the transaction.
    Invalid(String),
    Timeout(Duration),
    /// The code has read an immutable. Only [`crate::execute_guarding_immutables`] stops for that.
    UnsetImmutable,
    /// The console could not be written. [`crate::Console::flush`] says why.
    Unheard,
}
