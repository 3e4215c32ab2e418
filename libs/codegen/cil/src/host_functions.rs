//! An external function of the IR stands for the VM's host function of the same name.

use ct_cil::Host;
use ct_ir::{Function, Linkage, Module, Op, Refusal, Signature, Type};
use ct_source::text::{code, joined};
use rustc_hash::FxHashMap;

use crate::types::Types;

const HELP: &str = "there is no C here; the manual of CIL lists the functions that the VM has";

/// Refuses each external function that the VM does not supply, at its first call. One that is never
/// called does no harm.
pub(crate) fn check(module: &Module, types: &Types) -> Vec<Refusal> {
    let mut unreported = FxHashMap::default();
    for (id, function) in module.functions.iter_enumerated() {
        if function.linkage == Linkage::External
            && let Some(message) = mismatch(module, function, types)
        {
            unreported.insert(id, message);
        }
    }
    let mut refusals = Vec::new();
    for function in &module.functions {
        if unreported.is_empty() {
            break;
        }
        for value in function.instructions() {
            if let Op::Call(callee) = function[value].op
                && let Some(message) = unreported.remove(&callee)
            {
                let location = function[value].location;
                refusals.push(Refusal::new(module, function, location, message).help(HELP));
            }
        }
    }
    refusals
}

/// Why no host function matches an external function, if none does.
fn mismatch(module: &Module, external: &Function, types: &Types) -> Option<String> {
    let name = code(&external.name);
    let Some(host) = Host::named(&external.name) else {
        return Some(format!("the VM has no host function {name}"));
    };
    if has_signature(host, &external.signature, types) {
        return None;
    }
    let real = types.declarations.signature(host.params(), host.result()).to_string();
    let declared = signature_text(module, &external.signature, types);
    Some(format!("the host function {name} is {}, not {}", code(&real), code(&declared)))
}

fn has_signature(host: Host, signature: &Signature, types: &Types) -> bool {
    let declared_params = signature.params.iter().map(|&ty| types.get(ty));
    let real_params = host.params().iter().map(|&ty| Some(ty));
    let has_result = match host.result() {
        Some(result) => types.get(signature.result) == Some(result),
        None => signature.result == Type::Void,
    };
    has_result && declared_params.eq(real_params)
}

/// A signature as assembly writes it. A type that CIL lacks keeps the name that it has in the IR.
fn signature_text(module: &Module, signature: &Signature, types: &Types) -> String {
    let name = |ty: Type| match types.get(ty) {
        Some(in_cil) => types.declarations.name(in_cil).to_string(),
        None => module.type_name(ty).to_string(),
    };
    let params = joined(signature.params.iter().map(|&ty| name(ty)));
    match signature.result {
        Type::Void => format!("({params})"),
        result => format!("({params}) -> {}", name(result)),
    }
}
