//! Replaces calls of small functions by their bodies, callees first. Each copied instruction
//! remembers the call that it came through, so stack traces stay whole.

use ct_ir::{
    Args, Block, BlockData, Edge, Function, FunctionId, InlinedCall, Locations, Module, Node, Op,
    Terminator, Type, Value,
};
use index_vec::{IndexVec, index_vec};

/// The largest function that is inlined, in instructions.
const CALLEE_SIZE: usize = 60;
/// A caller may grow by this much, or by its own size if that is more.
const GROWTH: usize = 600;
/// Bounds the length of an instruction's location, which would otherwise grow with the program.
const DEPTH: u8 = 8;

pub(crate) fn run(module: &mut Module) {
    let mut callees: IndexVec<FunctionId, Option<Callee>> =
        index_vec![None; module.functions.len()];
    for id in callees_first(module) {
        let mut caller = module.functions[id].clone();
        let depth = inline_calls(module, &mut caller, &callees);
        let (size, is_recursive) = (caller.size(), caller.references().any(|callee| callee == id));
        if (1..=CALLEE_SIZE).contains(&size) && depth < DEPTH && !is_recursive {
            callees[id] = Some(Callee { size, depth });
        }
        module.functions[id] = caller;
    }
}

/// A function that is worth inlining.
#[derive(Clone, Copy)]
struct Callee {
    size: usize,
    /// How many levels of calls have been inlined into it.
    depth: u8,
}

/// A postorder of the call graph.
fn callees_first(module: &Module) -> Vec<FunctionId> {
    let mut is_seen: IndexVec<FunctionId, bool> = index_vec![false; module.functions.len()];
    let (mut path, mut order) = (Vec::new(), Vec::new());
    let mut roots = module.functions.indices();
    loop {
        let next = match path.last_mut() {
            Some((_, callees)) => Iterator::next(callees),
            None => roots.next(),
        };
        match next {
            Some(id) if std::mem::replace(&mut is_seen[id], true) => {}
            Some(id) => path.push((id, module.functions[id].references())),
            None => match path.pop() {
                Some((finished, _)) => order.push(finished),
                None => return order,
            },
        }
    }
}

/// Gives the depth of inlining that results.
fn inline_calls(
    module: &mut Module,
    caller: &mut Function,
    callees: &IndexVec<FunctionId, Option<Callee>>,
) -> u8 {
    let (mut budget, mut depth) = (GROWTH.max(caller.size()), 0);
    for mut block in caller.blocks.indices() {
        let BlockData { params, instructions, terminator, location } =
            std::mem::take(&mut caller[block]);
        caller[block].params = params;
        for value in instructions {
            if let Op::Call(id) = caller[value].op
                && let Some(callee) = callees[id].filter(|callee| callee.size <= budget)
            {
                (budget, depth) = (budget - callee.size, depth.max(callee.depth + 1));
                let name = module.intern(&module.functions[id].name.clone());
                let call = InlinedCall { callee: name, call: caller[value].location };
                let splice = Splice {
                    callee: &module.functions[id],
                    locations: &mut module.locations,
                    call,
                };
                block = splice.replace(caller, block, value);
            } else {
                caller[block].instructions.push(value);
            }
        }
        (caller[block].terminator, caller[block].location) = (terminator, location);
    }
    if depth > 0 {
        caller.order_blocks();
    }
    depth
}

struct Splice<'a> {
    callee: &'a Function,
    locations: &'a mut Locations,
    call: InlinedCall,
}

impl Splice<'_> {
    /// Ends `block` with a jump into a copy of the callee. Gives the block at which the copy comes
    /// out, whose parameter is the call's own value, so that its uses need no change.
    fn replace(self, caller: &mut Function, block: Block, call: Value) -> Block {
        let Self { callee, locations, call: inlined } = self;
        let first = caller.blocks.next_idx();
        let after = first + callee.blocks.len();
        let Node { args, ty, location, .. } = caller[call].clone();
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
                copies[value] = caller.add(Node {
                    op,
                    args,
                    ty,
                    location: locations.inline(location, inlined),
                });
                caller[copy].instructions.push(copies[value]);
            }
            let mut terminator = original.terminator.clone();
            terminator.uses_mut().for_each(|used| *used = copy_of(caller, &copies, *used));
            terminator.edges_mut().iter_mut().for_each(|edge| edge.target += first);
            if let Terminator::Return(result) = terminator {
                terminator =
                    Terminator::Jump(Edge { target: after, args: Args::from_iter(result) });
            }
            caller[copy].terminator = terminator;
            caller[copy].location = locations.inline(original.location, inlined);
        }
        let params = if ty == Type::Void { Vec::new() } else { vec![call] };
        caller.blocks.push(BlockData { params, ..BlockData::default() })
    }
}
