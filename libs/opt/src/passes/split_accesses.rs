//! Splits each access of an element into its bounds check and an unchecked load or store. Later passes
//! can then share each part, move it out of a loop or prove it needless by itself.
//!
//! ```text
//! %x: i64 = array.get %a, %i    =>    %length: i64 = array.len %a
//!                                     check.index %i, %length
//!                                     %first: i64 = array.address %a
//!                                     %offset: i64 = mul %i, 8_i64
//!                                     %address: i64 = add %first, %offset
//!                                     %x: i64 = raw.load %address
//! ```
//!
//! The collector may move a vector, so no address within one is ever held in an integer. Its access
//! becomes `vector.load` or `vector.store`, which still takes the vector and the index.
//!
//! The unchecked operations are unsafe by themselves, so only the JIT runs this pass.

use ct_ir::{ArrayOp, Binary, Function, NativeOp, Op, Type, Value, VectorOp};

use crate::edit::Cursor;

/// The size of an element of an `array`.
pub(super) const ELEMENT_BYTES: i64 = 8;

pub(super) fn run(function: &mut Function) {
    for block in function.blocks.indices() {
        for value in std::mem::take(&mut function[block].instructions) {
            let mut code = Cursor { location: function[value].location, function, block };
            match code.function[value].op {
                Op::Array(ArrayOp::Get) => split_array_access(&mut code, value, NativeOp::Load),
                Op::Array(ArrayOp::Set) => split_array_access(&mut code, value, NativeOp::Store),
                Op::Vector(VectorOp::Get) => {
                    split_vector_access(&mut code, value, NativeOp::VectorLoad);
                }
                Op::Vector(VectorOp::Set) => {
                    split_vector_access(&mut code, value, NativeOp::VectorStore);
                }
                _ => {}
            }
            function[block].instructions.push(value);
        }
    }
}

fn split_array_access(code: &mut Cursor, access: Value, unchecked: NativeOp) {
    check_index(code, access, Op::Array(ArrayOp::Len));
    let array = code.function[access].args[0];
    let index = code.function[access].args[1];
    let first = code.push(Op::Native(NativeOp::ArrayAddress), &[array], Type::I64);
    let element_bytes = code.int(ELEMENT_BYTES);
    let offset = code.binary(Binary::Mul, index, element_bytes);
    let address = code.binary(Binary::Add, first, offset);

    // The address takes the place of the array and the index.
    let node = &mut code.function[access];
    node.op = Op::Native(unchecked);
    node.args.remove(0);
    node.args[0] = address;
}

fn split_vector_access(code: &mut Cursor, access: Value, unchecked: NativeOp) {
    check_index(code, access, Op::Vector(VectorOp::Len));
    code.function[access].op = Op::Native(unchecked);
}

fn check_index(code: &mut Cursor, access: Value, length_op: Op) {
    let container = code.function[access].args[0];
    let index = code.function[access].args[1];
    let length = code.push(length_op, &[container], Type::I64);
    code.push(Op::Native(NativeOp::CheckIndex), &[index, length], Type::Void);
}
