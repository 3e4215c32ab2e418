//! Instruction selection cannot fail, so it must have code for all that the back end does not refuse.

use ct_ir::{
    ChainOp, ConsoleOp, Conversion, Family, Function, Linkage, Location, Module, Node, Op,
    Signature, Terminator, Type,
};
use ct_source::Sources;

/// A module whose one function applies `op` to its parameters.
fn module_with(op: Op, signature: Signature) -> Module {
    let own_signature = Signature { params: signature.params.clone(), result: Type::Void };
    let mut function = Function::new("f".into(), own_signature, Linkage::Internal);
    let entry = function.new_block();
    let args: Vec<_> = signature.params.iter().map(|&ty| function.add_param(entry, ty)).collect();
    let value = function.add(Node::new(op, &args, signature.result, Location::UNKNOWN));
    function[entry].instructions.push(value);
    function[entry].terminator = Terminator::Return(None);
    let mut module = Module::default();
    module.functions.push(function);
    module
}

/// All the primitive types that an operation might have. The verifier sorts out the wrong ones.
fn candidate_signatures(op: Op) -> Vec<Signature> {
    if let Some((params, result)) = op.fixed_signature() {
        return vec![Signature { params: params.to_vec(), result }];
    }
    let mut signatures = Vec::new();
    for (operand, _) in Type::PRIMITIVES {
        for (result, _) in Type::PRIMITIVES {
            for params in [vec![operand], vec![operand; 2], vec![Type::Bool, operand, operand]] {
                signatures.push(Signature { params, result });
            }
        }
    }
    signatures
}

/// Whether the operation names a function, a global or a module, which [`module_with`] does not make.
fn names_an_item(op: Op) -> bool {
    use Op::*;
    matches!(
        op,
        Call(_) | FunctionRef(_) | GlobalGet(_) | GlobalSet(_) | ModuleOffset(_) | ModuleSize(_)
    )
}

/// Whether the EVM has the operation for some types, on operands that are not constants.
fn is_offered(op: Op) -> bool {
    use Conversion::*;
    match op {
        Op::Convert(IntToFloat | UIntToFloat | FloatToInt | FloatToUInt | FloatResize) => false,
        Op::Console(ConsoleOp::WriteBig | ConsoleOp::ErrorBig | ConsoleOp::ReadBig) => false,
        Op::Console(ConsoleOp::WriteBytes | ConsoleOp::Fail) => false,
        Op::Chain(ChainOp::Panic) => false,
        _ => matches!(op.family(), Family::Core | Family::Array | Family::Console | Family::Chain),
    }
}

#[test]
fn every_operation_is_compiled_or_refused() {
    let sources = Sources::default();
    for op in Op::all().into_iter().filter(|&op| !names_an_item(op)) {
        let mut was_compiled = false;
        for signature in candidate_signatures(op) {
            let mut module = module_with(op, signature);
            if ct_ir::verify(&module).is_ok() {
                ct_codegen_evm::prepare(&mut module).expect("the linkage is right");
                was_compiled |= ct_codegen_evm::generate(&module, &sources).is_ok();
            }
        }
        assert_eq!(was_compiled, is_offered(op), "{}", op.name());
    }
}
