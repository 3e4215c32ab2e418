//! Puts a `cold` mark at the start of functions that run only rarely. Later passes then copy no code in
//! them, and the EVM back end spends gas there to save bytes.

use ct_ir::{Block, Function, Linkage, Module, Node, Op, Type, call_graph};

/// Marks the functions that only cold code calls.
pub(super) fn run(module: &mut Module) {
    let is_cold = call_graph::cold_functions(module);
    for (function, is_cold) in module.functions.iter_mut().zip(is_cold) {
        if is_cold && function.has_body() {
            mark(function);
        }
    }
}

/// Marks the entry of a contract, which makes all of the contract cold.
pub(super) fn run_on_entry(function: &mut Function) {
    if function.linkage == Linkage::Entry {
        mark(function);
    }
}

fn mark(function: &mut Function) {
    if !function.is_marked_cold(Block::ENTRY) {
        let mark = function.add(Node::new(Op::Cold, &[], Type::Void, function.location));
        function[Block::ENTRY].instructions.insert(0, mark);
    }
}
