//! The settings of single languages.

use ct_little::IntWidth;

/// What only one language takes.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub ecll: ct_ecll::Settings,
    /// For Little.
    pub int_width: IntWidth,
}
