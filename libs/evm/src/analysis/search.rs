//! Runs blocks until nothing new is learnt: a worklist algorithm on a graph-structured stack.
//!
//! Paths that reach a block are joined if their stacks hold the same addresses in the same places.
//! Any other value in which they differ becomes unknown, so a loop settles in a few iterations.
//!
//! Whole stacks would tell every chain of calls apart, of which there can be exponentially many,
//! or with recursion no end. So a jump cuts the stack below its return address:
//!
//! ```text
//! [back_1, a, back_2, x]   at `JUMP f`
//! [back_1, a]              waits as a caller of the frame
//! [back_2, x]              runs on in the frame, which all paths with this top share
//! ```
//!
//! A path that returns, or needs a value from below the cut, is an exit of the frame. Each exit
//! goes on with each caller's values put back under its own. A cut in the wrong place thus costs
//! only time, and no calling convention is assumed.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::budget::OutOfSteps;
use super::machine::{Case, Ending, Interpreter, Interruption, Jump, Machine, Phase};
use super::value::{Control, Value, is_zero, join};
use crate::offsets::Offsets;
use crate::{Opcode, instructions};

/// Where one computed jump leads.
#[derive(Default)]
pub(crate) struct Targets {
    pub known: BTreeSet<usize>,
    /// Whether the jump may lead elsewhere too.
    pub has_unknown: bool,
}

/// A stack that is deeper is cut in half, so that a loop which keeps pushing settles too.
const MAX_FRAME_DEPTH: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum SearchScope {
    /// A path ends where it enters a function.
    Dispatcher,
    Everything,
}

#[derive(Default)]
pub(super) struct Findings {
    pub selectors: BTreeMap<u32, usize>,
    pub jumps: BTreeMap<usize, Targets>,
    pub gave_up: bool,
}

type StateId = usize;
type FrameId = usize;

/// The frame with nothing below it.
const ROOT: FrameId = 0;

/// What paths must have in common to be joined.
#[derive(PartialEq, Eq, Hash)]
struct Context {
    block: usize,
    frame: FrameId,
    is_returning: bool,
    controls: Vec<Option<Control>>,
    spilled: Vec<u32>,
    case: Option<Case>,
    phase: Phase,
}

/// The start of a block, as the paths of one context reach it.
struct State {
    block: usize,
    frame: FrameId,
    machine: Machine,
    /// Whether it leaves its frame before the block is run.
    is_returning: bool,
    is_queued: bool,
    is_exit: bool,
}

#[derive(Default)]
struct Frame {
    callers: Vec<Caller>,
    exits: Vec<StateId>,
}

/// What lies below a cut.
#[derive(Clone)]
struct Caller {
    frame: FrameId,
    stack: Vec<Value>,
    spilled: Vec<u32>,
}

/// What the callers of a frame must have in common to be joined.
#[derive(PartialEq, Eq, Hash)]
struct CallContext {
    caller: FrameId,
    callee: FrameId,
    controls: Vec<Option<Control>>,
    spilled: Vec<u32>,
}

pub(super) struct Search<'a> {
    interpreter: Interpreter<'a>,
    extent: SearchScope,
    states: Vec<State>,
    state_ids: FxHashMap<Context, StateId>,
    frames: Vec<Frame>,
    frame_ids: FxHashMap<Context, FrameId>,
    /// The place of each caller in its frame's list.
    caller_indexes: FxHashMap<CallContext, usize>,
    /// The first state of each block goes to the front, so that no one part of the code can use up
    /// the steps before the others are seen.
    queue: VecDeque<StateId>,
    /// The states whose jump has an unknown target, and where such jumps are taken to lead.
    lost_states: Vec<StateId>,
    function_pointers: Vec<usize>,
    /// The blocks that are reached by a branch, a return or running on, as no function is.
    inner_blocks: FxHashSet<usize>,
    reached_blocks: FxHashSet<usize>,
    /// The sides of branches that a constant condition rules out.
    ruled_out: Vec<(usize, FrameId, Machine)>,
    findings: Findings,
}

impl<'a> Search<'a> {
    pub fn run(code: &'a [u8], extent: SearchScope) -> Findings {
        let mut search = Self {
            interpreter: Interpreter::new(code),
            extent,
            states: Vec::new(),
            state_ids: FxHashMap::default(),
            frames: vec![Frame::default()],
            frame_ids: FxHashMap::default(),
            caller_indexes: FxHashMap::default(),
            queue: VecDeque::new(),
            lost_states: Vec::new(),
            function_pointers: Vec::new(),
            inner_blocks: FxHashSet::default(),
            reached_blocks: FxHashSet::default(),
            ruled_out: Vec::new(),
            findings: Findings::default(),
        };
        search.findings.gave_up = search.settle().is_err();
        search.findings
    }

    fn settle(&mut self) -> Result<(), OutOfSteps> {
        self.reach(0, ROOT, Machine::at_start(), false)?;
        let mut labels = None;
        while !self.queue.is_empty() {
            while let Some(state) = self.queue.pop_front() {
                self.visit(state)?;
            }
            if !self.lost_states.is_empty() {
                let labels = labels.get_or_insert_with(|| pushed_labels(self.interpreter.code));
                self.find_function_pointers(labels)?;
            }
            if self.queue.is_empty() && self.extent == SearchScope::Everything {
                self.enter_dead_branches()?;
            }
        }
        Ok(())
    }

    /// Code behind a condition that never holds still has edges worth showing. Where other paths
    /// reach it, it is not entered: the condition may be all that keeps a wrong stack out, as after
    /// Solidity's `try`.
    fn enter_dead_branches(&mut self) -> Result<(), OutOfSteps> {
        let mut dead = std::mem::take(&mut self.ruled_out);
        dead.retain(|(block, ..)| !self.reached_blocks.contains(block));
        for (block, frame, machine) in dead {
            self.run_on(block, frame, machine)?;
        }
        Ok(())
    }

    /// A jump to an unknown value may call any function whose address has been stored.
    fn find_function_pointers(&mut self, labels: &Offsets) -> Result<(), OutOfSteps> {
        let count = self.function_pointers.len();
        for address in std::mem::take(&mut self.interpreter.escaped) {
            self.interpreter.budget.spend(1 + self.function_pointers.len())?;
            let address = address as usize;
            let is_function = labels.contains(address) && !self.inner_blocks.contains(&address);
            if is_function && !self.function_pointers.contains(&address) {
                self.function_pointers.push(address);
            }
        }
        if self.function_pointers.len() > count {
            for state in std::mem::take(&mut self.lost_states) {
                self.enqueue(state);
            }
        }
        Ok(())
    }

    fn visit(&mut self, id: StateId) -> Result<(), OutOfSteps> {
        let state = &mut self.states[id];
        state.is_queued = false;
        if state.is_returning {
            return self.exit(id);
        }
        match self.interpreter.run(state.block, &state.machine) {
            Ok(endings) => endings.into_iter().try_for_each(|ending| self.follow(id, ending)),
            Err(Interruption::Underflow) => self.exit(id),
            Err(Interruption::OutOfSteps) => Err(OutOfSteps),
        }
    }

    /// Goes on from the end of a block.
    fn follow(&mut self, from: StateId, ending: Ending) -> Result<(), OutOfSteps> {
        let Ending { mut machine, next, jump } = ending;
        let frame = self.states[from].frame;
        let Some(jump) = jump else { return self.run_on(next, frame, machine) };
        if let Some(condition) = jump.condition {
            self.branch(condition, false, next, frame, machine.clone())?;
        }
        for target in self.targets(from, jump, &mut machine)? {
            self.take(jump, target, frame, machine.clone())?;
        }
        Ok(())
    }

    /// Where a jump leads.
    fn targets(
        &mut self,
        from: StateId,
        jump: Jump,
        machine: &mut Machine,
    ) -> Result<Vec<usize>, OutOfSteps> {
        let mut has_unknown = false;
        let mut targets = if let Some(target) = jump.target.constant() {
            if jump.target.address() == machine.spilled.last().copied() {
                machine.spilled.pop();
            }
            vec![target.saturating_to()]
        } else if self.return_address_depth(jump, machine).is_none()
            && let Some(return_address) = machine.spilled.pop()
        {
            // Where it waited in memory is seldom known, but a function that has put its return
            // address there loads it again to return.
            vec![return_address as usize]
        } else {
            has_unknown = true;
            self.lost_states.push(from);
            self.function_pointers.clone()
        };
        self.interpreter.budget.spend(targets.len())?;
        targets.retain(|&target| self.interpreter.destinations.contains(target));
        if jump.is_computed {
            let found = self.findings.jumps.entry(jump.offset).or_default();
            found.known.extend(&targets);
            found.has_unknown |= has_unknown;
        }
        Ok(targets)
    }

    /// Goes to the side of a branch on which `condition` has this truth.
    fn branch(
        &mut self,
        condition: Value,
        truth: bool,
        block: usize,
        frame: FrameId,
        mut machine: Machine,
    ) -> Result<(), OutOfSteps> {
        // The negation is always a test, even of a value that is used as a condition by itself.
        match is_zero(condition) {
            Value::Constant(negation) if negation.is_zero() != truth => {
                self.interpreter.budget.spend(machine.size())?;
                if !self.reached_blocks.contains(&block) {
                    self.ruled_out.push((block, frame, machine));
                }
                return Ok(());
            }
            Value::Control(Control::Match { selector, when })
                if when != truth && machine.phase == Phase::Dispatching =>
            {
                self.findings.selectors.entry(selector).or_insert(block);
                machine.phase = Phase::Matched(selector);
            }
            Value::Guard { name, bound, when } if when != truth => machine.limit(name, bound),
            _ => {}
        }
        self.run_on(block, frame, machine)
    }

    /// If the jump is a call: how many values lie below the address right after it.
    fn return_address_depth(&self, jump: Jump, machine: &Machine) -> Option<usize> {
        let next = jump.offset + 1;
        if !self.interpreter.destinations.contains(next) {
            return None;
        }
        machine.stack.iter().rposition(|value| value.offset() == Some(next))
    }

    /// Goes to one target of a jump.
    fn take(
        &mut self,
        jump: Jump,
        target: usize,
        frame: FrameId,
        mut machine: Machine,
    ) -> Result<(), OutOfSteps> {
        if jump.is_computed {
            if let Phase::Matched(selector) = machine.phase {
                self.findings.selectors.insert(selector, target);
            }
            // The table has done its work.
            machine.case = None;
        }
        if let Some(condition) = jump.condition {
            return self.branch(condition, true, target, frame, machine);
        }
        machine.leave_block();

        if let Some(depth) = self.return_address_depth(jump, &machine) {
            machine.stack[depth] = Value::Control(Control::ReturnAddress(jump.offset as u32 + 1));
            let spilled = std::mem::take(&mut machine.spilled);
            return self.cut(target, frame, machine, depth, spilled);
        }
        if let Value::Control(Control::ReturnAddress(_)) = jump.target {
            self.inner_blocks.insert(target);
        }
        // Optimisers share the code after calls, so any address may be where a call returns to.
        match machine.stack.iter().rposition(|value| value.address().is_some()) {
            Some(depth @ 1..) => self.cut(target, frame, machine, depth, Vec::new()),
            None if jump.is_computed && machine.spilled.is_empty() && frame != ROOT => {
                self.reach(target, frame, machine, true)
            }
            _ => self.enter(target, frame, machine),
        }
    }

    /// Goes to a block in a way that is neither a call nor a return.
    fn run_on(
        &mut self,
        block: usize,
        frame: FrameId,
        mut machine: Machine,
    ) -> Result<(), OutOfSteps> {
        self.inner_blocks.insert(block);
        machine.leave_block();
        self.enter(block, frame, machine)
    }

    fn enter(&mut self, block: usize, frame: FrameId, machine: Machine) -> Result<(), OutOfSteps> {
        if machine.stack.len() > MAX_FRAME_DEPTH {
            let depth = machine.stack.len() - MAX_FRAME_DEPTH / 2;
            return self.cut(block, frame, machine, depth, Vec::new());
        }
        self.reach(block, frame, machine, false)
    }

    /// Goes to a block in a frame that holds all but the lowest `depth` values. These wait as its
    /// caller, with `spilled`.
    fn cut(
        &mut self,
        block: usize,
        frame: FrameId,
        mut machine: Machine,
        depth: usize,
        spilled: Vec<u32>,
    ) -> Result<(), OutOfSteps> {
        self.interpreter.budget.spend(2 * machine.size() + spilled.len())?;
        let stack = machine.stack.drain(..depth).collect();
        let context = Context::of(block, ROOT, &machine, false);
        let callee = *self.frame_ids.entry(context).or_insert_with(|| {
            self.frames.push(Frame::default());
            self.frames.len() - 1
        });
        self.add_caller(callee, Caller { frame, stack, spilled })?;
        self.reach(block, callee, machine, false)
    }

    fn add_caller(&mut self, callee: FrameId, caller: Caller) -> Result<(), OutOfSteps> {
        let context = CallContext {
            caller: caller.frame,
            callee,
            controls: controls(&caller.stack),
            spilled: caller.spilled.clone(),
        };
        let callers = &mut self.frames[callee].callers;
        let index = *self.caller_indexes.entry(context).or_insert(callers.len());
        if index == callers.len() {
            callers.push(caller);
        } else if !join(&mut callers[index].stack, &caller.stack) {
            return Ok(());
        }
        for position in 0..self.frames[callee].exits.len() {
            self.resume(self.frames[callee].exits[position], index)?;
        }
        Ok(())
    }

    /// Lets a state leave its frame. The root has no callers, so there the path ends.
    fn exit(&mut self, id: StateId) -> Result<(), OutOfSteps> {
        let state = &mut self.states[id];
        let frame = &mut self.frames[state.frame];
        if !state.is_exit {
            state.is_exit = true;
            frame.exits.push(id);
        }
        for caller in 0..frame.callers.len() {
            self.resume(id, caller)?;
        }
        Ok(())
    }

    /// Goes on from an exit in one of the callers of its frame.
    fn resume(&mut self, exit: StateId, caller: usize) -> Result<(), OutOfSteps> {
        let exit = &self.states[exit];
        let caller = &self.frames[exit.frame].callers[caller];
        let mut machine = exit.machine.clone();
        machine.stack.splice(0..0, caller.stack.iter().copied());
        machine.spilled.splice(0..0, caller.spilled.iter().copied());
        self.reach(exit.block, caller.frame, machine, false)
    }

    /// Joins a path with the others of its context, and queues their state if that taught anything.
    fn reach(
        &mut self,
        block: usize,
        frame: FrameId,
        mut machine: Machine,
        is_returning: bool,
    ) -> Result<(), OutOfSteps> {
        self.interpreter.budget.spend(machine.size())?;
        if self.extent == SearchScope::Dispatcher && machine.phase == Phase::InFunction {
            return Ok(());
        }
        let context = Context::of(block, frame, &machine, is_returning);
        let id = *self.state_ids.entry(context).or_insert(self.states.len());
        if let Some(state) = self.states.get_mut(id) {
            let has_stack_changed = join(&mut state.machine.stack, &machine.stack);
            let has_memory_changed = state.machine.memory.join(&machine.memory);
            if !has_stack_changed && !has_memory_changed {
                return Ok(());
            }
        } else {
            machine.stack.shrink_to_fit();
            let state =
                State { block, frame, machine, is_returning, is_queued: false, is_exit: false };
            self.states.push(state);
        }
        self.enqueue(id);
        Ok(())
    }

    fn enqueue(&mut self, id: StateId) {
        let state = &mut self.states[id];
        if state.is_queued {
            return;
        }
        state.is_queued = true;
        if self.reached_blocks.insert(state.block) {
            self.queue.push_front(id);
        } else {
            self.queue.push_back(id);
        }
    }
}

impl Context {
    fn of(block: usize, frame: FrameId, machine: &Machine, is_returning: bool) -> Self {
        Self {
            block,
            frame,
            is_returning,
            controls: controls(&machine.stack),
            spilled: machine.spilled.clone(),
            case: machine.case,
            phase: machine.phase,
        }
    }
}

fn controls(stack: &[Value]) -> Vec<Option<Control>> {
    stack.iter().map(|value| value.control()).collect()
}

/// The offsets that are pushed as wide as the target of some jump is. solc gives all labels one
/// width, so a narrower push is a number.
fn pushed_labels(code: &[u8]) -> Offsets {
    let pushes = || instructions(code, 0).filter(|each| each.opcode.is_push());
    let is_jump_at = |offset| code.get(offset).is_some_and(|&byte| Opcode(byte).is_jump());
    let targets = pushes().filter(|push| is_jump_at(push.end()));
    let least_width = targets.map(|push| push.immediate.len()).min().unwrap_or(0);
    let wide = pushes().filter(|push| push.immediate.len() >= least_width);
    Offsets::within(code, wide.filter_map(|push| Some(push.pushed()?.saturating_to())))
}
