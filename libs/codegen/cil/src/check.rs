//! Whether a module fits version 1 of CIL, or version 2, or must be refused.

use ct_cil::Version;
use ct_ir::{Function, Linkage, Module, Op, Refusal, Terminator, Type};
use ct_source::text::code;

use crate::host_functions;
use crate::patterns::pattern_of;
use crate::support::SUPPORT;
use crate::types::Types;

/// Refuses all that version 2 cannot express.
pub(crate) fn check_version_2(module: &Module, types: &Types) -> Result<(), Vec<Refusal>> {
    let mut refusals = SUPPORT.check(module);
    for function in module.functions.iter().filter(|function| function.has_body()) {
        refusals.extend(check_signature(module, function));
    }
    refusals.extend(host_functions::check(module, types));
    refusals.extend(check_references_to_host(module));
    if refusals.is_empty() { Ok(()) } else { Err(refusals) }
}

/// A method declares the type of each argument and of its result, even if it uses none of them.
fn check_signature(module: &Module, function: &Function) -> Option<Refusal> {
    let missing = signature_types(function).find(|&ty| !SUPPORT.has(ty))?;
    Some(SUPPORT.refuse(module, function, function.location, &SUPPORT.no_type(module, missing)))
}

/// A function value is the index of a method, which a host function does not have.
fn check_references_to_host(module: &Module) -> Vec<Refusal> {
    let mut refusals = Vec::new();
    if module.functions.iter().all(Function::has_body) {
        return refusals;
    }
    for function in &module.functions {
        for value in function.instructions() {
            if let Op::FunctionRef(id) = function[value].op
                && module.functions[id].linkage == Linkage::External
            {
                let name = code(&module.functions[id].name);
                let reason = format!("the host function {name} can only be called");
                refusals.push(SUPPORT.refuse(module, function, function[value].location, &reason));
            }
        }
    }
    refusals
}

/// Whether version 1 has all the types and opcodes that the module needs.
pub(crate) fn fits_version_1(module: &Module, types: &Types) -> bool {
    let mut bodies = module.functions.iter().filter(|function| function.has_body());
    types.declarations.is_empty() && bodies.all(|body| function_fits_version_1(module, body))
}

fn function_fits_version_1(module: &Module, function: &Function) -> bool {
    // Every value of version 1 is an integer or a string, and every method returns one.
    let is_untyped = |ty: Type| matches!(ty, Type::Any | Type::I32 | Type::Str);
    if !signature_types(function).all(is_untyped) {
        return false;
    }
    let has_param_type = |ty: Type| is_untyped(ty) || ty == Type::Bool;
    if !function.inner_params().all(|param| has_param_type(function[param].ty)) {
        return false;
    }
    for block in &function.blocks {
        if matches!(block.terminator, Terminator::Abort | Terminator::Halt(_)) {
            return false;
        }
        for &value in &block.instructions {
            let has_opcodes = match function[value].op {
                Op::Call(callee) => module.functions[callee].linkage != Linkage::External,
                _ => pattern_of(function, value, Version::V1).is_some(),
            };
            if !has_opcodes {
                return false;
            }
        }
    }
    true
}

fn signature_types(function: &Function) -> impl Iterator<Item = Type> {
    let signature = &function.signature;
    signature.params.iter().copied().chain([signature.result])
}
