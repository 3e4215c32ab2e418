//! Float constants as assembly and listings write them.

use std::fmt::{self, Display};

/// The bits of a float. A finite one is shown as a number. Any other is shown as its bits in hex,
/// which keeps the sign and the payload of a NaN.
#[derive(Clone, Copy)]
pub(crate) enum FloatText {
    F32(u32),
    F64(u64),
}

impl Display for FloatText {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::F32(bits) if f32::from_bits(bits).is_finite() => f32::from_bits(bits).fmt(f),
            Self::F64(bits) if f64::from_bits(bits).is_finite() => f64::from_bits(bits).fmt(f),
            Self::F32(bits) => write!(f, "{bits:#x}"),
            Self::F64(bits) => write!(f, "{bits:#x}"),
        }
    }
}
