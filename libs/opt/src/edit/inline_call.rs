//! Putting the body of a function in place of a call.
//!
//! The block is split at the call. Its first half jumps into a copy of the callee, and each `return`
//! of that copy jumps to the second half. The call's own value becomes the parameter of the second
//! half, so its uses need no change:
//!
//! ```text
//!   %r: i64 = call twice(%x)        jump body(%x)
//!   return %r                     body(%n: i64):
//!                                   %sum: i64 = add %n, %n
//!                                   jump after(%sum)
//!                                 after(%r: i64):
//!                                   return %r
//! ```
//!
//! The location of each copied instruction records the call, so stack traces stay whole.

use std::rc::Rc;

use ct_ir::{
    Args, Block, Edge, Function, FunctionId, InlinedCall, Locations, Module, Node, Op, Terminator,
    Type, Value,
};
use index_vec::IndexVec;

/// The most levels of inlined calls. It bounds the length of an instruction's location.
pub(crate) const MOST_DEPTH: u8 = 8;

/// Inlines each call in `caller` that `is_chosen` accepts, given the callee and the call's block.
/// `caller` is outside the module, so that it may be a copy of one of its own callees.
pub(crate) fn inline_calls(
    module: &mut Module,
    caller: &mut Function,
    mut is_chosen: impl FnMut(FunctionId, Block) -> bool,
) {
    let choose = |_, callee, block| is_chosen(callee, block).then_some(Body::InModule);
    inline_chosen(module, caller, choose);
}

/// The same, where `choose` gives the body to put in the place of a call instruction.
pub(crate) fn inline_bodies(
    module: &mut Module,
    caller: &mut Function,
    mut choose: impl FnMut(Value) -> Option<Rc<Function>>,
) {
    inline_chosen(module, caller, |call, _, _| choose(call).map(Body::Given));
}

enum Body {
    InModule,
    Given(Rc<Function>),
}

fn inline_chosen(
    module: &mut Module,
    caller: &mut Function,
    mut choose: impl FnMut(Value, FunctionId, Block) -> Option<Body>,
) {
    let block_count = caller.blocks.len();
    for original in caller.blocks.indices() {
        let instructions = std::mem::take(&mut caller[original].instructions);
        let terminator = std::mem::take(&mut caller[original].terminator);
        let location = caller[original].location;
        let mut block = original;
        for value in instructions {
            match caller[value].op {
                Op::Call(callee) if let Some(body) = choose(value, callee, original) => {
                    block = inline_call(module, callee, &body, caller, block, value);
                }
                _ => caller[block].instructions.push(value),
            }
        }
        caller[block].terminator = terminator;
        caller[block].location = location;
    }
    if caller.blocks.len() > block_count {
        caller.order_blocks();
    }
}

/// Ends `block` with a jump into a copy of the callee. Gives the block to which the copy returns.
fn inline_call(
    module: &mut Module,
    callee: FunctionId,
    body: &Body,
    caller: &mut Function,
    block: Block,
    call: Value,
) -> Block {
    let Node { args, ty, location, .. } = caller[call].clone();
    let name = module.functions[callee].name.clone();
    let inlined = InlinedCall { callee: module.intern(&name), call: location };
    let callee = match body {
        Body::InModule => &module.functions[callee],
        Body::Given(function) => function,
    };
    let first = caller.blocks.next_idx();
    caller[block].terminator = Terminator::Jump(Edge { target: first, args });
    caller[block].location = location;

    let mut copier = Copier {
        callee,
        caller,
        locations: &mut module.locations,
        inlined,
        first,
        copies: callee.per_value(None),
    };
    for original in callee.blocks.indices() {
        copier.copy_block(original);
    }

    let after = caller.new_block();
    caller[call] = Node::param(ty);
    if ty != Type::Void {
        caller[after].params.push(call);
    }
    after
}

struct Copier<'a> {
    callee: &'a Function,
    caller: &'a mut Function,
    locations: &'a mut Locations,
    inlined: InlinedCall,
    /// The copy of the callee's entry. The others follow it, and then the block to return to.
    first: Block,
    /// For each value of the callee, the caller's.
    copies: IndexVec<Value, Option<Value>>,
}

impl Copier<'_> {
    fn copy_block(&mut self, original: Block) {
        let data = &self.callee[original];
        let block = self.caller.new_block();
        for &param in &data.params {
            self.copies[param] = Some(self.caller.add_param(block, self.callee[param].ty));
        }
        for &value in &data.instructions {
            let mut node = self.callee[value].clone();
            for arg in &mut node.args {
                *arg = self.copy_of(*arg);
            }
            node.location = self.locations.inline(node.location, self.inlined);
            let copy = self.caller.add(node);
            self.caller[block].instructions.push(copy);
            self.copies[value] = Some(copy);
        }
        self.caller[block].terminator = self.copy_terminator(&data.terminator);
        self.caller[block].location = self.locations.inline(data.location, self.inlined);
    }

    fn copy_terminator(&mut self, original: &Terminator) -> Terminator {
        let mut terminator = original.clone();
        for used in terminator.uses_mut() {
            *used = self.copy_of(*used);
        }
        for edge in terminator.edges_mut() {
            edge.target += self.first;
        }
        let Terminator::Return(result) = terminator else { return terminator };
        let after = self.first + self.callee.blocks.len();
        Terminator::Jump(Edge { target: after, args: Args::from_iter(result) })
    }

    fn copy_of(&mut self, value: Value) -> Value {
        match self.callee.as_constant(value) {
            Some(constant) => self.caller.constant(constant),
            None => self.copies[value].expect("a definition comes before its uses"),
        }
    }
}
