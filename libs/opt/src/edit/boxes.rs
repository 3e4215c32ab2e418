//! Looking into an `any`.

use ct_ir::{Constant, Conversion, Function, Op, Type, Value};

/// The `i32` or `str` that an `any` is known to hold. It may be a new constant of the function.
pub(crate) fn contents(function: &mut Function, boxed: Value) -> Option<Value> {
    let constant = match function.as_constant(boxed) {
        Some(Constant::AnyInt(int)) => Constant::int(Type::I32, int.into()),
        Some(Constant::AnyStr(id)) => Constant::Str(id),
        _ => return function.operand_of(boxed, Op::Convert(Conversion::Box)),
    };
    Some(function.constant(constant))
}
