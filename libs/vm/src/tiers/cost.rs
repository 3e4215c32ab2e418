//! Estimates of what code costs to interpret and to compile. Only their ratios matter. The unit is
//! the time in which the interpreter runs one instruction of bytecode, which is some 0.15 ns.

use std::ops::Range;

use ct_cil::{MethodId, Object, Opcode};
use rustc_hash::FxHashMap;

pub(super) type Cost = u64;

/// A call from the interpreter to native code, or an entry to a compiled loop, with the way back.
pub(super) const ENTERING_NATIVE_CODE: Cost = 100;
/// A call from native code to the interpreter, which goes through a stub first.
pub(super) const LEAVING_NATIVE_CODE: Cost = 400;
/// What the first compilation of a run costs on top, mostly in page faults.
pub(super) const STARTING_THE_JIT: Cost = 3_000_000;

const CALL: Cost = 20;
const COMPILING_ANYTHING: Cost = 300_000;
const COMPILING_A_BYTE: Cost = 7_000;

pub(super) fn of_compiling(offsets: &Range<u32>) -> Cost {
    COMPILING_ANYTHING + COMPILING_A_BYTE * offsets.len() as Cost
}

/// The cost of one pass through a method or a loop, without its callees and the further iterations
/// of its inner loops. Which branches are taken is not known, so this is the longest path.
pub(super) fn of_one_pass(object: &Object, method: MethodId, offsets: &Range<u32>) -> Cost {
    let mut longest = 0;
    let mut longest_to_label = FxHashMap::<u32, Cost>::default();
    let mut path = 0;
    let mut offset = offsets.start;
    while offset < offsets.end
        && let Some(instruction) = object.instruction(method, offset)
    {
        if let Some(other_path) = longest_to_label.remove(&offset) {
            path = path.max(other_path);
        }
        path += if matches!(instruction.opcode, Opcode::Call | Opcode::CallRef) { CALL } else { 1 };
        longest = longest.max(path);
        if let Some(target) = instruction.target()
            && target > offset
        {
            let to_target = longest_to_label.entry(target).or_default();
            *to_target = path.max(*to_target);
        }
        if !instruction.opcode.falls_through() {
            path = 0;
        }
        offset = instruction.end();
    }
    longest
}
