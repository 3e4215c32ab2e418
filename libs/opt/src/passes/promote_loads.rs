//! Register promotion. A field or global that an innermost loop both reads and writes is carried from one
//! iteration to the next as a value, so that the next need not wait for the store.
//!
//! ```text
//!   jump header                               %first: i64 = global.get total
//! header:                                     jump header(%first)
//!   %old: i64 = global.get total      =>    header(%old: i64):
//!   %new: i64 = add %old, %x                  %new: i64 = add %old, %x
//!   global.set total, %new                    global.set total, %new
//!   branch %again, header, exit               branch %again, header(%new), exit
//! ```
//!
//! The stores stay, so memory is right at every exit and for every other reader. It is sound if all that
//! may write the address in the loop is a store to that very address.

use ct_ir::{Function, Op, Value};

use crate::Summaries;
use crate::analysis::aliases::{Access, Address, Aliases, LoopWriters};
use crate::analysis::loops::Loop;
use crate::analysis::non_null::NonNull;
use crate::edit::loops::with_preheaders;
use crate::edit::variables::Variables;

/// More would not fit in registers.
const MOST_PER_LOOP: usize = 6;

pub(super) fn run(function: &mut Function, summaries: &Summaries) {
    let is_store = |value: Value| matches!(function[value].op, Op::GlobalSet(_) | Op::RecordSet(_));
    if !function.instructions().any(is_store) {
        return;
    }
    let Some((loops, flow)) = with_preheaders(function) else { return };
    let non_null = NonNull::new(function, &flow);
    let is_warm = function.warm_blocks();
    let mut variables = Variables::default();
    for found in loops.iter().filter(|it| is_warm[it.header()]) {
        for (load, address) in choose(Aliases { function, summaries }, found, &non_null) {
            promote(function, found, load, address, &mut variables);
        }
    }
    variables.finish(function);
}

/// The addresses to promote, each with one of its loads.
fn choose(aliases: Aliases, found: &Loop, non_null: &NonNull) -> Vec<(Value, Address)> {
    let function = aliases.function;
    let writers = LoopWriters::new(function, found);
    let mut chosen: Vec<(Value, Address)> = Vec::new();
    for load in found.instructions(function) {
        // The first load moves before the loop, where it must not fail.
        let can_move = match (function[load].op, &function[load].args[..]) {
            (Op::GlobalGet(_), _) => true,
            (Op::RecordGet(_), &[record]) => {
                !found.defines(record) && non_null.holds_after(record, found.preheader())
            }
            _ => false,
        };
        if can_move
            && chosen.len() < MOST_PER_LOOP
            && let Some(Access { address, .. }) = Access::of(function, load)
            && chosen.iter().all(|&(_, other)| other != address)
            && writers.only_stores_to(aliases, address)
        {
            chosen.push((load, address));
        }
    }
    chosen
}

fn promote(
    function: &mut Function,
    found: &Loop,
    load: Value,
    address: Address,
    variables: &mut Variables,
) {
    let variable = function.add(function[load].clone());
    function[found.preheader()].instructions.push(variable);
    for &block in &found.blocks {
        for value in function[block].instructions.clone() {
            match Access::of(function, value).filter(|access| access.address == address) {
                Some(Access { stored: Some(stored), .. }) => {
                    variables.write(block, variable, stored)
                }
                Some(_) => variables.read(function, block, value, variable),
                None => {}
            }
        }
    }
}
