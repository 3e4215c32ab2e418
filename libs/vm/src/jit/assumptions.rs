//! What a compiled loop assumes of the locals with which it is entered.
//!
//! In a whole method, the passes see that a counter starts at 0, or that an `any` holds an integer. A
//! [loop that is compiled alone](super::loops) gets such values from outside. So it takes them to be
//! like those that the interpreter has at the time, and says so in a way that the passes understand:
//!
//! ```text
//! %given: i64 = global.get in_0
//! %i: i64 = and %given, 2147483647      This changes nothing, but `%i / 2` becomes a shift.
//! ```
//!
//! The assumptions are checked before each entry. If one fails, the loop is compiled again.

use ct_cil::Type;
use ct_ir::{Binary, Builder, Value};

use crate::word::{self, Word};

const MOST_SMALL: Word = i32::MAX as Word;
/// A value is assumed to stay small only if it has room to grow.
const MOST_SEEN: Word = MOST_SMALL >> 7;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Assumption {
    /// It is an integer from 0 to [`MOST_SMALL`].
    Small,
    /// It is an `any` that holds no string.
    Integer,
}

impl Assumption {
    /// The most that can be expected of a local which has this value at present.
    pub fn of(ty: Type, value: Word) -> Option<Self> {
        match ty {
            Type::I32 | Type::I64 | Type::Any if value <= MOST_SEEN => Some(Self::Small),
            Type::Any if Self::Integer.holds_for(value) => Some(Self::Integer),
            _ => None,
        }
    }

    pub fn holds_for(self, value: Word) -> bool {
        match self {
            Self::Small => value <= MOST_SMALL,
            Self::Integer => word::to_i32(value).is_some(),
        }
    }

    /// Gives an equal value, of which the passes know what is assumed.
    pub fn reveal(self, ir: &mut Builder, value: Value) -> Value {
        let is_boxed = ir.type_of(value) == ct_ir::Type::Any;
        let mut integer = if is_boxed { ir.to_i32(value) } else { value };
        if self == Self::Small {
            let mask = ir.int(ir.type_of(integer), MOST_SMALL as i64);
            integer = ir.binary(Binary::And, integer, mask);
        }
        if is_boxed { ir.to_any(integer) } else { integer }
    }
}
