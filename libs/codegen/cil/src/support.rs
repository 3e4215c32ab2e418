//! What the CIL back end takes, once a module has been [legalised](crate::legalise).

use ct_cil::Version;
use ct_ir::{Family, Op, Support, Type};

use crate::patterns::{pattern, primitive};

pub(crate) const SUPPORT: Support = Support {
    phrase: "to CIL",
    families: &[
        Family::Core,
        Family::Float,
        Family::Heap,
        Family::Array,
        Family::Bytes,
        Family::Big,
        Family::Console,
    ],
    has_type,
    lacks,
};

fn has_type(ty: Type) -> bool {
    matches!(ty, Type::Ref(_)) || primitive(ty).is_some()
}

/// The table of instruction selection decides, so the two cannot disagree.
fn lacks(op: Op, operand: Type, result: Type) -> bool {
    pattern(op, operand, result, Version::V2).is_none()
}
