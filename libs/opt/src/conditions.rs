//! A branch on `and` or `or` of two comparisons becomes two branches. A machine fuses each with its
//! comparison, and the loop passes can then see a counter's test among others.

use ct_ir::{Binary, BlockData, Function, Op, Terminator, Type};

/// How many branches one may become, since each repeats the arguments of an edge.
const MOST_SPLITS: usize = 4;

pub(crate) fn run(function: &mut Function) {
    let block_count = function.blocks.len();
    for block in function.blocks.indices() {
        for _ in 0..MOST_SPLITS {
            let Terminator::Branch(condition, edges) = &function[block].terminator else { break };
            let node = &function[*condition];
            let (Op::Binary(op @ (Binary::And | Binary::Or)), Type::Bool) = (node.op, node.ty)
            else {
                break;
            };
            let (first, second, mut edges) = (node.args[0], node.args[1], edges.clone());
            let (terminator, location) =
                (Terminator::Branch(second, edges.clone()), function[block].location);
            let undecided =
                function.blocks.push(BlockData { terminator, location, ..BlockData::default() });
            edges[usize::from(op == Binary::Or)] = undecided.into();
            function[block].terminator = Terminator::Branch(first, edges);
        }
    }
    if function.blocks.len() > block_count {
        function.order_blocks();
    }
}
