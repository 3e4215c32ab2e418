//! Inlining for the JIT, which can afford more copies than an object file can, but pays for each in
//! time to compile. So the calls that are likely to run most often go first, until a budget is spent.
//!
//! It works from the top down, in rounds. A round inlines some calls, and the next one sees the calls
//! that those have brought in.
//!
//! A call of a function value is inlined too if few functions of its type are ever made values. The
//! value is compared with each of them:
//!
//! ```text
//! compare(a, b)    =>    compare == by_name ? by_name(a, b) : compare(a, b)
//! ```

use std::rc::Rc;

use ct_ir::{
    Args, Block, Comparison, Edge, Function, FunctionId, Module, Node, Op, Terminator, Type, Value,
};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::simplify_cfg;
use crate::analysis::loops::has_loop;
use crate::edit::Cursor;
use crate::edit::inline_call::inline_bodies;

const MOST_ROUNDS: usize = 5;
/// How many instructions all the copies may add to one function, and past what size it gets none.
const MOST_GROWTH: usize = 700;
const MOST_CALLER_SIZE: usize = 1500;
/// A callee whose usual paths have at most this many instructions takes hardly more than its call.
const TINY_SIZE: f32 = 12.0;
/// How large a callee may be at a call that runs once in a hot function, and at any call.
const SIZE_FOR_ONE_CALL: f32 = 64.0;
const MOST_CALLEE_SIZE: f32 = 180.0;
/// How many times a loop is taken to run, and a hot function for each time that another does.
const ASSUMED_REPEATS: f32 = 8.0;
/// The most functions with which a function value is compared.
const MOST_TARGETS: usize = 3;

/// Supplies the functions that may be inlined. The JIT makes them on demand.
pub trait Bodies {
    /// The body of a function, unless it has none or is known to be far larger than `size`.
    fn body(&mut self, module: &mut Module, id: FunctionId, size: usize) -> Option<Rc<Function>>;

    /// All the functions that a value of this type can be.
    fn values_of(&mut self, module: &Module, ty: Type) -> Vec<FunctionId>;
}

/// Inlines calls in the function `id`. `is_hot` says whether it is known to be called often.
pub fn inline_hot_calls(
    module: &mut Module,
    id: FunctionId,
    bodies: &mut dyn Bodies,
    is_hot: bool,
) {
    let original = &module.functions[id];
    let size = original.size();
    if size > MOST_CALLER_SIZE || !original.instructions().any(|it| is_call(original, it)) {
        return;
    }
    let mut inliner = Inliner {
        caller: original.clone(),
        id,
        is_hot,
        budget: MOST_GROWTH,
        guarded: FxHashSet::default(),
        module,
        bodies,
    };
    for _ in 0..MOST_ROUNDS {
        if !inliner.round() {
            break;
        }
    }
    inliner.module.functions[id] = inliner.caller;
}

/// As a pass by itself, this takes the function to be hot and the module's own bodies as they are.
pub(super) fn run(module: &mut Module, id: FunctionId) {
    inline_hot_calls(module, id, &mut ModuleBodies, true);
}

struct ModuleBodies;

impl Bodies for ModuleBodies {
    fn body(&mut self, module: &mut Module, id: FunctionId, _: usize) -> Option<Rc<Function>> {
        let function = &module.functions[id];
        (function.has_body() && !function.has_inline_assembly()).then(|| Rc::new(function.clone()))
    }

    fn values_of(&mut self, module: &Module, ty: Type) -> Vec<FunctionId> {
        let mut values = Vec::new();
        for function in &module.functions {
            for value in function.instructions() {
                if let Op::FunctionRef(id) = function[value].op
                    && function[value].ty == ty
                    && !values.contains(&id)
                {
                    values.push(id);
                }
            }
        }
        values
    }
}

fn is_call(function: &Function, value: Value) -> bool {
    matches!(function[value].op, Op::Call(_) | Op::CallIndirect)
}

struct Inliner<'a> {
    module: &'a mut Module,
    bodies: &'a mut dyn Bodies,
    caller: Function,
    id: FunctionId,
    is_hot: bool,
    budget: usize,
    /// The calls of function values that remain after their comparisons.
    guarded: FxHashSet<Value>,
}

/// A call that is worth inlining.
struct Site {
    call: Value,
    frequency: f32,
    targets: Vec<(FunctionId, Rc<Function>)>,
    /// Whether the call can reach nothing but those, or else fails on null.
    is_complete: bool,
}

impl Site {
    fn size(&self) -> usize {
        self.targets.iter().map(|(_, body)| body.size()).sum()
    }

    fn merit(&self) -> f32 {
        self.frequency / self.size() as f32
    }
}

impl Inliner<'_> {
    /// Says whether it has inlined anything.
    fn round(&mut self) -> bool {
        let mut sites = self.find_sites();
        sites.sort_by(|a, b| b.merit().total_cmp(&a.merit()));
        let mut chosen: FxHashMap<Value, Site> = FxHashMap::default();
        for site in sites {
            if let Some(rest) = self.budget.checked_sub(site.size()) {
                self.budget = rest;
                chosen.insert(site.call, site);
            }
        }
        if chosen.is_empty() {
            return false;
        }
        let mut direct_calls = self.make_calls_direct(chosen);
        inline_bodies(self.module, &mut self.caller, |call| direct_calls.remove(&call));
        simplify_cfg::run(&mut self.caller);
        true
    }

    fn find_sites(&mut self) -> Vec<Site> {
        let mut sites = Vec::new();
        for (block, frequency) in estimate_frequencies(&self.caller).into_iter_enumerated() {
            let frequency = match self.is_hot {
                true if frequency > 0.0 => frequency,
                // Only in a loop is the call likely to run more than once.
                false if frequency > 1.0 => frequency / ASSUMED_REPEATS,
                _ => continue,
            };
            for call in self.caller[block].instructions.clone() {
                if is_call(&self.caller, call) && !self.guarded.contains(&call) {
                    sites.extend(self.site(call, frequency));
                }
            }
        }
        sites
    }

    fn site(&mut self, call: Value, frequency: f32) -> Option<Site> {
        let callees = self.callees(call, frequency);
        let mut targets = Vec::new();
        for &callee in &callees {
            if let Some(body) = self.suitable_body(callee, frequency) {
                targets.push((callee, body));
            }
        }
        let is_complete = targets.len() == callees.len();
        (!targets.is_empty()).then_some(Site { call, frequency, targets, is_complete })
    }

    /// All that a call can reach, or nothing if that is too much to compare with.
    fn callees(&mut self, call: Value, frequency: f32) -> Vec<FunctionId> {
        let node = &self.caller[call];
        if let Op::Call(callee) = node.op {
            return vec![callee];
        }
        let function_value = &self.caller[node.args[0]];
        if let Op::FunctionRef(callee) = function_value.op {
            return vec![callee];
        }
        if frequency * SIZE_FOR_ONE_CALL <= TINY_SIZE {
            return Vec::new();
        }
        let callees = self.bodies.values_of(self.module, function_value.ty);
        if callees.len() <= MOST_TARGETS { callees } else { Vec::new() }
    }

    fn suitable_body(&mut self, callee: FunctionId, frequency: f32) -> Option<Rc<Function>> {
        if callee == self.id {
            return None;
        }
        let allowance = (frequency * SIZE_FOR_ONE_CALL).clamp(TINY_SIZE, MOST_CALLEE_SIZE);
        let body = self.bodies.body(self.module, callee, 2 * allowance as usize)?;
        let is_recursive = body.references().any(|it| it == callee);
        (!is_recursive && body.may_return() && weight(&body) <= allowance).then_some(body)
    }

    /// Gives the direct calls to inline, each with its body.
    fn make_calls_direct(
        &mut self,
        mut sites: FxHashMap<Value, Site>,
    ) -> FxHashMap<Value, Rc<Function>> {
        let mut direct_calls = FxHashMap::default();
        for block in self.caller.blocks.indices() {
            let instructions = std::mem::take(&mut self.caller[block].instructions);
            let terminator = std::mem::take(&mut self.caller[block].terminator);
            let location = self.caller[block].location;
            let mut code = Cursor { function: &mut self.caller, block, location };
            for value in instructions {
                if sites.contains_key(&value) {
                    name_known_callee(code.function, value);
                }
                match sites.remove(&value) {
                    Some(site) if code.function[value].op == Op::CallIndirect => {
                        self.guarded.insert(guard_call(&mut code, site, &mut direct_calls));
                        continue;
                    }
                    Some(mut site) => _ = direct_calls.insert(value, site.targets.remove(0).1),
                    None => {}
                }
                code.function[code.block].instructions.push(value);
            }
            code.location = location;
            code.terminate(terminator);
        }
        self.caller.order_blocks();
        direct_calls
    }
}

/// Makes a call of a function value direct, if the value is known.
fn name_known_callee(function: &mut Function, call: Value) {
    if function[call].op == Op::CallIndirect
        && let Op::FunctionRef(callee) = function[function[call].args[0]].op
    {
        function[call].op = Op::Call(callee);
        function[call].args.remove(0);
    }
}

/// What counts against inlining a function. A loop takes far longer than its call, so little is saved.
/// A new record may need no allocation once the caller sees it.
fn weight(function: &Function) -> f32 {
    let is_warm = function.warm_blocks();
    let mut size = 0.0;
    let mut makes_record = false;
    for block in function.blocks.indices().filter(|&block| is_warm[block]) {
        let instructions = &function[block].instructions;
        size += (instructions.len() + 1) as f32;
        makes_record |= instructions.iter().any(|&value| function[value].op == Op::RecordNew);
    }
    if has_loop(function) {
        2.0 * size
    } else if makes_record && matches!(function.signature.result, Type::Ref(_)) {
        size / 2.0
    } else {
        size
    }
}

/// Appends the comparisons and calls for a call of a function value, and leaves `code` in the block where
/// they meet. The call's value becomes the parameter of that block. Gives the indirect call that remains.
fn guard_call(
    code: &mut Cursor,
    site: Site,
    direct_calls: &mut FxHashMap<Value, Rc<Function>>,
) -> Value {
    let Node { args, ty, location, .. } = code.function[site.call].clone();
    let join = code.function.new_block();
    let to_join = |result: Value| {
        let args = Args::from_iter((ty != Type::Void).then_some(result));
        Terminator::Jump(Edge { target: join, args })
    };
    code.location = location;
    for (callee, body) in site.targets {
        let known = code.push(Op::FunctionRef(callee), &[], code.function[args[0]].ty);
        let is_callee = code.compare(Comparison::Eq, args[0], known);
        let other = code.function.new_block();
        code.jump_unless(is_callee, other);
        let call = code.push(Op::Call(callee), &args[1..], ty);
        direct_calls.insert(call, body);
        code.terminate(to_join(call));
        code.block = other;
    }
    let remaining = code.push(Op::CallIndirect, &args, ty);
    code.terminate(if site.is_complete { Terminator::Abort } else { to_join(remaining) });

    code.function[site.call] = Node::param(ty);
    if ty != Type::Void {
        code.function[join].params.push(site.call);
    }
    code.block = join;
    remaining
}

/// How often each block is likely to run in one call. The sides of a branch are taken to be equally
/// likely, unless one fails or leaves a loop.
pub fn estimate_frequencies(function: &Function) -> IndexVec<Block, f32> {
    let is_warm = function.warm_blocks();
    let depths = function.estimated_loop_depths();
    let mut shares = function.per_block(0.0_f32);
    shares[Block::ENTRY] = 1.0;
    for block in function.blocks.indices() {
        let stays = |&next: &Block| is_warm[next] && depths[next] >= depths[block];
        let ways = function.successors(block).filter(stays).count();
        for next in function.successors(block).filter(|&next| next > block && is_warm[next]) {
            let share = if stays(&next) { shares[block] / ways as f32 } else { shares[block] };
            shares[next] = (shares[next] + share).min(1.0);
        }
    }
    for (share, depth) in shares.iter_mut().zip(depths) {
        *share *= ASSUMED_REPEATS.powi(depth.min(4) as i32);
    }
    shares
}
