//! Speculation that `big` integers are small. A function gets a *fast copy* that holds each of them in
//! a plain `i64`, and starts there. Where a result overflows, or a value that comes in is large, the
//! copy *deoptimises*: it converts all live values to `big`, and jumps to the same point of the
//! original. Other passes then see ordinary integer code.
//!
//! ```text
//!                                     %overflows: bool = add.overflows %a_fast, %b_fast
//!                                     branch %overflows, slow, fast
//! %c: big = big.add %a, %b    =>    fast:
//!                                     %c_fast: i64 = add %a_fast, %b_fast
//!                                     …
//!                                   slow:
//!                                     %a: big = big.from_i64 %a_fast
//!                                     %b: big = big.from_i64 %b_fast
//!                                     %c: big = big.add %a, %b
//! ```
//!
//! It is sound because the copy leaves before the instruction that it cannot do, so every effect
//! happens exactly once. It never comes back from the original.

mod fast_copy;

use ct_ir::{BigOp, Binary, Block, BlockData, Function, NativeOp, Op, Terminator, Value, VectorOp};
use index_vec::IndexVec;

use self::fast_copy::FastCopy;
use crate::analysis::liveness::live_out;
use crate::edit::{Cursor, order_and_repair};

/// Each way out of the copy converts every live value, so the cost can grow as the square of this.
const MOST_INSTRUCTIONS: usize = 500;

pub(super) fn run(function: &mut Function) {
    let has_arithmetic =
        function.instructions().any(|value| FastOp::of(function[value].op).is_some());
    if !has_arithmetic || function.size() > MOST_INSTRUCTIONS {
        return;
    }
    let originals = function.blocks.clone();
    let live_out = live_out(function);
    let is_only_stored = find_only_stored(function);

    let first_copy = function.blocks.next_idx();
    for _ in &originals {
        function.new_block();
    }
    // No edge may lead to the entry, so its code moves to a block that the copy can jump into.
    let entry = &originals[Block::ENTRY];
    let moved_entry = function.blocks.push(BlockData { params: Vec::new(), ..entry.clone() });
    function[Block::ENTRY].instructions.clear();
    function[Block::ENTRY].terminator = Terminator::Jump(first_copy.into());

    let code = Cursor { function, block: first_copy, location: entry.location };
    let mut copy = FastCopy::new(code, is_only_stored);
    for (block, data) in originals.iter_enumerated() {
        copy.copy_block(block, data, &live_out[block]);
        copy.connect_exits(if block == Block::ENTRY { moved_entry } else { block });
    }
    let redefinitions = copy.finish();
    order_and_repair(function, redefinitions);
}

/// How an operation on `big` is done on `i64`.
#[derive(Clone, Copy)]
struct FastOp {
    op: Binary,
    overflow_test: Option<NativeOp>,
}

impl FastOp {
    fn of(op: Op) -> Option<Self> {
        let Op::Big(op) = op else { return None };
        let (op, overflow_test) = match op {
            BigOp::Add => (Binary::Add, Some(NativeOp::AddOverflows)),
            BigOp::Sub => (Binary::Sub, Some(NativeOp::SubOverflows)),
            BigOp::Mul => (Binary::Mul, Some(NativeOp::MulOverflows)),
            BigOp::Div => (Binary::Div, None),
            BigOp::Rem => (Binary::Rem, None),
            BigOp::And => (Binary::And, None),
            BigOp::Or => (Binary::Or, None),
            _ => return None,
        };
        Some(Self { op, overflow_test })
    }
}

/// The results of `+`, `-` and `*` that are only stored in elements, directly or by way of other such
/// results. Going backwards meets the uses of a value before the value.
fn find_only_stored(function: &Function) -> IndexVec<Value, bool> {
    let mut is_only_stored = function.per_value(true);
    for block in function.blocks.iter().rev() {
        for used in block.terminator.uses() {
            is_only_stored[used] = false;
        }
        for &value in block.instructions.iter().rev() {
            let node = &function[value];
            if !matches!(node.op, Op::Big(BigOp::Add | BigOp::Sub | BigOp::Mul)) {
                is_only_stored[value] = false;
            }
            if !is_only_stored[value] && node.op != Op::Vector(VectorOp::Set) {
                for &used in &node.args {
                    is_only_stored[used] = false;
                }
            }
        }
    }
    is_only_stored
}
