//! What the EVM back end takes. All later steps rely on [`check`], and cannot fail.

use ct_ir::{Binary, Block, ChainOp, Family, Function, Module, Op, Refusal, Support, Type, Value};
use ct_source::text::code;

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
    let needs_whole_word =
        matches!(op, Op::Binary(UDiv | URem | UDivOrZero | URemOrZero | UShr) | Op::Overflows(_));
    needs_whole_word && operand != Type::I256
}

/// Refuses all that [`SUPPORT`] rules out, and then what such a table cannot express. It does not look
/// into nested modules.
pub(crate) fn check(module: &Module) -> Result<(), Vec<Refusal>> {
    let mut refusals = SUPPORT.check(module);
    // A parameter of a missing type is mostly used too, and its use has just been refused.
    let checks_params = refusals.is_empty();
    for function in module.functions.iter().filter(|function| function.has_body()) {
        if checks_params {
            refusals.extend(check_params(module, function));
        }
        refusals.extend(check_panics(module, function));
    }
    if refusals.is_empty() { Ok(()) } else { Err(refusals) }
}

/// [`SUPPORT`] sees the type of every operand, constants included, and so of every argument on an edge.
/// That leaves only the function's own parameters.
fn check_params(module: &Module, function: &Function) -> Option<Refusal> {
    let params = &function[Block::ENTRY].params;
    let missing = params.iter().map(|&param| function[param].ty).find(|&ty| !has_type(ty))?;
    let reason = format!("there is no type {}", code(module.type_name(missing)));
    Some(SUPPORT.refuse(module, function, function.location, &reason))
}

fn check_panics(module: &Module, function: &Function) -> Option<Refusal> {
    let panic = Op::Chain(ChainOp::Panic);
    let is_faulty =
        |&value: &Value| function[value].op == panic && panic_code(function, value).is_none();
    let faulty = function.instructions().find(is_faulty)?;
    let reason = format!("the code of {} must be a constant from 0 to 255", code(panic.name()));
    Some(SUPPORT.refuse(module, function, function[faulty].location, &reason))
}

/// The code of a `chain.panic`, if it is a constant of one byte. Each code has a label of its own.
pub(crate) fn panic_code(function: &Function, panic: Value) -> Option<u8> {
    let constant = function.as_int(function[panic].args[0])?;
    u8::try_from(constant.unsigned()).ok()
}
