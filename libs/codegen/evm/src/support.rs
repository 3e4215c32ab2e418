//! What the EVM back end takes.

use ct_ir::{Binary, Family, Op, Support, Type};

pub(crate) const SUPPORT: Support = Support {
    phrase: "for the EVM",
    families: &[Family::Core, Family::Array, Family::Console, Family::Chain],
    has_type,
    lacks,
};

fn has_type(ty: Type) -> bool {
    ty.width().is_some() || matches!(ty, Type::Str | Type::Any | Type::Array)
}

/// A narrow integer has its sign extended, which an unsigned operation would read as digits.
fn lacks(op: Op, operand: Type, _result: Type) -> bool {
    use Binary::*;
    matches!(op, Op::Binary(UDiv | URem | UDivOrZero | URemOrZero | UShr)) && operand != Type::I256
}
