//! Code sinking. A pure instruction that only one other block uses moves to that block, so that paths which do
//! not need it skip it, and its result does not wait on the EVM's stack.
//!
//! ```text
//!   %amount: i256 = data.load 36_i256         branch %is_wrong, fail, pay
//!   branch %is_wrong, fail, pay         =>  pay:
//! pay:                                        %amount: i256 = data.load 36_i256
//!   storage.store 0_i256, %amount             storage.store 0_i256, %amount
//! ```
//!
//! Its operands dominate its old place, which dominates the use. Nothing sinks into a loop, where it
//! would run many times. An instruction with two computed operands would keep both waiting in place of
//! one result, so it sinks only into a block that ends the run with an error.

use ct_ir::{Block, Function, Terminator, Value};
use index_vec::IndexVec;

/// Where a value is used.
#[derive(Clone, Copy, PartialEq)]
enum Uses {
    Nowhere,
    In(Block),
    InSeveralBlocks,
}

pub(super) fn run(function: &mut Function) {
    let may_repeat = function.blocks_that_may_repeat();
    let mut uses = function.per_value(Uses::Nowhere);
    // What has sunk into each block, the latest in the program first.
    let mut arrivals: IndexVec<Block, Vec<Value>> = function.per_block(Vec::new());
    // Going backwards, all uses of a value are in their final blocks by the time that it is reached.
    for block in function.blocks.indices().rev() {
        for used in function[block].terminator.uses() {
            note_use(&mut uses[used], block);
        }
        let mut staying = Vec::new();
        for &value in function[block].instructions.iter().rev() {
            let mut home = block;
            if let Uses::In(user) = uses[value]
                && user != block
                && !may_repeat[user]
                && is_worth_sinking(function, value, user)
            {
                home = user;
                arrivals[user].push(value);
            } else {
                staying.push(value);
            }
            for &arg in &function[value].args {
                note_use(&mut uses[arg], home);
            }
        }
        staying.reverse();
        function[block].instructions = staying;
    }
    for (block, arrived) in arrivals.into_iter_enumerated() {
        function[block].instructions.splice(0..0, arrived.into_iter().rev());
    }
}

fn note_use(uses: &mut Uses, block: Block) {
    let is_first_block = *uses == Uses::Nowhere || *uses == Uses::In(block);
    *uses = if is_first_block { Uses::In(block) } else { Uses::InSeveralBlocks };
}

fn is_worth_sinking(function: &Function, value: Value, user: Block) -> bool {
    let computed = function[value].args.iter().filter(|&&arg| !function.is_constant(arg));
    let is_exit = function[user].terminator == Terminator::Abort;
    function.effects(value).is_pure() && (computed.count() <= 1 || is_exit)
}
