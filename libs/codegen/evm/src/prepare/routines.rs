//! Operations for which the EVM has no opcodes become calls of the routines in `runtime.ir`.

use ct_ir::text::Library;
use ct_ir::{ArrayOp, ChainOp, ConsoleOp, Constant, Function, Module, Op, Overflow, Type, Value};

/// How to call a function of the runtime in place of an operation.
struct Routine {
    name: &'static str,
    /// A further argument for those that write: whether it is to standard error.
    is_error: Option<bool>,
}

pub(super) fn call_routines(module: &mut Module) {
    let needs_runtime =
        |function: &Function| function.instructions().any(|it| routine(function, it).is_some());
    if !module.functions.iter().any(needs_runtime) {
        return;
    }
    let runtime = Library::add(module, "evm", include_str!("runtime.ir"));
    // The runtime uses such operations too, so it is rewritten with the rest.
    for function in &mut module.functions {
        for value in function.instruction_list() {
            let Some(routine) = routine(function, value) else { continue };
            function[value].op = Op::Call(runtime.function(routine.name));
            if let Some(is_error) = routine.is_error {
                let argument = function.constant(Constant::bool(is_error));
                function[value].args.push(argument);
            }
        }
    }
}

fn routine(function: &Function, instruction: Value) -> Option<Routine> {
    let node = &function[instruction];
    let (name, is_error) = match node.op {
        Op::Overflows(_) if function[node.args[0]].ty != Type::I256 => return None,
        Op::Overflows(Overflow::SignedMul) => ("signed_product_overflows", None),
        Op::Chain(ChainOp::Sha256) => ("sha256", None),
        Op::Chain(ChainOp::Ripemd160) => ("ripemd160", None),
        Op::Console(ConsoleOp::Print) => ("print", None),
        Op::Console(ConsoleOp::WriteStr) => ("write_text", Some(false)),
        Op::Console(ConsoleOp::ErrorStr) => ("write_text", Some(true)),
        Op::Console(ConsoleOp::WriteInt) => ("write_int", Some(false)),
        Op::Console(ConsoleOp::ErrorInt) => ("write_int", Some(true)),
        Op::Console(ConsoleOp::ReadInt) => ("read_int", None),
        Op::Array(ArrayOp::New) => ("array_new", None),
        Op::Array(ArrayOp::Free) => ("array_free", None),
        Op::Chain(ChainOp::Allocate) => ("allocate", None),
        Op::Chain(ChainOp::Release) => ("release", None),
        Op::Chain(ChainOp::Scratch) => ("scratch", None),
        Op::Chain(ChainOp::StrSize) => ("text_size", None),
        Op::Chain(ChainOp::StrCopy) => ("text_copy", None),
        Op::Chain(ChainOp::DataSeek) => ("seek_input", None),
        _ => return None,
    };
    Some(Routine { name, is_error })
}
