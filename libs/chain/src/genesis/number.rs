//! Numbers, in every spelling that geth takes in a state file.

use ct_format::hex::without_prefix;
use revm::primitives::U256;

use crate::literal;

/// Decimal, or hex after `0x`. No digits mean zero.
pub(super) fn quantity(text: &str) -> Result<U256, String> {
    let (digits, radix) = without_prefix(text).map_or((text, 10), |digits| (digits, 16));
    literal::number(&format!("0{digits}"), radix)
        .map_err(|_| "expected up to 256 bits in decimal digits, or in hex after 0x".into())
}

pub(super) fn nonce(text: &str) -> Result<u64, String> {
    quantity(text)?.try_into().map_err(|_| literal::too_wide(64))
}

/// Always hex, with or without `0x`.
pub(super) fn storage_word(text: &str) -> Result<U256, String> {
    literal::number(&format!("0{}", without_prefix(text).unwrap_or(text)), 16)
        .map_err(|_| "expected up to 64 hex digits".into())
}
