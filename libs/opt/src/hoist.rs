//! Moves what every round of an innermost loop computes alike to before the loop.

use ct_ir::{Effect, Function, Op, Substitution, Type, VectorOp};

use crate::edit::Cursor;
use crate::loops;

pub(crate) fn run(function: &mut Function) {
    let mut substitution = Substitution::default();
    for mut found in loops::innermost(function) {
        for block in found.blocks.clone() {
            for value in std::mem::take(&mut function[block].instructions) {
                substitution.update(function, value);
                let is_invariant = !function[value].args.iter().any(|&arg| found.defines(arg));
                if is_invariant && function.effect(value) == Effect::Pure {
                    function[found.preheader].instructions.push(value);
                    found.note_moved_out(value);
                    continue;
                }
                if is_invariant && function[value].op == Op::Vector(VectorOp::Len) {
                    // The test for null must stay where it is, but the length need not.
                    let (check, location) = (function[value].clone(), function[value].location);
                    let mut before = Cursor { function, block: found.preheader, location };
                    substitution.replace(
                        value,
                        before.push(Op::Vector(VectorOp::Size), &check.args, Type::I64),
                    );
                    let check = function.add(check);
                    function[block].instructions.push(check);
                } else {
                    function[block].instructions.push(value);
                }
            }
        }
    }
    substitution.apply(function);
}
