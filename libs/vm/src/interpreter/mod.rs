//! The interpreter.
//!
//! Verified bytecode is not run as it is. On its first call, a method is [`translate`]d to register
//! code, whose instructions are called [`step`]s. The [`machine`] runs steps in a tight, unsafe loop.
//! It stops at any step that needs the runtime, such as printing or collecting the heap. This module
//! carries out such a step in safe code, and then resumes the machine.
//!
//! Code of version 1 that the verifier has no proof for runs on the [`stack_machine`] instead.

mod arithmetic;
mod code;
mod machine;
mod stack_machine;
mod step;
mod tracer;
mod translate;

use ct_cil::{MethodId, Object, Proof};

use self::code::{Code, STARTING_STEPS};
use self::machine::{Activation, Machine, Stop};
pub(crate) use self::stack_machine::run as run_unproven;
use self::step::{Register, Step, ThreeAddress};
use self::tracer::Tracer;
use self::translate::translate;
use crate::heap::Roots;
use crate::host::bulk;
use crate::runtime::{Runtime, Service};
use crate::trace::{self, Site};
use crate::word::{WORD_BYTES, Word};
use crate::{RunError, Trap};

/// Runs a verified method to its end, and gives its result if it has one.
pub(crate) fn run(
    runtime: &mut Runtime,
    proof: &Proof,
    method: MethodId,
    args: &[Word],
    is_traced: bool,
) -> Result<Option<Word>, RunError> {
    let mut interpreter = Interpreter::new(runtime, proof, is_traced);
    let mut no_native_roots = Vec::new();
    match interpreter.call(runtime, method, args, &mut no_native_roots) {
        Ok(result) if proof.result(method).is_some() => Ok(Some(result)),
        Ok(_) => Ok(None),
        Err(trap) => Err(trace::error(runtime.object, trap, interpreter.sites())),
    }
}

pub(crate) struct Interpreter<'a> {
    object: &'a Object,
    proof: &'a Proof,
    is_traced: bool,
    code: Code,
    machine: Machine,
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
    pub fn new<'r: 'a>(runtime: &Runtime<'r>, proof: &'a Proof, is_traced: bool) -> Self {
        let object = runtime.object;
        // However small the limit, the arguments of the first call and its return link have room.
        let most_args = object.methods().iter().map(|method| method.arg_count).max().unwrap_or(0);
        let least_bytes = (usize::from(most_args) + 1) * WORD_BYTES;
        let machine = Machine::new(runtime.max_stack.max(least_bytes));
        let code = Code::new(object.methods().len());
        Self { object, proof, is_traced, code, machine }
    }

    /// Runs a method to its end. `native_roots` are the roots in the frames of any native code that
    /// waits for it. If the method has no result, the word that this gives has no meaning.
    pub fn call(
        &mut self,
        runtime: &mut Runtime,
        method: MethodId,
        args: &[Word],
        native_roots: &mut dyn Roots,
    ) -> Result<Word, Trap> {
        self.code.steps[0] = Step::Call { method: method as u32, at: 0 };
        self.machine.reset();
        let Some(registers) = self.machine.stack.words_mut().get_mut(..args.len()) else {
            return Err(runtime.stack_overflow());
        };
        registers.copy_from_slice(args);
        self.run_until_halt(runtime, native_roots)
    }

    /// After a failure, this gives the instruction that failed, and then the calls that led to it.
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        self.frames().map(|frame| frame.site)
    }

    fn run_until_halt(
        &mut self,
        runtime: &mut Runtime,
        native_roots: &mut dyn Roots,
    ) -> Result<Word, Trap> {
        let mut tracer = Tracer::new(Some(self.proof));
        loop {
            // SAFETY: only `translate` adds code, and the machine is changed only below
            // and by `call`, which puts it at its start.
            match unsafe { self.machine.run(&self.code, runtime) } {
                Stop::Deferred => {}
                Stop::Untranslated(method) => {
                    translate(method, runtime, self.proof, self.is_traced, &mut self.code);
                    self.machine.repeat_last_step();
                    continue;
                }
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
                Step::Trace => self.trace_instruction(runtime, &mut tracer)?,
                Step::Halt => return Ok(*self.machine.register(0)),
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

    fn trace_instruction(&self, runtime: &mut Runtime, tracer: &mut Tracer) -> Result<(), Trap> {
        let frame = self.frames().next().expect("a method is running");
        let local_count = self.object.method_type(frame.site.method).locals.len();
        let start = frame.base + local_count;
        let operands = &self.machine.stack.words()[start..start + frame.live_operands];
        tracer.show(runtime, frame.site, operands)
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
            for (local, &ty) in locals.iter().enumerate() {
                if declarations.is_collected(ty) {
                    let root = &mut stack[base + local];
                    *root = replace(*root);
                }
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
