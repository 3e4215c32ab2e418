//! Makes a module a contract, in IR, so that the optimiser sees all of it.

use ct_ir::text::Library;
use ct_ir::{
    Args, Block, Builtin, Constant, Function, Global, GlobalId, Linkage, Module, Node, Op, Type,
};
use ct_source::Diagnostic;
use rustc_hash::FxHashMap;

use crate::{abi, dispatch, unfit};

/// Further arguments go through memory, which keeps a call within reach of the stack.
pub(crate) const STACK_ARGUMENTS: usize = 6;

/// Gives the module an entry if it has none, and code for what the EVM has no opcodes for. The same
/// goes for each module nested in it.
pub fn prepare(module: &mut Module) -> Result<(), Box<Diagnostic>> {
    for nested in &mut module.nested {
        prepare(&mut nested.module)?;
    }
    if let Some(external) =
        module.functions.iter().find(|function| function.linkage == Linkage::External)
    {
        return Err(unfit(&external.name, "a chain has no host functions"));
    }
    let mut entries = module.functions.iter().filter(|function| function.linkage == Linkage::Entry);
    let has_entry = entries.next().is_some();
    if let Some(second) = entries.next() {
        return Err(unfit(&second.name, "a contract has only one entry"));
    }
    let needs_runtime = |function: &Function| {
        function.instructions().any(|value| routine(function[value].op).is_some())
    };
    if !has_entry || module.functions.iter().any(needs_runtime) {
        let exports = (!has_entry)
            .then(|| abi::methods(module).map(|methods| (abi::main_of(module), methods)))
            .transpose()?;
        let runtime = Library::add(module, "evm", include_str!("runtime.ir"));
        module.functions.iter_mut().for_each(|function| call_routines(function, &runtime));
        exports
            .into_iter()
            .for_each(|(main, methods)| dispatch::add_entry(module, &runtime, main, methods));
    }
    for function in
        module.functions.iter_mut().filter(|function| function.linkage == Linkage::Exported)
    {
        function.linkage = Linkage::Internal;
    }
    pass_further_arguments_in_memory(module);
    Ok(())
}

/// The function of the runtime that does an operation, and whether it is to write to standard error.
fn routine(op: Op) -> Option<(&'static str, Option<bool>)> {
    let Op::Builtin(builtin) = op else { return None };
    Some(match builtin {
        Builtin::Print => ("print", None),
        Builtin::WriteStr | Builtin::ErrorStr => ("write_text", Some(builtin == Builtin::ErrorStr)),
        Builtin::WriteInt | Builtin::ErrorInt => ("write_int", Some(builtin == Builtin::ErrorInt)),
        Builtin::ReadInt => ("read_int", None),
        Builtin::ArrayNew => ("array_new", None),
        Builtin::ArrayFree => ("array_free", None),
        Builtin::Allocate => ("allocate", None),
        Builtin::Release => ("release", None),
        _ => return None,
    })
}

fn call_routines(function: &mut Function, runtime: &Library) {
    for value in function.instructions().collect::<Vec<_>>() {
        if let Some((name, is_error)) = routine(function[value].op) {
            let is_error = is_error.map(|is_error| function.constant(Constant::bool(is_error)));
            function[value].op = Op::Call(runtime.function(name));
            function[value].args.extend(is_error);
        }
    }
}

/// The caller sets a global for each right before the call, and the callee reads them first thing,
/// so all functions can share those, recursive ones too.
fn pass_further_arguments_in_memory(module: &mut Module) {
    let Module { functions, globals, .. } = module;
    let mut known = FxHashMap::default();
    let mut global = |position: usize, ty: Type| -> GlobalId {
        let name = format!("evm:argument{}", globals.len());
        *known.entry((position, ty)).or_insert_with(|| globals.push(Global { name, ty }))
    };
    for function in functions.iter_mut().filter(|function| !function.blocks.is_empty()) {
        for block in function.blocks.indices() {
            for value in std::mem::take(&mut function[block].instructions) {
                let Node { op, location, .. } = function[value];
                while matches!(op, Op::Call(_)) && function[value].args.len() > STACK_ARGUMENTS {
                    let (args, position) =
                        (Args::from_iter(function[value].args.pop()), function[value].args.len());
                    let op = Op::GlobalSet(global(position, function[args[0]].ty));
                    let store = function.add(Node { op, args, ty: Type::Void, location });
                    function[block].instructions.push(store);
                }
                function[block].instructions.push(value);
            }
        }
        let kept = function.signature.params.len().min(STACK_ARGUMENTS);
        function.signature.params.truncate(kept);
        let further = function[Block::ENTRY].params.split_off(kept);
        for (position, &param) in (kept..).zip(&further) {
            function[param].op = Op::GlobalGet(global(position, function[param].ty));
        }
        function[Block::ENTRY].instructions.splice(0..0, further);
    }
}
