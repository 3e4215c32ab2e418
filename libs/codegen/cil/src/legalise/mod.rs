//! Legalisation: rewriting the types and operations that CIL lacks in terms of those that it has.
//!
//! 1. [`operations`] replaces byte strings, memory and the harder arithmetic, mostly by calls of the
//!    routines in `runtime.ir`.
//! 2. [`split`] replaces each `i256` by four `i64`, in those routines too. [`limbs`] has the arithmetic.
//! 3. A few passes clean up. Above all, they remove the work on limbs that are zero or unused, as
//!    [`counters`] has made the upper limbs of most loops' counters.
//!
//! This comes after the optimiser, which thus sees whole words. What the first two steps cannot rewrite
//! they leave as it is, and it is then refused like anything else that CIL lacks.

mod counters;
mod editor;
mod limbs;
mod operations;
mod runtime;
mod split;

use ct_ir::{Family, Function, HeapType, Linkage, Module, Op, Refusal, Signature, Type};
use ct_opt::Pass;
use ct_source::text::code;

use self::runtime::Runtime;
use crate::support::SUPPORT;

const CLEAN_UP: [&str; 8] = [
    "dead-functions",
    "simplify",
    "constant-propagation",
    "simplify-cfg",
    "simplify",
    "value-numbering",
    "dead-code",
    "simplify-cfg",
];

/// Whether legalisation replaces this type.
pub(crate) fn replaces(ty: Type) -> bool {
    matches!(ty, Type::I256 | Type::Bytes)
}

pub(crate) fn is_needed(module: &Module) -> bool {
    module.globals.iter().any(|global| replaces(global.ty))
        || module.heap_types.iter().any(|it| heap_type_needs_it(&it.definition))
        || module.functions.iter().any(function_needs_it)
}

pub(crate) fn legalise(mut module: Module) -> Result<Module, Vec<Refusal>> {
    let mut refusals = check_exports(&module);
    let runtime = Runtime::add(&mut module);
    operations::lower(&mut module, &runtime);
    split::split_words(&mut module, &runtime);
    refusals.extend(SUPPORT.check(&module));
    if !refusals.is_empty() {
        return Err(refusals);
    }
    for name in CLEAN_UP {
        Pass::named(name).expect("the optimiser has this pass").run(&mut module);
    }
    Ok(module)
}

/// A caller from outside would not know what has become of such a parameter or result.
fn check_exports(module: &Module) -> Vec<Refusal> {
    let mut refusals = Vec::new();
    for function in &module.functions {
        if function.linkage == Linkage::Exported
            && let Some(ty) = first_replaced(&function.signature)
        {
            let name = code(module.type_name(ty));
            let reason = format!("an exported function cannot take or give {name}");
            refusals.push(SUPPORT.refuse(module, function, function.location, &reason));
        }
    }
    refusals
}

fn first_replaced(signature: &Signature) -> Option<Type> {
    signature.params.iter().copied().chain([signature.result]).find(|&ty| replaces(ty))
}

fn heap_type_needs_it(heap_type: &HeapType) -> bool {
    match heap_type {
        HeapType::Record(fields) => fields.iter().any(|&field| replaces(field)),
        HeapType::Vector(element) => replaces(*element),
        HeapType::Function(signature) => first_replaced(signature).is_some(),
    }
}

fn function_needs_it(function: &Function) -> bool {
    if first_replaced(&function.signature).is_some() {
        return true;
    }
    for block in &function.blocks {
        for value in block.definitions() {
            let node = &function[value];
            let is_lacking =
                matches!(node.op, Op::Overflows(_)) || node.op.family() == Family::Chain;
            if is_lacking
                || replaces(node.ty)
                || node.args.iter().any(|&it| replaces(function[it].ty))
            {
                return true;
            }
        }
    }
    false
}
