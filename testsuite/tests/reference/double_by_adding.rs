//! Turns `mul %x, 2` into `add %x, %x`. Both wrap, so they agree for every `%x`.

use ct_ir::{Binary, Function, Op, U256};

pub(super) fn run(function: &mut Function) {
    for instruction in function.instruction_list() {
        let node = &function[instruction];
        if node.op != Op::Binary(Binary::Mul) {
            continue;
        }
        let operand = node.args[0];
        let Some(factor) = function.as_int(node.args[1]) else { continue };
        if factor.unsigned() == U256::from(2) {
            function[instruction].rewrite(Op::Binary(Binary::Add), &[operand, operand]);
        }
    }
}
