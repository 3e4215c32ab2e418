//! The Solidity ABI of a module's exported functions.

use std::iter::repeat;

use ct_ir::{
    Builtin, Constant, Conversion, Function, FunctionId, Linkage, Module, Op, Terminator, Type,
};
use ct_source::Diagnostic;
use ct_source::text::code;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use crate::unfit;

pub(crate) struct Method {
    pub function: FunctionId,
    pub name: String,
    pub selector: u32,
    pub params: Vec<AbiType>,
    pub result: Option<AbiType>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum AbiType {
    Bool,
    Int32,
    Int64,
    /// Only as a parameter.
    Array,
    /// Only as a result.
    String,
}

impl AbiType {
    fn name(self) -> &'static str {
        match self {
            Self::Bool => "bool",
            Self::Int32 => "int32",
            Self::Int64 => "int64",
            Self::Array => "int64[]",
            Self::String => "string",
        }
    }
}

/// The ABI as JSON. The module must not have been optimised, or the types could depend on the level.
pub fn abi(module: &Module) -> Result<Value, Box<Diagnostic>> {
    let acts_outside = |op: Op| {
        use Builtin::*;
        matches!(op, Op::Asm(_) | Op::Builtin(_))
            && !matches!(
                op,
                Op::Builtin(ArrayNew | ArrayFree | ArrayLen | ArrayGet | ArraySet | ReadInt)
            )
    };
    let is_impure = spread(module, |function| {
        (
            function.instructions().any(|value| acts_outside(function[value].op)),
            function.references().collect(),
        )
    });
    let typed = |(ty, name): (&AbiType, &str)| json!({ "name": name, "type": ty.name() });
    let entry = |Method { function, name, params, result, .. }: Method| {
        let names = module.functions[function].param_names.iter().map(String::as_str);
        let inputs = params.iter().zip(names.chain(repeat(""))).map(typed);
        json!({
            "type": "function", "name": name,
            "inputs": Value::from_iter(inputs), "outputs": Value::from_iter(result.iter().zip([""]).map(typed)),
            "stateMutability": if is_impure[function] { "nonpayable" } else { "pure" },
        })
    };
    let has_entry = module.functions.iter().any(|function| function.linkage == Linkage::Entry);
    if has_entry {
        let fallback = json!({ "type": "fallback", "stateMutability": "payable" });
        let constructor =
            json!({ "type": "constructor", "inputs": [], "stateMutability": "payable" });
        return Ok(if module.is_creation_code {
            json!([constructor, fallback])
        } else {
            json!([fallback])
        });
    }
    let mut entries: Vec<Value> = methods(module)?.into_iter().map(entry).collect();
    if main_of(module).is_some() {
        entries.push(json!({ "type": "fallback", "stateMutability": "nonpayable" }));
    }
    Ok(entries.into())
}

/// `main`, else the only function named `….main`.
pub(crate) fn main_of(module: &Module) -> Option<FunctionId> {
    let named = |test: fn(&str) -> bool| {
        exported(module).filter(move |&id| test(&module.functions[id].name))
    };
    let qualified = Vec::from_iter(named(|name| name.ends_with(".main")));
    named(|name| name == "main")
        .next()
        .or(qualified.first().copied().filter(|_| qualified.len() == 1))
}

fn exported(module: &Module) -> impl Iterator<Item = FunctionId> {
    module.functions.indices().filter(|&id| module.functions[id].linkage == Linkage::Exported)
}

/// `Math.fact` goes by `fact` if no other function has that name and those types, else by `Math_fact`.
pub(crate) fn methods(module: &Module) -> Result<Vec<Method>, Box<Diagnostic>> {
    let [may_give_integer, may_give_string] =
        [Type::I32, Type::Str].map(|ty| spread(module, |function| result_sources(function, ty)));
    let mut methods = Vec::new();
    for id in exported(module) {
        let Function { name, signature, .. } = &module.functions[id];
        let abi_type = |ty: Type, is_result: bool| match ty {
            Type::Any if is_result && may_give_string[id] && !may_give_integer[id] => {
                Ok(AbiType::String)
            }
            Type::Any | Type::I32 => Ok(AbiType::Int32),
            Type::Bool => Ok(AbiType::Bool),
            Type::I64 => Ok(AbiType::Int64),
            Type::Array if !is_result => Ok(AbiType::Array),
            _ => Err(unfit(
                name,
                &format!("its ABI cannot hold the type {}", code(module.type_name(ty))),
            )),
        };
        let params =
            signature.params.iter().map(|&ty| abi_type(ty, false)).collect::<Result<_, _>>()?;
        let result = (signature.result != Type::Void)
            .then(|| abi_type(signature.result, true))
            .transpose()?;
        methods.push(Method {
            function: id,
            name: name.rsplit('.').next().unwrap_or_default().into(),
            selector: 0,
            params,
            result,
        });
    }

    let mut sharers = FxHashMap::<_, usize>::default();
    methods.iter().for_each(|method| {
        *sharers.entry((method.name.clone(), method.params.clone())).or_default() += 1
    });
    let mut owners = FxHashMap::default();
    for method in &mut methods {
        let full_name = &module.functions[method.function].name;
        if sharers[&(method.name.clone(), method.params.clone())] > 1 {
            method.name = full_name.replace('.', "_");
        }
        let types: Vec<&str> = method.params.iter().map(|ty| ty.name()).collect();
        method.selector =
            u32::from_be_bytes(ct_evm::selector(&format!("{}({})", method.name, types.join(","))));
        if let Some(other) = owners.insert(method.selector, full_name) {
            let why =
                format!("its selector, {:#010x}, is also that of {}", method.selector, code(other));
            return Err(unfit(full_name, &why).help("rename one of the two").into());
        }
    }
    Ok(methods)
}

/// Whether a function may itself return an `any` that holds a `ty`, and whose results it passes on.
/// A call from outside brings only integers.
fn result_sources(function: &Function, ty: Type) -> (bool, Vec<FunctionId>) {
    let returned =
        function.blocks.iter().filter(|block| matches!(block.terminator, Terminator::Return(_)));
    let mut pending = Vec::from_iter(returned.filter_map(|block| block.terminator.operand()));
    let (incoming, mut is_seen) = (function.incoming(), function.per_value(false));
    let (mut gives, mut callees) = (false, Vec::new());
    while let Some(value) = pending.pop() {
        match function[value].op {
            _ if std::mem::replace(&mut is_seen[value], true) => {}
            Op::Param if !incoming[value].is_empty() => pending.extend(&incoming[value]),
            Op::Call(callee) => callees.push(callee),
            Op::Convert(Conversion::Box) => gives |= function[function[value].args[0]].ty == ty,
            _ => {
                gives |= matches!(function.as_constant(value), Some(Constant::AnyStr(_)))
                    == (ty == Type::Str)
            }
        }
    }
    (gives, callees)
}

/// Which functions have a property. `own` says if one has it by itself, and from whom it inherits.
fn spread(
    module: &Module,
    own: impl Fn(&Function) -> (bool, Vec<FunctionId>),
) -> IndexVec<FunctionId, bool> {
    let mut heirs: IndexVec<FunctionId, Vec<FunctionId>> =
        index_vec![Vec::new(); module.functions.len()];
    let (mut has_it, mut pending) = (index_vec![false; heirs.len()], Vec::new());
    for (id, function) in module.functions.iter_enumerated() {
        let (has_own, sources) = own(function);
        pending.extend(has_own.then_some(id));
        sources.into_iter().for_each(|source| heirs[source].push(id));
    }
    while let Some(id) = pending.pop() {
        has_it[id] = true;
        pending.append(&mut heirs[id]);
    }
    has_it
}
