//! Gives a fast loop a plain counter: an `i64` that is compared with a sign. Its guard has shown that the
//! counter stays between 0 and 2^31, where all ways of comparing agree. An address can then use the
//! counter as it is, and later passes need to know only one kind of counted loop.

use ct_ir::{Conversion, Node, Op, Terminator, Type, Value};

use super::guard::Guard;
use crate::analysis::induction::Counter;
use crate::analysis::loops::Loop;
use crate::edit::Cursor;

/// The guard's cursor must be in the block that jumps to the loop. Gives the new counter.
pub(super) fn make_plain(guard: &mut Guard, found: &Loop, counter: &Counter) -> Value {
    if counter.is_plain {
        return counter.value;
    }
    let is_narrow = guard.code.function[counter.value].ty == Type::I32;
    let value = if is_narrow { widen(guard, found, counter) } else { counter.value };
    let bound = guard.line(counter.bound).first;

    let Cursor { ref mut function, location, .. } = guard.code;
    let leads_to_body = |&&block: &&_| function.successors(block).any(|next| next == counter.body);
    let block = *found.blocks.iter().find(leads_to_body).expect("a block tests the counter");
    let goes_on = Cursor { function, block, location }.compare(counter.comparison, value, bound);
    let terminator: &mut Terminator = &mut function[block].terminator;
    terminator.set_condition(goes_on);
    if terminator.edges()[0].target != counter.body {
        terminator.edges_mut().reverse();
    }
    value
}

/// Puts a parameter of 64 bits in the place of the counter, which becomes its lower half.
fn widen(guard: &mut Guard, found: &Loop, counter: &Counter) -> Value {
    let step = counter.induction().step;
    let first = guard.line(counter.value).first;
    let amount = guard.line(step.amount).first;
    let Cursor { ref mut function, block: entry, location } = guard.code;
    let header = found.header();
    let params = &function[header].params;
    let position = params.iter().position(|&it| it == counter.value).expect("it is a parameter");

    let wide = function.add(Node::param(Type::I64));
    function[header].params[position] = wide;
    function[counter.value] =
        Node::new(Op::Convert(Conversion::Truncate), &[wide], Type::I32, location);
    function[header].instructions.insert(0, counter.value);

    function[entry].terminator.edges_mut()[0].args[position] = first;
    for &block in &found.latches {
        let next = Cursor { function, block, location }.binary(step.op, wide, amount);
        for edge in function[block].terminator.edges_mut() {
            if edge.target == header {
                edge.args[position] = next;
            }
        }
    }
    wide
}
