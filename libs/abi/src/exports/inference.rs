//! What the ABI must say of a function, but its signature in the IR does not: whether an `any` that
//! it returns is a string, and whether it is pure.

use ct_ir::{
    ConsoleOp, Constant, Conversion, Family, Function, FunctionId, Module, Op, Terminator, Type,
    Value,
};
use index_vec::{IndexVec, index_vec};

pub(super) struct Inference {
    may_return_integer: IndexVec<FunctionId, bool>,
    may_return_string: IndexVec<FunctionId, bool>,
    is_impure: IndexVec<FunctionId, bool>,
}

/// What one function's body says about a property.
struct Evidence {
    has_it: bool,
    /// The functions from which it would get the property.
    sources: Vec<FunctionId>,
}

impl Inference {
    pub fn new(module: &Module) -> Self {
        Self {
            may_return_integer: propagate(module, |function| returns(function, Type::I32)),
            may_return_string: propagate(module, |function| returns(function, Type::Str)),
            is_impure: propagate(module, impurity),
        }
    }

    pub fn returns_only_strings(&self, id: FunctionId) -> bool {
        self.may_return_string[id] && !self.may_return_integer[id]
    }

    pub fn is_pure(&self, id: FunctionId) -> bool {
        !self.is_impure[id]
    }
}

/// A function is impure if it prints, which is a log, or if it uses the chain at all.
fn impurity(function: &Function) -> Evidence {
    let is_impure = |value: Value| match function[value].op {
        Op::Console(op) => op != ConsoleOp::ReadInt,
        Op::Convert(_) => false,
        op => op.family() == Family::Chain,
    };
    Evidence {
        has_it: function.instructions().any(is_impure),
        sources: function.references().collect(),
    }
}

/// Traces each result of a function back, to see whether it may be a box that holds a `contents`.
fn returns(function: &Function, contents: Type) -> Evidence {
    let mut pending = Vec::new();
    for block in &function.blocks {
        if let Terminator::Return(Some(result)) = block.terminator {
            pending.push(result);
        }
    }
    let incoming = function.incoming();
    let mut is_seen = function.per_value(false);
    let mut evidence = Evidence { has_it: false, sources: Vec::new() };
    while let Some(value) = pending.pop() {
        if is_seen[value] {
            continue;
        }
        is_seen[value] = true;
        match function[value].op {
            Op::Param if !incoming[value].is_empty() => pending.extend(&incoming[value]),
            Op::Call(callee) => evidence.sources.push(callee),
            _ => evidence.has_it |= boxed_type(function, value) == contents,
        }
    }
    evidence
}

/// What a box holds. A parameter counts as an integer, since a call from outside brings only those.
fn boxed_type(function: &Function, value: Value) -> Type {
    if let Some(contents) = function.operand_of(value, Op::Convert(Conversion::Box)) {
        return function[contents].ty;
    }
    match function.as_constant(value) {
        Some(Constant::AnyStr(_)) => Type::Str,
        _ => Type::I32,
    }
}

/// Which functions have a property, either by themselves or from one of their sources.
fn propagate(
    module: &Module,
    examine: impl Fn(&Function) -> Evidence,
) -> IndexVec<FunctionId, bool> {
    let count = module.functions.len();
    let mut dependents: IndexVec<FunctionId, Vec<FunctionId>> = index_vec![Vec::new(); count];
    let mut pending = Vec::new();
    for (id, function) in module.functions.iter_enumerated() {
        let evidence = examine(function);
        if evidence.has_it {
            pending.push(id);
        }
        for source in evidence.sources {
            dependents[source].push(id);
        }
    }
    let mut has_it = index_vec![false; count];
    while let Some(id) = pending.pop() {
        has_it[id] = true;
        pending.append(&mut dependents[id]);
    }
    has_it
}
