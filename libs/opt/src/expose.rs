//! Takes each access of an element apart into its check, its address and the bare load or store.

use ct_ir::{Binary, Builtin, Function, NativeOp, Op, Type, Value, VectorOp};

use crate::edit::Cursor;

pub(crate) fn run(function: &mut Function) {
    for block in function.blocks.indices() {
        for value in std::mem::take(&mut function[block].instructions) {
            let location = function[value].location;
            expose(&mut Cursor { function, block, location }, value);
            function[block].instructions.push(value);
        }
    }
}

fn expose(code: &mut Cursor, access: Value) {
    let (bare, length) = match code.function[access].op {
        Op::Builtin(Builtin::ArrayGet) => {
            (Op::Native(NativeOp::Load), Op::Builtin(Builtin::ArrayLen))
        }
        Op::Builtin(Builtin::ArraySet) => {
            (Op::Native(NativeOp::Store), Op::Builtin(Builtin::ArrayLen))
        }
        Op::Vector(VectorOp::Get) => (Op::Vector(VectorOp::Load), Op::Vector(VectorOp::Len)),
        Op::Vector(VectorOp::Set) => (Op::Vector(VectorOp::Store), Op::Vector(VectorOp::Len)),
        _ => return,
    };
    let (container, index) = (code.function[access].args[0], code.function[access].args[1]);
    let length = code.push(length, &[container], Type::I64);
    code.push(Op::Native(NativeOp::CheckIndex), &[index, length], Type::Void);
    code.function[access].op = bare;
    // A vector may move, so nothing may hold an address within it.
    if let Op::Native(_) = bare {
        let (first, size) =
            (code.push(Op::Native(NativeOp::ArrayAddress), &[container], Type::I64), code.int(8));
        let offset = code.push(Op::Binary(Binary::Mul), &[index, size], Type::I64);
        let address = code.push(Op::Binary(Binary::Add), &[first, offset], Type::I64);
        let args = &mut code.function[access].args;
        args.remove(0);
        args[0] = address;
    }
}
