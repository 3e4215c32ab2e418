//! Finding out what the callees of a method read and write.
//!
//! A call without a summary may write anything, so no load can be reused or hoisted across it:
//!
//! ```text
//! %a: i64 = record.get 0, %point
//! call count()
//! %b: i64 = record.get 0, %point      This is %a, if `count` writes only a global.
//! ```
//!
//! A summary is made from IR, but a callee is seldom compiled before its caller. So callees are lifted
//! ahead of time, each with all that it can call, and keep those bodies until they are compiled. Lifting
//! a method that never runs is wasted, so it has a budget. The bytecode is scanned first, which is far
//! cheaper, and a callee is lifted only if the budget covers all that it can call.
//!
//! A summary describes what a method does and not how it is run. So it holds after any pass, and for
//! a method that is handed to the interpreter. Methods that call each other share one summary.

use ct_cil::{Host, MethodId, Object, Opcode, Proof, Type};
use ct_ir::{Effects, Function, FunctionId, Module, Op, State};
use ct_opt::Summaries;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::lift::{host_function, reachable_instructions};
use crate::host::{bulk, floats};

/// The bytes of bytecode that may be lifted ahead for one method: a fixed amount, and more for each
/// byte of the method itself. Lifting is a small part of compiling, so this adds little to its time.
const FIXED_BUDGET: usize = 128;
const BUDGET_PER_BYTE: usize = 1;
/// A method with a loop has more to gain, and gets this much more.
const BUDGET_FOR_LOOPS: usize = 2048;
/// The most bytecode that is scanned for one callee, which keeps the time linear in a huge caller.
const MOST_SCANNED_BYTES: usize = 2048;

/// A method that never returns writes nothing that its caller could see afterwards.
const NEVER_RETURNS: Effects = Effects::NONE.reads(State::all()).allocates();

type Methods = IndexSet<MethodId, FxBuildHasher>;

pub(super) struct Callees<'a> {
    object: &'a Object,
    proof: &'a Proof,
    summaries: Summaries,
    /// The methods that have a summary, or have been chosen to get one.
    summarised: FxHashSet<MethodId>,
}

impl<'a> Callees<'a> {
    pub fn new(object: &'a Object, proof: &'a Proof) -> Self {
        let mut summaries = Summaries::default();
        for &host in Host::ALL {
            summaries.declare(host_function(object, host), host_effects(host));
        }
        Self { object, proof, summaries, summarised: FxHashSet::default() }
    }

    /// Chooses the methods whose summaries `caller` could use and can afford. They must then be lifted
    /// and given to [`Self::summarise`].
    pub fn choose(&mut self, body: &Function, caller: MethodId) -> Vec<MethodId> {
        let mut chosen = Vec::new();
        let mut budget = FIXED_BUDGET + BUDGET_PER_BYTE * self.code_bytes(caller);
        if body.blocks_that_may_repeat().contains(&true) {
            budget += BUDGET_FOR_LOOPS;
        }
        for callee in self.callees_that_matter(body) {
            if self.summarised.contains(&callee) {
                continue;
            }
            let Some(needed) = self.scan(callee, budget.min(MOST_SCANNED_BYTES)) else { continue };
            for method in needed {
                budget -= self.code_bytes(method);
                self.summarised.insert(method);
                chosen.push(method);
            }
        }
        chosen
    }

    pub fn summarise(&mut self, module: &Module, methods: &[MethodId]) {
        self.summaries.add(module, methods.iter().copied().map(FunctionId::new));
    }

    pub fn summaries(&self) -> &Summaries {
        &self.summaries
    }

    /// The methods whose calls may stand in the way of a load. There are none if `caller` has no load,
    /// and a call on a path that seldom runs does not count.
    fn callees_that_matter(&self, caller: &Function) -> Methods {
        let mut callees = Methods::default();
        let is_load =
            |value| caller.region(value).is_some() && caller[value].ty != ct_ir::Type::Void;
        if !caller.instructions().any(is_load) {
            return callees;
        }
        let is_warm = caller.warm_blocks();
        for block in caller.blocks.indices().filter(|&block| is_warm[block]) {
            for &value in &caller[block].instructions {
                if let Op::Call(callee) = caller[value].op
                    && self.object.method_ids().contains(&callee.index())
                {
                    callees.insert(callee.index());
                }
            }
        }
        callees
    }

    /// The methods that must be lifted to summarise `root`: itself, and all that it can call and that
    /// have no summary yet. Gives `None` if they have more than `most_bytes` of code, or if one makes
    /// an indirect call, which may do anything.
    fn scan(&mut self, root: MethodId, most_bytes: usize) -> Option<Vec<MethodId>> {
        let mut needed = Vec::new();
        let mut seen = Methods::from_iter([root]);
        let mut worklist = vec![root];
        let mut bytes_left = most_bytes;
        while let Some(method) = worklist.pop() {
            bytes_left = bytes_left.checked_sub(self.code_bytes(method))?;
            let outline = Outline::of(self.object, self.proof, method);
            if !outline.returns {
                // Such a method reports an error, and may call much code to put that into words.
                self.summaries.declare(FunctionId::new(method), NEVER_RETURNS);
                self.summarised.insert(method);
                continue;
            }
            if outline.calls_indirectly {
                return None;
            }
            needed.push(method);
            for callee in outline.callees {
                if !self.summarised.contains(&callee) && seen.insert(callee) {
                    worklist.push(callee);
                }
            }
        }
        Some(needed)
    }

    fn code_bytes(&self, method: MethodId) -> usize {
        self.object.methods()[method].code_length as usize
    }
}

/// What a scan finds in the bytecode of one method.
#[derive(Default)]
struct Outline {
    callees: Vec<MethodId>,
    calls_indirectly: bool,
    returns: bool,
}

impl Outline {
    fn of(object: &Object, proof: &Proof, method: MethodId) -> Self {
        let mut outline = Self::default();
        for instruction in reachable_instructions(object, proof, method) {
            match instruction.opcode {
                Opcode::Call => outline.callees.push(instruction.operand as MethodId),
                Opcode::CallRef => outline.calls_indirectly = true,
                Opcode::Ret => outline.returns = true,
                _ => {}
            }
        }
        outline
    }
}

/// No host function changes a record, an array or a global of the program. It reads the text that it is
/// given, and a few write that too. It allocates the text or the `big` that it gives. Files and commands
/// count as input and output.
fn host_effects(host: Host) -> Effects {
    use Host::{BytesPut, BytesStore, TextCopy, WideAddMod, WideDivide, WideMulMod};
    if floats::function(host).is_some() || host == Host::MultiplyHigh {
        return Effects::NONE;
    }
    if bulk::function(host).is_some() {
        let effects = Effects::NONE.reads(State::ELEMENTS).fails();
        return if host == TextCopy { effects.writes(State::ELEMENTS) } else { effects };
    }
    let outside = State::INPUT | State::OUTPUT;
    let mut effects = Effects::NONE.reads(outside).writes(outside).fails();
    if host.params().contains(&Type::TEXT) {
        effects = effects.reads(State::ELEMENTS);
    }
    if matches!(host, BytesPut | BytesStore | WideDivide | WideAddMod | WideMulMod) {
        effects = effects.writes(State::ELEMENTS);
    }
    if matches!(host.result(), Some(Type::Ref(_) | Type::Big)) {
        effects = effects.allocates();
    }
    effects
}
