//! Narrowing the counters of loops. A length is an `i256`, and so is a counter that runs up to one. But if
//! both its start and its bound fit a limb, then so does the counter, and it needs only that limb:
//!
//! ```text
//! header(%i: i256):                      header(%word: i256):
//!   %goes_on: bool = ult %i, %n    =>      %limb: i64 = trunc %word
//!                                          %i: i256 = zext %limb
//!                                          %goes_on: bool = ult %i, %n
//! ```
//!
//! Once words are split, nothing uses the upper limbs of `%word`, and they are dropped with their carries.

use ct_ir::{
    Binary, Block, Comparison, Conversion, Dominators, Function, Node, Op, Terminator, Type, Value,
};

/// A parameter of a header, which the header compares with a bound that fits a limb.
#[derive(Clone, Copy)]
struct Counter {
    /// Its position among the parameters.
    position: usize,
    /// The block that is entered while it is below the bound.
    body: Block,
}

pub(super) fn narrow(function: &mut Function) {
    let mut counters = function.per_block(None);
    for block in function.blocks.indices() {
        counters[block] = tested_counter(function, block);
    }
    if counters.iter().all(Option::is_none) {
        return;
    }
    let mut entry_counts = function.per_block(0);
    for block in function.blocks.indices() {
        for target in function.successors(block) {
            entry_counts[target] += 1;
        }
    }
    let dominators = Dominators::new(function);
    for source in function.blocks.indices() {
        for edge in function[source].terminator.edges() {
            let Some(Counter { position, body }) = counters[edge.target] else { continue };
            let arg = edge.args[position];
            let is_below_bound = entry_counts[body] == 1 && dominators.dominates(body, source);
            let is_step = is_successor(function, arg, function[edge.target].params[position]);
            if !(fits_a_limb(function, arg) || (is_step && is_below_bound)) {
                counters[edge.target] = None;
            }
        }
    }
    for (header, counter) in counters.into_iter_enumerated() {
        if let Some(counter) = counter {
            keep_lowest_limb(function, header, counter.position);
        }
    }
}

fn tested_counter(function: &Function, header: Block) -> Option<Counter> {
    let Terminator::Branch(test, [if_true, _]) = &function[header].terminator else { return None };
    let (counter, bound) = match (function[*test].op, &function[*test].args[..]) {
        (Op::Compare(Comparison::ULt), &[counter, bound]) => (counter, bound),
        _ => return None,
    };
    if header == Block::ENTRY || function[counter].ty != Type::I256 || !fits_a_limb(function, bound)
    {
        return None;
    }
    let position = function[header].params.iter().position(|&param| param == counter)?;
    Some(Counter { position, body: if_true.target })
}

fn fits_a_limb(function: &Function, word: Value) -> bool {
    match function.as_int(word) {
        Some(constant) => u64::try_from(constant.unsigned()).is_ok(),
        None => function[word].op == Op::Convert(Conversion::ZeroExtend),
    }
}

/// Whether `next` is `counter + 1`.
fn is_successor(function: &Function, next: Value, counter: Value) -> bool {
    function.operand_of(next, Op::Binary(Binary::Add)) == Some(counter)
        && function.as_int(function[next].args[1]).is_some_and(|step| step.is_one())
}

fn keep_lowest_limb(function: &mut Function, header: Block, position: usize) {
    let location = function[header].location;
    let word = function.add(Node::param(Type::I256));
    let counter = std::mem::replace(&mut function[header].params[position], word);
    let limb =
        function.add(Node::new(Op::Convert(Conversion::Truncate), &[word], Type::I64, location));
    function[counter] =
        Node::new(Op::Convert(Conversion::ZeroExtend), &[limb], Type::I256, location);
    function[header].instructions.splice(0..0, [limb, counter]);
}
