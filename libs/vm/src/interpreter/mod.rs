//! The interpreter.
//!
//! Verified bytecode is not run as it is. On its first call, a method is [`translate`]d to register
//! code, whose instructions are called [`step`]s. The [`machine`] runs steps in a tight, unsafe loop.
//! It stops at any step that needs the runtime, such as printing or collecting the heap. This module
//! carries out such a step in safe code, and then resumes the machine. It [pauses](Pause) for
//! whatever may involve native code.
//!
//! Code of version 1 that the verifier has no proof for runs on the [`stack_machine`] instead.

mod arithmetic;
mod code;
mod counters;
mod division;
mod machine;
mod root_maps;
mod stack_machine;
mod step;
mod tracer;
mod translate;

use ct_cil::{MethodId, Object, Proof};

use self::code::{Code, STARTING_STEPS};
pub(crate) use self::counters::{Counter, CounterId};
use self::machine::{Activation, Machine, Stop};
use self::root_maps::RootMaps;
pub(crate) use self::stack_machine::run as run_unproven;
use self::step::{Register, SecondOperand, Step, ThreeAddress, widen_immediate};
use self::tracer::Tracer;
use self::translate::translate;
use crate::Trap;
use crate::heap::Roots;
use crate::host::bulk;
use crate::runtime::{Runtime, Service};
use crate::trace::Site;
use crate::word::{WORD_BYTES, Word};

pub(crate) struct Interpreter<'a> {
    object: &'a Object,
    proof: &'a Proof,
    instrumentation: Instrumentation,
    tracer: Tracer<'a>,
    code: Code,
    machine: Machine,
    root_maps: RootMaps,
}

/// The steps that are added to those that a method needs.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Instrumentation {
    None,
    Trace,
    Counters,
}

/// Why [`Interpreter::run`] has come back. It goes on from there when it is run again.
pub(crate) enum Pause {
    /// A method without steps is called. It must be translated, or the call completed natively.
    NeedsCode(MethodId),
    /// The counter must be restarted. If it is a loop's, an iteration is about to begin.
    CounterExpired(CounterId),
    /// The call that was last begun has ended. If the method has no result, the word has no meaning.
    Returned(Word),
}

/// A call that has not returned, in terms of the bytecode.
#[derive(Clone, Copy)]
struct Frame {
    site: Site,
    /// The index in the stack of its first register.
    base: usize,
    /// See [`code::Origin::live_operands`].
    live_operands: usize,
}

impl<'a> Interpreter<'a> {
    pub fn new(runtime: &Runtime<'a>, proof: &'a Proof, instrumentation: Instrumentation) -> Self {
        let object = runtime.object;
        // However small the limit, the arguments of the first call and its return link have room.
        let most_args = object.methods().iter().map(|method| method.arg_count).max().unwrap_or(0);
        let least_bytes = (usize::from(most_args) + 2) * WORD_BYTES;
        let machine = Machine::new(runtime.max_stack.max(least_bytes));
        let code = Code::new(object.methods().len());
        Self {
            object,
            proof,
            instrumentation,
            tracer: Tracer::new(Some(proof)),
            code,
            machine,
            root_maps: RootMaps::default(),
        }
    }

    /// Prepares a call from outside. Any frames that wait for native code stay below it.
    pub fn begin_call(
        &mut self,
        runtime: &Runtime,
        method: MethodId,
        args: &[Word],
    ) -> Result<(), Trap> {
        // Native code has taken the operands from these registers on, so they are free.
        let first_free = match self.last_step() {
            Some(Step::Call { at, .. } | Step::CallReference { at }) => at,
            Some(Step::Count(id)) => {
                self.object.methods()[self.code.counters[id as usize].method].local_count.into()
            }
            _ => 0,
        };
        if !self.machine.push_starting_frame(first_free, args) {
            return Err(runtime.stack_overflow());
        }
        self.code.steps[0] = Step::Call { method: method as u32, at: 0 };
        Ok(())
    }

    /// Goes back to the frames that were waiting when the call that has just ended was begun.
    pub fn end_call(&mut self) {
        self.machine.pop_frame();
    }

    /// Answers [`Pause::NeedsCode`] with steps.
    pub fn translate_callee(&mut self, runtime: &mut Runtime, method: MethodId) {
        translate(method, runtime, self.proof, self.instrumentation, &mut self.code);
        self.machine.repeat_last_step();
    }

    /// The arguments of the call at which the interpreter has paused.
    pub fn callee_args(&mut self, method: MethodId) -> &[Word] {
        let first = self.first_arg_register() as usize;
        let count = usize::from(self.object.methods()[method].arg_count);
        &self.machine.registers()[first..first + count]
    }

    /// Answers [`Pause::NeedsCode`] with the result of the call.
    pub fn complete_call(&mut self, result: Word) {
        let register = self.first_arg_register();
        *self.machine.register(register) = result;
    }

    /// Makes each further call of the method a [`Pause::NeedsCode`]. Its running calls go on.
    pub fn pause_at_calls_of(&mut self, method: MethodId) {
        self.code.entries[method].first_step = 0;
    }

    /// The locals of the running method, followed by its operands.
    pub fn registers(&mut self) -> &mut [Word] {
        self.machine.registers()
    }

    /// Moves from a loop's counter to an instruction at which that loop ends.
    pub fn continue_at(&mut self, offset: u32) {
        self.machine.next = self.code.step_at_label[&offset] as usize;
    }

    /// Returns from the running method, whose result must be in its first register.
    pub fn return_from_method(&mut self) {
        self.machine.pop_frame();
    }

    pub fn counters(&self) -> &[Counter] {
        &self.code.counters
    }

    /// The counter of a method's calls, if it has been translated.
    pub fn counter_of(&self, method: MethodId) -> Option<CounterId> {
        self.code.method_counters.get(&method).copied()
    }

    /// The counter of the innermost loop that is running, or else that of the running method.
    pub fn innermost_counter(&self) -> Option<CounterId> {
        if self.machine.next <= STARTING_STEPS {
            return None;
        }
        let site = self.frames().next()?.site;
        Some(counters::innermost(&self.code.counters, self.counter_of(site.method)?, site.offset))
    }

    /// After a loop's counter has expired, this gives the distance between the two words that the
    /// loop's test compares. That is taken to be its first branch, if only a few steps come before it.
    pub fn gap_of_loop_test(&self) -> Option<u64> {
        const STEPS_SEARCHED: usize = 4;
        let Some(Step::Count(id)) = self.last_step() else { return None };
        self.code.counters[id as usize].header()?;
        let mut steps = self.code.steps[self.machine.next..].iter().take(STEPS_SEARCHED);
        let (branch, kind) = steps.find_map(|step| step.branch())?;
        let left = self.machine.read(branch.a)?;
        let right = match kind {
            SecondOperand::Register => self.machine.read(branch.b)?,
            SecondOperand::Immediate => widen_immediate(branch.b),
        };
        Some((left as i64).abs_diff(right as i64))
    }

    pub fn stack_bytes(&self) -> usize {
        self.machine.used_words() * WORD_BYTES
    }

    /// The sites of each call that has been begun and has not ended. Both the calls and their sites
    /// are in order from the innermost.
    pub fn sites_by_call(&self) -> Vec<Vec<Site>> {
        let mut calls = Vec::new();
        let mut sites = Vec::new();
        for activation in self.machine.activations() {
            if activation.next > STARTING_STEPS {
                // A frame that waits for a native loop has no site, since that loop has the true one.
                if !matches!(self.code.steps[activation.next - 1], Step::Count(_)) {
                    sites.push(self.frame(activation).site);
                }
            } else if activation.next > 0 {
                calls.push(std::mem::take(&mut sites));
            }
        }
        calls
    }

    fn last_step(&self) -> Option<Step> {
        Some(self.code.steps[self.machine.next.checked_sub(1)?])
    }

    fn first_arg_register(&self) -> Register {
        match self.last_step() {
            Some(Step::Call { at, .. } | Step::CallReference { at }) => at,
            _ => unreachable!("the interpreter has paused at a call"),
        }
    }

    /// `native_roots` are the roots in the frames of any native code that waits.
    pub fn run(
        &mut self,
        runtime: &mut Runtime,
        native_roots: &mut dyn Roots,
    ) -> Result<Pause, Trap> {
        loop {
            // SAFETY: only `translate` adds code. The machine is changed only below, and by the
            // methods above, which leave it as the steps that they stand in for would.
            match unsafe { self.machine.run(&self.code, runtime) } {
                Stop::Deferred => {}
                Stop::Untranslated(method) => return Ok(Pause::NeedsCode(method)),
                Stop::Failed(trap) => return Err(trap),
            }
            match self.code.steps[self.machine.next - 1] {
                Step::Serve { at, service: Service::Host(host) }
                    if let Some(function) = bulk::function(host) =>
                {
                    let mut operands = [0; bulk::OPERANDS];
                    for (register, operand) in (at..).zip(&mut operands[..host.params().len()]) {
                        *operand = *self.machine.register(register);
                    }
                    // SAFETY: the verifier has proved that the operands have the host's types.
                    *self.machine.register(at) = unsafe { bulk::call(function, operands)? };
                }
                Step::Serve { at, service } => {
                    self.serve(runtime, service, [at, at + 1, at + 2], at, native_roots)?;
                }
                Step::Big(opcode, ThreeAddress { to, a, b }) => {
                    self.serve(runtime, Service::Big(opcode), [a, b, b], to, native_roots)?;
                }
                Step::RecordNew { heap_type, .. } => {
                    let mut roots = (&mut *self, &mut *native_roots);
                    let words = runtime.heap.layouts[heap_type].record_words();
                    runtime.heap.make_room(words, &mut roots)?;
                    self.machine.repeat_last_step();
                }
                Step::Trace => self.trace_instruction(runtime)?,
                Step::Count(id) => return Ok(Pause::CounterExpired(id as CounterId)),
                Step::Halt => return Ok(Pause::Returned(*self.machine.register(0))),
                _ => unreachable!("the machine defers no other step"),
            }
        }
    }

    /// Has the runtime carry out a service on three registers, and puts its result in a fourth.
    #[inline]
    fn serve(
        &mut self,
        runtime: &mut Runtime,
        service: Service,
        operands: [Register; 3],
        destination: Register,
        native_roots: &mut dyn Roots,
    ) -> Result<(), Trap> {
        let operands = operands.map(|register| *self.machine.register(register));
        let mut roots = (&mut *self, native_roots);
        let result = runtime.serve(service, operands, &mut roots)?;
        *self.machine.register(destination) = result;
        Ok(())
    }

    fn trace_instruction(&mut self, runtime: &mut Runtime) -> Result<(), Trap> {
        let frame = self.frames().next().expect("a method is running");
        let local_count = self.object.method_type(frame.site.method).locals.len();
        let start = frame.base + local_count;
        let operands = &self.machine.stack.words()[start..start + frame.live_operands];
        self.tracer.show(runtime, frame.site, operands)
    }

    /// The frames of all methods that have not returned, innermost first.
    fn frames(&self) -> impl Iterator<Item = Frame> {
        let is_in_method = |activation: &Activation| activation.next > STARTING_STEPS;
        self.machine.activations().filter(is_in_method).map(|activation| self.frame(activation))
    }

    fn frame(&self, activation: Activation) -> Frame {
        let origin = self.code.origins[activation.next - 1];
        let site = Site { method: self.object.method_at(origin.offset), offset: origin.offset };
        Frame { site, base: activation.base, live_operands: origin.live_operands as usize }
    }
}

/// Registers carry no tags. The declared types of the locals, and the types that the verifier has
/// proved for the operand stack, tell which of them are roots.
impl Roots for Interpreter<'_> {
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word) {
        let frames: Vec<Frame> = self.frames().collect();
        let declarations = self.object.declarations();
        let stack = self.machine.stack.words_mut();
        for Frame { site, base, live_operands } in frames {
            let locals = self.object.method_type(site.method).locals;
            let map = self.root_maps.at(self.object, self.proof, site);
            for &local in &map.dead {
                stack[base + local] = 0;
            }
            for &local in &map.live {
                let root = &mut stack[base + local];
                *root = replace(*root);
            }
            // The proof lists the operands from the top down.
            let mut position = self.proof.depth(site.offset).expect("the site was reached");
            for ty in self.proof.stack(site.offset) {
                position -= 1;
                if position < live_operands && declarations.is_collected(ty) {
                    let root = &mut stack[base + locals.len() + position];
                    *root = replace(*root);
                }
            }
        }
    }

    fn searched_words(&self) -> usize {
        self.machine.used_words()
    }
}
