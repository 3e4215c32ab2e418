//! The contract that a module stands for if it has no entry of its own, as those of Contract and Little
//! have none. Call data that starts with the selector of an exported function calls that function. Any
//! other whole number of words runs `main`, as its input. Neither accepts ether.

mod inference;

use std::rc::Rc;

use ct_ir::{
    Binary, Builder, ChainOp, Constant, Conversion, Emit, FunctionId, Linkage, Module, Refusal,
    Signature, Terminator, Type,
};
use ct_source::text::code;
use rustc_hash::FxHashMap;

use self::inference::Inference;
use crate::{AbiType, Coder, Entry, Function, Mutability, Param, Source, dispatch};

/// An exported function, with its description in the ABI.
struct Export {
    id: FunctionId,
    abi: Function,
}

/// The ABI of a module. It must not have been optimised, or the types could depend on the level.
pub fn describe(module: &Module) -> Result<Vec<Entry>, Refusal> {
    let mut entries = Vec::new();
    if has_entry(module) {
        // Nothing is known of what such code does with its call data and its ether.
        if module.is_creation_code {
            entries
                .push(Entry::Constructor { inputs: Vec::new(), mutability: Mutability::Payable });
        }
        entries.push(Entry::Fallback(Mutability::Payable));
        return Ok(entries);
    }
    entries.extend(exports(module)?.into_iter().map(|export| Entry::Function(export.abi)));
    if main_of(module).is_some() {
        entries.push(Entry::Fallback(Mutability::NonPayable));
    }
    Ok(entries)
}

/// Gives an entry to the module and to each nested one, unless it has one.
pub fn add_entries(module: &mut Module) -> Result<(), Refusal> {
    for nested in &mut module.nested {
        add_entries(&mut nested.module)?;
    }
    if has_entry(module) {
        return Ok(());
    }
    let exports = exports(module)?;
    let main = main_of(module);
    let signature = Signature { params: Vec::new(), result: Type::Void };
    let entry = ct_ir::Function::new("abi:entry".into(), signature, Linkage::Entry);
    let entry = module.functions.push(entry);
    let mut ir = Builder::new(module, entry);
    write_entry(&mut ir, &exports, main);
    ir.finish();
    Ok(())
}

fn write_entry(ir: &mut Builder, exports: &[Export], main: Option<FunctionId>) {
    let ether = ir.chain(ChainOp::CallValue, &[]);
    let has_ether = ir.to_bool(ether);
    ir.revert_if(has_ether);

    // A function that is called by its selector has no input left to read.
    let size = ir.chain(ChainOp::DataSize, &[]);
    ir.chain(ChainOp::DataSeek, &[size]);
    let unmatched = ir.new_block();
    let selectors: Vec<u32> = exports.iter().map(|export| export.abi.selector()).collect();
    let mut coder = Coder::default();
    dispatch(ir, &selectors, None, unmatched, &mut |ir, position| {
        call_export(ir, &mut coder, &exports[position]);
    });

    ir.enter(unmatched);
    match main {
        Some(main) => run_main(ir, main),
        None => ir.end_run(ChainOp::Revert, 0, 0),
    }
}

fn call_export(ir: &mut Builder, coder: &mut Coder, export: &Export) {
    let params = ir.module().functions[export.id].signature.params.clone();
    let mut types = Vec::new();
    for (input, &param) in export.abi.inputs.iter().zip(&params) {
        // A call from outside can bring only integers.
        let decoded = if param == Type::Any { Type::I32 } else { param };
        types.push((input.ty.clone(), decoded));
    }
    let mut args = coder.decode(ir, Source::CallData, &types);
    for (arg, &param) in args.iter_mut().zip(&params) {
        if param == Type::Any {
            *arg = ir.to_any(*arg);
        }
    }

    let result = ir.call(export.id, &args);
    let Some(output) = export.abi.outputs.first() else {
        return ir.terminate(Terminator::Halt(None));
    };
    let unboxed = match output.ty {
        AbiType::Int(32) => ir.to_i32(result),
        AbiType::String => {
            // The result is known to be a string, and no checked operation takes one out of its box.
            let bits = ir.convert(Conversion::Bits, result, Type::I256);
            ir.convert(Conversion::Bits, bits, Type::Str)
        }
        _ => result,
    };
    coder.return_values(ir, &[(output.ty.clone(), unboxed)]);
}

fn run_main(ir: &mut Builder, main: FunctionId) {
    let size = ir.chain(ChainOp::DataSize, &[]);
    let odd_bytes = ir.compute(Binary::And, size, 31);
    let has_odd_bytes = ir.to_bool(odd_bytes);
    ir.revert_if(has_odd_bytes);
    let start = ir.word(0);
    ir.chain(ChainOp::DataSeek, &[start]);

    let params = ir.module().functions[main].signature.params.clone();
    let zeros: Vec<_> = params.into_iter().map(|ty| ir.constant(Constant::zero(ty))).collect();
    ir.call(main, &zeros);
    ir.terminate(Terminator::Halt(None));
}

fn has_entry(module: &Module) -> bool {
    module.functions.iter().any(|function| function.linkage == Linkage::Entry)
}

fn exported(module: &Module) -> impl Iterator<Item = FunctionId> {
    module.functions.indices().filter(|&id| module.functions[id].linkage == Linkage::Exported)
}

/// `main`, or else the only function named `….main`.
fn main_of(module: &Module) -> Option<FunctionId> {
    let name = |id: FunctionId| module.functions[id].name.as_str();
    if let Some(main) = exported(module).find(|&id| name(id) == "main") {
        return Some(main);
    }
    let qualified: Vec<FunctionId> =
        exported(module).filter(|&id| name(id).ends_with(".main")).collect();
    match qualified[..] {
        [only] => Some(only),
        _ => None,
    }
}

fn exports(module: &Module) -> Result<Vec<Export>, Refusal> {
    let inference = Inference::new(module);
    let mut exports = Vec::new();
    for id in exported(module) {
        exports.push(Export { id, abi: describe_function(module, id, &inference)? });
    }
    qualify_shared_names(module, &mut exports);
    check_selectors(module, &exports)?;
    Ok(exports)
}

fn describe_function(
    module: &Module,
    id: FunctionId,
    inference: &Inference,
) -> Result<Function, Refusal> {
    let function = &module.functions[id];
    let refuse = |ty: Type| {
        refusal(module, id, &format!("its ABI cannot hold the type {}", code(module.type_name(ty))))
    };
    let mut inputs = Vec::new();
    for (position, &ty) in function.signature.params.iter().enumerate() {
        let name = function.param_names.get(position).cloned().unwrap_or_default();
        let ty = match ty {
            Type::Array => AbiType::Array(Rc::new(AbiType::Int(64))),
            _ => scalar_type(ty).ok_or_else(|| refuse(ty))?,
        };
        inputs.push(Param { name, ty, internal_type: None });
    }
    let result = match function.signature.result {
        Type::Void => None,
        Type::Any if inference.returns_only_strings(id) => Some(AbiType::String),
        ty => Some(scalar_type(ty).ok_or_else(|| refuse(ty))?),
    };
    Ok(Function {
        name: function.name.rsplit('.').next().unwrap_or_default().into(),
        inputs,
        outputs: Vec::from_iter(result.map(|ty| Param {
            name: String::new(),
            ty,
            internal_type: None,
        })),
        mutability: if inference.is_pure(id) { Mutability::Pure } else { Mutability::NonPayable },
    })
}

fn scalar_type(ty: Type) -> Option<AbiType> {
    match ty {
        Type::Bool => Some(AbiType::Bool),
        Type::Any | Type::I32 => Some(AbiType::Int(32)),
        Type::I64 => Some(AbiType::Int(64)),
        _ => None,
    }
}

/// `Math.fact` goes by `fact`, unless another function would have the same signature. Then it goes by
/// `Math_fact`.
fn qualify_shared_names(module: &Module, exports: &mut [Export]) {
    let mut counts: FxHashMap<String, usize> = FxHashMap::default();
    for export in exports.iter() {
        *counts.entry(export.abi.signature()).or_default() += 1;
    }
    for export in exports {
        if counts[&export.abi.signature()] > 1 {
            export.abi.name = module.functions[export.id].name.replace('.', "_");
        }
    }
}

fn check_selectors(module: &Module, exports: &[Export]) -> Result<(), Refusal> {
    let mut owners = FxHashMap::default();
    for export in exports {
        let selector = export.abi.selector();
        if let Some(other) = owners.insert(selector, export.id) {
            let other = code(&module.functions[other].name);
            let reason = format!("its selector, {selector:#010x}, is also that of {other}");
            return Err(refusal(module, export.id, &reason).help("rename one of the two"));
        }
    }
    Ok(())
}

fn refusal(module: &Module, id: FunctionId, reason: &str) -> Refusal {
    let function = &module.functions[id];
    let message = format!("{} cannot be compiled for the EVM: {reason}", code(&function.name));
    Refusal::new(module, function, function.location, message)
}
