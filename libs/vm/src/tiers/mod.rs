//! Tiered execution: one run, shared between the interpreter and native code.
//!
//! A run starts in the interpreter. The [`policy`] decides what is compiled, which is either a whole
//! method or one loop. A compiled method is used from its next call on. A compiled loop is entered
//! from the interpreter's frame at its next iteration (on-stack replacement), and returns to that
//! frame when it ends.
//!
//! Neither engine calls the other. Each has a stack of its own and *pauses*, and the loop in here
//! resumes the other. So they can alternate to any depth while the thread's stack stays as it is:
//!
//! ```text
//!   the interpreter's stack            the fiber
//!
//!   │ main            │ ── a loop ──►  │ loop of main │
//!   │                 │                │ f            │
//!   │ g               │ ◄── a call ──  │              │
//!   │ h               │ ── a call ──►  │ f            │
//! ```
//!
//! The engines share the heap and the form of values, so only words pass between them.

mod cost;
mod forecast;
mod policy;

use ct_cil::{MethodId, Proof};
use rustc_hash::FxHashMap;

use self::policy::Policy;
pub(crate) use self::policy::Strategy;
pub use self::policy::TierUp;
use crate::interpreter::{self, CounterId, Interpreter};
use crate::jit::{self, Dump, Jit, LoopId};
use crate::runtime::Runtime;
use crate::trace::{self, Site};
use crate::word::Word;
use crate::{RunError, Trap};

/// How often a loop is compiled for the values at hand, before it is compiled for any values.
const MOST_SPECIALISATIONS: u32 = 3;

/// Runs a verified method to its end, and gives its result if it has one.
pub(crate) fn run<'a>(
    runtime: &mut Runtime<'a>,
    proof: &'a Proof,
    method: MethodId,
    args: &[Word],
    strategy: Strategy,
    dump: Option<Dump>,
) -> Result<Option<Word>, RunError> {
    let mut execution = Execution {
        interpreter: Interpreter::new(runtime, proof, strategy.instrumentation()),
        jit: None,
        policy: Policy::new(runtime.object, strategy),
        methods: vec![Tier::Cold; runtime.object.methods().len()],
        loops: FxHashMap::default(),
        compilations: FxHashMap::default(),
        handovers: Vec::new(),
        has_tried_jit: false,
        dump,
        proof,
        runtime,
    };
    match execution.run(method, args) {
        Ok(result) => Ok(proof.result(method).map(|_| result)),
        Err(trap) => Err(trace::error(execution.runtime.object, trap, execution.sites())),
    }
}

struct Execution<'e, 'a> {
    runtime: &'e mut Runtime<'a>,
    proof: &'a Proof,
    interpreter: Interpreter<'a>,
    /// It is made when something is first compiled, so a short run never pays for it.
    jit: Option<Jit<'a>>,
    has_tried_jit: bool,
    dump: Option<Dump>,
    policy: Policy<'a>,
    methods: Vec<Tier>,
    /// The compiled loops, by their counters.
    loops: FxHashMap<CounterId, LoopId>,
    /// How often each loop has been compiled.
    compilations: FxHashMap<CounterId, u32>,
    /// What the interpreter has handed to native code and still waits for, oldest first.
    handovers: Vec<Handover>,
}

#[derive(Clone, Copy, PartialEq)]
enum Tier {
    Cold,
    Compiled,
    /// The JIT cannot take the method. It may still take its loops.
    Refused,
}

#[derive(Clone, Copy)]
enum Handover {
    Call,
    Loop(LoopId),
}

impl<'a> Execution<'_, 'a> {
    fn run(&mut self, method: MethodId, args: &[Word]) -> Result<Word, Trap> {
        self.interpreter.begin_call(self.runtime, method, args)?;
        loop {
            match self.interpreter.run(self.runtime, &mut self.jit)? {
                interpreter::Pause::NeedsCode(method) => self.call_from_interpreter(method)?,
                interpreter::Pause::CounterExpired(counter) => self.counter_expired(counter)?,
                interpreter::Pause::Returned(result) if self.handovers.is_empty() => {
                    return Ok(result);
                }
                interpreter::Pause::Returned(result) => {
                    self.interpreter.end_call();
                    started(&mut self.jit).answer(result);
                    self.run_native_code()?;
                }
            }
        }
    }

    /// The interpreter calls a method for which it has no steps.
    fn call_from_interpreter(&mut self, method: MethodId) -> Result<(), Trap> {
        if self.methods[method] == Tier::Cold && self.policy.compiles_at_first_call() {
            self.compile_method(method)?;
        }
        if self.methods[method] != Tier::Compiled {
            self.interpreter.translate_callee(self.runtime, method);
            self.policy.start_new_counters(self.interpreter.counters());
            return Ok(());
        }
        self.check_stacks()?;
        started(&mut self.jit).begin_call(method, self.interpreter.callee_args(method))?;
        self.hand_over(Handover::Call)
    }

    fn counter_expired(&mut self, counter: CounterId) -> Result<(), Trap> {
        if !self.loops.contains_key(&counter)
            && let Some(hot) = self.policy.counter_expired(counter, &self.interpreter)
        {
            self.compile(hot)?;
        }
        if let Some(&compiled) = self.loops.get(&counter)
            && !started(&mut self.jit).loop_accepts(compiled, self.interpreter.registers())
        {
            self.loops.remove(&counter);
            self.interpreter.counters()[counter].expire_after(u32::MAX);
            self.compile(counter)?;
        }
        let Some(&compiled) = self.loops.get(&counter) else { return Ok(()) };
        self.interpreter.counters()[counter].expire_after(1);
        self.check_stacks()?;
        started(&mut self.jit).begin_loop(compiled, self.interpreter.registers());
        self.hand_over(Handover::Loop(compiled))
    }

    fn hand_over(&mut self, handover: Handover) -> Result<(), Trap> {
        self.policy.left_interpreter(&self.interpreter);
        self.handovers.push(handover);
        self.run_native_code()
    }

    /// Runs native code until it is the interpreter's turn.
    fn run_native_code(&mut self) -> Result<(), Trap> {
        loop {
            let jit = started(&mut self.jit);
            match jit.run(self.runtime, &mut self.interpreter)? {
                jit::Pause::NeedsCode(method) => self.call_from_native_code(method)?,
                jit::Pause::Interpret(method) => {
                    self.check_stacks()?;
                    let args = started(&mut self.jit).callee_args();
                    return self.interpreter.begin_call(self.runtime, method, args);
                }
                jit::Pause::Returned(result) => {
                    match self.handovers.pop().expect("native code runs only after a handover") {
                        Handover::Call => self.interpreter.complete_call(result),
                        Handover::Loop(compiled) => {
                            match jit.end_loop(compiled, result, self.interpreter.registers()) {
                                Some(offset) => self.interpreter.continue_at(offset),
                                None => self.interpreter.return_from_method(),
                            }
                        }
                    }
                    return Ok(());
                }
            }
        }
    }

    /// Native code calls a method that has no native code.
    fn call_from_native_code(&mut self, method: MethodId) -> Result<(), Trap> {
        if self.methods[method] == Tier::Cold
            && self.policy.is_hot_callee_of_native_code(method, &self.interpreter)
        {
            self.compile_method(method)?;
        }
        started(&mut self.jit).direct_call_to(method)
    }

    fn compile(&mut self, counter: CounterId) -> Result<(), Trap> {
        let method = self.interpreter.counters()[counter].method;
        let Some(offsets) = self.interpreter.counters()[counter].loop_offsets.clone() else {
            return self.compile_method(method);
        };
        self.start_jit()?;
        let compilations = self.compilations.entry(counter).or_default();
        *compilations += 1;
        let is_specialised = *compilations <= MOST_SPECIALISATIONS;
        let registers = if is_specialised { Some(&*self.interpreter.registers()) } else { None };
        if let Some(jit) = &mut self.jit
            && let Some(compiled) = jit.compile_loop(method, offsets, registers, self.runtime)?
        {
            self.loops.insert(counter, compiled);
            self.interpreter.counters()[counter].expire_after(1);
        }
        Ok(())
    }

    fn compile_method(&mut self, method: MethodId) -> Result<(), Trap> {
        self.start_jit()?;
        self.methods[method] = Tier::Refused;
        let is_hot = !self.policy.compiles_at_first_call();
        if let Some(jit) = &mut self.jit
            && jit.compile_method(method, is_hot, self.runtime)?
        {
            self.methods[method] = Tier::Compiled;
            self.interpreter.pause_at_calls_of(method);
        }
        Ok(())
    }

    /// If this machine cannot run native code, there is no JIT afterwards either.
    fn start_jit(&mut self) -> Result<(), Trap> {
        if self.has_tried_jit {
            return Ok(());
        }
        self.has_tried_jit = true;
        match Jit::new(self.runtime, self.proof, self.dump) {
            Ok(jit) => self.jit = Some(jit),
            Err(reason) if self.dump.is_some() => self.runtime.note_interpretation(reason)?,
            Err(_) => {}
        }
        Ok(())
    }

    /// Each engine checks only its own stack, so their sum is checked whenever one calls the other.
    fn check_stacks(&self) -> Result<(), Trap> {
        let native_bytes = self.jit.as_ref().map_or(0, Jit::stack_bytes);
        if native_bytes > 0
            && native_bytes + self.interpreter.stack_bytes() > self.runtime.max_stack
        {
            return Err(self.runtime.stack_overflow());
        }
        Ok(())
    }

    /// After a failure, this gives the instruction that failed, and then the calls that led to it.
    fn sites(&self) -> impl Iterator<Item = Site> {
        let interpreted = self.interpreter.sites_by_call();
        let mut sites = Vec::new();
        let has_failed_in_interpreter = interpreted.len() > self.handovers.len();
        let mut interpreted = interpreted.into_iter();
        if has_failed_in_interpreter {
            sites.extend(interpreted.next().unwrap_or_default());
        }
        if let Some(jit) = &self.jit {
            for (native, interpreted) in jit.sites_by_call().into_iter().zip(interpreted) {
                sites.extend(native);
                sites.extend(interpreted);
            }
        }
        sites.into_iter()
    }
}

fn started<'j, 'a>(jit: &'j mut Option<Jit<'a>>) -> &'j mut Jit<'a> {
    jit.as_mut().expect("something has been compiled")
}
