//! Putting the body of a function in place of a call. Each copied instruction remembers the call
//! that it came through, so stack traces stay whole.

use ct_ir::{
    Args, Block, BlockData, Edge, Function, FunctionId, InlinedCall, Module, Node, Op, Terminator,
    Type, Value,
};
use index_vec::IndexVec;

/// Replaces each call in `caller` that is `chosen`, by its callee and its block, with the callee's body.
pub(crate) fn replace_calls(
    module: &mut Module,
    caller: &mut Function,
    mut chosen: impl FnMut(FunctionId, Block) -> bool,
) {
    let block_count = caller.blocks.len();
    for original in caller.blocks.indices() {
        let mut block = original;
        let BlockData { params, instructions, terminator, location } =
            std::mem::take(&mut caller[block]);
        caller[block].params = params;
        for value in instructions {
            match caller[value].op {
                Op::Call(callee) if chosen(callee, original) => {
                    block = splice(module, callee, caller, block, value)
                }
                _ => caller[block].instructions.push(value),
            }
        }
        (caller[block].terminator, caller[block].location) = (terminator, location);
    }
    if caller.blocks.len() > block_count {
        caller.order_blocks();
    }
}

/// Ends `block` with a jump into a copy of the callee. Gives the block at which the copy comes
/// out, whose parameter is the call's own value, so that its uses need no change.
fn splice(
    module: &mut Module,
    callee: FunctionId,
    caller: &mut Function,
    block: Block,
    call: Value,
) -> Block {
    let Node { args, ty, location, .. } = caller[call].clone();
    let inlined = InlinedCall {
        callee: module.intern(&module.functions[callee].name.clone()),
        call: location,
    };
    let (callee, locations) = (&module.functions[callee], &mut module.locations);
    let first = caller.blocks.next_idx();
    let after = first + callee.blocks.len();
    caller[call] = Node::param(ty);
    caller[block].terminator = Terminator::Jump(Edge { target: first, args });
    caller[block].location = location;

    let mut copies = callee.per_value(call);
    let copy_of = |caller: &mut Function, copies: &IndexVec<Value, Value>, value| {
        callee.as_constant(value).map_or(copies[value], |constant| caller.constant(constant))
    };
    for original in &callee.blocks {
        let copy = caller.blocks.push(BlockData::default());
        for &param in &original.params {
            copies[param] = caller.add_param(copy, callee[param].ty);
        }
        for &value in &original.instructions {
            let Node { op, ref args, ty, location } = callee[value];
            let args = args.iter().map(|&arg| copy_of(caller, &copies, arg)).collect();
            copies[value] =
                caller.add(Node { op, args, ty, location: locations.inline(location, inlined) });
            caller[copy].instructions.push(copies[value]);
        }
        let mut terminator = original.terminator.clone();
        terminator.uses_mut().for_each(|used| *used = copy_of(caller, &copies, *used));
        terminator.edges_mut().iter_mut().for_each(|edge| edge.target += first);
        if let Terminator::Return(result) = terminator {
            terminator = Terminator::Jump(Edge { target: after, args: Args::from_iter(result) });
        }
        caller[copy].terminator = terminator;
        caller[copy].location = locations.inline(original.location, inlined);
    }
    let params = if ty == Type::Void { Vec::new() } else { vec![call] };
    caller.blocks.push(BlockData { params, ..BlockData::default() })
}
