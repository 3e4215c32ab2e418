//! The interpreter. Verified code is [`translate`]d to registers, which the [`machine`] runs; what
//! that defers is done here, in safe code. Code of version 1 without a proof is run by [`unproven`].

mod arithmetic;
mod machine;
mod step;
mod tracer;
mod translate;
mod unproven;

use ct_cil::{MethodId, Object, Proof};

use self::machine::{Link, Machine, Stop};
use self::step::{Step, Three};
use self::tracer::Tracer;
use self::translate::{Code, Entry, Origin, translate};
pub(crate) use self::unproven::run as run_unproven;
use crate::heap::Roots;
use crate::region::Region;
use crate::runtime::{Runtime, Service};
use crate::trace::{self, Site};
use crate::word::{WORD_BYTES, Word};
use crate::{RunError, Trap};

/// The call that starts a run, and the halt that it returns to. They belong to no method.
const STARTING_STEPS: usize = 2;

pub(crate) fn run(
    runtime: &mut Runtime,
    proof: &Proof,
    method: MethodId,
    args: &[Word],
    is_traced: bool,
) -> Result<Option<Word>, RunError> {
    let mut interpreter = Interpreter::new(runtime, proof, is_traced);
    match interpreter.call(runtime, method, args, &mut Vec::new()) {
        Ok(result) => Ok(proof.result(method).map(|_| result)),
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

#[derive(Clone, Copy)]
struct Frame {
    site: Site,
    /// Where its registers start in the stack.
    base: usize,
    /// See [`Origin::settled`].
    settled: usize,
}

impl<'a> Interpreter<'a> {
    pub fn new<'r: 'a>(runtime: &Runtime<'r>, proof: &'a Proof, is_traced: bool) -> Self {
        let object = runtime.object;
        // However small the limit, the arguments of the first call and its link have room.
        let most_args = object.methods().iter().map(|method| method.arg_count).max().unwrap_or(0);
        let least_bytes = (usize::from(most_args) + 1) * WORD_BYTES;
        let stack = Region::reserve(runtime.max_stack.max(least_bytes));
        let code = Code {
            steps: vec![Step::Halt; STARTING_STEPS],
            origins: vec![Origin::default(); STARTING_STEPS],
            entries: vec![Entry::default(); object.methods().len()],
            uses_arrays: false,
        };
        let machine = Machine { next: 0, base: 0, links: stack.words().len(), stack };
        Self { object, proof, is_traced, code, machine }
    }

    /// Runs a method to its end. `callers` are the roots in the frames of native code that waits
    /// for it. The word that a method without a result gives has no meaning.
    pub fn call(
        &mut self,
        runtime: &mut Runtime,
        method: MethodId,
        args: &[Word],
        callers: &mut dyn Roots,
    ) -> Result<Word, Trap> {
        self.code.steps[0] = Step::Call { method: method as u32, at: 0 };
        self.machine.next = 0;
        self.machine.base = 0;
        self.machine.links = self.machine.stack.words().len();
        let registers = self.machine.stack.words_mut().get_mut(..args.len());
        registers.ok_or(runtime.stack_overflow())?.copy_from_slice(args);
        self.finish(runtime, callers)
    }

    /// After a call has failed, the instruction that did, then the calls that led to it.
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        self.frames().map(|frame| frame.site)
    }

    fn finish(&mut self, runtime: &mut Runtime, callers: &mut dyn Roots) -> Result<Word, Trap> {
        let mut tracer = Tracer::new(Some(self.proof));
        loop {
            // SAFETY: only `translate` adds code, and the machine is changed only below
            // and by `call`, which puts it at its start.
            match unsafe { self.machine.run(&self.code, runtime) } {
                Stop::Deferred => {}
                Stop::Untranslated(method) => {
                    translate(method, runtime, self.proof, self.is_traced, &mut self.code);
                    self.machine.next -= 1;
                    continue;
                }
                Stop::Failed(trap) => return Err(trap),
            }
            match self.code.steps[self.machine.next - 1] {
                Step::Serve { at, service } => {
                    let operands = [at, at + 1, at + 2].map(|it| *self.register(it));
                    let roots = &mut (&mut *self, &mut *callers);
                    *self.register(at) = runtime.serve(service, operands, roots)?;
                }
                Step::Big(opcode, Three { to, a, b }) => {
                    let operands = [a, b, b].map(|it| *self.register(it));
                    let roots = &mut (&mut *self, &mut *callers);
                    *self.register(to) = runtime.serve(Service::Big(opcode), operands, roots)?;
                }
                Step::RecordNew { fields, .. } => {
                    let roots = &mut (&mut *self, &mut *callers);
                    runtime.heap.make_room(1 + usize::from(fields), roots)?;
                    self.machine.next -= 1;
                }
                Step::Trace => {
                    let Frame { site, base, settled } =
                        self.frames().next().expect("a method is running");
                    let first = base + self.object.method_type(site.method).locals.len();
                    tracer.show(
                        runtime,
                        site,
                        &self.machine.stack.words()[first..first + settled],
                    )?;
                }
                Step::Halt => return Ok(*self.register(0)),
                _ => unreachable!("the machine defers no other step"),
            }
        }
    }

    fn register(&mut self, register: u32) -> &mut Word {
        &mut self.machine.stack.words_mut()[self.machine.base + register as usize]
    }

    /// Innermost first.
    fn frames(&self) -> impl Iterator<Item = Frame> {
        let Machine { stack, next, base, links } = &self.machine;
        let callers = stack.words()[*links..].iter().scan(*base, |base, &link| {
            *base -= Link(link).shift();
            Some((Link(link).next(), *base))
        });
        let places = [(*next, *base)].into_iter().chain(callers);
        places.filter(|&(next, _)| next > STARTING_STEPS).map(|(next, base)| {
            let Origin { offset, settled } = self.code.origins[next - 1];
            let site = Site { method: self.object.method_at(offset), offset };
            Frame { site, base, settled: settled as usize }
        })
    }
}

impl Roots for Interpreter<'_> {
    fn update(&mut self, replace: &mut dyn FnMut(Word) -> Word) {
        for Frame { site, base, settled } in Vec::from_iter(self.frames()) {
            let locals = self.object.method_type(site.method).locals;
            let depth = self.proof.depth(site.offset).expect("the site was reached");
            let operands =
                (0..depth).rev().zip(self.proof.stack(site.offset)).skip(depth - settled);
            let operands = operands.map(|(depth, ty)| (locals.len() + depth, ty));
            for (register, ty) in locals.iter().copied().enumerate().chain(operands) {
                if self.object.declarations().is_collected(ty) {
                    let root = &mut self.machine.stack.words_mut()[base + register];
                    *root = replace(*root);
                }
            }
        }
    }
}
